"""A 1x vector that moves during a recording, so that its mean may lie far from the rotor's own.

A neighbour at nearly the same speed leads the vector round a circle whose centre is the truth. Where enough of the
circle shows, the neighbour is taken out. Where it does not, the circle may be large, and so is the uncertainty.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Complexes, Floats

_LEAST_TURNS = 10
_MOST_BLOCKS = 100
# For the first 1, 3 and 7 slow waves: the share of steady recordings in which they would pass for a wander.
_FALSE_ALARMS = {1: 1.5e-3, 3: 2e-4, 7: 5e-5}
# On sound real rigs the slow waves have up to 17 times the power of the others, and half of all.
_OVER_A_SOUND_RIG, _MOST_OF_ALL, _OVER_THE_NEXT = 22.0, 0.65, 6.0
# No machine holds its 1x better than this, from one end of a recording to the other.
_STEADY = 0.025
_MOST_BEATS, _LEAST_BEATS, _BEATS_TO_TAKE_OUT = 5.0, 0.025, 0.45
_UNEXPLAINED, _NOISY = 0.02, 0.08
_BY_SPEED = 0.9
_RESONANT_SLOPES = (6.0, 100.0)


@dataclass(frozen=True)
class Wander:
    swing: float
    """How far the vector moves."""
    error: float
    """The standard error that this leaves in the result."""
    shift: complex = 0j
    """To be added to the mean, where a neighbour was taken out."""
    offset: float | None = None
    """By what share that neighbour is faster than the spindle."""
    follows_speed: bool = False
    """It goes with the speed, and as steeply as only near a resonance."""


def find_wander(by_turn: Complexes, lengths: Floats, *, by_tach: bool, mark_step: float = 0.0) -> Wander | None:
    """Looks at the 1x vector of each turn, and at how long each turn took. None if the vector is steady.

    `mark_step` is the angle in radians by which the tach's mark may slowly creep, as it is rounded to a sample.
    """
    if len(by_turn) < _LEAST_TURNS:
        return None
    if not by_tach:
        # The phase then wanders with the speed, and says nothing.
        by_turn = np.abs(by_turn) + 0j
    size = math.ceil(len(by_turn) / _MOST_BLOCKS)
    count = len(by_turn) // size
    vectors, speeds = (
        np.asarray(row[: count * size].reshape(count, size).mean(axis=1))
        for row in (by_turn, lengths.mean() / lengths - 1)
    )
    times = (np.arange(count) + 0.5) / count - 0.5
    waves = np.cos(np.pi * np.arange(1, count)[:, None] * (times + 0.5)) * math.sqrt(2 / count)
    powers = np.abs(waves @ vectors) ** 2
    if (found := _slow_waves(powers, by_tach=by_tach)) is None:
        return None
    slow, noise = found
    slowest = waves[: 2 * slow + 1]
    # A steady drift has a spread of its whole way over √12.
    swing = math.sqrt(12 * max(0, powers[: len(slowest)].sum() - len(slowest) * noise) / count)
    speed_waves, own_waves = slowest @ speeds, slowest @ vectors
    # 1x grows with the speed's square or more, so some of any change is the speed's doing.
    if swing < (_STEADY + 3 * math.sqrt(12 * np.sum(speed_waves**2) / count)) * abs(vectors.mean()):
        return None
    if not by_tach:
        return Wander(swing, swing / math.sqrt(12))
    in_size = np.sum((own_waves * np.exp(-1j * np.angle(vectors.mean()))).real ** 2) / np.sum(np.abs(own_waves) ** 2)
    keeps_its_size = in_size < 0.2 or swing * math.sqrt(in_size) < (_STEADY + 0.3 * mark_step) * abs(vectors.mean())
    # One jump by a step in the middle spreads the turns as a drift of √3 steps does.
    if swing < 1.75 * mark_step * abs(vectors.mean()) and keeps_its_size:
        return None
    if _follows_speed(own_waves / vectors.mean(), speed_waves):
        return Wander(swing, swing / math.sqrt(12), follows_speed=True)
    wander = _as_a_beat(vectors, times, noise, swing, count * size)
    return replace(wander, shift=wander.shift + complex(vectors.mean() - by_turn.mean())) if wander.offset else wander


def _slow_waves(powers: Floats, *, by_tach: bool) -> tuple[int, float] | None:
    """How many of the slowest waves stand out, and the power of the noise in the others. None if none does."""
    count = len(powers) + 1
    # A neighbour at very nearly the same speed moves the vector in a straight line, and so raises one wave alone.
    is_straight = by_tach and powers[0] > _OVER_THE_NEXT * powers[1:7].mean()
    for slow in sorted(_FALSE_ALARMS, reverse=True):
        if 3 * slow >= count:
            continue
        power, noise = float(powers[:slow].mean()), _noise(powers[slow:])
        is_large = power > _OVER_A_SOUND_RIG * noise or powers[:slow].sum() > _MOST_OF_ALL * powers.sum()
        if (is_large or (slow == 1 and is_straight)) and _stands_out(power, noise, slow, count):
            return slow, noise
    return None


def _noise(powers: Floats) -> float:
    """The mean power, but for the few that other tones raise."""
    return float(powers[powers <= 6 * np.median(powers)].mean()) * 1.07 + 1e-300


def _stands_out(power: float, noise: float, slow: int, count: int) -> bool:
    """An F test: the chance that noise alone gives the slow waves so much power, as a sum of binomial terms."""
    rest = int(0.7 * (count - 1 - slow))
    share = 1 / (1 + rest * noise / max(slow * power, 1e-300))
    chance = sum(math.comb(rest + slow - 1, n) * share**n * (1 - share) ** (rest + slow - 1 - n) for n in range(slow))
    return chance < _FALSE_ALARMS[slow]


def _follows_speed(changes: Complexes, speeds: Floats) -> bool:
    """Through a resonance the lag grows with the speed. A mere drift of both proves nothing, so the rest must agree."""
    if np.sum(speeds[1:] ** 2) <= 0.1 * speeds[0] ** 2:
        return False
    slope = complex(speeds @ changes / (speeds @ speeds))
    explained = abs(slope) ** 2 * np.sum(speeds**2) / np.sum(np.abs(changes) ** 2)
    return bool(explained > _BY_SPEED and slope.imag > 0 and _RESONANT_SLOPES[0] < abs(slope) < _RESONANT_SLOPES[1])


def _as_a_beat(vectors: Complexes, times: Floats, noise: float, swing: float, turns: int) -> Wander:
    """Fits a circle for each number of beats in the recording, and weighs each by how well it fits."""
    most = min(_MOST_BEATS, len(times) / 6)
    beats = np.concatenate([np.arange(_LEAST_BEATS, 1, 0.005), np.arange(1, most, 0.01)])
    beats = np.concatenate([-beats, beats])
    tones = np.exp(2j * np.pi * beats[:, None] * times)
    means, moved = tones.mean(axis=1), vectors - vectors.mean()
    sizes = len(times) * (1 - np.abs(means) ** 2)
    radii = tones.conj() @ moved / sizes
    whole = float(np.sum(np.abs(moved) ** 2))
    left = whole - np.abs(radii) ** 2 * sizes
    best, shifts = int(np.argmin(left)), -radii * means
    # What the best circle leaves beyond the noise is slow too, so it counts as a few large errors and not many small.
    unexplained = max(0.0, float(left[best]) - (len(times) + 2 * math.sqrt(len(times))) * noise)
    weights = np.exp((left[best] - left) / (noise + unexplained / 2 + 1e-9 * whole))
    weights /= weights.sum()
    # In noise, a piece of a rumble passes for a circle as well.
    is_clean = unexplained < _UNEXPLAINED * whole and (left[best] < _NOISY * whole or abs(beats[best]) > 2)
    if is_clean and weights[np.abs(beats) < _BEATS_TO_TAKE_OUT].sum() < 0.01:
        shift = complex(weights @ shifts)
        spread = weights @ (np.abs(shifts - shift) ** 2 + np.abs(means) ** 2 * (noise + unexplained) / sizes)
        error = math.sqrt(spread + (noise + unexplained) / len(times) + abs(0.15 * shift) ** 2)
        # A lag that falls from turn to turn is a faster tone's.
        return Wander(2 * abs(radii[best]), error, shift, float(-beats[best] / turns))
    # A wander at random has a mean of its own as well, which is the smaller the more often it turns.
    at_random = swing / math.sqrt(12 * max(0.5, abs(beats[best])))
    return Wander(swing, math.hypot(weights @ np.abs(shifts), at_random))
