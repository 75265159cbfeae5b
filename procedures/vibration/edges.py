"""The leading edges of a signal with two levels, to a fraction of a sample."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from procedures.core.arrays import Floats
from procedures.vibration.recording import Edge

PulseShape: TypeAlias = Literal["two-level", "ac-coupled", "magnetic"]

# A pulse is the shorter state. The threshold is off one half so that a square wave keeps its rising edge.
ACTIVE_LOW_DUTY = 0.6
_HYSTERESIS = 0.2
_LEVEL_SAMPLES = 5000


@dataclass(frozen=True, eq=False)
class Edges:
    positions: Floats
    edge: Edge
    abrupt: bool
    """No sample lies on the flanks, so each edge is known only to the nearest sample."""
    duty: float = 0.0
    """The share of the time from a rising edge to the next falling one."""
    shape: PulseShape = "two-level"


def _levels(tach: Floats, outliers: float) -> tuple[float, float] | None:
    """The low and the high level, with that share of the samples at either extreme ignored."""
    middle = sum(extremes(tach, outliers)) / 2
    above = tach > middle
    if not 0 < np.count_nonzero(above) < len(tach):
        return None
    # Outer quartiles, because samples on the flanks can be half of a short pulse.
    low, high = (_some(tach, side) for side in (~above, above))
    return float(np.quantile(low, 0.25)), float(np.quantile(high, 0.75))


def extremes(samples: Floats, outliers: float) -> tuple[float, float]:
    """The least and the greatest value, with that share of the samples at either end ignored."""
    low, high = np.quantile(samples, [outliers, 1 - outliers]) if outliers else (samples.min(), samples.max())
    return float(low), float(high)


def spot_checks(count: int) -> NDArray[np.intp]:
    """Enough places in a signal to tell its levels. The uneven stride keeps out of step with the pulses."""
    return np.arange(0, count, max(1, count / _LEVEL_SAMPLES * math.sqrt(0.5))).astype(np.intp)


def _some(tach: Floats, chosen: NDArray[np.bool_]) -> Floats:
    places = spot_checks(len(tach))
    few = places[chosen[places]]
    return tach[few] if len(few) > 100 else tach[chosen]


def looks_like_tach(samples: Floats, least_resting: float = 0.85) -> bool:
    """Whether the signal rests at two levels, as pulses do and vibration does not."""
    levels = _levels(samples, 0)
    if levels is None:
        return False
    low, high = levels
    level = (samples - low) / (high - low)
    resting = (np.abs(level) < 0.15) | (np.abs(level - 1) < 0.15)
    high_side = level > 0.5
    pulse = high_side if high_side.mean() < 0.5 else ~high_side
    # Knocks also leave a signal at rest for most of the time, but they swing both ways.
    one_sided = level.min() > -0.5 if pulse is high_side else level.max() < 1.5
    return bool(resting.mean() > least_resting and one_sided and pulse.sum() >= 3)


def _onsets(holds: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The samples after which it comes to hold."""
    return np.flatnonzero(holds[1:] > holds[:-1])


def find_edges(tach: Floats, edge: Edge | None, outliers: float) -> Edges:
    levels = _levels(tach, outliers)
    if levels is None:
        return Edges(np.empty(0), edge or "rising", abrupt=False)
    low, high = levels
    duty = np.count_nonzero(tach > (low + high) / 2) / len(tach)
    edge = edge or ("falling" if duty > ACTIVE_LOW_DUTY else "rising")
    positions, abrupt = rises(-tach, -high, -low) if edge == "falling" else rises(tach, low, high)
    return Edges(positions, edge, abrupt, duty)


def rises(signal: Floats, low: float, high: float) -> tuple[Floats, bool]:
    """Where the signal passes halfway from one level to the other, and whether it does so within a sample."""
    middle, band = (low + high) / 2, _HYSTERESIS * (high - low)
    # The last sample of each stay at the low level, and the first of each stay at the high one.
    lows, highs = _onsets(signal >= middle - band), _onsets(signal > middle + band) + 1
    latest_low = np.searchsorted(lows, highs) - 1
    risen = np.flatnonzero(np.diff(latest_low, prepend=-1))
    before = _onsets(signal > middle)
    steps = (signal[before + 1] - signal[before]) / (high - low)
    crossings = before + (middle - signal[before]) / (high - low) / steps
    # Noise on a slow flank crosses the middle several times; the edge lies midway between the first and the last.
    first = np.searchsorted(before, lows[latest_low[risen]])
    last = np.searchsorted(before, highs[risen]) - 1
    abrupt = len(risen) > 0 and np.median(steps[first]) > 0.9
    return (crossings[first] + crossings[last]) / 2, bool(abrupt)
