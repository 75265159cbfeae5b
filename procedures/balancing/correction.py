"""The weights that cancel a vibration."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from procedures.balancing.influence import Influence, Placed, totals
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

Method: TypeAlias = Literal["least-squares", "min-max"]

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Objective:
    method: Method = "least-squares"
    importance: Floats | None = None
    """A factor for each reading."""
    most_g: Floats | None = None
    """For all the weights of each plane together."""


@dataclass(frozen=True, eq=False)
class Correction:
    grams: Complexes
    errors_g: Floats
    errors_deg: Floats
    """Standard errors. The truth lies within 2.45 of them, taken as an ellipse, 95 times in 100."""
    residuals: Complexes
    capped: bool = False


def correct(influence: Influence, on: Sequence[Placed], objective: Objective) -> Correction:
    """What to add to a rotor that carries `on`."""
    importance = np.ones(len(influence.initial)) if objective.importance is None else objective.importance
    matrix, carried = influence.coefficients * importance[:, None], totals(on, len(influence.planes))
    bare = influence.vibration(on, -carried)[0]
    total = solve_correction(matrix, bare * importance, objective.method, objective.most_g)
    grams = total - carried
    # The direction of a rounding error differs from one processor to the next, and the errors below follow it.
    grams[np.abs(grams) <= _ROUNDING * np.abs(total).max()] = 0
    residuals, slopes = influence.vibration(on, grams)
    residuals[np.abs(residuals) <= _ROUNDING * np.abs(bare).max()] = 0
    # The errors are passed on as least squares does it, and turned so that the real part is along each weight.
    moves = np.linalg.pinv(matrix) @ (slopes * importance[:, None]) * np.exp(-1j * np.angle(grams))[:, None]
    along, across = (
        np.sqrt(np.sum(part @ influence.covariance * part, axis=1).clip(0)) for part in (moves.real, moves.imag)
    )
    errors_deg = np.minimum(180, np.degrees(across / np.maximum(np.abs(grams), 1e-30)))
    capped = objective.most_g is not None and bool(np.any(np.abs(total) > objective.most_g * (1 - 1e-6)))
    return Correction(grams, along, errors_deg, residuals, capped)


def held_back(correction: Correction, carried_g: Complexes, most_g: Floats | None) -> Correction:
    """The correction, cut down where a plane would otherwise carry more than `most_g`. For a job with no model."""
    total_g = carried_g + correction.grams
    if most_g is None or np.all(np.abs(total_g) <= most_g):
        return correction
    shares = np.minimum(1, most_g / np.maximum(np.abs(total_g), 1e-30))
    return replace(correction, grams=shares * total_g - carried_g, capped=True)


def solve_correction(
    coefficients: Complexes, vibration: Complexes, method: Method = "least-squares", most_g: Floats | None = None
) -> Complexes:
    free = np.asarray(np.linalg.lstsq(coefficients, -vibration)[0], dtype=complex)
    exact = len(vibration) == len(free) or not vibration.any()
    if (method == "least-squares" or exact) and (most_g is None or np.all(np.abs(free) <= most_g)):
        return free
    return _optimise(coefficients, vibration, method, free, most_g)


def _optimise(
    coefficients: Complexes, vibration: Complexes, method: Method, free: Complexes, most_g: Floats | None
) -> Complexes:
    """Both objectives are convex, so a local optimum is the answer. The last unknown bounds the squared residuals."""
    from scipy.optimize import minimize

    size = float(np.abs(vibration).max())
    grams = size / np.linalg.norm(coefficients, axis=0)
    if most_g is not None:
        grams = np.minimum(grams, most_g)
    matrix, target, planes = coefficients * grams / size, vibration / size, len(free)
    caps = np.full(planes, np.inf) if most_g is None else most_g / grams
    capped = np.isfinite(caps)

    def weights_of(unknowns: Floats) -> Complexes:
        return unknowns[:planes] + 1j * unknowns[planes:-1]

    def squares(weights: Complexes) -> Floats:
        per_reading: Floats = np.abs(target + matrix @ weights) ** 2
        return per_reading if method == "min-max" else per_reading.mean(keepdims=True)

    def bound(unknowns: Floats) -> float:
        return float(unknowns[-1])

    def bound_slopes(unknowns: Floats) -> NDArray[np.float64]:
        return np.eye(1, len(unknowns), len(unknowns) - 1).ravel()

    def room(unknowns: Floats) -> Floats:
        weights = weights_of(unknowns)
        return np.append(unknowns[-1] - squares(weights), 1 - np.abs(weights[capped] / caps[capped]) ** 2)

    def room_slopes(unknowns: Floats) -> Floats:
        weights = weights_of(unknowns)
        per_reading = -2 * (target + matrix @ weights)[:, None] * matrix.conj()
        per_reading = per_reading if method == "min-max" else per_reading.mean(axis=0, keepdims=True)
        slopes = np.vstack([per_reading, np.diag(-2 * weights / caps**2)[capped]])
        return np.column_stack([slopes.real, slopes.imag, np.arange(len(slopes)) < len(per_reading)])

    def within_caps(weights: Complexes) -> Complexes:
        return np.asarray(weights * np.minimum(1, caps / np.maximum(np.abs(weights), 1e-30)))

    start = within_caps(free / grams)
    constraint: Any = {"type": "ineq", "fun": room, "jac": room_slopes}
    result = minimize(
        bound,
        np.array([*start.real, *start.imag, squares(start).max()]),
        method="SLSQP",
        jac=bound_slopes,
        constraints=constraint,
        tol=1e-12,
        options={"maxiter": 500},
    )
    best = within_caps(weights_of(result.x))
    if not squares(best).max() <= squares(start).max() + 1e-9:
        raise SpindlewiseError(
            _("The {method} solve did not converge.", method=method), _("Try it with fewer planes."), bad_input=False
        )
    return np.asarray(best * grams)
