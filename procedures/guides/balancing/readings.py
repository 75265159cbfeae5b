"""One run of the balancing guide, from a recording or the keyboard, as vectors and as a report."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.checks import check_speeds
from procedures.balancing.conventions import as_lag
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.vectors import angle_of, vector
from procedures.core.wording import amount, degrees
from procedures.guides.steps.drive_peaks import spectrum_of, with_sources
from procedures.guides.steps.figures import spectrum_figure
from procedures.guides.steps.report import Report, Values
from procedures.machine.settings import BalancingSettings
from procedures.vibration.analysis import ChannelHarmonics, analyse_vibration
from procedures.vibration.motion import in_unit, motion_of
from procedures.vibration.recording import Edge, Recording, TypedVibration

_QUIETER = 5
_MOSTLY = 0.5
# The spectrum's window counts a tone's power this many times.
_WINDOW_LINES = 1.5


@dataclass(frozen=True, eq=False)
class Reading:
    vectors: Complexes
    uncertainties: Floats | None = None
    rpm: float | None = None
    edge: Edge | None = None
    noise: Floats | None = None
    """The floor of each sensor's spectrum."""


def interpret(
    answer: Recording | TypedVibration, settings: BalancingSettings, first: Reading | None
) -> tuple[Reading, Report]:
    if isinstance(answer, TypedVibration):
        pairs = zip(answer.amplitudes, answer.phases_deg, strict=True)
        reading = Reading(np.array([as_lag(vector(*pair), settings.typed_phase) for pair in pairs]))
        return reading, _report(reading, settings, [], [])

    if answer.tach is None:
        raise SpindlewiseError(
            "There is no tach channel, so no phase.", "Record the tach too, or name it in the profile."
        )
    recording, notices = _sensors_only(answer, settings)
    # Were a later run to count from the other edge of the pulse, its phase would be off by the pulse's width.
    edge = settings.tach_edge or (first.edge if first else None)
    harmonics = analyse_vibration(recording, rpm=settings.rpm, edge=edge, mains_hz=settings.mains_hz)
    channels = [in_unit(channel, harmonics.rpm, settings.unit) for channel in harmonics.channels]
    reading = Reading(
        np.array([channel.orders[0].vector for channel in channels]),
        np.array([channel.orders[0].uncertainty for channel in channels]),
        harmonics.rpm,
        harmonics.edge,
        np.array([np.median(channel.spectrum) for channel in channels]),
    )
    # After a correction, a 1x that is lost in the noise is the aim, so long as the sensor still hears the noise.
    notices += [notice for notice in harmonics.notices if first is None or notice.code != "weak-signal"]
    notices += [] if first else _not_1x(channels, harmonics.rpm)
    notices += _gone_quiet(first, reading, settings.sensors)
    return reading, _with_drive(_report(reading, settings, channels, notices), recording, harmonics.rpm, settings)


def interpret_amplitude(
    settings: BalancingSettings, first: Reading | None, answer: Recording | TypedVibration
) -> tuple[Reading, Report]:
    """Of the first sensor, with or without a tach."""
    if isinstance(answer, TypedVibration):
        reading = Reading(np.array(answer.amplitudes, dtype=complex))
        return reading, Report(
            lines=(amount(answer.amplitudes[0], settings.unit),), values={"amplitude": answer.amplitudes[0]}
        )
    recording, notices = _sensors_only(answer, settings)
    harmonics = analyse_vibration(recording, rpm=settings.rpm, edge=settings.tach_edge, mains_hz=settings.mains_hz)
    channel = in_unit(harmonics.channels[0], harmonics.rpm, settings.unit)
    order = channel.orders[0]
    reading = Reading(
        np.array([order.amplitude + 0j]), None, harmonics.rpm, None, np.median(channel.spectrum, keepdims=True)
    )
    notices += [
        each for each in harmonics.notices if each.code != "no-tach" and (first is None or each.code != "weak-signal")
    ]
    notices += _gone_quiet(first, reading, settings.sensors) + check_speeds([(first or reading).rpm, reading.rpm])
    notices += [] if first else _not_1x([channel], harmonics.rpm)
    lines = (
        f"Speed {harmonics.rpm:.0f} rpm",
        f"{channel.name}: {amount(order.amplitude, settings.unit, order.uncertainty)}",
    )
    values: Values = {"rpm": harmonics.rpm, "amplitude": order.amplitude}
    figures = (spectrum_figure(channel, harmonics.rpm),)
    report = Report(lines=lines, values=values, notices=tuple(notices), figures=figures)
    return reading, _with_drive(report, recording, harmonics.rpm, settings)


