"""What a cheap input does to a signal: lost samples, a sensor lost part of the way, and a high-pass filter."""

import numpy as np

from procedures.core.arrays import Floats, running_median
from procedures.vibration.pulse_shapes import find_pulses

_LEAST_PULSES = 8
# In samples, and as a share of a turn. A smaller loss moves no phase by more than a degree or two.
_LEAST_LOSS, _LEAST_LOSS_SHARE = 2.5, 0.004
_PIECES = 8
_LONGEST_GAP = 6
_FADED = 0.1


def lost_samples(tach: Floats) -> list[float]:
    """Where the pulses slip by a part of their spacing, and stay slipped. No spindle can do that within a turn.

    A pulse that is missed, extra or late leaves the later ones in their places, and does not count.
    """
    marks = find_pulses(tach, None, 0).positions
    if len(marks) < _LEAST_PULSES:
        return []
    gaps = np.diff(marks)
    usual = running_median(gaps, 3)
    # The ends have neighbours on one side only, and a spindle that changes speed would stand out there.
    trend = np.abs(np.gradient(usual)).max() * np.isin(np.arange(len(gaps)), [0, 1, len(gaps) - 2, len(gaps) - 1])
    scatter = float(np.median(np.abs(np.diff(gaps))))
    allowed = np.maximum(max(_LEAST_LOSS, 6 * scatter), _LEAST_LOSS_SHARE * usual) + 3 * np.minimum(trend, scatter)
    is_odd = np.abs(gaps - usual) > allowed
    if is_odd.mean() > 0.25:
        return []  # It is the tach that is at fault, and its own check says so.
    borders = np.flatnonzero(np.diff(is_odd, prepend=False, append=False)).reshape(-1, 2)
    slips = []
    for start, end in borders:
        turns = gaps[start:end].sum() / usual[start]
        # At either end an odd pulse may be an extra one, whose other neighbour is not in the record.
        if (
            start
            and end < len(gaps)
            and abs(turns - round(turns)) * usual[start] > allowed[start] * max(1, round(turns))
        ):
            slips.append(float(marks[start]))
    return slips


def pulses_break_off(tach: Floats) -> bool:
    """Whether a tach that gives pulses gives none for many turns on end, as when its plug comes out."""
    marks = find_pulses(tach, None, 0).positions
    gaps = np.diff(marks, prepend=0, append=len(tach))
    return len(marks) >= 3 and bool(gaps.max() > _LONGEST_GAP * np.median(gaps[1:-1]))


def fades(signal: Floats) -> bool:
    """Whether a signal that should be steady is all but gone in a part of it, as when a plug comes out."""
    levels = np.array([np.std(piece) for piece in np.array_split(signal, _PIECES)])
    return bool(np.count_nonzero(levels.min() < _FADED * levels) > 1 or levels[1:].max() < _FADED * levels[0])


def undo_high_pass(signal: Floats, corner: float) -> Floats:
    """The signal before a first-order high-pass filter, whose corner is this share of the sample rate.

    Dividing by the filter's response, 1 / (1 + corner / jf), comes to adding the signal's integral.
    """
    swing = signal - signal.mean()
    integral = np.cumsum(swing) - swing / 2
    # An offset is not known exactly, and would grow into a ramp.
    ramp = np.linspace(-1, 1, len(signal))
    return np.asarray(
        swing + 2 * np.pi * corner * (integral - integral.mean() - ramp * (ramp @ integral) / (ramp @ ramp))
    )
