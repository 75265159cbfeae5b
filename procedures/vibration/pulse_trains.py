"""Evenly spaced pulses followed through a recording: extra ones dropped, missed ones put back, the rest left out."""

from dataclasses import dataclass, field, replace

import numpy as np

from procedures.core.arrays import Floats, running_median

LEAST_TURNS = 3
_MOST_TURNS_BRIDGED = 4
# A pulse that follows another within this share of a turn is its echo.
_ECHO = 0.15
_NEARLY_WHOLE = 0.25


@dataclass
class Train:
    chains: list[Floats]
    """Each an unbroken row of pulses."""
    missed: list[float] = field(default_factory=list)
    extra: list[float] = field(default_factory=list)
    """Where pulses were put back, and where they were dropped."""
    bounces: bool = False

    @property
    def gap_count(self) -> int:
        return sum(len(chain) - 1 for chain in self.chains)

    @property
    def covered(self) -> float:
        return float(sum(chain[-1] - chain[0] for chain in self.chains))


def follow(marks: Floats) -> Train:
    train = Train([])
    if len(marks) <= LEAST_TURNS:
        return train
    gaps = np.diff(marks)
    if np.ptp(gaps) <= 0.03 * gaps.min():
        return Train([marks])
    periods = _local_periods(marks)
    echoes = gaps < _ECHO * periods
    if echoes.mean() > 0.2:
        return replace(follow(marks[np.append(True, ~echoes)]), bounces=True)
    slack = _slack(gaps, periods)
    regular = np.abs(gaps - periods) <= slack
    if regular.all():
        return Train([marks])
    resume = 0
    # Two good turns in a row show that a pulse is the true mark.
    for anchor in np.flatnonzero(regular[:-1] & regular[1:]):
        if anchor < resume:
            continue
        chain, index = [float(marks[anchor])], int(anchor)
        while index < len(gaps) and (found := _next_mark(marks, index, periods[index], slack[index])):
            following, turns = found
            onward = np.linspace(marks[index], marks[following], turns + 1)[1:].tolist()
            chain += onward
            train.missed += onward[:-1]
            train.extra += marks[index + 1 : following].tolist()
            index = following
        train.chains.append(np.array(chain))
        resume = index
    return train


def _slack(gaps: Floats, periods: Floats) -> Floats:
    """How far a turn may be off: by the rounding of its edges, and by more where the speed changes fast or ripples."""
    slack = np.minimum(np.maximum(0.06 * periods, 1.6) + 2 * np.abs(np.gradient(periods)), 0.2 * periods)
    off = gaps / periods - 1
    whole = np.abs(off) < _NEARLY_WHOLE
    # A rotor's inertia makes a slow turn follow a slow one, or at random. A second mark makes long and short alternate.
    if whole.mean() < 0.7 or np.dot(off[whole][1:], off[whole][:-1]) < -0.8 * np.sum(off[whole] ** 2):
        return np.asarray(slack)
    ripple = float(np.quantile(np.abs(off[whole]), 0.75))
    return np.asarray(np.maximum(slack, np.minimum(3 * ripple * periods + 1, _NEARLY_WHOLE * periods)))


def _local_periods(marks: Floats) -> Floats:
    gaps = np.diff(marks)
    # Contact bounce can make tiny gaps the majority, but they fill little of the time.
    ordered = np.sort(gaps)
    filled = np.cumsum(ordered)
    real = gaps > _ECHO * min(ordered[np.searchsorted(filled, filled[-1] / 2)], np.quantile(gaps, 0.9))
    rough = np.interp(marks[:-1], marks[:-1][real], running_median(gaps[real], 12))
    # Pieces of turns drag a median down; a second pass takes only the gaps that are nearly whole turns.
    whole = np.abs(gaps / rough - 1) < _NEARLY_WHOLE
    if not whole.any():
        return np.asarray(rough)
    return np.asarray(np.interp(marks[:-1], marks[:-1][whole], running_median(gaps[whole], 3)))


def _next_mark(marks: Floats, index: int, period: float, slack: float) -> tuple[int, int] | None:
    """The next pulse that lies a whole number of turns on, and that number."""
    for turns in range(1, _MOST_TURNS_BRIDGED + 1):
        due = marks[index] + turns * period
        first, last = np.searchsorted(marks, [due - slack, due + slack])
        if first < last:
            return int(first + np.argmin(np.abs(marks[first:last] - due))), turns
    return None
