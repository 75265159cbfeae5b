"""The linear model of a rotor, V = V₀ + A·w, fitted from runs together with the error of each weight."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.balancing.disturbances import UNDISTURBED, Disturbance
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined
from procedures.core.misfit import is_within_scatter

Role: TypeAlias = Literal["first", "trial", "check", "known"]

# What no recording shows: how far a reading moves between two starts of the spindle, as a share of itself.
_RECORDED_SCATTER = 0.01
_TYPED_SCATTER = 0.03
# And however small the reading, as a share of the largest.
_RECORDED_FLOOR = 0.003
_TYPED_FLOOR = 0.005
_MOST_UNKNOWNS = 2000


@dataclass(frozen=True, eq=False)
class Placed:
    """One weight as it was really put on. It errs the same way in all the runs that it stays on for."""

    plane: int
    grams: complex
    mass_error: float = 0.02
    angle_error_deg: float = 2.0

    @property
    def errors(self) -> Complexes:
        return np.array([self.grams * self.mass_error, self.grams * 1j * math.radians(self.angle_error_deg)])


@dataclass(frozen=True, eq=False)
class Run:
    placed: tuple[Placed, ...]
    readings: Complexes
    uncertainties: Floats | None = None
    """From the noise of a recording. None if typed."""
    other_errors: Floats | float = 0.0
    role: Role = "trial"
    """A repeat of the first run is a first run too. "known" is no run, but the stored effect of the weights alone."""
    wanders: bool = False
    """Its uncertainties are mostly a guess at how far off a wandering 1x may be."""
    is_doubted: bool = False
    """Its signal had a fault beside which nothing passes."""
    level_mm_s: float = 0.0
    """Of all that shook, as RMS. 0 where it is not known."""

    @property
    def scatter(self) -> float:
        """Of a reading from start to start, as a share of itself."""
        return _TYPED_SCATTER if self.uncertainties is None else _RECORDED_SCATTER

    @property
    def noise(self) -> Floats | None:
        """What the recording really scattered by."""
        return self.uncertainties / 4 if self.wanders and self.uncertainties is not None else self.uncertainties

    @property
    def is_known(self) -> bool:
        return self.role == "known"


def known_run(plane: int, coefficients: Complexes, errors: Floats) -> Run:
    return Run((Placed(plane, 1, 0, 0),), coefficients, errors, role="known")


def speed_error(readings: Complexes, rpm: float | None, first_rpm: float | None) -> Floats:
    """How far off a run at another speed may read: 1x grows as the speed's square, or up to its fourth power."""
    return 3 * (abs(rpm / first_rpm - 1) if rpm and first_rpm else 0.0) * np.abs(readings)


def totals(placed: Sequence[Placed], plane_count: int) -> Complexes:
    return np.array(
        [sum((weight.grams for weight in placed if weight.plane == plane), 0j) for plane in range(plane_count)]
    )


def design_of(runs: Sequence[Run], plane_count: int) -> Complexes:
    return np.array([np.append(not run.is_known, totals(run.placed, plane_count)) for run in runs])


@dataclass(frozen=True, eq=False)
class Influence:
    planes: tuple[str, ...]
    runs: tuple[Run, ...]
    initial: Complexes
    coefficients: Complexes
    """One row a reading, one column a plane, per gram."""
    weight_errors: dict[Placed, Floats]
    """Each weight's fitted error in mass and in angle, in standard errors."""
    covariance: Floats
    """Of the real and imaginary parts of V₀ and A, then of the weights' errors."""
    chi_square: float
    freedom: int
    disturbance: Disturbance
    log_evidence: float
    """How likely the runs are under this disturbance and these weights. Only its differences mean anything."""

    @property
    def fits(self) -> bool:
        return is_within_scatter(self.chi_square, self.freedom)

    @property
    def coefficient_errors(self) -> Floats:
        size, count = self.coefficients.size + len(self.initial), len(self.initial)
        variances = np.diag(self.covariance)
        return np.asarray(np.sqrt(variances[count:size] + variances[size + count : 2 * size]).reshape(-1, count).T)

    def vibration(self, on: Sequence[Placed], extra: Complexes | float = 0.0) -> tuple[Complexes, Complexes]:
        """The readings with those weights and `extra` grams in each plane, and their slopes by the unknowns."""
        theta = np.vstack([self.initial, self.coefficients.T])
        return _predict(theta, self.weight_errors, on, np.append(1, np.zeros(len(self.planes)) + extra))


def _predict(
    theta: Complexes, weight_errors: dict[Placed, Floats], on: Sequence[Placed], row: Complexes
) -> tuple[Complexes, Complexes]:
    row, count = row.astype(complex), theta.shape[1]
    by_weight_error = np.zeros((count, len(weight_errors), 2), complex)
    positions = {placed: index for index, placed in enumerate(weight_errors)}
    for placed in on:
        row[1 + placed.plane] += placed.grams
        if placed in weight_errors:
            row[1 + placed.plane] += placed.errors @ weight_errors[placed]
            by_weight_error[:, positions[placed]] = np.outer(theta[1 + placed.plane], placed.errors)
    by_theta = np.kron(row, np.eye(count))
    return row @ theta, np.hstack([by_theta, 1j * by_theta, by_weight_error.reshape(count, -1)])


