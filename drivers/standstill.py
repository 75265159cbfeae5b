"""Whether a spindle stands still, as far as its tach and its sensors can tell."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span
from drivers.digitisers.streamer import Streamer
from drivers.driver import Progress
from drivers.vibration import has_tach_pulses
from procedures.core.arrays import Floats, hann, running_median
from procedures.core.messages import _
from procedures.vibration.tone import HUM_HZ

Motion: TypeAlias = Literal["turning", "still", "unknown"]
"""It is unknown where the tach is quiet, but has not yet been seen to work."""

_LISTEN_S = 2.0
_LISTEN_TURNS = 100
# As shares of what the turning spindle gave.
_PULSE, _SHAKE = 0.3, 0.3
_STANDS_OUT, _PLAINLY = 10, 30
_NEAR, _SLOWEST_JUDGED = 0.1, 0.5
_FLOOR_LINES = 20


@dataclass
class TachWatch:
    """Remembers what the inputs gave while the spindle turned, and judges a standstill against that."""

    height: float | None = None
    turn_hz: float = 0.0
    largest_first: float = 0.0
    """A well-balanced spindle's own 1x is lost among the shop's tones, and is no measure."""
    spectra: dict[Input, tuple[Floats, Floats]] = field(default_factory=dict)

    def saw(self, digitiser: Digitiser, inputs: Sequence[Input], capture: Capture, turn_hz: float) -> None:
        """`inputs` end with the tach."""
        *signals, tach = capture.volts
        if has_tach_pulses(tach, digitiser.least_pulse):
            self.height, self.turn_hz = float(np.ptp(tach)), turn_hz
            spectra = (_spectrum(signal, capture.rate_hz, turn_hz) for signal in signals)
            self.spectra = dict(zip(inputs, spectra, strict=False))
            firsts = (sizes[np.abs(hz / turn_hz - 1) <= _NEAR].max(initial=0) for hz, sizes in self.spectra.values())
            self.largest_first = max([self.largest_first, *firsts])

    def motion(
        self, digitiser: Digitiser, sensors: Sequence[Input], tach: Input, most_rpm: float, progress: Progress
    ) -> Motion:
        """It listens for two seconds, so a spindle under 30 rpm may be missed."""
        turn_s = max(60 / most_rpm, _LISTEN_S / _LISTEN_TURNS)
        # A stream has its sensors at no cost. They show that the input is alive, and a spindle that the tach has lost.
        inputs = [*sensors, tach] if isinstance(digitiser, Streamer) else [tach]
        heard_s = 0.0
        while heard_s < 0.9 * _LISTEN_S:
            # On the range that its pulses filled, since a line at rest gives nothing to find a range by.
            ranges = {source: digitiser.range_for(source) for source in inputs}
            capture = digitiser.acquire(ranges, Span(turn_s, _LISTEN_TURNS, is_at_rest=True), progress)
            if self._pulses(digitiser, capture.volts[-1]):
                return "turning"
            if isinstance(digitiser, Streamer) and max(signal.std() for signal in capture.volts) < digitiser.own_noise:
                raise digitiser.link.fault(
                    _("It is as silent as with its plug out, so it cannot show a standstill."),
                    _("Keep your hands away. Look whether it turns, and check the plug."),
                )
            for source, signal in zip(inputs[:-1], capture.volts, strict=False):
                if source in self.spectra:
                    shakes = self._shakes(self.spectra[source], signal, capture.rate_hz)
                else:
                    shakes = _has_a_speed(signal, capture.rate_hz, most_rpm / 60)
                if shakes:
                    raise digitiser.link.fault(
                        _(
                            "The tach is quiet, but channel {channel} still shakes as if the spindle turned.",
                            channel=source.channel,
                        ),
                        _("Keep your hands away. Look whether it turns, and check the tach's cable."),
                    )
            heard_s += len(capture.volts[-1]) / capture.rate_hz
        return "unknown" if self.height is None else "still"

    def _shakes(self, turning: tuple[Floats, Floats], signal: Floats, rate_hz: float) -> bool:
        """Whether a tone is there that 1x could be, at the speed as it was or on the way down from it."""
        hz, sizes = _spectrum(signal, rate_hz, self.turn_hz)
        hz_then, sizes_then = turning
        is_first = np.abs(hz_then / self.turn_hz - 1) <= _NEAR
        if not (len(hz) and is_first.any()):
            return False
        # An acceleration falls with the fourth power of the speed. What was there beside 1x is not the spindle's.
        expected = self.largest_first * np.clip(hz / self.turn_hz, _SLOWEST_JUDGED, 1) ** 4
        others = np.where(is_first, 0, sizes_then)
        background = np.interp(hz, hz_then, np.max([np.roll(others, step) for step in (-1, 0, 1)], axis=0))
        floor = running_median(sizes, _FLOOR_LINES)
        return bool(np.any(sizes > np.max([_SHAKE * expected, _STANDS_OUT * floor, 3 * background], axis=0)))

    def _pulses(self, digitiser: Digitiser, tach: Floats) -> bool:
        swing = float(np.ptp(tach))
        if not isinstance(digitiser, Streamer):
            return swing >= min(digitiser.least_pulse, _PULSE * (self.height or np.inf))
        # A slow mark makes lower pulses through AC coupling, and from a pick-up. They still stand far out of the noise.
        noise = float(np.median(np.abs(tach - np.median(tach))))
        stands_out = swing >= digitiser.least_pulse and (swing > 30 * noise > 0 or has_tach_pulses(tach, 0))
        return stands_out or swing >= _PULSE * (self.height or np.inf)


def _has_a_speed(signal: Floats, rate_hz: float, most_hz: float) -> bool:
    """With no run to compare it with: whether a good part of the signal is one tone, which is not hum."""
    hz, sizes = _spectrum(signal, rate_hz, most_hz / 1.5)
    if not len(hz):
        return False
    is_hum = np.min([np.abs(hz - hum_hz) for hum_hz in HUM_HZ], axis=0) < 2.5 * rate_hz / len(signal)
    least = np.maximum(_PLAINLY * running_median(sizes, _FLOOR_LINES), _SHAKE * np.std(signal))
    return bool(np.any((sizes > least) & ~is_hum))


def _spectrum(signal: Floats, rate_hz: float, turn_hz: float) -> tuple[Floats, Floats]:
    """Frequencies and amplitudes, from a crawl to well over the speed."""
    amplitudes = 4 * np.abs(np.fft.rfft((signal - signal.mean()) * hann(len(signal)))) / len(signal)
    hz = np.fft.rfftfreq(len(signal), 1 / rate_hz)
    kept = (hz >= max(2.5 * hz[1], 0.1 * turn_hz)) & (hz <= 1.6 * turn_hz)
    return hz[kept], amplitudes[kept]
