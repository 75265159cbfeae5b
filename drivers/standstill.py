"""Whether a spindle stands still, as far as its tach and its sensors can tell."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span
from drivers.digitisers.streamer import Streamer
from drivers.driver import Progress
from drivers.vibration import has_tach_pulses
from procedures.core.arrays import Floats, hann
from procedures.core.messages import _

Motion: TypeAlias = Literal["turning", "still", "unknown"]
"""It is unknown where the tach is quiet, but has not yet been seen to work."""

_LISTEN_S = 2.0
_LISTEN_TURNS = 100
# As shares of what the turning spindle gave.
_PULSE, _SHAKE = 0.3, 0.3
_STANDS_OUT = 10
_NEAR = 0.1


@dataclass
class TachWatch:
    """Remembers what the inputs gave while the spindle turned, and judges a standstill against that."""

    height: float | None = None
    turn_hz: float = 0.0
    shakes: dict[Input, float] = field(default_factory=dict)

    def saw(self, digitiser: Digitiser, inputs: Sequence[Input], capture: Capture, turn_hz: float) -> None:
        """`inputs` end with the tach."""
        *signals, tach = capture.volts
        if has_tach_pulses(tach, digitiser.least_pulse):
            self.height, self.turn_hz = float(np.ptp(tach)), turn_hz
            sizes = (_line(signal, capture.rate_hz, turn_hz)[0] for signal in signals)
            self.shakes = dict(zip(inputs, sizes, strict=False))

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
            for source, signal in zip(inputs[:-1], capture.volts, strict=False):
                size, floor = _line(signal, capture.rate_hz, self.turn_hz)
                if source in self.shakes and size > max(_SHAKE * self.shakes[source], _STANDS_OUT * floor):
                    raise digitiser.link.fault(
                        _(
                            "The tach is quiet, but channel {channel} still shakes as the spindle did.",
                            channel=source.channel,
                        ),
                        _("Keep your hands away. Look whether it turns, and check the tach's cable."),
                    )
            heard_s += len(capture.volts[-1]) / capture.rate_hz
        return "unknown" if self.height is None else "still"

    def _pulses(self, digitiser: Digitiser, tach: Floats) -> bool:
        swing = float(np.ptp(tach))
        if not isinstance(digitiser, Streamer):
            return swing >= min(digitiser.least_pulse, _PULSE * (self.height or np.inf))
        # A slow mark makes lower pulses through AC coupling, and from a pick-up. They still stand far out of the noise.
        noise = float(np.median(np.abs(tach - np.median(tach))))
        stands_out = swing >= digitiser.least_pulse and (swing > 30 * noise > 0 or has_tach_pulses(tach, 0))
        return stands_out or swing >= _PULSE * (self.height or np.inf)


def _line(signal: Floats, rate_hz: float, hz: float) -> tuple[float, float]:
    """The tallest amplitude near a frequency, and the floor around it."""
    amplitudes = 4 * np.abs(np.fft.rfft((signal - signal.mean()) * hann(len(signal)))) / len(signal)
    apart = np.abs(np.fft.rfftfreq(len(signal), 1 / rate_hz) - hz)
    near, around = amplitudes[apart <= _NEAR * hz], amplitudes[apart <= hz / 2]
    return (float(near.max()), float(np.median(around))) if len(near) else (0.0, 0.0)
