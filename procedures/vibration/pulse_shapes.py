"""Tach signals that do not rest at two levels: a magnetic pick-up's, and a mark seen through AC coupling."""

import math

import numpy as np
from numpy.typing import NDArray

from procedures.core.arrays import Floats
from procedures.vibration.edges import ACTIVE_LOW_DUTY, Edges, extremes, find_edges, looks_like_tach, rises, spot_checks
from procedures.vibration.recording import Edge

_LEAST_PULSES = 2
_LOBES_LOOKED_AT = 40
_LOBE_HEIGHT = 0.4
# The share of the time that a pick-up rests near zero. With a wide key it is less, and one crossing is far the quicker.
_RESTS, _RESTS_IF_WIDE = 0.35, 0.18
_MOST_BLOCKS, _LEAST_LIFTED = 100, 0.03
# A step through a high-pass filter peaks at once and then decays. A pick-up's first lobe swells slowly.
_STEP_SKEW = 0.3
# A mark that sags by less than this share of its step is timed by its two levels.
_LEAST_DROOP = 0.15


def find_pulses(tach: Floats, edge: Edge | None, outliers: float) -> Edges:
    """Times the pulses of a tach of any shape. `outliers` is the share of samples that may be spikes."""
    return _zero_crossings(tach, edge, outliers) or _steps(tach, edge, outliers) or find_edges(tach, edge, outliers)


def has_pulses(samples: Floats, least_resting: float) -> bool:
    """Whether a signal is a tach's, of any shape, and no vibration."""
    if looks_like_tach(samples, least_resting):
        return True
    pulses = find_pulses(samples, None, 0)
    if pulses.shape == "two-level" or len(gaps := np.diff(pulses.positions)) == 0:
        return False
    # Noise swings both ways too, but not in step.
    return bool(np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.15) > 0.6)


def _zero_crossings(tach: Floats, edge: Edge | None, outliers: float) -> Edges | None:
    """A pick-up swings one way as the tooth comes and the other way as it goes, so it crosses zero at its middle."""
    few = tach[spot_checks(len(tach))]
    rest, (low, high) = float(np.median(few)), extremes(tach, outliers)
    lesser, greater = sorted((rest - low, high - rest))
    resting = np.mean(np.abs(few - rest) < 0.15 * greater)
    if lesser <= 0.3 * greater or resting < _RESTS_IF_WIDE:
        return None
    signal, height = _levelled(tach - rest, lesser), _LOBE_HEIGHT * lesser
    beyond = np.flatnonzero(np.abs(signal) > height)
    changes = np.flatnonzero(np.diff(signal[beyond] > 0))
    if len(changes) < 2 * _LEAST_PULSES or not _has_pick_up_lobes(signal, beyond[changes + 1], beyond[changes]):
        return None
    last, first = beyond[changes], beyond[changes + 1]
    leaves = last + (np.abs(signal[last]) - height) / np.abs(signal[last] - signal[last + 1])
    arrives = first - (np.abs(signal[first]) - height) / np.abs(signal[first] - signal[first - 1])
    falls = signal[last] > 0
    falling, rising = (float(np.median((arrives - leaves)[way])) for way in (falls, ~falls))
    duty = falling / (falling + rising)
    if resting < _RESTS and abs(duty - 0.5) < 0.25:
        return None
    # Only the quick crossing is well timed. It is the same place on the rotor, whichever way the wires are.
    if edge is None or abs(duty - 0.5) > 0.15:
        edge = "rising" if duty > ACTIVE_LOW_DUTY else "falling"
    return Edges(((leaves + arrives) / 2)[falls == (edge == "falling")], edge, False, duty, "magnetic")


def _levelled(signal: Floats, peak: float) -> Floats:
    """A pick-up's voltage goes with the speed, so in a run-up the slow part is lifted to the height of the fast."""
    blocks = min(_MOST_BLOCKS, int(np.count_nonzero(np.diff(signal > _LOBE_HEIGHT * peak))) // 8)
    if blocks < 4:
        return signal
    parts = np.array_split(signal, blocks)
    least = max(_LEAST_LIFTED * peak, 20 * float(np.median(np.abs(signal[spot_checks(len(signal))]))))
    peaks = np.clip([min(part.max(), -part.min()) for part in parts], min(least, peak), peak)
    return np.asarray(signal * peak / np.interp(np.linspace(0, blocks, len(signal)), np.arange(blocks) + 0.5, peaks))


def _has_pick_up_lobes(signal: Floats, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> bool:
    """Whether the lobes of the two signs are about as wide, and are not the decays that follow two steps."""
    spans = list(zip(starts[:_LOBES_LOOKED_AT], ends[1:], strict=False))
    widths = np.array([end - start + 1 for start, end in spans])
    skews = np.array([(end - start - 2 * np.argmax(np.abs(signal[start : end + 1]))) for start, end in spans]) / widths
    narrow, wide = sorted(float(np.median(widths[sign::2])) for sign in (0, 1))
    return wide <= 3 * narrow and min(float(np.median(skews[sign::2])) for sign in (0, 1)) < _STEP_SKEW


def _steps(tach: Floats, edge: Edge | None, outliers: float) -> Edges | None:
    """AC coupling lets both levels sag to zero, but leaves the steps between them in their places."""
    if looks_like_tach(tach[spot_checks(len(tach))], 0.95):
        return None
    low, high = extremes(tach, outliers)
    if (span := _flank_span(tach, high - low, outliers)) is None:
        return None
    change = tach[span:] - tach[:-span]
    down, up = extremes(change, outliers)
    step = min(-down, up)
    if step < 0.7 * max(-down, up) or high - low < (1 + _LEAST_DROOP) * step:
        return None
    if np.mean(np.abs(change) > 0.4 * step) > 0.35:
        return None
    (ups, abrupt), (downs, _abrupt) = rises(change, 0, up), rises(-change, 0, -down)
    if min(len(ups), len(downs)) < _LEAST_PULSES or not 0.7 < len(ups) / len(downs) < 1.4:
        return None
    ends = downs[np.searchsorted(downs, ups[:-1]).clip(max=len(downs) - 1)]
    duty = float(np.median((ends - ups[:-1]) / np.diff(ups)))
    edge = edge or ("falling" if duty > ACTIVE_LOW_DUTY else "rising")
    return Edges(span + (downs if edge == "falling" else ups), edge, abrupt, duty, "ac-coupled")


def _flank_span(tach: Floats, swing: float, outliers: float) -> int | None:
    """A number of samples within which a step is complete: over twice as many, the signal changes no more."""
    span, reached = 1, 0.0
    while 16 * span < len(tach):
        further = float(np.abs(extremes(tach[span:] - tach[:-span], outliers)).max())
        if reached > 0.35 * swing and further < 1.2 * reached:
            return math.ceil(0.75 * span)
        span, reached = 2 * span, further
    return None
