"""All that the borings leave possible: where the force that cancels the oval lies, by which law, in how rough a shop.

The oval is O₀·(1 − F/F*). Each F* on a grid is weighed by how well it explains every boring, with O₀ fitted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from procedures.boring.holes import FITTING_ERROR, Boring
from procedures.boring.scatter import Scatter, errors_of
from procedures.core.arrays import Complexes, Floats
from procedures.machine.settings import BoringSettings

Law: TypeAlias = Literal["tensor", "mirrored", "cos-alpha"]

ACROSS: dict[Law, float] = {"tensor": 1.0, "mirrored": -1.0, "cos-alpha": 0.0}
"""The share of a force across the cutter that the head feels, by each law."""
_LAW_CHANCES = {"tensor": 0.89, "mirrored": 0.06, "cos-alpha": 0.05}
# The shop's scatter over the stated one, and the noise on each part of an oval in µm, each with its chance.
_ROUGHNESSES = {0.35: 0.2, 1.0: 0.6, 1.5: 0.15, 2.3: 0.04, 3.5: 0.01}
_NOISES_UM = {0.06: 0.45, 0.22: 0.55}
_PZ_CHANCES = {0.0: 0.25, 1.0: 0.2, 2.0: 0.4, 3.0: 0.15}
_STEP = 2 * math.pi / 30
_LEAST_PY, _MOST_PY = 0.02, 100.0
_CELLS_SPLIT = 60
_HOPELESS = 1e-4
_LEFT_OUT = 0.002
# The chance that Py, the weight's leverage or the model is so far off that they say nothing of F*.
_ANYWHERE = 0.25


@dataclass(frozen=True, eq=False)
class Posterior:
    """One entry for each hypothesis."""

    chance: Floats
    null_n: Complexes
    """The force that cancels the oval, as the head feels it."""
    across: Floats
    bare_um: Complexes
    bare_error_um: Floats
    scatter: Floats
    """Of the cutting force from part to part."""
    noise_um: Floats
    fitting: Floats

    def mean(self, values: Floats) -> float:
        return float(self.chance @ values)

    def quantile(self, values: Floats, share: float) -> float:
        order = np.argsort(values)
        return float(np.interp(share, np.cumsum(self.chance[order]), values[order]))

    def left(self, fc_n: complex | Complexes) -> Complexes:
        """The usual part's oval with this force, over that with none."""
        return np.asarray(1 - felt(fc_n, self.across) / self.null_n)

    @property
    def best_fc_n(self) -> Complexes:
        """The force to apply, by each hypothesis."""
        return felt(self.null_n, self.across)

    def law_chances(self) -> dict[Law, float]:
        return {law: float(self.chance[self.across == across].sum()) for law, across in ACROSS.items()}


def felt(fc_n: complex | Complexes, across: Floats | float) -> Complexes:
    forces_n = np.asarray(fc_n)
    return np.asarray(forces_n.real + 1j * across * forces_n.imag)


# A step back, and a replay, work every earlier boring out again.
@lru_cache(maxsize=32)
def posterior_of(borings: tuple[Boring, ...], settings: BoringSettings) -> Posterior:
    """Until a weight off the cutter's line has been tried, the tensor law is taken as true."""
    laws: list[Law] = list(ACROSS) if any(boring.fc_n.imag for boring in borings) else ["tensor"]
    return _by_shop(borings, settings, _likely_cells(borings, settings, laws))


@dataclass(frozen=True, eq=False)
class _Cells:
    """Squares of a grid over the logarithm of F* and its angle, once for each law."""

    null_n: Complexes
    across: Floats
    width: Floats
    odds: Floats
    """Before any boring."""
    bare_um: Complexes


