"""What the live meter shows of a frame, with the operator's zoom, cursor and unit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from assistant.tui.steps.pages import warning
from assistant.tui.widgets.page import Large, Line, badged
from procedures.condition.peaks import named
from procedures.core.messages import Message, _, joined, verbatim
from procedures.core.quantities import Unit, amount
from procedures.guides.condition.live import MeterFrame
from procedures.guides.condition.reports import envelope_figure, peak_line, peak_marks, spectrum_between
from procedures.guides.steps.figures import Curve, CurveFigure, Figure, Mark, extremes
from procedures.machine.settings import MeterSettings
from procedures.vibration.envelope import envelope_of
from procedures.vibration.power import Power

UNITS = ("mm/s", "g", "um")
PLOTS = ("spectrum", "waveform", "envelope")
_ZONE_COLOURS = {"A": "green", "B": "green", "C": "yellow", "D": "red"}
_STEPS_ACROSS, _LEAST_LINES = 100, 40
_HARMONICS = 12
_WAVE_TURNS, _WAVE_S = 5, 0.1
HELP = (
    _("← → move the cursor, and ↑ ↓ jump from peak to peak. + and - zoom."),
    _("H marks the cursor's harmonics. A averages. U changes the unit."),
    _("S goes to the next sensor. With no tach, X takes the cursor as once a turn."),
    _("Zones are set by zones_mm_s in [meter]: A is as new, B fit to run, C for a short time only, and D harmful."),
    _("Examples, at second hand: 0.71, 1.8, 4.5 for small machines; 1.4, 2.8, 4.5 for rigid ones of 15 to 300 kW."),
)


@dataclass
class MeterView:
    settings: MeterSettings
    span_hz: float
    from_hz: float = 0.0
    cursor_hz: float | None = None
    has_harmonics: bool = False
    unit: int = 0
    plot: int = 0

    def power(self, frame: MeterFrame) -> Power:
        reading = frame.reading
        return reading.power.in_unit(UNITS[self.unit]) if reading.level.is_velocity else reading.power

    def move(self, frame: MeterFrame, steps: int) -> None:
        step_hz = max(frame.reading.power.line_hz, self.span_hz / _STEPS_ACROSS)
        self._put_cursor(frame, self._cursor(frame) + steps * step_hz)

    def jump(self, frame: MeterFrame, steps: int) -> None:
        """To the next peak of the list."""
        if peaks := frame.reading.peaks:
            at = self._peak_at_cursor(frame)
            self._put_cursor(frame, peaks[0 if at is None else (at + steps) % len(peaks)].hz)

    def zoom(self, frame: MeterFrame, factor: float) -> None:
        power = frame.reading.power
        self.span_hz = float(
            np.clip(min(self.span_hz, power.hz[-1]) * factor, _LEAST_LINES * power.line_hz, power.hz[-1])
        )
        self.from_hz = max(0.0, min(self._cursor(frame) - self.span_hz / 2, float(power.hz[-1]) - self.span_hz))

    def cursor_tone(self, frame: MeterFrame) -> tuple[float, float]:
        """The frequency and amplitude of the tallest line under the cursor, which is several lines wide."""
        power, hz = self.power(frame), self._cursor(frame)
        if (at := self._peak_at_cursor(frame)) is not None:
            return power.tone_at(round(frame.reading.peaks[at].hz / power.line_hz))
        reach_hz = max(power.line_hz, self.span_hz / _STEPS_ACROSS) / 2
        near = power.within(hz - reach_hz, min(hz + reach_hz, float(power.hz[-1])))
        line = min(near.start, len(power.lines) - 1) + int(np.argmax(np.append(power.lines[near], 0)))
        return line * power.line_hz, float(power.amplitudes[line])

    def _cursor(self, frame: MeterFrame) -> float:
        peaks = frame.reading.peaks
        return self.cursor_hz if self.cursor_hz is not None else peaks[0].hz if peaks else self.span_hz / 2

    def _peak_at_cursor(self, frame: MeterFrame) -> int | None:
        hz, reach_hz = self._cursor(frame), max(frame.reading.power.line_hz, self.span_hz / _STEPS_ACROSS) / 2
        return next((at for at, peak in enumerate(frame.reading.peaks) if abs(peak.hz - hz) <= reach_hz), None)

    def _put_cursor(self, frame: MeterFrame, hz: float) -> None:
        self.cursor_hz = float(np.clip(hz, 0, frame.reading.power.hz[-1]))
        if not self.from_hz <= self.cursor_hz <= self.from_hz + self.span_hz:
            self.zoom(frame, 1)

    def figures(self, frame: MeterFrame, count: int) -> tuple[Figure, ...]:
        plots = (PLOTS[(self.plot + index) % len(PLOTS)] for index in range(count))
        makers = {"spectrum": self._spectrum, "waveform": _waveform, "envelope": self._envelope}
        return tuple(makers[plot](frame) or self._spectrum(frame) for plot in plots)

    def _spectrum(self, frame: MeterFrame) -> Figure:
        power, (hz, size) = self.power(frame), self.cursor_tone(frame)
        top_hz = float(power.hz[-1])
        marks = peak_marks(power, frame.reading.peaks)
        if self.has_harmonics and hz:
            times = range(2, min(_HARMONICS, int(top_hz / hz)) + 1)
            marks = [Mark(str(n), power.tone_at(round(n * hz / power.line_hz))[1], n * hz) for n in times]
        start_hz = max(0.0, min(self.from_hz, top_hz - self.span_hz))
        figure = spectrum_between(_("Spectrum"), power, start_hz, min(top_hz, start_hz + self.span_hz), marks)
        is_shown = start_hz <= hz <= start_hz + self.span_hz
        return replace(
            figure, marks=(Mark("▼", size, hz),) if is_shown else (), least_top=float(power.amplitudes.max())
        )

    def _envelope(self, frame: MeterFrame) -> Figure | None:
        envelope = frame.rpm and envelope_of(frame.channel, frame.rate_hz, frame.rpm / 60, self.settings.bearings)
        return (
            envelope_figure(frame.channel.name, envelope, self.settings, frame.rpm / 60)
            if envelope and frame.rpm
            else None
        )

    def peaks(self, frame: MeterFrame) -> list[Line]:
        power, chosen = self.power(frame), self._peak_at_cursor(frame)
        lines = [Line(_("    Hz  {unit}, 0-to-peak", unit=Unit(power.unit)), "bold")]
        for at, peak in enumerate(frame.reading.peaks):
            size = amount(power.tone_at(round(peak.hz / power.line_hz))[1], power.unit, figures=2, bare=True)
            label = peak.label or (_("{order:.2f}x", order=peak.order) if peak.order else "")
            hz = _("{hz:>6.1f}", hz=peak.hz) if peak.hz < 10_000 else _("{hz:>6.0f}", hz=peak.hz)
            lines.append(
                Line(_("{hz}  {size:<7} {label}", hz=hz, size=size, label=label), "reverse" if at == chosen else "")
            )
        return lines

    def cursor_line(self, frame: MeterFrame) -> Line:
        power, (hz, size) = self.power(frame), self.cursor_tone(frame)
        peak = named(hz, size, size, power.line_hz, self.settings, frame.rpm and frame.rpm / 60)
        return Line(_("Cursor: {peak}", peak=peak_line(peak, power.unit)))


def large_level(frame: MeterFrame) -> Large:
    level = frame.reading.level
    return Large((amount(level.rms, level.unit),), f"bold {_ZONE_COLOURS.get(level.zone or '', '')}")


def summary(frame: MeterFrame) -> list[Line]:
    """Three lines, beside the large level."""
    level = frame.reading.level
    low, high = level.band_hz
    band = _("{sensor}: RMS, {low:.4g} to {high:.4g} Hz", sensor=frame.channel.name, low=low, high=high)
    parts: list[Message] = [band, *([_("mean of {count}", count=frame.averages)] if frame.averages > 1 else [])]
    first = (
        badged(_("ZONE {zone}", zone=level.zone), _ZONE_COLOURS[level.zone], joined(parts))
        if level.zone
        else Line(joined(parts))
    )
    if frame.rpm is None or level.first is None or level.without_first is None:
        return [
            first,
            Line(_("The tach gives no speed.") if frame.by_tach else _("No speed: put the cursor on 1x, and press X.")),
        ]
    speed = _("{rpm:.0f} rpm", rpm=frame.rpm) if frame.by_tach else _("{rpm:.0f} rpm, by the spectrum", rpm=frame.rpm)
    return [
        first,
        Line(_("{speed}; 1x is {first} RMS", speed=speed, first=amount(level.first, level.unit))),
        Line(_("With no 1x it would be {rest}", rest=amount(level.without_first, level.unit))),
    ]


def warnings(frame: MeterFrame) -> list[Line]:
    return [
        replace(warning(notice), style="bold red") if notice.code == "danger" else warning(notice)
        for notice in frame.notices
    ]


def _waveform(frame: MeterFrame) -> Figure:
    count = math.ceil(frame.rate_hz * (_WAVE_TURNS * 60 / frame.rpm if frame.rpm else _WAVE_S))
    samples = frame.channel.samples[-count:] - frame.channel.samples.mean()
    kept = np.array(extremes(samples))
    curve = Curve("", 1000 * kept / frame.rate_hz, samples[kept])
    return CurveFigure(_("Waveform"), verbatim("ms"), frame.channel.unit, (curve,))
