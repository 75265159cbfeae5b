"""The leading edges of a tach signal, to a fraction of a sample."""

from dataclasses import dataclass

import numpy as np

from procedures.arrays import Floats
from procedures.vibration.recording import Edge

# A pulse is the shorter state. The threshold is off one half so that a square wave keeps its rising edge.
_ACTIVE_LOW_DUTY = 0.6
_HYSTERESIS = 0.2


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
    if above.all() or not above.any():
        return None
    # Outer quartiles, because samples on the flanks can be half of a short pulse.
    return float(np.quantile(tach[~above], 0.25)), float(np.quantile(tach[above], 0.75))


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


def find_edges(tach: Floats, edge: Edge | None, outliers: float) -> Edges:
    levels = _levels(tach, outliers)
    if levels is None:
        return Edges(np.empty(0), edge or "rising", abrupt=False)
    low, high = levels
    level = (tach - (low + high) / 2) / (high - low)
    edge = edge or ("falling" if np.mean(level > 0) > _ACTIVE_LOW_DUTY else "rising")
    if edge == "falling":
        level = -level

    decided = np.flatnonzero(np.abs(level) > _HYSTERESIS)
    is_high = level[decided] > 0
    rises = np.flatnonzero(~is_high[:-1] & is_high[1:])
    before = np.flatnonzero((level[:-1] <= 0) & (level[1:] > 0))
    steps = level[before + 1] - level[before]
    crossings = before - level[before] / steps
    # Noise on a slow flank crosses the middle several times; the edge lies midway between the first and the last.
    first = np.searchsorted(before, decided[rises])
    last = np.searchsorted(before, decided[rises + 1]) - 1
    abrupt = len(rises) > 0 and np.median(steps[first]) > 0.9
    return Edges((crossings[first] + crossings[last]) / 2, edge, bool(abrupt))
