"""Once-a-turn marks from a tach with several pulses a turn: an encoder, a gear, or a ring of bolts."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats, running_median
from procedures.vibration.pulse_trains import LEAST_TURNS, Train, follow

# Of the turns, in which an odd pulse must show at one place to serve as the index.
_NEARLY_ALL = 0.8
_ODD = 1.3
_LEAST_REPEATS = 5


@dataclass(frozen=True, eq=False)
class TurnMarks:
    train: Train
    """Of one pulse a turn, with the repairs that were needed among all the pulses."""
    has_index: bool
    """One pulse differs from the others, so the marks are at the same place on the rotor in every recording."""


def marks_of_turns(starts: Floats, ends: Floats, pulses: int) -> TurnMarks:
    """Takes every so many of the pulses, which begin at `starts` and end at `ends`."""
    if len(starts) <= LEAST_TURNS * pulses:
        return TurnMarks(Train([]), has_index=False)
    gaps = np.diff(starts)
    is_whole = _repeats(gaps, pulses)
    for missing in () if is_whole else (1, 2):
        if pulses - missing > 1 and _repeats(gaps, count := pulses - missing):
            widest_gap = int(np.argmax(gaps[:count]))
            if round(gaps[widest_gap] / np.median(np.delete(gaps[:count], widest_gap))) == 1 + missing:
                return TurnMarks(Train([starts[widest_gap + 1 :: count]]), has_index=True)
    train = Train([starts]) if is_whole else follow(starts)
    if not train.chains:
        return TurnMarks(train, has_index=False)
    # Across a break the count is lost, and with it the angle.
    chain = max(train.chains, key=len)
    extra, missed = ([at for at in places if chain[0] < at < chain[-1]] for places in (train.extra, train.missed))
    if len(index := _once_a_turn(chain, extra, pulses)):
        return TurnMarks(follow(index), has_index=True)
    if len(gap := _once_a_turn(chain, missed, pulses)):
        slot = int(np.searchsorted(chain, gap[0], side="right"))
        while chain[slot] in missed:
            slot += 1
        return TurnMarks(Train([chain[slot % pulses :: pulses]]), has_index=True)
    widths = ends[np.searchsorted(ends, chain[:-1]).clip(max=len(ends) - 1)] - chain[:-1] if len(ends) else chain[:0]
    slot_after_gap, widest = _odd_slot(np.diff(chain), pulses), _odd_slot(widths, pulses)
    first = widest if widest is not None else None if slot_after_gap is None else (slot_after_gap + 1) % pulses
    return TurnMarks(Train([chain[first or 0 :: pulses]], missed, extra, train.bounces), has_index=first is not None)


def _repeats(gaps: Floats, count: int) -> bool:
    """Whether each gap is about as long as the one so many before it."""
    return bool(np.all(np.abs(gaps[count:] - gaps[:-count]) <= np.maximum(0.2 * gaps[count:], 1.1)))


def repair_period(train: Train) -> int | None:
    """After how many pulses the repairs come round, if they do so like clockwork. Those pulses are then one turn."""
    chain = max(train.chains, key=len)
    for places in (train.extra, train.missed):
        slots = np.unique(np.searchsorted(chain, places))
        # Repairs side by side count as one.
        steps = np.diff(slots[np.diff(slots, prepend=-2) > 1])
        if len(steps) >= _LEAST_REPEATS and np.mean(steps == np.median(steps)) >= _NEARLY_ALL:
            return int(np.median(steps))
    return None


def _once_a_turn(chain: Floats, places: list[float], pulses: int) -> Floats:
    """Those of the places that come round at one angle in nearly every turn. Empty if none does."""
    slots = np.searchsorted(chain, places) % pulses
    counts = np.bincount(slots, minlength=pulses)
    usual = np.flatnonzero(counts >= max(LEAST_TURNS, _NEARLY_ALL * (len(chain) // pulses - 1)))
    # Two teeth side by side may be missing, as on a 60-2 wheel.
    if len(usual) == 1 or (len(usual) == 2 and pulses > 4 and usual[1] - usual[0] in (1, pulses - 1)):
        return np.compress(slots == (usual[0] if usual[-1] - usual[0] <= 1 else usual[-1]), places)
    return np.empty(0)


def _odd_slot(sizes: Floats, pulses: int) -> int | None:
    """The place in the turn whose size stands above all the others, if there is one."""
    if len(sizes) < LEAST_TURNS * pulses:
        return None
    by_turn = sizes[: len(sizes) // pulses * pulses].reshape(-1, pulses)
    usual = running_median(by_turn.sum(axis=1), 1)
    means = np.mean(by_turn / np.maximum(usual, 1e-9)[:, None], axis=0) * np.median(usual)
    second, first = np.sort(means)[-2:]
    # A size is rounded to a sample, and that may not average out.
    return int(np.argmax(means)) if first > _ODD * second + 0.6 else None
