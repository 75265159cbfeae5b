"""The Gaussian filter, whose cut-off in undulations per revolution (UPR) passes half the amplitude."""

import numpy as np

from procedures.core.arrays import Floats
from procedures.roundness.profile import TURN, CentredProfile

_GRID = 2**16


def filtered(profile: CentredProfile, upr: float) -> Floats:
    if profile.evenly_spaced:
        return _smooth(profile.deviation, upr)
    # Uneven points, gaps and arcs: a Gaussian mean of the points that there are, each for the angle it stands for.
    cells = np.round(profile.angles / TURN * _GRID).astype(int) % _GRID
    gaps = np.minimum(profile.gaps, 3 * TURN / len(cells))
    shares = gaps + np.roll(gaps, 1) + 1e-9
    sums, weights = (np.bincount(cells, values, _GRID).astype(float) for values in (shares * profile.deviation, shares))
    return np.asarray(_smooth(sums, upr)[cells] / _smooth(weights, upr)[cells])


def _smooth(values: Floats, upr: float) -> Floats:
    lines = np.fft.rfft(values)
    return np.fft.irfft(lines * 0.5 ** ((np.arange(len(lines)) / upr) ** 2), len(values))
