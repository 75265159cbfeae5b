"""Array types, and the array tools that several analyses share."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]


def running_median(values: Floats, reach: int, *, closed: bool = False) -> Floats:
    """The median of each value and `reach` neighbours on either side. A closed series wraps round."""
    padded = np.pad(values, reach, mode="wrap") if closed else np.pad(values, reach, mode="symmetric")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1), axis=1))


def hann(count: int) -> Floats:
    """Periodic. Its cosines come as products of two short series, which is several times as fast."""
    side, turn = math.isqrt(count) + 1, 2j * np.pi / count
    coarse, fine = np.exp(turn * side * np.arange(side)), np.exp(turn * np.arange(side))
    cosines = np.column_stack([coarse.real, -coarse.imag]) @ np.array([fine.real, fine.imag])
    return np.asarray(0.5 - 0.5 * cosines.ravel()[:count])
