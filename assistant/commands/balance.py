"""The `balance` command."""

from pathlib import Path
from typing import Any

import numpy as np

from assistant.commands.balance_job import BalanceJob, Measured, measured_runs, typed_vectors
from assistant.commands.result import Result
from drivers.files.toml_files import load_toml
from procedures.arrays import Complexes
from procedures.balancing.conventions import as_against_rotation, as_lag
from procedures.balancing.correction import correction_errors, solve_correction
from procedures.balancing.four_run import four_run_correction
from procedures.balancing.influence import Influence, check_planes, check_speeds, check_trials, fit_influence
from procedures.guiding.figures import RotorFigure
from procedures.guiding.weights import Weight
from procedures.problems import Notice, SpindlewiseError, concerning
from procedures.vectors import angle_of
from procedures.wording import amount, degrees, number


def balance(path: Path) -> Result:
    job = load_toml(path, BalanceJob)
    with concerning(path.name):
        measured = measured_runs(job, path)
        notices = measured.notices + check_speeds(measured.runs)
        solve = _with_phase if measured.has_phase else _without_phase
        weights, errors, residuals = solve(job, measured, notices)
    if job.max_mass_g and np.abs(weights).max() > job.max_mass_g * (1 - 1e-6):
        notices.append(
            Notice("mass-cap", f"The correction is held to {job.max_mass_g:g} g a plane, and so leaves more.")
        )

    corrections: dict[str, Any] = {}
    lines = [f"Add to the rotor as it was in the first run. Angles count {job.angles.replace('-', ' ')}."]
    for plane, weight, error in zip(job.planes, weights, errors, strict=True):
        mass_g, angle_deg = float(abs(weight)), angle_of(as_against_rotation(complex(weight), job.angles))
        error_g, error_deg = error or (None, None)
        corrections[plane] = {
            "mass_g": mass_g,
            "angle_deg": angle_deg,
            "uncertainty_g": error_g,
            "uncertainty_deg": error_deg,
        }
        spread = f" ± {number(error_deg, 1)}°" if error_deg else ""
        lines.append(f"  {plane}: {amount(mass_g, 'g', error_g)} at {round(angle_deg, 1) % 360:.1f}°{spread}")
    left: list[dict[str, Any]] = [
        {
            "amplitude": float(abs(each)),
            "phase_deg": angle_of(as_lag(complex(each), job.phase)) if measured.has_phase else None,
        }
        for each in residuals
    ]
    phases = [f" at {degrees(each['phase_deg'])}" if each["amplitude"] and measured.has_phase else "" for each in left]
    sizes = [amount(each["amplitude"], measured.unit) + phase for each, phase in zip(left, phases, strict=True)]
    lines.append(f"Vibration expected afterwards: {', '.join(sizes)}")
    placed = tuple(
        Weight("correction", plane, each["mass_g"], each["angle_deg"], 0) for plane, each in corrections.items()
    )
    figure = RotorFigure("Where the weights go", placed, job.angles)
    return Result({"corrections": corrections, "residuals": left}, lines, notices, [figure])


_Solution = tuple[Complexes, list[tuple[float, float] | None], Complexes]


def _with_phase(job: BalanceJob, measured: Measured, notices: list[Notice]) -> _Solution:
    if job.influence:
        influence = _known_influence(job, measured)
    else:
        influence = fit_influence(job.planes, measured.runs)
        notices += check_trials(influence)
    notices += check_planes(influence)
    caps = None if job.max_mass_g is None else np.full(len(job.planes), job.max_mass_g)
    weights = solve_correction(influence.coefficients, influence.initial, job.method, caps)
    residuals = influence.predict(weights)
    residuals[np.abs(residuals) <= 1e-12 * np.abs(influence.initial).max()] = 0
    reading_errors = None if job.influence else influence.prediction_errors(weights)
    return weights, correction_errors(influence.coefficients, weights, reading_errors), residuals


def _known_influence(job: BalanceJob, measured: Measured) -> Influence:
    initial = measured.runs[0].readings
    columns = []
    for plane, readings in job.influence.items():
        with concerning(f"influence {plane}"):
            column, has_phase = typed_vectors(readings, job.phase)
            if not has_phase or len(column) != len(initial):
                cause = f"It needs one amplitude@phase for each reading of the run, which has {len(initial)}."
                raise SpindlewiseError(cause, "Give the effect of one gram at 0°.")
        columns.append(column)
    return Influence(tuple(job.planes), initial, np.column_stack(columns), tuple(measured.runs))


def _without_phase(job: BalanceJob, measured: Measured, notices: list[Notice]) -> _Solution:
    if job.influence or len(job.planes) > 1 or len(measured.runs[0].readings) > 1:
        raise SpindlewiseError(
            "Readings with no phase serve one plane and one sensor, with three trial runs.",
            "Give the readings as amplitude@phase.",
        )
    amplitudes = np.array([abs(run.readings[0]) for run in measured.runs])
    wanted, doubts = four_run_correction(job.planes[0], np.array([run.weights[0] for run in measured.runs]), amplitudes)
    notices += doubts
    share = min(1.0, job.max_mass_g / abs(wanted)) if job.max_mass_g and wanted else 1.0
    return np.array([share * wanted]), [None], np.array([(1 - share) * amplitudes[0]])
