"""A power spectrum in hertz: the level in a band, and the peaks."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.arrays import Floats, hann
from procedures.core.units import SIZES
from procedures.vibration.motion import MOTIONS, motion_of

# A Hann window spreads a tone's power over the lines this near, and counts it 1.5 times.
_TONE_LINES, _WINDOW_LINES = 2, 1.5
_MOST_SEGMENTS = 200
_FLOOR_LINES = 64
_USABLE = 0.45


@dataclass(frozen=True, eq=False)
class Power:
    """The mean square that each line holds, so that the lines of a band add up to the band's."""

    unit: str | None
    line_hz: float
    lines: Floats
    averages: float = 1.0
    """How many pieces that do not overlap it is worth."""

    @property
    def hz(self) -> Floats:
        return np.arange(len(self.lines)) * self.line_hz

    @cached_property
    def amplitudes(self) -> Floats:
        """0-to-peak, for a tone that falls on a line."""
        return np.asarray(np.sqrt(2 * _WINDOW_LINES * self.lines))

    @property
    def usable_hz(self) -> tuple[float, float]:
        """Under this an offset leaks in, and over it an input's filter sets in."""
        return 3 * self.line_hz, 2 * _USABLE * self.line_hz * (len(self.lines) - 1)

    def in_unit(self, unit: str) -> "Power":
        """As another motion. The lowest lines are dropped from an integral, which would magnify them without bound."""
        source, target = motion_of(self.unit), motion_of(unit)
        assert source is not None
        assert target is not None
        derivatives = MOTIONS.index(target) - MOTIONS.index(source)
        omega = 2 * math.pi * np.maximum(self.hz, self.line_hz)
        lines = self.lines * (SIZES[source][str(self.unit)] / SIZES[target][unit] * omega**derivatives) ** 2
        return replace(self, unit=unit, lines=np.where((derivatives < 0) & (self.hz < self.usable_hz[0]), 0, lines))

    def within(self, low_hz: float, high_hz: float) -> slice:
        first, last = math.ceil(low_hz / self.line_hz - 1e-6), math.floor(high_hz / self.line_hz + 1e-6)
        return slice(max(0, first), max(0, last + 1))

    def rms(self, low_hz: float, high_hz: float) -> float:
        return math.sqrt(self.lines[self.within(low_hz, high_hz)].sum())

    def floor(self) -> Floats:
        """The power between the peaks, line by line."""
        count = max(1, len(self.lines) // _FLOOR_LINES)
        medians = np.median(self.lines[: count * _FLOOR_LINES].reshape(count, -1), axis=1)
        return np.asarray(np.interp(np.arange(len(self.lines)), (np.arange(count) + 0.5) * _FLOOR_LINES, medians))

    def tone_at(self, line: int) -> tuple[float, float]:
        """The frequency and the amplitude, 0-to-peak, of a tone near a line, wherever it falls between two."""
        near = np.arange(max(0, line - _TONE_LINES), min(len(self.lines), line + _TONE_LINES + 1))
        power = float(self.lines[near].sum())
        return self.line_hz * (float(near @ self.lines[near]) / power if power else line), math.sqrt(2 * power)

    def tops(self) -> np.ndarray:
        """The lines of the tones that stand out of the floor."""
        tallest = sliding_window_view(np.pad(self.lines, _TONE_LINES), 2 * _TONE_LINES + 1).max(axis=1)
        is_top = (self.lines == tallest) & (self.lines > np.roll(self.lines, 1))
        # Noise passes this, as a ratio of powers to the median, in about one line of a hundred million.
        over_floor = 1 + 8 / math.sqrt(self.averages) + 18 / self.averages
        return np.flatnonzero(is_top & (self.lines > over_floor * self.floor()) & (self.hz >= self.usable_hz[0]))


def power_of(samples: Floats, unit: str | None, rate_hz: float, line_hz: float) -> Power:
    """Welch's mean of overlapping pieces. A short record has wider lines than those asked for."""
    size = min(len(samples), max(16, round(rate_hz / line_hz)))
    size -= size % 2
    count = min(_MOST_SEGMENTS, 1 + math.ceil(3 * (len(samples) - size - 1) / size)) if len(samples) > size + 1 else 1
    window, ramp = hann(size), np.linspace(-1, 1, size)
    lines = np.zeros(size // 2 + 1)
    for start in np.linspace(0, len(samples) - size, count).astype(int):
        piece = samples[start : start + size]
        # Under the window, or a strong tone's unfinished cycle would pass for an offset.
        level = piece - window @ piece / window.sum() - ramp * ((window * ramp) @ piece) / ((window * ramp) @ ramp)
        lines += np.abs(np.fft.rfft(level * window)) ** 2
    return Power(
        unit,
        rate_hz / size,
        2 * lines / (count * size * (window @ window)),
        min(count, max(1, 1.5 * len(samples) / size - 1)),
    )
