"""How holes that were bored alike differ: O = (O₀·h + s·F)·e^(2iδ) + ε.

h is a part's cutting force over the usual one, δ its seating on the gauge, and ε the gauge's noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.boring.holes import FITTING_ERROR, Boring
from procedures.core.arrays import Complexes, Floats

# An axis that was not measured is taken as expected, but so loosely that it counts for nothing.
_UNKNOWN_AXIS = 10.0


@dataclass(frozen=True, eq=False)
class Scatter:
    """Standard deviations: single numbers, or one for each hypothesis."""

    force: Floats | float
    seating_deg: Floats | float
    noise_um: Floats | float
    fitting: Floats | float = FITTING_ERROR


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors of measured ovals, with one row a boring and one column a hypothesis.

    A miss r has χ² = 2·(even·|r|² − Re(uneven·r̄²)).
    """

    ovals: Complexes
    even: Floats
    uneven: Complexes
    log_density: Floats
    """Of no miss at all."""

    def weighted(self, misses: Complexes) -> Complexes:
        """The misses times the inverse of their covariance."""
        return np.asarray(2 * (self.even * misses - self.uneven * misses.conj()))

    def chi_square(self, expected: Complexes) -> Floats:
        misses = self.ovals - expected
        return np.asarray((misses.conj() * self.weighted(misses)).real.sum(axis=0))


def errors_of(borings: Sequence[Boring], bare: Complexes, expected: Complexes, scatter: Scatter) -> Errors:
    """The errors if the oval with no weight is `bare`, and the usual part gives `expected` in each boring."""
    has_axis = np.array([[boring.axis_deg is not None] for boring in borings])
    noise_um = np.maximum(scatter.noise_um, [[boring.uncertainty_um] for boring in borings])
    size_um = np.abs(expected)
    direction = (expected + 1e-12) / (size_um + 1e-12)
    turn = math.pi / 90 * scatter.seating_deg
    across_um = np.where(has_axis, turn * size_um, _UNKNOWN_AXIS * (size_um + noise_um))
    # A turned oval also falls short along its own direction.
    along_um = has_axis * turn**2 / math.sqrt(2) * size_um
    by_force = scatter.force * bare
    any_way = 2 * (noise_um**2 + (scatter.fitting * np.abs(expected - bare)) ** 2)
    # The excess keeps the determinant above zero where one direction swamps the other.
    variance = (np.abs(by_force) ** 2 + across_um**2 + along_um**2 + any_way) * (1 + 1e-10)
    pseudo_variance = by_force**2 + (along_um**2 - across_um**2) * direction**2
    determinant = variance**2 - np.abs(pseudo_variance) ** 2
    ovals = np.array([[boring.oval] for boring in borings]) * np.where(has_axis, 1, direction)
    log_density = (np.log(np.where(has_axis, 1, across_um**2) / determinant) / 2).sum(axis=0)
    return Errors(ovals, variance / determinant, pseudo_variance / determinant, log_density)
