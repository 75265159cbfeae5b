"""What to expect of the next parts with a given weight, and the weight that promises most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.boring.holes import Boring
from procedures.boring.posterior import Posterior
from procedures.core.arrays import Complexes, Floats

# An oval and other lobes add by about this power: a little less than their sum, as their peaks seldom meet.
_LOBES_POWER = 1.2
# Of the noise in a measured oval, this share is taken to be in the part and not in the gauge.
_REAL_NOISE = 0.5
_NODES = np.array([[-math.sqrt(3)], [0], [math.sqrt(3)]])
_NODE_WEIGHTS = np.array([1, 4, 1]) / 6
# Where no part passes, a smaller error is still a gain. One of a whole limit counts as much as this share of parts.
_WORTH_OF_A_LIMIT = 0.1
_LIKELY = 0.8


@dataclass(frozen=True)
class Forecast:
    inside_share: float
    roundness_um: float
    spread_um: float
    """The mean and the standard deviation of one part's roundness."""
    chance_worse: float
    """That the usual part comes out worse than with no weight."""
    merit: float
    """The share inside, less a little for an error that is over the limit."""

    @property
    def is_likely(self) -> bool:
        """Whether a part can be expected to pass."""
        return self.inside_share >= _LIKELY


class Forecaster:
    def __init__(self, posterior: Posterior, borings: Sequence[Boring], limit_um: float, most_fc_n: float) -> None:
        self.posterior, self._borings, self._limit_um, self._most_fc_n = posterior, borings, limit_um, most_fc_n
        self._known: dict[complex, Forecast] = {}

    def at(self, fc_n: complex) -> Forecast:
        if fc_n not in self._known:
            self._known[fc_n] = self._forecast(fc_n, self._beyond_oval_um(fc_n))
        return self._known[fc_n]

    def at_best(self, *, in_line: bool) -> Forecast:
        """What could be had if the machine were known exactly."""
        best_n = self.posterior.best_fc_n.real + 0j if in_line else self.posterior.best_fc_n
        capped_n = best_n * np.minimum(1, self._most_fc_n / (np.abs(best_n) + 1e-9))
        return self._forecast(capped_n, self._beyond_oval_um(self.least_oval_n(in_line=in_line)))

    def least_oval_n(self, *, in_line: bool, caution: float = 1.0) -> complex:
        """The force with the least expected oval, −E[O₀·s̄] / E[|s|²]. It falls short while s is poorly known.

        With less `caution`, a head that feels a weight strongly counts for less, and the force goes further.
        """
        posterior = self.posterior
        weights = ((np.abs(posterior.bare_um) + 1e-9) / np.abs(posterior.null_n)) ** (2 * caution)
        along_n = posterior.mean(weights * posterior.null_n.real) / posterior.mean(weights)
        across_n = posterior.mean(weights * posterior.best_fc_n.imag) / posterior.mean(weights)
        return self.capped(complex(along_n, 0 if in_line else across_n))

    def capped(self, fc_n: complex) -> complex:
        return fc_n * min(1, self._most_fc_n / (abs(fc_n) or 1))

    def _beyond_oval_um(self, fc_n: complex) -> float:
        """Other lobes grow with the weight, so the traced hole whose weight was most like this one speaks for it."""
        traced = [boring for boring in self._borings if boring.beyond_oval_um is not None]
        if not traced:
            return 0.0
        nearest_n = min(abs(boring.fc_n - fc_n) for boring in traced)
        near = [boring for boring in traced if abs(boring.fc_n - fc_n) <= nearest_n + 0.2 * abs(fc_n)]
        return sum(boring.beyond_oval_um or 0 for boring in near) / len(near)

    def _forecast(self, fc_n: complex | Complexes, beyond_um: float) -> Forecast:
        posterior = self.posterior
        left, bare_um = posterior.left(fc_n), np.abs(posterior.bare_um)
        any_way_um = np.hypot(_REAL_NOISE * posterior.noise_um, posterior.fitting * bare_um * np.abs(1 - left))
        # A harder part moves the oval along the one with no weight.
        along_um, across_um = bare_um * left.real, bare_um * left.imag
        along_error_um = np.sqrt(
            (posterior.scatter * bare_um) ** 2 + any_way_um**2 + (posterior.bare_error_um * left.real) ** 2
        )
        across_error_um = np.hypot(any_way_um, posterior.bare_error_um * left.imag)
        across_um = across_um + _NODES * across_error_um

        room_um = max(0.0, self._limit_um**_LOBES_POWER - beyond_um**_LOBES_POWER) ** (1 / _LOBES_POWER)
        reach_um = np.sqrt(np.maximum(0, room_um**2 - across_um**2))
        inside = _normal_share((reach_um - along_um) / along_error_um) - _normal_share(
            (-reach_um - along_um) / along_error_um
        )
        share = min(1.0, max(0.0, posterior.mean(_NODE_WEIGHTS @ inside)))

        squares = _NODE_WEIGHTS @ across_um**2 + along_um**2 + along_error_um**2
        oval_um = posterior.mean(np.sqrt(squares - along_error_um**2 / 3))
        spread_um = math.sqrt(max(0.0, posterior.mean(squares) - oval_um**2))
        roundness_um = (oval_um**_LOBES_POWER + beyond_um**_LOBES_POWER) ** (1 / _LOBES_POWER)
        chance_worse = float(posterior.chance[np.abs(left) > 1 + 1e-9].sum())
        merit = share - _WORTH_OF_A_LIMIT * max(0.0, roundness_um / self._limit_um - 1)
        return Forecast(share, roundness_um, spread_um, chance_worse, merit)


def _normal_share(sigmas: Floats) -> Floats:
    """The normal distribution function to 0.0002. Loading SciPy's would double the time of the `fc` command."""
    return np.asarray((1 + np.tanh(0.7978846 * sigmas * (1 + 0.044715 * sigmas**2))) / 2)
