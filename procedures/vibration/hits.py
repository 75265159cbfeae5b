"""The hits in the recording of a bump test, and which of them are spoilt."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.arrays import Floats

Flaw: TypeAlias = Literal["double", "clipped", "cut-short"]

_BLOCK_S = 0.002
# In blocks: how far back the quiet before a hit is looked for, and how long a hit may take to rise.
_HOLD, _RISE = 40, 5
# A soft blow may begin so many blocks before a displacement shows it.
_LEAD = 15
_OVER_BEFORE, _OVER_NOISE, _OF_THE_HARDEST = 4, 8, 0.05
# No hand hits twice within this time, so a second hit is a bounce.
_BOUNCE_S = 0.2
_BOUNCE = 0.15
_STILL_RINGS, _END_OF_BLOW = 0.1, 0.25
# A soft blow ends with a jerk too. It may last so long, where the ringing is slow enough.
_CONTACT_S, _CONTACT_CYCLES = 0.011, 3
_LONGEST_BLOW_S = 0.025
_PREDICTED_FROM = 12


@dataclass(frozen=True)
class Hit:
    """Its places are samples."""

    start: int
    quiet: int
    """Where its ringing has sunk into the noise, or else its end."""
    end: int
    """Where the next begins, or the recording ends."""
    flaw: Flaw | None = None
    contact: int = 0
    """For how many samples the mallet may have pushed, where no force was measured."""


def find_hits(responses: Sequence[Floats], force: Floats | None, rate_hz: float) -> list[Hit]:
    """They are timed in the response that they stand out of the most."""
    size = max(1, round(_BLOCK_S * rate_hz))
    if len(responses[0]) < 8 * size:
        return []
    signals = [signal - np.median(signal[:: 1 + len(signal) // 50_000]) for signal in responses]
    envelopes = [np.abs(signal[: len(signal) // size * size]).reshape(-1, size).max(axis=1) for signal in signals]
    noises = [_noise(envelope) for envelope in envelopes]
    best = int(np.argmax([envelope.max() / noise for envelope, noise in zip(envelopes, noises, strict=True)]))
    signal, envelope, noise = signals[best], envelopes[best], noises[best]
    hits: list[Hit] = []
    blocks = _onsets(envelope, noise)
    firsts = [block for before, block in pairwise([-np.inf, *blocks]) if (block - before) * size > _BOUNCE_S * rate_hz]
    for first, last in pairwise([*map(int, firsts), len(envelope) + _LEAD]):
        own = envelope[first : max(first + 1, last - _LEAD)]
        loud = np.flatnonzero(own > 2 * noise)
        # A machine that is switched on rises too, but does not die away.
        if len(own) < 4 or own[-max(1, len(own) // 8) :].max() > 0.8 * own.max():
            continue
        # Nor does a burst of hum, which holds its height and then ends.
        if loud[-1] > _HOLD and np.median(sliding_window_view(own[: loud[-1]], 10).max(axis=1)) > 0.85 * own.max():
            continue
        start = _first_sample(signal, first * size, size, max(2 * noise, 0.03 * float(own[:_HOLD].max())))
        quiet, end = (first + int(loud[-1]) + 1) * size, (first + len(own)) * size
        own_force = None if force is None else force[max(0, start - _LEAD * size) : end]
        later = (envelope[block : block + _HOLD].max() for block in blocks if first < block < last)
        if own_force is None:
            is_double, contact = _blows_in(signal[start : min(end, max(quiet, start + 2 * _HOLD * size))], rate_hz)
            contact = max(contact, _first_swing(signal[start : min(end, start + int(_LONGEST_BLOW_S * rate_hz))]))
            is_double |= bool(max(later, default=0) > _BOUNCE * own.max())
        else:
            is_double, contact = _has_two_pulses(own_force), 0
        parts = [*(each[start:end] for each in signals), *([] if own_force is None else [own_force])]
        flaw: Flaw | None = "clipped" if any(map(_is_clipped, parts)) else "double" if is_double else None
        still_rings = own[-max(2, len(own) // 4) :].max() > _STILL_RINGS * own.max()
        if flaw is None and still_rings and any(len(own) * size < (hit.quiet - hit.start) / 2 for hit in hits):
            flaw = "cut-short"
        hits.append(Hit(start, quiet, end, flaw, contact))
    return hits


def looks_like_force(samples: Floats) -> bool:
    """Whether a channel has short pulses to one side, and does not ring."""
    signal = samples - np.median(samples)
    peak = signal[np.argmax(np.abs(signal))]
    if not peak:
        return False
    pushes = signal / peak
    return bool(pushes.min() > -0.2 and 2 <= np.count_nonzero(pushes > 0.15) < 0.03 * len(pushes))


def _noise(envelope: Floats) -> float:
    held = sliding_window_view(envelope, min(_HOLD, max(1, len(envelope) // 10))).max(axis=1)
    return max(float(np.percentile(held, 5)), 1e-5 * float(envelope.max()), 1e-300)


def _onsets(envelope: Floats, noise: float) -> list[int]:
    before = sliding_window_view(np.pad(envelope, (_HOLD + _RISE, 0)), _HOLD).max(axis=1)[: len(envelope)]
    ahead = sliding_window_view(np.pad(envelope, (0, _RISE)), _RISE + 1).max(axis=1)
    least = max(_OVER_NOISE * noise, _OF_THE_HARDEST * float(envelope.max()))
    rises = (envelope > _OVER_BEFORE * np.maximum(before, noise / 2)) & (ahead > least) & (envelope > 0.05 * ahead)
    blocks = np.flatnonzero(rises)
    return [int(block) for block in blocks[np.diff(blocks, prepend=-np.inf) > _RISE + 1]]


def _first_sample(signal: Floats, near: int, size: int, level: float) -> int:
    start = max(0, near - size)
    over = np.abs(signal[start : near + (_RISE + 1) * size]) > level
    return max(0, start + int(np.argmax(over)) - 1 - size // 8)


def _first_swing(signal: Floats) -> int:
    """A stiff structure just follows a soft blow. That ends within twice its first swing, or its integral's."""
    swings = [0]
    for curve in (signal, np.cumsum(signal)):
        first = int(np.argmax(np.abs(curve) > 0.3 * np.abs(curve).max()))
        outwards = curve[first:] * np.sign(curve[first])
        swings += [first + int(back) for back in np.flatnonzero(outwards < 0)[:1]]
    return min(len(signal), round(2.2 * max(swings)))