def _likely_cells(borings: Sequence[Boring], settings: BoringSettings, laws: list[Law]) -> _Cells:
    """A first look, at a generous scatter, drops the hopeless cells and splits the likeliest in nine."""
    sizes = np.arange(math.log(_LEAST_PY), math.log(_MOST_PY), _STEP)
    plane = (sizes[:, None] + 1j * _STEP * np.arange(round(2 * math.pi / _STEP))).ravel()
    places, across = np.tile(plane, len(laws)), np.repeat([ACROSS[law] for law in laws], len(plane))
    odds = np.outer([_LAW_CHANCES[law] for law in laws], _prior(plane, settings)).ravel()
    generous = Scatter(1.5 * settings.scatter, 1.5 * settings.seating_deg, max(_NOISES_UM), _STEP / 3)
    null_n = settings.py_n * np.exp(places)
    log_likelihood, bare_um, _error = _weigh(borings, null_n, across, _rough_bare(borings, null_n, across), generous)
    chance = _normalised(log_likelihood + np.log(odds))

    kept = np.flatnonzero(chance > _HOPELESS * chance.max())
    # Mirror images tie, and must be treated alike.
    is_split = chance[kept] > np.sort(chance[kept])[-_CELLS_SPLIT:][0] * (1 - 1e-6)
    whole, split = kept[~is_split], kept[is_split]
    ninths = _STEP / 3 * (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
    parents = np.append(whole, np.repeat(split, 9))
    null_n = null_n[parents] * np.exp(np.append(np.zeros(len(whole)), np.tile(ninths, len(split))))
    width = np.repeat([_STEP, _STEP / 3], [len(whole), 9 * len(split)])
    bare_um = _weigh(borings, null_n, across[parents], bare_um[parents], generous)[1]
    return _Cells(null_n, across[parents], width, odds[parents] * width**2, bare_um)


def _by_shop(borings: Sequence[Boring], settings: BoringSettings, cells: _Cells) -> Posterior:
    """Weighs each cell in each kind of shop. The gauge's noise tells little on a forecast, and is averaged out."""
    cell, shop, noise = np.indices((len(cells.odds), len(_ROUGHNESSES), len(_NOISES_UM))).reshape(3, -1)
    (roughness, shop_odds), (noise_um, noise_odds) = (
        np.array(list(levels.items())).T[:, index] for levels, index in ((_ROUGHNESSES, shop), (_NOISES_UM, noise))
    )
    # A cell stands for all the forces inside it.
    fitting = np.maximum(FITTING_ERROR, cells.width[cell] / math.sqrt(12))
    scatter = Scatter(settings.scatter * roughness, settings.seating_deg * roughness, noise_um, fitting)
    null_n, across = cells.null_n[cell], cells.across[cell]
    log_likelihood, bare_um, error_um = _weigh(borings, null_n, across, cells.bare_um[cell], scatter)
    chances = _normalised(log_likelihood + np.log(cells.odds[cell] * shop_odds * noise_odds)).reshape(
        -1, len(_NOISES_UM)
    )

    chance = chances.sum(axis=1)
    ranked = np.sort(chance)
    likely = chance > ranked[np.searchsorted(np.cumsum(ranked), _LEFT_OUT)] * (1 - 1e-6)

    def averaged(values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray((values.reshape(chances.shape) * chances)[likely].sum(axis=1) / chance[likely])

    def shared(values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(values.reshape(chances.shape)[likely, 0])

    return Posterior(
        chance=chance[likely] / chance[likely].sum(),
        null_n=shared(null_n),
        across=shared(across),
        bare_um=averaged(bare_um),
        bare_error_um=averaged(error_um),
        scatter=settings.scatter * shared(roughness),
        noise_um=np.sqrt(averaged(noise_um**2)),
        fitting=shared(fitting),
    )


def _prior(places: Complexes, settings: BoringSettings) -> Floats:
    """How likely each F* = Py·e^place is before any boring. It favours neither direction of rotation.

    The tool's share of the oval vanishes at −(Py ± i·Pz). The fixture's is of a like size, and lies any way.
    """
    anywhere = _bell(places.real - math.log(2.5), 1.4)
    pz_chances = _PZ_CHANCES if settings.pz_n is None else {settings.pz_n / settings.py_n: 1.0}
    null, by_model = np.exp(places), np.zeros(len(places))
    for pz, chance in pz_chances.items():
        for cut in (1 + 1j * pz, 1 - 1j * pz):
            # Py and Pz are estimates, so nothing is sharper than a third of them.
            ratio_squared = np.abs(null / cut + 1) ** 2 + 0.1
            by_model += chance / 2 * _bell(np.log(ratio_squared) / 2, 1.1) / ratio_squared * np.abs(null / cut) ** 2
    return np.asarray(_ANYWHERE * anywhere / anywhere.sum() + (1 - _ANYWHERE) * by_model / by_model.sum())


def _bell(values: Floats, width: float) -> Floats:
    return np.asarray(np.exp(-((values / width) ** 2) / 2))


def _normalised(logarithms: Floats) -> Floats:
    chances = np.exp(logarithms - logarithms.max())
    return np.asarray(chances / chances.sum())


def _shares_left(borings: Sequence[Boring], null_n: Complexes, across: Floats) -> Complexes:
    return 1 - felt(np.array([[boring.fc_n] for boring in borings]), across) / null_n


def _rough_bare(borings: Sequence[Boring], null_n: Complexes, across: Floats) -> Complexes:
    left = _shares_left(borings, null_n, across)
    weights = 1 / (1 + np.abs(left) ** 2)
    sizes = np.array([[boring.oval_um] for boring in borings])
    ovals = np.array([[0j if boring.axis_deg is None else boring.oval] for boring in borings])
    size = (weights * np.abs(left) * sizes).sum(axis=0) / ((weights * np.abs(left) ** 2).sum(axis=0) + 1e-9)
    return np.asarray(size * np.exp(1j * np.angle((weights * left.conj() * ovals).sum(axis=0) + 1e-12)))


def _weigh(
    borings: Sequence[Boring], null_n: Complexes, across: Floats, rough_bare_um: Complexes, scatter: Scatter
) -> tuple[Floats, Complexes, Floats]:
    """For each hypothesis: the logarithm of its likelihood, and the oval with no weight with its standard error."""
    left = _shares_left(borings, null_n, across)
    errors = errors_of(borings, rough_bare_um, rough_bare_um * left, scatter)
    even = (errors.even * np.abs(left) ** 2).sum(axis=0) + 1e-9
    uneven = (errors.uneven * left.conj() ** 2).sum(axis=0)
    pull = (left.conj() * errors.weighted(errors.ovals)).sum(axis=0) / 2
    determinant = even**2 - np.abs(uneven) ** 2
    bare_um = (even * pull + uneven * pull.conj()) / determinant
    log_likelihood = errors.log_density - (errors.chi_square(bare_um * left) + np.log(determinant)) / 2
    # Only the error of its size tells on a hole's roundness.
    along = np.exp(-2j * np.angle(bare_um))
    return log_likelihood, bare_um, np.sqrt((even + (uneven * along).real) / determinant / 2)