def fit_influence(planes: Sequence[str], runs: Sequence[Run], disturbance: Disturbance = UNDISTURBED) -> Influence:
    design, readings = design_of(runs, len(planes)), np.array([run.readings for run in runs])
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all() or np.linalg.matrix_rank(design / lengths, tol=1e-6) <= len(planes):
        raise SpindlewiseError(
            _("The runs do not show the effect of each plane ({planes}) by itself.", planes=joined(planes)),
            _("Make one trial run for each plane, each with a different set of weights."),
        )
    theta = np.asarray(np.linalg.lstsq(design / lengths, readings)[0] / lengths[:, None], dtype=complex)
    weight_errors: dict[Placed, Floats] = {placed: np.zeros(2) for run in runs for placed in run.placed}
    if 2 * (readings.size + len(weight_errors)) > 2 * _MOST_UNKNOWNS:
        raise SpindlewiseError(
            _("There are over {most} readings and weights.", most=_MOST_UNKNOWNS), _("Leave some out.")
        )
    whiten, log_scale = _whitener(runs, disturbance.covariance(readings, design, [not run.is_known for run in runs]))
    freedom = 2 * (readings.size - theta.size)
    priors = (
        np.eye(2 * len(weight_errors), 2 * (theta.size + len(weight_errors)), 2 * theta.size) / disturbance.looseness
    )
    # A weight's error acts through A, so the fit is not quite linear. With no run to spare, the first answer is exact.
    for _iteration in range(4 if freedom else 1):
        rows = [np.append(not run.is_known, np.zeros(len(planes), complex)) for run in runs]
        predicted, slopes = zip(
            *(_predict(theta, weight_errors, run.placed, row) for run, row in zip(runs, rows, strict=True)), strict=True
        )
        whitened = whiten(np.column_stack([(readings - predicted).ravel(), np.vstack(slopes)]))
        misses, jacobian = whitened[:, 0], whitened[:, 1:]
        matrix = np.vstack([jacobian.real, jacobian.imag, priors])
        target = np.concatenate(
            [misses.real, misses.imag, *(-errors / disturbance.looseness for errors in weight_errors.values())]
        )
        norms = np.linalg.norm(matrix, axis=0)
        inverse = np.linalg.pinv(matrix / norms) / norms[:, None]
        step = inverse @ target * bool(freedom)
        theta = theta + (step[: theta.size] + 1j * step[theta.size : 2 * theta.size]).reshape(theta.shape)
        weight_errors = dict(
            zip(
                weight_errors,
                np.array(list(weight_errors.values())) + step[2 * theta.size :].reshape(-1, 2),
                strict=True,
            )
        )
    chi_square = float(np.sum((target - matrix @ step) ** 2)) * bool(freedom)
    covariance = inverse @ inverse.T * max(1, chi_square / (freedom + 2 * math.sqrt(2 * freedom) or 1))
    log_evidence = (
        -2 * log_scale
        - len(priors) * math.log(disturbance.looseness)
        - np.linalg.slogdet((matrix / norms).T @ (matrix / norms))[1] / 2
        - np.log(norms).sum()
        - chi_square / 2
    )
    fitted = (theta[0], theta[1:].T, weight_errors, covariance, chi_square, freedom)
    return Influence(tuple(planes), tuple(runs), *fitted, disturbance, float(log_evidence))


def _whitener(runs: Sequence[Run], shared: Complexes | None) -> tuple[Callable[[Complexes], Complexes], float]:
    """What makes the readings' errors independent and of size 1, and the sum of the logarithms of their sizes."""
    # Each of a vector's two parts has half its squared error.
    errors = _errors(runs).ravel() / math.sqrt(2)
    if shared is None:
        return lambda rows: rows / errors[:, None], float(np.log(errors).sum())
    root = np.linalg.cholesky(shared / 2 + np.diag(errors**2))
    inverse = np.linalg.inv(root)
    return lambda rows: np.asarray(inverse @ rows), float(np.log(np.diag(root).real).sum())


def _errors(runs: Sequence[Run]) -> Floats:
    largest = np.abs([run.readings for run in runs if not run.is_known]).max(axis=0)
    largest = np.maximum(largest, 1e-3 * largest.max()) if largest.any() else np.ones(len(largest))
    errors = []
    for run in runs:
        size = np.abs(run.readings)
        if run.uncertainties is None:
            own = np.hypot(_TYPED_SCATTER * size, _TYPED_FLOOR * largest)
        elif run.is_known:
            own = np.maximum(run.uncertainties, 1e-4 * size.max() or 1.0)
        else:
            own = np.hypot(_RECORDED_SCATTER * size, np.hypot(run.uncertainties, _RECORDED_FLOOR * largest))
        errors.append(np.hypot(own, run.other_errors))
    return np.array(errors)
