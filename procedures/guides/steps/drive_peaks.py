"""Name the peaks of a spectrum that come from the drive, and say when they outweigh the spindle's own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import _, joined
from procedures.core.quantities import number
from procedures.guides.steps.figures import Mark, SpectrumFigure, extremes
from procedures.guides.steps.report import Report
from procedures.machine.settings import ForcingSource
from procedures.vibration.motion import MOTIONS, motion_of
from procedures.vibration.recording import Channel, Spectrum

_OVER_FLOOR = 6
_LEAST_SHARE, _STRONG_SHARE = 0.03, 0.5
_FLOOR_LINES = 30
_SAME_LINES = 2.5
_MAINS_HZ = (50, 60)


def spectrum_of(channel: Channel, rate_hz: float) -> Spectrum:
    window = np.hanning(len(channel.samples))
    amplitude = 2 * np.abs(np.fft.rfft((channel.samples - channel.samples.mean()) * window)) / window.sum()
    return Spectrum(channel.name, channel.unit, np.fft.rfftfreq(len(window), 1 / rate_hz), amplitude)


def with_sources(report: Report, spectra: Sequence[Spectrum], rpm: float, sources: Sequence[ForcingSource]) -> Report:
    """The report with the drive's peaks named. Its figures are the spectra of these same channels, up to order 5.5."""
    figures, wide = list(report.figures), []
    strongest, warning = _STRONG_SHARE, None
    for index, spectrum in enumerate(spectra):
        figure, hz, marks = figures[index], spectrum.frequency_hz, []
        assert isinstance(figure, SpectrumFigure)
        for line, (share, own) in _peaks(spectrum, rpm, sources).items():
            marks.append(
                Mark(joined((source.label for source in own), "/"), float(spectrum.amplitude[line]), float(hz[line]))
            )
            if share > strongest:
                strongest, warning = share, _outweighs(spectrum, line, share, own)
        near = [mark for mark in marks if mark.at <= figure.frequency_hz[-1]]
        near = [replace(mark, size=_tallest(figure.frequency_hz, figure.amplitude, mark.at)) for mark in near]
        figures[index] = replace(figure, pointers=(*figure.pointers, *near))
        if len(near) < len(marks):
            kept = extremes(spectrum.amplitude[hz <= 1.2 * max(mark.at for mark in marks)])
            title = _("The drive, {sensor}", sensor=spectrum.name)
            wide.append(SpectrumFigure(title, spectrum.unit, hz[kept], spectrum.amplitude[kept], tuple(marks)))
    notices = report.notices
    if warning is not None:
        # Its beating with 1x is what passed for noise.
        notices = (warning, *(notice for notice in notices if notice.code != "weak-signal"))
    return replace(report, figures=(*figures, *wide), notices=notices)


def _outweighs(spectrum: Spectrum, line: int, share: float, sources: list[ForcingSource]) -> Notice:
    hz, names = spectrum.frequency_hz, [source.name for source in sources]
    if any(abs(hz[line] - mains_hz) < max(0.1, hz[1] - hz[0]) for mains_hz in _MAINS_HZ):
        names.append(_("mains hum"))
    source = reduce(lambda one, other: _("{one} or {other}", one=one, other=other), names)
    message = _(
        "The peak at {hz} Hz is from {source}, and is {times} times as strong as once a turn. "
        "No weight on the spindle cures it.",
        hz=number(hz[line]),
        source=source,
        times=number(share, 2),
    )
    return Notice("other-source", message)


def _tallest(hz: Floats, amplitude: Floats, near_hz: float) -> float:
    line = int(np.argmin(np.abs(hz - near_hz)))
    return float(amplitude[max(0, line - 2) : line + 3].max())


def _peaks(
    spectrum: Spectrum, rpm: float, sources: Sequence[ForcingSource]
) -> dict[int, tuple[float, list[ForcingSource]]]:
    """By spectral line: its size over that of 1x, as velocities, and the sources that fit."""
    hz, amplitude, turn_hz = spectrum.frequency_hz, spectrum.amplitude, rpm / 60
    line_hz, first = float(hz[1] - hz[0]), _tallest(hz, amplitude, turn_hz) or 1e-30
    # The spindle's own orders are its own, whatever else turns that fast.
    own = np.min([np.abs(hz - order * turn_hz) for order in range(4)], axis=0) < _SAME_LINES * line_hz
    tops = (amplitude >= np.roll(amplitude, 1)) & (amplitude > np.roll(amplitude, -1)) & ~own
    peaks: dict[int, tuple[float, list[ForcingSource]]] = {}
    for source in sources:
        expected_hz = source.hz(rpm)
        lines = np.flatnonzero(tops & (np.abs(hz - expected_hz) <= max(source.tolerance * expected_hz, line_hz)))
        if not len(lines):
            continue
        line = int(lines[np.argmax(amplitude[lines])])
        floor = np.median(amplitude[max(0, line - _FLOOR_LINES) : line + _FLOOR_LINES])
        as_velocity = (hz[line] / turn_hz) ** (1 - MOTIONS.index(motion_of(spectrum.unit) or "velocity"))
        share = float(amplitude[line] / first * as_velocity)
        if amplitude[line] > _OVER_FLOOR * floor and max(share, amplitude[line] / first) > _LEAST_SHARE:
            peaks.setdefault(line, (share, []))[1].append(source)
    return peaks
