"""Whether a fitted model explains its data."""

import math

_MISFIT_SIGMAS = 4.5


def is_within_scatter(chi_square: float, freedom: int, sigmas: float = _MISFIT_SIGMAS) -> bool:
    """Whether a χ² with so many degrees of freedom is no more than chance would give."""
    return chi_square <= freedom + sigmas * math.sqrt(2 * freedom) + 1e-6
