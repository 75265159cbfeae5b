"""The leading edges of a tach signal, to a fraction of a sample."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from procedures.core.arrays import Floats
from procedures.vibration.recording import Edge

# A pulse is the shorter state. The threshold is off one half so that a square wave keeps its rising edge.
_ACTIVE_LOW_DUTY = 0.6
_HYSTERESIS = 0.2
_LEVEL_SAMPLES = 5000


@dataclass(frozen=True, eq=False)
class Edges:
    positions: Floats
    edge: Edge
    abrupt: bool
    """No sample lies on the flanks, so each edge is known only to the nearest sample."""


def _levels(tach: Floats, outliers: float) -> tuple[float, float] | None:
    """The low and the high level, with that share of the samples at either extreme ignored."""
    middle = np.quantile(tach, [outliers, 1 - outliers]).mean() if outliers else (tach.min() + tach.max()) / 2
    above = tach > middle
    if not 0 < np.count_nonzero(above) < len(tach):
        return None
    # Outer quartiles, because samples on the flanks can be half of a short pulse.
    low, high = (_some(tach, side) for side in (~above, above))
    return float(np.quantile(low, 0.25)), float(np.quantile(high, 0.75))


def _some(tach: Floats, chosen: NDArray[np.bool_]) -> Floats:
    """Enough of the chosen samples to tell their level. The uneven stride keeps out of step with the pulses."""
    places = np.arange(0, len(tach), max(1, len(tach) / _LEVEL_SAMPLES * math.sqrt(0.5))).astype(int)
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
    middle, band = (low + high) / 2, _HYSTERESIS * (high - low)
    edge = edge or ("falling" if np.count_nonzero(tach > middle) > _ACTIVE_LOW_DUTY * len(tach) else "rising")
    if edge == "falling":
        tach, middle = -tach, -middle

    # The last sample of each stay at the low level, and the first of each stay at the high one.
    lows, highs = _onsets(tach >= middle - band), _onsets(tach > middle + band) + 1
    latest_low = np.searchsorted(lows, highs) - 1
    rises = np.flatnonzero(np.diff(latest_low, prepend=-1))
    before = _onsets(tach > middle)
    steps = (tach[before + 1] - tach[before]) / (high - low)
    crossings = before + (middle - tach[before]) / (high - low) / steps
    # Noise on a slow flank crosses the middle several times; the edge lies midway between the first and the last.
    first = np.searchsorted(before, lows[latest_low[rises]])
    last = np.searchsorted(before, highs[rises]) - 1
    abrupt = len(rises) > 0 and np.median(steps[first]) > 0.9
    return Edges((crossings[first] + crossings[last]) / 2, edge, bool(abrupt))
