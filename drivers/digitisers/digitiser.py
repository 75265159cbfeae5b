"""What digitisers share: inputs, and finding the range that a signal fills without overloading it."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from drivers.driver import Driver, Progress, Settings
from drivers.links.link import Link
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError

Coupling: TypeAlias = Literal["dc", "ac", "iepe"]

_FIRST_RANGE_V = 10.0
_LEAST_PULSE_RANGE_V = 2.0
_HEADROOM = 1.4
_WIDENING = 4
_MOST_TRIES = 6


@dataclass(frozen=True)
class Input:
    channel: int
    """Counted from 1."""
    coupling: Coupling = "dc"
    range_v: float | None = None
    """The peak that must fit. None has it found."""
    pulses: bool = False
    """A tach or an index, which may be clipped without harm."""


@dataclass(frozen=True)
class Span:
    """What a capture must hold."""

    turn_s: float
    turns: float
    samples_per_turn: int = 100

    @property
    def seconds(self) -> float:
        return self.turn_s * self.turns


@dataclass(frozen=True, eq=False)
class Capture:
    rate_hz: float
    volts: tuple[Floats, ...]
    """In the order of the inputs."""


def step_of(samples: Floats) -> float:
    """The converter's step, as the samples show it."""
    steps = np.diff(np.unique(samples))
    return float(steps.min()) if len(steps) else 0.0


def at_least(wanted: float, choices: Sequence[float]) -> float:
    """The least of rising choices that is enough, or else the last."""
    return next((choice for choice in choices if choice >= wanted * (1 - 1e-9)), choices[-1])


class Digitiser(Driver):
    most_channels: ClassVar[int]
    couplings: ClassVar[tuple[Coupling, ...]] = ("dc", "ac")
    ranges_v: ClassVar[tuple[float, ...]]
    """Rising. Each is the peak at which an input is full."""
    least_fill: ClassVar[float] = 0.2
    """A signal that fills less of its range is taken again on a narrower one."""
    most_fill: ClassVar[float] = 0.98

    def __init__(self, link: Link, settings: Settings) -> None:
        super().__init__(link, settings)
        self.channels = self.most_channels
        self._found_v: dict[Input, float] = {}

    @abstractmethod
    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        """One new record of all these inputs at once."""

    def capture(self, inputs: Sequence[Input], span: Span, progress: Progress) -> Capture:
        highest = max(each.channel for each in inputs)
        if highest > self.channels:
            remedy = "Change the channels in the profile. Two sensors may take turns on one channel."
            raise self.link.fault(f"It has {self.channels} channels, so no channel {highest}.", remedy)
        ranges_v = {each: self.range_for(each) for each in inputs}
        too_narrow_v = dict.fromkeys(inputs, 0.0)
        for _ in range(_MOST_TRIES):
            capture = self.acquire(ranges_v, span, progress)
            better_v = {}
            for each, volts in zip(inputs, capture.volts, strict=True):
                if np.abs(volts).max() >= self.most_fill * ranges_v[each]:
                    too_narrow_v[each] = ranges_v[each]
                better_v[each] = self._better_range(each, volts, ranges_v[each], too_narrow_v[each])
            if better_v == ranges_v:
                self._found_v |= ranges_v
                self.state = {"rate": f"{capture.rate_hz:.6g} Hz"} | {
                    f"channel {each.channel}": f"±{ranges_v[each]:g} V, {each.coupling}" for each in inputs
                }
                return capture
            ranges_v = better_v
        raise self.link.fault(
            "The signal's size keeps changing.", "Let the speed settle, and check the sensor's mount."
        )

    def range_for(self, each: Input) -> float:
        return self._found_v.get(each) or at_least(each.range_v or _FIRST_RANGE_V, self.ranges_v)

    def overload(self, channel: int, range_v: float | None = None) -> SpindlewiseError:
        where = f" at ±{range_v:g} V" if range_v else ""
        remedy = "Make the sensor less sensitive, take out its offset, or widen range_v if the profile sets one."
        return self.link.fault(f"Channel {channel} is overloaded{where}.", remedy)

    def _better_range(self, each: Input, volts: Floats, range_v: float, too_narrow_v: float) -> float:
        if range_v == too_narrow_v:
            if each.range_v is None and range_v < self.ranges_v[-1]:
                return at_least(_WIDENING * range_v, self.ranges_v)
            if not each.pulses:
                raise self.overload(each.channel, range_v)
            return range_v
        # On a range far too wide, all that is known is that the signal is under one step.
        peak_v = float(np.abs(volts).max()) + range_v / 100
        if each.range_v is not None or peak_v >= self.least_fill * range_v:
            return range_v
        wanted_v = max(_HEADROOM * peak_v, 1.01 * too_narrow_v, _LEAST_PULSE_RANGE_V * each.pulses)
        return min(range_v, at_least(wanted_v, self.ranges_v))
