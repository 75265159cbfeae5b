"""Array types, and the array tools that several analyses share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]


def running_median(values: Floats, reach: int, *, closed: bool = False) -> Floats:
    """The median of each value and `reach` neighbours on either side. A closed series wraps round."""
    # This takes 5 ms on 3600 points, and importing `scipy.ndimage` for its median filter 200 ms.
    padded = np.pad(values, reach, mode="wrap") if closed else np.pad(values, reach, mode="symmetric")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1), axis=1))


def hann(count: int) -> Floats:
    """The periodic Hann window, as a spectrum needs it. NumPy's own is the symmetric one."""
    return np.hanning(count + 1)[:-1]
