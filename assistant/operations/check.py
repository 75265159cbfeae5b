"""The `check` command, and the same test in the TUI: connect to an instrument and take one reading."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from assistant.machines.profile import Profile
from assistant.operations.result import Result
from assistant.session.bench import Bench
from drivers.analyzers.analyzer import Analyzer
from drivers.digitisers.digitiser import Digitiser, Input, Span, step_of
from drivers.driver import Driver
from drivers.gauges.gauge import Gauge
from drivers.links.wire_log import WireLog
from drivers.vibration import LEAST_PULSE_V, Sensor, read_spectrum, record_vibration
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.errors import Notice, SpindlewiseError, notices_within
from procedures.core.units import scale
from procedures.core.wording import amount, counted, number
from procedures.guides.steps.requests import MeasureVibration
from procedures.roundness.probing import coarse_gauge
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.spectra import analyse_spectrum

_TURNS = 20
_SPECTRUM_AGREES = 0.15


@dataclass
class Checked:
    name: str
    model: str
    port: str
    ok: bool = True
    identity: str | None = None
    readings: list[str] = field(default_factory=list)
    cause: str | None = None
    remedy: str | None = None
    warnings: list[Notice] = field(default_factory=list)

    @property
    def lines(self) -> list[str]:
        found = [self.identity] if self.identity else []
        return [*found, *self.readings, *(each for each in (self.cause, self.remedy) if each)]


def check(path: Path, log_path: Path | None = None) -> Result:
    bench = Bench(Profile.load(path), log=WireLog(log_path))
    try:
        results = [check_instrument(bench, name) for name in bench.connections.settings]
    finally:
        bench.close()
    lines, notices = [], []
    for each in results:
        lines += [f"{'OK  ' if each.ok else 'FAIL'} {each.name}", *(f"     {line}" for line in each.lines)]
        notices += notices_within(each.name, each.warnings)
    if not results:
        notices.append(Notice("no-instruments", "The profile names no instrument, so there was none to try."))
    failed = sum(not each.ok for each in results)
    lines.append(f"{counted(len(results), 'instrument')} tried, {failed} failed.")
    return Result({"ok": not failed, "instruments": [asdict(each) for each in results]}, lines, notices)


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
                result.readings.append(f"Range {driver.state['range']}, signal {driver.state['signal']}")
            elif isinstance(driver, Digitiser):
                _check_digitiser(bench, driver, result)
    except SpindlewiseError as error:
        result.ok, result.cause, result.remedy = False, error.cause, error.remedy
    result.identity = bench.connections.identities.get(name)
    return result


def _too_coarse(bench: Bench, name: str, step_um: float | None) -> list[Notice]:
    file = bench.profile.file
    return coarse_gauge(step_um, file.boring.limit) if file.boring and file.roundness.instrument == name else []


def _check_gauge(bench: Bench, gauge: Gauge, result: Checked) -> None:
    value = gauge.read()
    result.readings.append(
        f"Reads {value.um:.10g} µm" + (f", in steps of {value.step_um:g} µm" if value.step_um else "")
    )
    result.warnings += _too_coarse(bench, result.name, value.step_um)


def _check_digitiser(bench: Bench, digitiser: Digitiser, result: Checked) -> None:
    file = bench.profile.file
    job = file.balancing or file.boring or file.prisms
    assert job is not None
    span, probe = Span(60 / job.rpm, _TURNS), file.roundness.probe
    if file.vibration.instrument == result.name:
        for names in file.vibration.passes or [tuple(file.vibration.names)]:
            request = MeasureVibration(
                id="", stage="", instruction="", rpm=job.rpm, weights=(), sensors=names, unit="", typed_phase="lag"
            )
            bench.act_out(request, 0)
            _check_sensors(bench, bench.sensors(request), span, result, has_spectra=isinstance(digitiser, Analyzer))
            # The other places are reached by moving a sensor that has now been tried.
            if {each.channel for each in file.vibration.inputs} == {
                each.input.channel for each in bench.sensors(request)
            }:
                break
    if probe is not None and file.roundness.instrument == result.name:
        volts = digitiser.capture([probe.input], span, lambda _: None).volts[0]
        um_per_v = probe.sensitivity.per_volt * scale("length", probe.sensitivity.unit, "um")
        result.readings.append(f"The probe reads {amount(float(volts.mean()) * um_per_v, 'um')}")
        result.warnings += _too_coarse(bench, result.name, step_of(volts) * abs(um_per_v))
    if not result.readings:
        volts = digitiser.capture([Input(1, pulses=True)], span, lambda _: None).volts[0]
        result.readings.append(f"Channel 1: {volts.min():.2f} to {volts.max():.2f} V. No job uses this instrument.")


def _check_sensors(bench: Bench, sensors: list[Sensor], span: Span, result: Checked, *, has_spectra: bool) -> None:
    tach = bench.profile.file.vibration.tach_channel
    recording = record_vibration(bench.connections, result.name, sensors, tach, span, lambda _: None)
    if recording.tach is None or np.ptp(recording.tach.samples) < LEAST_PULSE_V:
        result.readings += [
            f"{each.name}: {amount(float(each.samples.std()), each.unit)} rms" for each in recording.channels
        ]
        message = "The tach shows no pulse. That is right if the spindle stands still; try again while it turns."
        result.warnings += [*recording.notices, *([Notice("no-tach-pulse", message)] if tach else [])]
        return
    found = analyse_vibration(recording, rpm=60 / span.turn_s)
    result.warnings += found.notices
    result.readings.append(f"The tach gives {found.rpm:.0f} rpm")
    for sensor, channel in zip(sensors, found.channels, strict=True):
        first = channel.orders[0]
        result.readings.append(f"{channel.name}: 1x {amount(first.amplitude, channel.unit, first.uncertainty)}")
        if has_spectra:
            spectrum = read_spectrum(bench.connections, result.name, sensor, found.rpm, lambda _: None)
            sizes = [order.amplitude for order in analyse_spectrum(spectrum, found.rpm).channels[0].orders[:3]]
            result.readings.append(
                f"  spectrum: a1 {number(sizes[0])}, a2 {number(sizes[1], 2)}, a3 {number(sizes[2], 2)}"
            )
            if abs(sizes[0] - first.amplitude) > _SPECTRUM_AGREES * first.amplitude + 4 * first.uncertainty:
                message = "Its spectrum and its time record give different a1. Check its units, and the speed."
                result.warnings.append(Notice("spectrum-differs", message))
