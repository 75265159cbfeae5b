"""What a cheap input does to a signal: it loses samples, clips, filters, hums, and leaks between its channels."""

import numpy as np

from procedures.core.arrays import Floats, hann, running_median
from procedures.vibration.pulse_shapes import find_pulses

_LEAST_PULSES = 8
# In samples, and as a share of a turn. A smaller loss moves no phase by more than a degree or two.
_LEAST_LOSS, _LEAST_LOSS_SHARE = 2.5, 0.004
_PIECES = 8
_LONGEST_GAP = 6
_FADED = 0.1
_CROSSTALK_ORDERS = ((6.5, 20.5), (20.5, 60.5))
_FLAT_SLOPE, _FLAT_SHARE = 0.1, 0.16
_SAME_HEIGHT = 0.85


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


def crosstalk(signal: Floats, tach: Floats, samples_per_turn: float) -> float:
    """The share of the tach that has leaked into a signal, or 0 where none is plain.

    A machine has little in step with the tach's edges at high orders, and never the same share at all of them.
    """
    window = hann(len(signal))
    own, leaking = (np.fft.rfft((each - each.mean()) * window) for each in (signal, tach))
    orders = np.arange(len(own)) * samples_per_turn / len(signal)
    shares = []
    for least, most in _CROSSTALK_ORDERS:
        near = (orders > least) & (orders < most)
        if not (power := float(np.sum(np.abs(leaking[near]) ** 2))):
            return 0.0
        share = complex(np.sum(own[near] * leaking[near].conj())) / power
        error = 1.5 * np.sqrt(np.mean(np.abs(own[near] - share * leaking[near]) ** 2) / power)
        if abs(share.real) < max(3 * error, 3 * abs(share.imag)):
            return 0.0
        shares.append(share.real)
    return shares[0] if abs(shares[1] / shares[0] - 1) < 0.3 else 0.0


def has_flat_tops(signal: Floats, samples_per_turn: float) -> bool:
    """Whether it was clipped before a high-pass filter, which tilts the tops so that no value repeats."""
    size = max(1, int(samples_per_turn / 100))
    smooth = signal[: len(signal) // size * size].reshape(-1, size).mean(axis=1) - signal.mean()
    slopes = np.abs(np.diff(smooth))
    is_flat = slopes < _FLAT_SLOPE * np.percentile(slopes, 85)
    # A sine lingers so at each top for 3 % of its time, and one that a third harmonic flattens for 10 %.
    sides = (smooth[1:] > 0.6 * smooth.max(), smooth[1:] < 0.6 * smooth.min())
    return any(np.mean(is_flat & side) > _FLAT_SHARE for side in sides)


def gain_moves(tach: Floats) -> bool:
    """Whether the pulses are of one height at the start and another at the end."""
    early, *_middle, late = (float(np.ptp(piece)) for piece in np.array_split(tach, 4))
    return _FADED < min(early, late) / max(early, late, 1e-300) < _SAME_HEIGHT


def is_idle(tach: Floats, rate_hz: float) -> bool:
    """Whether a tach's channel has only noise and mains hum."""
    swing = tach - tach.mean()
    if np.ptp(swing) > 10 * swing.std():
        return False
    power, hz = np.abs(np.fft.rfft(swing * hann(len(swing)))) ** 2, np.fft.rfftfreq(len(swing), 1 / rate_hz)
    for mains_hz in (50, 60):
        is_hum = (np.abs((hz + mains_hz / 2) % mains_hz - mains_hz / 2) < 2.5 * hz[1]) & (hz < 5.5 * mains_hz)
        if np.where(is_hum, 0, power).max() <= max(40 * np.median(power[: len(power) // 4]), 0.003 * power.max()):
            return True
    return False
