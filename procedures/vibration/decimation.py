"""Fewer samples of a record that has far more than its orders need.

A long record is analysed about three times as fast for it. `scipy.signal.decimate` would add a second of import to an
analysis of 0.1 s, and with any other filter the results in stored records would no longer recompute.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.arrays import Floats

_WORTH_IT_FROM = 60_000
_SAMPLES_PER_CYCLE = 12
_RATE_FOR_HUM_HZ = 2000
_SMOOTHING_TAPS = 31


def decimation_factor(count: int, rate_hz: float, shortest_turn: float, highest_order: int) -> int:
    """The step that still leaves enough samples for the highest order and for mains hum. 1 for a short record."""
    step = min(shortest_turn / (_SAMPLES_PER_CYCLE * max(5, highest_order)), rate_hz / _RATE_FOR_HUM_HZ)
    return max(1, int(step)) if count >= _WORTH_IT_FROM else 1


def decimated(samples: Floats, step: int) -> Floats:
    """Every `step`th sample, through four moving means with their droop made good.

    At a twelfth of the new rate it is flat to 0.15 %, and lets under 0.01 % fold down from above.
    """
    if step == 1:
        return samples
    lift, kernel = (1 - step**-2) / 6, np.zeros(2 * step + 1)
    kernel[::step] = -lift, 1 + 2 * lift, -lift
    for _ in range(4):
        kernel = np.asarray(np.convolve(kernel, np.full(step, 1 / step)), dtype=float)
    # It goes on past the end, so that the last of the old samples lies between two new ones.
    reach = len(kernel) // 2
    padded = np.pad(samples, (reach, reach + step + 1), "reflect", reflect_type="odd")
    # Unlike `@`, einsum makes no copy of the overlapping windows.
    return np.asarray(np.einsum("ij,j->i", sliding_window_view(padded, len(kernel))[::step], kernel))


def decimation_gain(cycles_per_sample: Floats, step: int) -> Floats:
    """What `decimated` leaves of a tone, by its frequency at the new rate."""
    means = (np.sinc(cycles_per_sample) / np.sinc(cycles_per_sample / step)) ** 4
    return np.asarray(means * (1 + (1 - step**-2) * 2 / 3 * np.sin(np.pi * cycles_per_sample) ** 2))


def smoothed(samples: Floats) -> Floats:
    """Takes out what lies above a fifth of the rate, whose images linear interpolation could put onto an order.

    The filter is maximally flat, and within 0.2 % of 1 up to a twelfth of the rate.
    """
    sines = np.sin(np.pi * np.fft.rfftfreq(_SMOOTHING_TAPS)) ** 2
    gains = (1 - sines) ** 11 * sum(math.comb(10 + n, n) * sines**n for n in range(5))
    kernel = np.fft.fftshift(np.fft.irfft(gains, _SMOOTHING_TAPS))
    return np.convolve(np.pad(samples, _SMOOTHING_TAPS // 2, "reflect", reflect_type="odd"), kernel, "valid")
