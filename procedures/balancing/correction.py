"""The weights that cancel a vibration."""

import math
from typing import Literal, TypeAlias

import numpy as np

from procedures.arrays import Complexes, Floats
from procedures.problems import SpindlewiseError

Method: TypeAlias = Literal["least-squares", "min-max"]


def solve_correction(
    coefficients: Complexes, vibration: Complexes, method: Method = "least-squares", most_g: Floats | None = None
) -> Complexes:
    free = np.asarray(np.linalg.lstsq(coefficients, -vibration)[0], dtype=complex)
    exact = len(vibration) == len(free) or not vibration.any()
    if (method == "least-squares" or exact) and (most_g is None or np.all(np.abs(free) <= most_g)):
        return free
    return _optimise(coefficients, vibration, method, free, most_g)


def correction_errors(
    coefficients: Complexes, weights: Complexes, reading_errors: Floats | None
) -> list[tuple[float, float] | None]:
    """The standard error of each weight, in grams and in degrees, as least squares passes it on from the readings."""
    if reading_errors is None:
        return [None] * len(weights)
    # A vector's error is shared equally between its size and its direction.
    errors_g = np.sqrt(np.abs(np.linalg.pinv(coefficients)) ** 2 @ reading_errors**2 / 2)
    return [
        (float(error_g), min(180.0, math.degrees(error_g / abs(weight))) if weight else 180.0)
        for weight, error_g in zip(weights, errors_g, strict=True)
    ]


def _optimise(
    coefficients: Complexes, vibration: Complexes, method: Method, free: Complexes, most_g: Floats | None
) -> Complexes:
    """Both aims are convex, so a local optimum is the answer. The last unknown bounds the squared residuals."""
    from scipy.optimize import NonlinearConstraint, minimize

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
        each: Floats = np.abs(target + matrix @ weights) ** 2
        return each if method == "min-max" else each.mean(keepdims=True)

    def bound(unknowns: Floats) -> float:
        return float(unknowns[-1])

    def room(unknowns: Floats) -> Floats:
        weights = weights_of(unknowns)
        return np.append(unknowns[-1] - squares(weights), 1 - np.abs(weights[capped] / caps[capped]) ** 2)

    def within_caps(weights: Complexes) -> Complexes:
        return np.asarray(weights * np.minimum(1, caps / np.maximum(np.abs(weights), 1e-30)))

    start = within_caps(free / grams)
    result = minimize(
        bound,
        [*start.real, *start.imag, squares(start).max()],
        method="SLSQP",
        constraints=NonlinearConstraint(room, 0, np.inf),
        tol=1e-12,
        options={"maxiter": 500},
    )
    best = within_caps(weights_of(result.x))
    if not squares(best).max() <= squares(start).max() + 1e-9:
        raise SpindlewiseError(f"The {method} solve did not converge.", "Try it with fewer planes.", bad_input=False)
    return np.asarray(best * grams)
