"""The linear model of a rotor, V = V₀ + A·w, fitted from runs and checked before it is believed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.arrays import Complexes, Floats
from procedures.problems import Notice, SpindlewiseError

_STRONG_CHANGE = 0.3
_STRONG_TURN_DEG = 30.0
# No two runs of a real machine repeat better than this, whatever the meter shows.
_LEAST_CHANGE = 0.01
_NOISE_FOR_NO_EFFECT = 3.0
_NOISE_FOR_WEAK = 10.0
# Darlow (1982): the share of a plane's effect that the other planes cannot imitate.
_LEAST_SIGNIFICANCE = 0.2
_SAME_SPEED = 0.02


@dataclass(frozen=True, eq=False)
class Run:
    weights: Complexes
    """Grams in each plane, beyond what was there in the first run."""
    readings: Complexes
    uncertainties: Floats | None = None
    rpm: float | None = None


@dataclass(frozen=True, eq=False)
class Influence:
    planes: tuple[str, ...]
    initial: Complexes
    coefficients: Complexes
    """One row a reading, one column a plane, per gram."""
    runs: tuple[Run, ...]

    def predict(self, weights: Complexes) -> Complexes:
        return self.initial + self.coefficients @ weights

    def prediction_errors(self, weights: Complexes, offset: float = 1.0) -> Floats | None:
        """Standard error of `offset`·V₀ + A·w at each reading; None where the runs state no uncertainty."""
        errors = [
            np.hypot(run.uncertainties, _speed_error(run, self.runs[0]))
            for run in self.runs
            if run.uncertainties is not None
        ]
        if len(errors) < len(self.runs):
            return None
        shares = np.append(offset, weights) @ np.linalg.pinv(_design(self.runs))
        return np.asarray(np.sqrt(np.abs(shares) ** 2 @ np.array(errors) ** 2))


def _speed_error(run: Run, first: Run) -> Floats:
    """A reading grows with the speed: as its square at the least, and in acceleration as its fourth power."""
    off = abs(run.rpm / first.rpm - 1) if run.rpm and first.rpm else 0.0
    return 3 * off * np.abs(run.readings)


def _design(runs: Sequence[Run]) -> Complexes:
    return np.array([np.append(1, run.weights) for run in runs])


def fit_influence(planes: Sequence[str], runs: Sequence[Run]) -> Influence:
    design = _design(runs)
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all() or np.linalg.matrix_rank(design / lengths, tol=1e-6) <= len(planes):
        raise SpindlewiseError(
            f"The runs do not show the effect of each plane ({', '.join(planes)}) by itself.",
            "Make one trial run for each plane, each with a different set of weights.",
        )
    solution = np.linalg.lstsq(design, np.array([run.readings for run in runs]))[0]
    return Influence(tuple(planes), solution[0], solution[1:].T, tuple(runs))


def check_trial(plane: str, before: Complexes, effect: Complexes, noise: Floats | None) -> list[Notice]:
    """Refuse a trial that did nothing, and warn of one that did little."""
    noise = np.zeros(len(before)) if noise is None else noise
    moved = np.abs(effect)
    largest = float(np.abs(before).max())
    if not np.any((moved > _NOISE_FOR_NO_EFFECT * noise) & (moved > _LEAST_CHANGE * largest)):
        raise SpindlewiseError(
            f"Weak trial: the weight in plane {plane} had no effect beyond the scatter of the readings.",
            "Check that it was fitted, or repeat the run with a heavier one.",
        )
    after = before + effect
    grew = np.abs(np.abs(after) - np.abs(before)) >= _STRONG_CHANGE * np.abs(before)
    turned = np.abs(np.angle(after * before.conj(), deg=True)) >= _STRONG_TURN_DEG
    # A sensor that hardly vibrates changes by 30 % at the least thing, which proves nothing about the others.
    if np.any((grew | turned) & (moved > _NOISE_FOR_WEAK * noise) & (moved > 0.05 * largest)):
        return []
    message = (
        f"The trial in plane {plane} moved no reading by 30 % or 30° well clear of the noise, "
        "so the correction is rough. A heavier trial weight is better."
    )
    return [Notice("weak-trial", message)]


def check_trials(influence: Influence) -> list[Notice]:
    notices = []
    # A change of speed has its own warning, and must not pass for a trial that did nothing.
    at_one_speed = replace(influence, runs=tuple(replace(run, rpm=None) for run in influence.runs))
    heaviest = np.abs([run.weights for run in influence.runs]).max(axis=0)
    for plane, trial in zip(influence.planes, np.diag(heaviest).astype(complex), strict=True):
        noise = at_one_speed.prediction_errors(trial, offset=0)
        notices += check_trial(plane, influence.initial, influence.coefficients @ trial, noise)
    return notices


def check_planes(influence: Influence) -> list[Notice]:
    readings, planes = influence.coefficients.shape
    if readings < planes:
        raise SpindlewiseError(
            f"{planes} planes cannot be told apart with {readings} reading{'s' * (readings > 1)} a run.",
            "Measure at as many places as there are planes, or use fewer planes.",
        )
    lengths = np.linalg.norm(influence.coefficients, axis=0)
    if not lengths.all():
        raise SpindlewiseError(f"Plane {influence.planes[int(np.argmin(lengths))]} has no influence.", "Leave it out.")
    significance = np.abs(np.diag(np.linalg.qr(influence.coefficients / lengths, mode="r")))
    plane = influence.planes[int(np.argmin(significance))]
    if significance.min() < 1e-6:
        raise SpindlewiseError(
            f"Dependent planes: plane {plane} acts exactly as the others do.", "Leave it out, or move a sensor."
        )
    if significance.min() >= _LEAST_SIGNIFICANCE:
        return []
    message = (
        f"Plane {plane} acts almost as the others do, so the weights fight each other and are unsure. "
        "Use one plane fewer, or move a sensor."
    )
    return [Notice("dependent-planes", message)]


def check_speeds(runs: Sequence[Run]) -> list[Notice]:
    speeds = [run.rpm for run in runs if run.rpm is not None]
    if not speeds or max(speeds) <= min(speeds) * (1 + _SAME_SPEED):
        return []
    message = f"The runs were at {min(speeds):.0f} to {max(speeds):.0f} rpm. They compare only at one speed."
    return [Notice("speeds-differ", message)]
