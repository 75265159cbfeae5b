"""The `check` command, and the same test in the TUI: connect to an instrument and take one reading."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from assistant.machines.profile import Profile
from assistant.operations.result import Result
from assistant.session.bench import Bench
from drivers.analyzers.analyzer import Analyzer
from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span, step_of
from drivers.digitisers.streamer import Streamer
from drivers.driver import Driver
from drivers.gauges.gauge import Gauge
from drivers.links.wire_log import WireLog
from drivers.vibration import Sensor, read_spectrum
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.errors import Notice, SpindlewiseError, notices_within
from procedures.core.messages import NOTHING, Message, _, indented, ngettext, verbatim
from procedures.core.quantities import amount
from procedures.core.reader import symbol
from procedures.core.units import scale
from procedures.guides.steps.requests import MeasureVibration
from procedures.roundness.probing import coarse_gauge
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import motion_of
from procedures.vibration.spectra import analyse_spectrum
from procedures.vibration.tone import is_mains_hum, tone_near

_TURNS = 20
_SPECTRUM_AGREES = 0.15


@dataclass
class Checked:
    """What came of trying one instrument."""

    name: str
    model: str
    port: str
    ok: bool = True
    identity: str | None = None
    readings: list[Message] = field(default_factory=list)
    cause: Message | None = None
    remedy: Message | None = None
    warnings: list[Notice] = field(default_factory=list)

    @property
    def lines(self) -> list[Message]:
        return [line for line in (verbatim(self.identity or ""), *self.readings, self.cause, self.remedy) if line]


def check(path: Path, log_path: Path | None = None) -> Result:
    """Tries every instrument in a profile."""
    bench = Bench(Profile.load(path), log=WireLog(log_path))
    try:
        results = [check_instrument(bench, name) for name in bench.connections.settings]
    finally:
        bench.close()
    lines, notices = [], []
    for result in results:
        lines.append(_("OK   {name}", name=result.name) if result.ok else _("FAIL {name}", name=result.name))
        lines += [indented(line, 5) for line in result.lines]
        notices += notices_within(result.name, result.warnings)
    if not results:
        notices.append(Notice("no-instruments", _("The profile names no instrument, so there was none to try.")))
    failed = sum(not result.ok for result in results)
    lines.append(
        ngettext(
            "{count} instrument tried, {failed} failed.",
            "{count} instruments tried, {failed} failed.",
            len(results),
            failed=failed,
        )
    )
    fields = {"ok": not failed, "instruments": [asdict(result) for result in results]}
    return Result(fields, lines, notices, inch=bench.profile.file.units == "inch")


def check_instrument(bench: Bench, name: str) -> Checked:
    settings = bench.connections.settings[name]
    result = Checked(name, settings.model, settings.port)
    try:
        with bench.connections.use(name, Driver) as driver:
            if isinstance(driver, Gauge):
                _check_gauge(bench, driver, result)
            elif isinstance(driver, Vibrometer):
                driver.sensitivity()
                driver.signal_share()
                result.readings.append(
                    _("Range {range}, signal {signal}", range=driver.state["range"], signal=driver.state["signal"])
                )
            elif isinstance(driver, Digitiser):
                _check_digitiser(bench, driver, result)
    except SpindlewiseError as error:
        result.ok, result.cause, result.remedy = False, error.cause_message, error.remedy_message
    result.identity = bench.connections.identities.get(name)
    return result


def _too_coarse(bench: Bench, name: str, step_um: float | None) -> list[Notice]:
    file = bench.profile.file
    return coarse_gauge(step_um, file.boring.limit) if file.boring and file.roundness.instrument == name else []


def _check_gauge(bench: Bench, gauge: Gauge, result: Checked) -> None:
    value = gauge.read()
    reading = amount(value.um, "um", figures=6)
    if value.step_um:
        result.readings.append(
            _("Reads {reading:.10g}, in steps of {step:g}", reading=reading, step=amount(value.step_um, "um"))
        )
    else:
        result.readings.append(_("Reads {reading:.10g}", reading=reading))
    result.warnings += _too_coarse(bench, result.name, value.step_um)


def _check_digitiser(bench: Bench, digitiser: Digitiser, result: Checked) -> None:
    file = bench.profile.file
    job = file.balancing or file.boring or file.prisms
    assert job is not None
    span, probe = Span(60 / job.rpm, _TURNS), file.roundness.probe
    if file.vibration.instrument == result.name:
        for names in file.vibration.passes or [tuple(file.vibration.names)]:
            request = MeasureVibration(
                id="",
                stage=NOTHING,
                instruction=NOTHING,
                rpm=job.rpm,
                weights=(),
                sensors=names,
                unit="",
                typed_phase="lag",
            )
            bench.act_out(request, 0)
            _check_sensors(bench, digitiser, bench.sensors(request), span, result)
            # The other places are reached by moving a sensor that has now been tried.
            tried = {sensor.input.channel for sensor in bench.sensors(request)}
            if tried == {wired.channel for wired in file.vibration.inputs}:
                break
    if probe is not None and file.roundness.instrument == result.name:
        volts = digitiser.capture([probe.input], span, lambda _share: None).volts[0]
        um_per_v = probe.sensitivity.per_volt * scale("length", probe.sensitivity.unit, "um")
        result.readings.append(_("The probe reads {reading}", reading=amount(volts.mean() * um_per_v, "um")))
        result.warnings += _too_coarse(bench, result.name, step_of(volts) * abs(um_per_v))
    if not result.readings:
        volts = digitiser.capture([Input(1, pulses=True)], span, lambda _share: None).volts[0]
        result.readings.append(
            _(
                "Channel 1: {low:.2f} to {high:.2f} {unit}. No job uses this instrument.",
                low=float(volts.min()),
                high=float(volts.max()),
                unit=symbol(digitiser.settings.signal_unit),
            )
        )


def _stream_lines(digitiser: Streamer, capture: Capture) -> list[Message]:
    lines = [_("{rate:.6g} samples a second", rate=capture.rate_hz)]
    if serial := digitiser.state.get("serial number"):
        date = digitiser.state.get("calibrated")
        lines.append(
            _("Serial number {serial}, calibrated on {date}", serial=serial, date=date)
            if date
            else _("Serial number {serial}, with its own calibration", serial=serial)
        )
    if capture.fill is not None:
        lines.append(_("The sensor's peaks fill {percent:.2g} % of the range", percent=100 * capture.fill))
    return lines


def _check_sensors(bench: Bench, digitiser: Digitiser, sensors: list[Sensor], span: Span, result: Checked) -> None:
    tach = bench.profile.file.vibration.tach_channel
    recording, capture = bench.record(sensors, 60 / span.turn_s, span.turns, lambda _share: None)
    if isinstance(digitiser, Streamer):
        result.readings += _stream_lines(digitiser, capture)
    if motion_of(digitiser.settings.signal_unit) and any(wired.signal for wired in bench.profile.file.vibration.inputs):
        message = _("It has a calibration of its own, so the sensitivity in the profile is not used.")
        result.warnings.append(Notice("sensitivity-unused", message))
    if recording.tach is None or np.ptp(recording.tach.samples) < digitiser.least_pulse:
        result.readings += [
            _("{name}: {level} rms", name=channel.name, level=amount(channel.samples.std(), channel.unit))
            for channel in recording.channels
        ]
        result.warnings += recording.notices
        if tach:
            message = _("The tach shows no pulse. That is right if the spindle stands still; try again while it turns.")
            with suppress(SpindlewiseError):
                hz = tone_near(recording.channels[0].samples, recording.rate_hz, 1 / span.turn_s).hz
                if not is_mains_hum(hz):
                    message = _(
                        "The tach shows no pulse, but the sensor shakes at {rpm:.0f} rpm. If it turns, check the tach.",
                        rpm=60 * hz,
                    )
            result.warnings.append(Notice("no-tach-pulse", message))
        return
    found = analyse_vibration(recording, rpm=60 / span.turn_s)
    result.warnings += found.notices
    result.readings.append(_("The tach gives {rpm:.0f} rpm", rpm=found.rpm))
    for sensor, channel in zip(sensors, found.channels, strict=True):
        first = channel.orders[0]
        size = amount(first.amplitude, channel.unit, first.uncertainty)
        result.readings.append(_("{name}: 1x {size}", name=channel.name, size=size))
        if isinstance(digitiser, Analyzer):
            spectrum = read_spectrum(bench.connections, result.name, sensor, found.rpm, lambda _share: None)
            sizes = [order.amplitude for order in analyse_spectrum(spectrum, found.rpm).channels[0].orders[:3]]
            a1, a2, a3 = (
                amount(size, spectrum.unit, figures=figures, bare=True)
                for size, figures in zip(sizes, (3, 2, 2), strict=True)
            )
            result.readings.append(indented(_("spectrum: a1 {a1}, a2 {a2}, a3 {a3}", a1=a1, a2=a2, a3=a3)))
            if abs(sizes[0] - first.amplitude) > _SPECTRUM_AGREES * first.amplitude + 4 * first.uncertainty:
                message = _("Its spectrum and its time record give different a1. Check its units, and the speed.")
                result.warnings.append(Notice("spectrum-differs", message))