def _with_drive(report: Report, recording: Recording, rpm: float, settings: BalancingSettings) -> Report:
    spectra = [spectrum_of(channel, recording.rate_hz) for channel in recording.channels if settings.sources]
    return with_sources(report, spectra, rpm, settings.sources)


def _not_1x(channels: list[ChannelHarmonics], rpm: float) -> list[Notice]:
    """Judged as a velocity, which favours neither the low orders nor the high ones."""
    channels = [in_unit(each, rpm, "mm/s") if motion_of(each.unit) else each for each in channels]
    whole = sum(float(np.sum(each.spectrum[each.spectrum_orders > 0.2] ** 2)) for each in channels) / _WINDOW_LINES
    share = sum(each.orders[0].amplitude ** 2 for each in channels) / (whole or 1)
    if share >= _MOSTLY:
        return []
    message = (
        f"Only {100 * share:.0f} % of the vibration's power is once a turn. No weight cures the rest: see the spectrum."
    )
    return [Notice("not-1x", message)]


def _sensors_only(recording: Recording, settings: BalancingSettings) -> tuple[Recording, list[Notice]]:
    channels = recording.find(settings.sensors)
    notices = []
    if channels is None:
        channels = recording.channels
        names, sensors = ", ".join(channel.name for channel in channels), ", ".join(settings.sensors)
        if len(channels) != len(settings.sensors):
            raise SpindlewiseError(
                f"The recording has the channels {names}, and the machine has the sensors {sensors}.",
                "Name the columns after the sensors, or change sensors in the profile.",
            )
        notices.append(Notice("sensors-by-order", f"Channels {names} were taken as {sensors}."))
    if any(channel.unit is None for channel in channels):
        notices.append(Notice("unit-assumed", f"The recording states no unit, so {settings.unit} was assumed."))
    renamed = tuple(
        replace(channel, name=sensor, unit=channel.unit or settings.unit)
        for sensor, channel in zip(settings.sensors, channels, strict=True)
    )
    return replace(recording, channels=renamed), notices


def _gone_quiet(first: Reading | None, reading: Reading, sensors: tuple[str, ...]) -> list[Notice]:
    if first is None or first.noise is None or reading.noise is None:
        return []
    fell = np.abs(first.vectors) > _QUIETER * np.abs(reading.vectors)
    return [
        Notice(
            "sensor-quiet", f"{sensor} has gone quiet at all frequencies, which no weight does. Is it still in place?"
        )
        for sensor, quiet in zip(sensors, fell & (first.noise > _QUIETER * reading.noise), strict=True)
        if quiet
    ]


def _report(
    reading: Reading, settings: BalancingSettings, channels: list[ChannelHarmonics], notices: list[Notice]
) -> Report:
    lines = [] if reading.rpm is None else [f"Speed {reading.rpm:.0f} rpm"]
    values: Values = {"rpm": reading.rpm}
    figures = []
    for index, sensor in enumerate(settings.sensors):
        first_order = complex(reading.vectors[index])
        error = None if reading.uncertainties is None else float(reading.uncertainties[index])
        lines.append(
            f"{sensor}: {amount(abs(first_order), settings.unit, error)}, lag {degrees(angle_of(first_order))}"
        )
        values |= {f"{sensor}.amplitude": abs(first_order), f"{sensor}.phase_deg": angle_of(first_order)}
        values[f"{sensor}.uncertainty"] = error
        if channels and reading.rpm is not None:
            shown = in_unit(channels[index], reading.rpm, "um") if motion_of(settings.unit) else channels[index]
            a2, a3 = (order.amplitude for order in shown.orders[1:3])
            lines.append(f"  a2 {amount(a2, shown.unit, figures=2)}, a3 {amount(a3, shown.unit, figures=2)}")
            values |= {f"{sensor}.a2_{shown.unit}": a2, f"{sensor}.a3_{shown.unit}": a3}
            figures.append(spectrum_figure(channels[index], reading.rpm))
    return Report(lines=tuple(lines), values=values, notices=tuple(notices), figures=tuple(figures))
