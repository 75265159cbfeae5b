"""One run of a balancing guide, from a recording or the keyboard, as a reading and as a report."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from procedures.balancing.conventions import as_lag
from procedures.balancing.readings import Reading, reading_of, typed_reading
from procedures.core.amplitudes import MEASURE_NAMES, TO_PEAK
from procedures.core.errors import Notice, SpindlewiseError, within
from procedures.core.messages import Message, _, indented, joined, verbatim
from procedures.core.quantities import amount, degrees
from procedures.core.reader import symbol
from procedures.core.vectors import angle_of, vector
from procedures.guides.steps.drive_peaks import spectrum_of, with_sources
from procedures.guides.steps.figures import spectrum_figure
from procedures.guides.steps.report import Report, Values
from procedures.machine.settings import BalancingSettings
from procedures.vibration.analysis import Harmonics, analyse_vibration
from procedures.vibration.channels import ChannelHarmonics
from procedures.vibration.motion import in_unit, motion_of
from procedures.vibration.recording import Recording, TypedVibration

Interpreter: TypeAlias = Callable[
    [BalancingSettings, Reading | None, Recording | TypedVibration], tuple[Reading, Report]
]

_ABOUT_THE_PHASE = ("no-tach", "no-phase", "tach-polarity", "tach-changed")


def interpret(
    settings: BalancingSettings, first: Reading | None, answer: Recording | TypedVibration
) -> tuple[Reading, Report]:
    """The 1x vector at each sensor. `first` is the job's first reading at this speed."""
    if isinstance(answer, TypedVibration):
        pairs = zip(answer.amplitudes, answer.phases_deg, strict=True)
        vectors = np.array([as_lag(vector(*pair), settings.typed_phase) for pair in pairs])
        reading = typed_reading(vectors * TO_PEAK[settings.typed_measure], settings.unit, settings.rpm)
        return reading, _as_typed(_report(reading, settings, ()), settings, answer, with_phase=True)
    if answer.tach is None:
        raise SpindlewiseError(
            _("There is no tach channel, so no phase."), _("Record the tach too, or name it in the profile.")
        )
    recording, guesses = _sensors_only(answer, settings)
    # Were a later run to count from the other edge of the pulse, its phase would be off by the pulse's width.
    harmonics = _analysed(recording, replace(settings, tach_edge=settings.tach_edge or (first.edge if first else None)))
    if harmonics.edge is None:
        raise SpindlewiseError(
            _("The tach's pulses of a turn are all alike, so there is no phase."),
            _("Give it one mark, or make one of them wider. Or balance with no tach, in four runs."),
        )
    reading, notices = reading_of(harmonics, first)
    report = _report(reading, settings, harmonics.channels).warned(*guesses, *notices)
    return reading, _with_drive(report, recording, harmonics.rpm, settings)


def interpret_amplitude(
    settings: BalancingSettings, first: Reading | None, answer: Recording | TypedVibration
) -> tuple[Reading, Report]:
    """The 1x amplitude at each sensor, with or without a tach."""
    keys = [f"{sensor}.amplitude" for sensor in settings.sensors] if len(settings.sensors) > 1 else ["amplitude"]
    if isinstance(answer, TypedVibration):
        sizes = [size * TO_PEAK[settings.typed_measure] for size in answer.amplitudes]
        typed = tuple(
            within(sensor, verbatim(amount(size, settings.unit)))
            for sensor, size in zip(settings.sensors, sizes, strict=True)
        )
        report = Report(lines=typed, measured=typed, readings=typed, values=dict(zip(keys, sizes, strict=True)))
        reading = typed_reading(np.array(sizes, dtype=complex), settings.unit, settings.rpm)
        return reading, _as_typed(report, settings, answer, with_phase=False)
    recording, guesses = _sensors_only(answer, settings)
    harmonics = _analysed(recording, settings)
    reading, notices = reading_of(harmonics, first)
    orders = [channel.orders[0] for channel in harmonics.channels]
    readings = tuple(
        within(sensor, verbatim(amount(order.amplitude, settings.unit, order.uncertainty)))
        for sensor, order in zip(settings.sensors, orders, strict=True)
    )
    lines = (speed_line(harmonics.rpm), *readings)
    report = Report(
        lines=lines,
        measured=lines,
        readings=readings,
        values={"rpm": harmonics.rpm, **{key: order.amplitude for key, order in zip(keys, orders, strict=True)}},
        notices=(*guesses, *(notice for notice in notices if notice.code not in _ABOUT_THE_PHASE)),
        figures=tuple(spectrum_figure(channel, harmonics.rpm) for channel in harmonics.channels),
    )
    reading = replace(reading, vectors=np.abs(reading.vectors) + 0j)
    return reading, _with_drive(report, recording, harmonics.rpm, settings)


