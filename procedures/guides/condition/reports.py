"""A meter's reading, a bump test and a coast-down as lines, values and plots, for the guides and the commands."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from procedures.condition.bump import BumpTest, avoid_rpm
from procedures.condition.conclusion import knock_notice
from procedures.condition.levels import Level
from procedures.condition.meter import ChannelReading, MeterReading
from procedures.condition.peaks import Peak
from procedures.core.messages import Message, _, indented, joined, ngettext, sentences
from procedures.core.quantities import amount, number
from procedures.guides.steps.figures import Figure, Mark, SpectrumFigure, extremes
from procedures.guides.steps.report import Report, Values
from procedures.machine.settings import MeterSettings, Resonance
from procedures.vibration.bearing_orders import PART_NAMES
from procedures.vibration.envelope import Envelope
from procedures.vibration.power import Power

_PEAKS_TOLD, _PEAKS_MARKED = 3, 5
_HOW = {"bump": _("a bump test"), "coast-down": _("a coast-down")}


def spectrum_between(
    title: Message, power: Power, low_hz: float, high_hz: float, pointers: Iterable[Mark]
) -> SpectrumFigure:
    shown = power.within(low_hz, high_hz)
    hz, amplitude = power.hz[shown], power.amplitudes[shown]
    kept = extremes(amplitude)
    kept[-1] = len(hz) - 1
    inside = tuple(mark for mark in pointers if low_hz <= mark.at <= high_hz)
    return SpectrumFigure(title, power.unit, hz[kept], amplitude[kept], (), inside, from_hz=low_hz)


def peak_marks(power: Power, peaks: Sequence[Peak]) -> list[Mark]:
    labelled = [peak for peak in peaks if peak.label][:_PEAKS_MARKED]
    return [Mark(peak.label, power.tone_at(round(peak.hz / power.line_hz))[1], peak.hz) for peak in labelled]


def envelope_figure(name: str, envelope: Envelope, settings: MeterSettings, turn_hz: float) -> SpectrumFigure:
    power, parts = envelope.power, settings.bearings[0].by_part if settings.bearings else {}
    marks = [
        Mark(PART_NAMES[part], float(power.amplitudes[power.within(0.98 * hz, 1.02 * hz + power.line_hz)].max()), hz)
        for part, hz in ((part, order * turn_hz) for part, order in parts.items())
    ]
    top_hz = min(float(power.hz[-1]), 2.3 * turn_hz * parts.get("inner", 6))
    # At 1 the knocks are all that there is, so a sound bearing's plot lies low.
    return replace(spectrum_between(_("Envelope, {sensor}", sensor=name), power, 0, top_hz, marks), least_top=1.0)


def level_lines(name: str, level: Level) -> list[Message]:
    low, high = level.band_hz
    line = _(
        "{sensor}: {level} RMS, {low:.4g} to {high:.4g} Hz.",
        sensor=name,
        level=amount(level.rms, level.unit),
        low=low,
        high=high,
    )
    lines = [sentences(line, _("Zone {zone}.", zone=level.zone) if level.zone else None)]
    if level.first is not None and level.without_first is not None:
        first, rest = amount(level.first, level.unit), amount(level.without_first, level.unit)
        lines.append(indented(_("1x is {first}; with no 1x, {rest}.", first=first, rest=rest)))
    return lines


def level_values(name: str, level: Level, rpm: float | None) -> Values:
    """A history finds its trends by these names."""
    values: Values = {"rms": level.rms, "unit": level.unit, "low_hz": level.band_hz[0], "high_hz": level.band_hz[1]}
    values |= {"rpm": rpm, "first": level.first, "without_1x": level.without_first, "zone": level.zone}
    return {f"level.{name}.{key}": value for key, value in values.items()}


def peak_line(peak: Peak, unit: str | None) -> Message:
    order = _("{order:.3g}x", order=peak.order) if peak.order else ""
    parts = (_("{hz:.1f} Hz", hz=peak.hz), order, amount(peak.amplitude, unit), peak.source or "")
    return joined(part for part in parts if part != "")


def meter_report(reading: MeterReading, settings: MeterSettings, *, most_peaks: int = _PEAKS_TOLD) -> Report:
    lines = [_("{rpm:.0f} rpm.", rpm=reading.rpm)] if reading.rpm else []
    values: Values = {}
    figures: list[Figure] = []
    knocks = []
    for channel in reading.channels:
        name, power, envelope = channel.name, channel.power, channel.envelope
        lines += level_lines(name, channel.level)
        lines += [indented(_("Peaks, 0-to-peak:"))] if channel.peaks else []
        lines += [indented(peak_line(peak, power.unit), 4) for peak in channel.peaks[:most_peaks]]
        values |= level_values(name, channel.level, reading.rpm)
        shown = power.in_unit("mm/s") if channel.level.is_velocity else power
        marks, title = peak_marks(shown, channel.peaks), _("Spectrum, {sensor}", sensor=name)
        figures.append(spectrum_between(title, shown, 0, channel.level.band_hz[1], marks))
        if envelope and reading.rpm and settings.bearings:
            figures.append(envelope_figure(name, envelope, settings, reading.rpm / 60))
            values[f"bearing.{name}"] = envelope.finding.part if envelope.finding else None
            knocks += [knock_notice(name, envelope.finding)] if envelope.finding else []
            lines += map(indented, _bearing_lines(channel))
    return Report(
        lines=tuple(lines),
        values=values,
        notices=(*knocks, *reading.notices),
        figures=tuple(figures),
        measured=tuple(lines),
    )


def _bearing_lines(channel: ChannelReading) -> list[Message]:
    if channel.envelope is None or channel.envelope.finding:
        return []
    if channel.envelope.is_suspect:
        return [_("Bearing: not clear. There are faint lines, which name no one part.")]
    return [_("Bearing: no line at its frequencies. That does not prove it sound.")]


def avoid_lines(natural_hz: Sequence[float], max_rpm: float) -> list[Message]:
    spans = [(start, end) for start, end in avoid_rpm(natural_hz) if start <= max_rpm]
    if not spans:
        return [_("No speed up to {rpm:.0f} rpm meets one.", rpm=max_rpm)] if natural_hz else []
    listed = joined((_("{start:.0f} to {end:.0f}", start=start, end=end) for start, end in spans), "; ")
    return [_("Avoid {ranges} rpm.", ranges=listed)]


def model_lines(model_hz: Sequence[float]) -> list[Message]:
    frequencies = joined(round(hz) for hz in model_hz)
    return (
        [_("The spindle's model has {frequencies} Hz, on a rigid housing.", frequencies=frequencies)]
        if model_hz
        else []
    )


def remembered_line(found: Resonance) -> Message:
    hz, rpm, how = number(found.hz), 60 * found.hz, _HOW[found.how]
    if found.date:
        return _("{hz} Hz, or {rpm:.0f} rpm, by {how} on {date}", hz=hz, rpm=rpm, how=how, date=found.date)
    return _("{hz} Hz, or {rpm:.0f} rpm, by {how}", hz=hz, rpm=rpm, how=how)


def bump_report(test: BumpTest, max_rpm: float, model_hz: Sequence[float] = ()) -> Report:
    top_hz = max(ringing.top_hz for ringing in test.ringings.values())
    lines = [
        ngettext(
            "{count} hit, heard up to {hz:.0f} Hz.", "{count} hits, heard up to {hz:.0f} Hz.", test.good_hits, hz=top_hz
        )
    ]
    values: Values = {"hits": test.good_hits}
    for index, mode in enumerate(test.modes, 1):
        line = _("{hz} Hz, damping {percent:.2g} %", hz=number(mode.hz, 4), percent=100 * mode.damping)
        stiffness = [amount(mode.stiffness_n_um, "N/um", figures=2)] if mode.stiffness_n_um else []
        lines.append(indented(joined((line, *stiffness))))
        values |= {f"mode{index}.hz": mode.hz, f"mode{index}.damping": mode.damping}
    measured = tuple(lines)
    lines += [*avoid_lines([mode.hz for mode in test.modes], max_rpm), *model_lines(model_hz)]
    figures = []
    for name, ringing in test.ringings.items():
        shown = np.flatnonzero(
            ringing.hz <= 1.3 * max([top_hz / 2, *(mode.hz for mode in ringing.modes)]) if top_hz else ringing.hz >= 0
        )
        kept = shown[extremes(ringing.height[shown])]
        marks = tuple(Mark(f"{mode.hz:.0f}", mode.height, mode.hz) for mode in ringing.modes)
        title = _("Ringing, {sensor}", sensor=name)
        figures.append(
            SpectrumFigure(title, None, ringing.hz[kept], np.minimum(1, ringing.height[kept]), (), marks, from_hz=0)
        )
    return Report(lines=tuple(lines), values=values, notices=test.notices, figures=tuple(figures), measured=measured)
