"""The root of a function of one variable.

Importing `scipy.optimize` for its `brentq` would add 0.4 s to `spindle`, more than all the rest takes.
"""

import math
from collections.abc import Callable

_MOST_STEPS = 200


def root_between(function: Callable[[float], float], start: float, end: float, tolerance: float = 1e-14) -> float:
    """Finds where a function changes its sign between two places, to a relative tolerance, by Ridders' method."""
    at_start, at_end = function(start), function(end)
    if at_start == 0 or at_end == 0:
        return start if at_start == 0 else end
    root = math.inf
    for _step in range(_MOST_STEPS):
        middle = (start + end) / 2
        at_middle = function(middle)
        spread = math.hypot(at_middle, math.sqrt(abs(at_start)) * math.sqrt(abs(at_end)))
        last, root = root, middle + (middle - start) * math.copysign(1, at_start) * at_middle / spread
        at_root = function(root)
        if at_root == 0 or abs(root - last) <= tolerance * abs(root):
            break
        if (at_root > 0) != (at_middle > 0):
            start, at_start, end, at_end = middle, at_middle, root, at_root
        elif (at_root > 0) != (at_start > 0):
            end, at_end = root, at_root
        else:
            start, at_start = root, at_root
    return root