def interpreter(*, with_phase: bool) -> Interpreter:
    return interpret if with_phase else interpret_amplitude


def _as_typed(report: Report, settings: BalancingSettings, answer: TypedVibration, *, with_phase: bool) -> Report:
    """Sets what the meter showed beside each reading, where that is not the reading itself."""
    is_lead = with_phase and settings.typed_phase == "lead"
    if settings.typed_measure == "peak" and not is_lead:
        return report
    lines = []
    for line, size, angle in zip(report.readings, answer.amplitudes, answer.phases_deg, strict=True):
        shown = [_("lead {angle}", angle=degrees(angle))] if is_lead else []
        if settings.typed_measure != "peak":
            shown.insert(0, _("{size:.4g} {measure}", size=size, measure=MEASURE_NAMES[settings.typed_measure]))
        lines.append(_("{reading} (typed: {typed})", reading=line, typed=joined(shown)))
    return replace(report, lines=tuple(lines), measured=tuple(lines), readings=tuple(lines))


def speed_line(rpm: float) -> Message:
    return _("Speed {rpm:.0f} rpm", rpm=rpm)


def _analysed(recording: Recording, settings: BalancingSettings) -> Harmonics:
    found = analyse_vibration(recording, rpm=settings.rpm, edge=settings.tach_edge, mains_hz=settings.mains_hz)
    if found.pulse_count and found.pulse_count.is_sure:
        raise found.pulse_count.error
    return replace(found, channels=tuple(in_unit(channel, found.rpm, settings.unit) for channel in found.channels))


def _with_drive(report: Report, recording: Recording, rpm: float, settings: BalancingSettings) -> Report:
    if not settings.sources:
        return report
    spectra = [spectrum_of(channel, recording.rate_hz) for channel in recording.channels]
    return with_sources(report, spectra, rpm, settings.sources)


def _sensors_only(recording: Recording, settings: BalancingSettings) -> tuple[Recording, list[Notice]]:
    """The recording's channels under the sensors' names, and any guess that this took."""
    channels = recording.find(settings.sensors)
    notices = []
    if channels is None:
        channels = recording.channels
        names, sensors = joined(channel.name for channel in channels), joined(settings.sensors)
        if len(channels) != len(settings.sensors):
            raise SpindlewiseError(
                _(
                    "The recording has the channels {names}, and the machine has the sensors {sensors}.",
                    names=names,
                    sensors=sensors,
                ),
                _("Name the columns after the sensors, or change sensors in the profile."),
            )
        notices.append(
            Notice("sensors-by-order", _("Channels {names} were taken as {sensors}.", names=names, sensors=sensors))
        )
    if any(channel.unit is None for channel in channels):
        notices.append(
            Notice(
                "unit-assumed", _("The recording states no unit, so {unit} was assumed.", unit=symbol(settings.unit))
            )
        )
    renamed = tuple(
        replace(channel, name=sensor, unit=channel.unit or settings.unit)
        for sensor, channel in zip(settings.sensors, channels, strict=True)
    )
    return replace(recording, channels=renamed), notices


def _report(reading: Reading, settings: BalancingSettings, channels: tuple[ChannelHarmonics, ...]) -> Report:
    lines = [] if reading.rpm is None else [speed_line(reading.rpm)]
    values: Values = {"rpm": reading.rpm}
    readings, figures = [], []
    for index, sensor in enumerate(settings.sensors):
        size, lag_deg = float(abs(reading.vectors[index])), angle_of(complex(reading.vectors[index]))
        error = None if reading.uncertainties is None else float(reading.uncertainties[index])
        readings.append(
            _(
                "{sensor}: {size}, lag {lag}",
                sensor=sensor,
                size=amount(size, settings.unit, error),
                lag=degrees(lag_deg),
            )
        )
        lines.append(readings[-1])
        values |= {f"{sensor}.amplitude": size, f"{sensor}.phase_deg": lag_deg, f"{sensor}.uncertainty": error}
        if channels and reading.rpm is not None:
            shown = in_unit(channels[index], reading.rpm, "um") if motion_of(settings.unit) else channels[index]
            a2, a3 = (order.amplitude for order in shown.orders[1:3])
            lines.append(
                indented(
                    _("a2 {a2}, a3 {a3}", a2=amount(a2, shown.unit, figures=2), a3=amount(a3, shown.unit, figures=2))
                )
            )
            values |= {f"{sensor}.a2_{shown.unit}": a2, f"{sensor}.a3_{shown.unit}": a3}
            figures.append(spectrum_figure(channels[index], reading.rpm))
    return Report(
        lines=tuple(lines), measured=tuple(lines), readings=tuple(readings), values=values, figures=tuple(figures)
    )