def _is_clipped(samples: Floats) -> bool:
    """Whether its top is cut flat. The top of a coarsely sampled wave is flat too, but is reached in small steps."""
    levels = np.unique(samples)
    if len(levels) < 3:
        return False
    step = float(np.diff(levels).min())
    for signal in (samples, -samples):
        top = signal.max()
        flat = np.flatnonzero(signal >= top - step / 2)
        if len(flat) < 3 or top - np.median(signal) < 0.5 * np.abs(signal - np.median(signal)).max():
            continue
        beside = signal[np.clip(np.concatenate([flat - 1, flat + 1]), 0, len(signal) - 1)]
        if np.count_nonzero(np.diff(flat) > 1) >= 3 or top - beside.min() > 4 * step:
            return True
    return False


def _has_two_pulses(force: Floats) -> bool:
    signal = force - np.median(force)
    pushes = signal / (signal[np.argmax(np.abs(signal))] or 1)
    high = np.flatnonzero(pushes > 0.1)
    return bool(len(high)) and bool(np.any(pushes[high[0] : high[-1]] < 0.03))


def _blows_in(ringing: Floats, rate_hz: float) -> tuple[bool, int]:
    """Whether there is a second blow, and the sample by which the first is over.

    Free ringing can be foretold from the samples before it, even where two modes beat. A blow cannot.
    """
    count = 2 * len(ringing)
    lines = np.fft.rfft(np.pad(ringing, len(ringing) // 2), count)
    energy = np.cumsum(np.abs(lines) ** 2)
    top = max(4, int(np.searchsorted(energy, 0.95 * energy[-1])))
    # At some eight samples a period, a blow lasts a few samples and stands far out of the noise.
    kept = min(len(lines), 4 * top + 1)
    taper = np.exp(-((np.arange(kept) / (2 * top)) ** 2))
    signal = np.fft.irfft(lines[:kept] * taper)
    start, end = len(signal) // 4, 3 * len(signal) // 4
    slowest = max(1, int(np.searchsorted(energy, 0.1 * energy[-1])))
    contact = min(_CONTACT_S * rate_hz / count, _CONTACT_CYCLES / slowest) * len(signal)
    free = start + _PREDICTED_FROM + max(_PREDICTED_FROM, int(contact))
    if end - free < 4 * _PREDICTED_FROM:
        return False, 0
    rows = sliding_window_view(signal[: end - 4], _PREDICTED_FROM + 1)
    own = rows[free - _PREDICTED_FROM :]
    # A little ridge keeps it from foretelling the smoothed blows themselves.
    normal = own[:, :-1].T @ own[:, :-1]
    weights = np.linalg.solve(normal + 1e-5 * normal[0, 0] * np.eye(_PREDICTED_FROM), own[:, :-1].T @ own[:, -1])
    misses = np.abs(rows[:, -1] - rows[:, :-1] @ weights)
    # Each miss now stands at the place of the sample that was missed.
    misses = np.pad(misses, (_PREDICTED_FROM, 0))
    blow, earliest = misses[:free].max(), start + max(_PREDICTED_FROM, int(contact))
    later = misses[earliest:]
    # With more modes than it can follow there are misses all along, but those die away.
    before = sliding_window_view(misses[earliest - _PREDICTED_FROM :], _PREDICTED_FROM - 4).max(axis=1)[: len(later)]
    is_again = np.any((later > max(_BOUNCE * blow, 9 * np.median(later))) & (later > 3 * before))
    last = np.flatnonzero(misses[:earliest] >= _END_OF_BLOW * misses[:earliest].max())[-1]
    return bool(is_again), max(0, round((last + 2 - start) * count / len(signal)))
