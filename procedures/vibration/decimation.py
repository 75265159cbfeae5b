"""Fewer samples of a record that has far more than its orders need."""

import math

import numpy as np

from procedures.core.arrays import Floats

_WORTH_IT_FROM = 60_000
_SAMPLES_PER_CYCLE = 12
_RATE_FOR_HUM_HZ = 2000
_BLOCKS = 6
_PIECE = 40_000
_SINES = np.sin(np.pi * np.arange(16) / 31) ** 2
_FLAT = np.fft.fftshift(np.fft.irfft((1 - _SINES) ** 11 * sum(math.comb(10 + n, n) * _SINES**n for n in range(5)), 31))


def decimation_factor(count: int, rate_hz: float, shortest_turn: float, highest_order: int) -> int:
    step = min(shortest_turn / (_SAMPLES_PER_CYCLE * max(5, highest_order)), rate_hz / _RATE_FOR_HUM_HZ)
    return max(1, int(step)) if count >= _WORTH_IT_FROM else 1


def decimated(samples: Floats, step: int) -> Floats:
    """Every `step`th sample, through four moving means with their droop made good.

    At a twelfth of the new rate it is flat to 0.15 %, and lets under 0.01 % fold down from above.
    """
    if step == 1:
        return samples
    kernel = np.ones(1)
    for _ in range(4):
        kernel = np.convolve(kernel, np.full(step, 1 / step))
    lift, taps = (1 - step**-2) / 6, np.zeros(2 * step + 1)
    taps[::step] = -lift, 1 + 2 * lift, -lift
    kernel = np.append(np.convolve(kernel, taps), np.zeros(3))
    count, before = len(samples) // step + 2, 3 * step - 2
    after = (count + _BLOCKS - 1) * step - before - len(samples)
    ends = [
        np.pad(part, (before, after), "reflect", reflect_type="odd")
        for part in (samples[: 8 * step], samples[-8 * step :])
    ]
    # In pieces that stay in the processor's cache, and with no padded copy of the whole.
    whole, size = 2 + (len(samples) - 2) // step * step, _PIECE // step * step or step
    middle = (samples[start : min(whole, start + size)] for start in range(2, whole, size))
    sums, at = np.zeros(count + 2 * _BLOCKS), _BLOCKS
    for piece in (ends[0][: 3 * step], *middle, np.append(samples[whole:], ends[1][-after:])):
        for block, part in enumerate(kernel.reshape(_BLOCKS, step) @ piece.reshape(-1, step).T):
            sums[at - block : at - block + len(part)] += part
        at += len(piece) // step
    return sums[_BLOCKS : _BLOCKS + count]


def decimation_gain(cycles_per_sample: Floats, step: int) -> Floats:
    """What `decimated` leaves of a tone, by its frequency at the new rate."""
    means = np.square(np.square(np.sinc(cycles_per_sample) / np.sinc(cycles_per_sample / step)))
    return np.asarray(means * (1 + (1 - step**-2) * 2 / 3 * np.sin(np.pi * cycles_per_sample) ** 2))


def smoothed(samples: Floats) -> Floats:
    """Takes out what lies above a fifth of the rate, whose images linear interpolation could put onto an order.

    The filter is maximally flat, and within 0.2 % of 1 up to a twelfth of the rate.
    """
    padded = np.pad(samples, len(_FLAT) // 2, "reflect", reflect_type="odd")
    return np.convolve(padded, _FLAT, "valid")
