"""From a `balance` job to its correction, by whichever method its data call for."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from assistant.operations.balance_job import (
    BalanceJob,
    Measured,
    Readings,
    measured_runs,
    typed_vectors,
    written_weights,
)
from procedures.balancing import checks
from procedures.balancing.conventions import as_against_rotation
from procedures.balancing.correction import Correction, Objective, correct
from procedures.balancing.diagnosis import find_mistake, implied_grams
from procedures.balancing.four_run import four_run_correction
from procedures.balancing.influence import Influence, Run, fit_influence, known_run, totals
from procedures.balancing.prisms import from_starting_masses
from procedures.balancing.tolerance import lever_shares
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.guides.balancing.indexing import tool_and_spindle
from procedures.guides.balancing.recovery import mistake_notice
from procedures.machine.settings import Plane

# Coefficients that are typed in come with no error of their own.
_KNOWN_TO = 0.05


@dataclass
class Solution:
    correction: Correction
    notices: list[Notice] = field(default_factory=list)
    unit: str | None = None
    has_phase: bool = False
    has_errors: bool = True
    influence: Influence | None = None
    parts: dict[str, Complexes] | None = None
    """The vibration of the tool and of the spindle."""
    implied: Complexes | None = None
    trim: Correction | None = None
    friction_g: float | None = None


def solve(job: BalanceJob, path: Path, planes: list[Plane]) -> Solution:
    if job.starting_masses_g:
        starts = from_starting_masses(np.array(job.starting_masses_g))
        grams = np.array([as_against_rotation(starts.correction.grams[0], job.angles)])
        return Solution(
            replace(starts.correction, grams=grams, residuals=grams[:0]), starts.notices, friction_g=starts.friction_g
        )
    if not job.run:
        grams = (
            _static(job, planes)
            if job.static_gmm
            else np.array([sum(written_weights(each, job.angles), 0j) for each in job.corrections.values()])
        )
        return Solution(Correction(grams, np.zeros(len(grams)), np.zeros(len(grams)), grams[:0]), has_errors=False)
    measured = measured_runs(job, path)
    caps = np.array([plane.max_mass_g or job.max_mass_g or np.inf for plane in planes])
    solution = (
        _with_phase(job, measured, planes, caps) if measured.has_phase else _without_phase(job, measured, caps[0])
    )
    return replace(solution, notices=measured.notices + solution.notices, unit=measured.unit)


def _static(job: BalanceJob, planes: list[Plane]) -> Complexes:
    places = [plane.at_mm for plane in planes if plane.at_mm is not None and job.planes[plane.name].radius_mm]
    if len(set(places)) != 2 or job.centre_mm is None:
        raise SpindlewiseError(
            "static_gmm is shared between two planes.", "Give centre_mm, and at_mm and radius_mm of each."
        )
    (whole,) = written_weights(job.static_gmm or "", job.angles, "unbalance", "gmm")
    return np.asarray(whole * lever_shares(places[0], places[1], job.centre_mm) / [plane.radius_mm for plane in planes])


def _like_a_run(name: str, readings: Readings, job: BalanceJob, count: int) -> Complexes:
    with concerning(name):
        vectors, has_phase = typed_vectors(readings, job.phase)
        if not has_phase or len(vectors) != count:
            cause = f"It needs one amplitude@phase for each reading of the run, which has {count}."
            raise SpindlewiseError(cause, "Give the same sensors, in the same order.")
    return vectors


def _with_phase(job: BalanceJob, measured: Measured, planes: list[Plane], caps: Floats) -> Solution:
    names, first = job.plane_names, measured.runs[0].readings
    ignored = (
        _like_a_run("slow_roll", job.slow_roll, job, len(first)) if job.slow_roll else np.zeros(len(first), complex)
    )
    parts = None
    if job.turned:
        parts = tool_and_spindle(first - ignored, _like_a_run("turned", job.turned, job, len(first)) - ignored)
        ignored = first - parts.get(job.part, first - ignored)
    runs = [replace(run, readings=run.readings - ignored) for run in measured.runs]
    trials = [run for run, section in zip(runs, job.run, strict=True) if not section.check]
    known: list[Run] = []
    for index, (name, readings) in enumerate(job.influence.items()):
        column = _like_a_run(f"influence {name}", readings, job, len(first))
        known.append(known_run(index, column, _KNOWN_TO * np.abs(column)))
    if job.importance is not None and (
        len(job.importance) != len(first) or np.count_nonzero(job.importance) < len(names)
    ):
        cause = f"importance needs {len(first)} factors, at least {len(names)} of them above 0."
        raise SpindlewiseError(cause, "Give one for each reading.")
    objective = Objective(
        job.method,
        None if job.importance is None else np.array(job.importance),
        caps if np.isfinite(caps).any() else None,
    )

    model = fit_influence(names, known + trials)
    notices = ([] if known else checks.check_trials(model)) + checks.check_planes(model)
    for run in trials[1:]:
        notices += [] if run.placed else checks.check_repeat(trials[0].readings, run.readings, run.uncertainties)
    if not model.fits and not any(notice.code == "not-repeatable" for notice in notices):
        notices.append(Notice("poor-fit", "The runs contradict each other. Check each run's weights and angles."))
    if (
        measured.unit
        and measured.rpm
        and job.rotor_mass_kg
        and all(name in job.planes and job.planes[name].radius_mm for name in names)
    ):
        radii_mm = [plane.radius_mm for plane in planes]
        notices += checks.check_amplification(
            model.coefficients, measured.unit, radii_mm, job.rotor_mass_kg, measured.rpm
        )
    solution = Solution(correct(model, (), objective), notices, has_phase=True, influence=model, parts=parts)
    if len(runs) > len(trials):
        _check(job, solution, known + runs, planes, objective)
    return solution


def _check(job: BalanceJob, solution: Solution, runs: list[Run], planes: list[Plane], objective: Objective) -> None:
    assert solution.influence is not None
    solution.implied = implied_grams(solution.influence, (), runs[-1])
    refined, mirrored = fit_influence(job.plane_names, runs), job.angles == "with-rotation"
    mistake = find_mistake(refined, [[-each if mirrored else each for each in plane.holes_deg] for plane in planes])
    if mistake is not None:
        # A trim would be built on the mistake.
        solution.notices.append(mistake_notice(mistake, job.plane_names, mirrored))
        return
    if not refined.fits:
        code, what = (
            ("stale-coefficients", "the known coefficients") if job.influence else ("poor-fit", "the trial runs")
        )
        solution.notices.append(Notice(code, f"The check run does not agree with {what}, so the trim is rough."))
    solution.influence, solution.trim = refined, correct(refined, runs[-1].placed, objective)


def _without_phase(job: BalanceJob, measured: Measured, most_g: float) -> Solution:
    needs_phase = job.influence or job.slow_roll or job.turned or any(run.check for run in job.run)
    if needs_phase or len(job.plane_names) > 1 or len(measured.runs[0].readings) > 1:
        raise SpindlewiseError(
            "Readings with no phase serve one plane and one sensor, with three trial runs.",
            "Give the readings as amplitude@phase.",
        )
    amplitudes = np.array([abs(run.readings[0]) for run in measured.runs])
    weights = np.array([totals(run.placed, 1)[0] for run in measured.runs])
    correction, doubts = four_run_correction(job.plane_names[0], weights, amplitudes)
    share = min(1.0, most_g / (abs(correction.grams[0]) or 1))
    residuals = np.array([(1 - share) * amplitudes[0] + 0j])
    return Solution(replace(correction, grams=share * correction.grams, residuals=residuals, capped=share < 1), doubts)
