"""How a balancing job at the spindle ends: its verdict, its weights and the figures for its certificate."""

from collections.abc import Iterable

import numpy as np

from procedures.balancing.job import Job
from procedures.balancing.verdicts import Judgement, as_stated, basis_words
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.vectors import angle_of
from procedures.guides.balancing import advice
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.summary import BalanceSummary, BearingResult, PlaneResult
from procedures.machine.weights import fitted_line, having_purpose


def outcome_of(logbook: Logbook, judgement: Judgement, notices: Iterable[Notice], *, is_as_measured: bool) -> Outcome:
    """`is_as_measured`: the rotor is left as its latest run with no trial weight had it."""
    fitter, job = logbook.fitter, logbook.fitter.job
    first, last = logbook.of_kind("first")[0].run, logbook.last.run
    before, after = (float(np.abs(run.readings).max()) for run in (first, last))
    values: Values = {"before": before, "after": after}
    if judgement.grade is not None:
        values["grade"] = judgement.grade
    lines = [_("The rotor has not been measured as it is now.")]
    if is_as_measured:
        change = advice.before_and_now(job, before, after) if fitter.added else _("No weight was added.")
        lines = [*advice.grade_lines(job, judgement), change]
    else:
        judgement = Judgement()
    lines += map(fitted_line, fitter.added)
    if judgement.verdict:
        lines.append(basis_words(job, judgement))

    def lag_deg(vector: complex) -> float | None:
        return angle_of(vector) if logbook.with_phase else None

    # A job that was given up has only its first run, which shows no result.
    has_after = is_as_measured and (last is not first or bool(judgement.verdict and judgement.verdict.inside))
    bearings = tuple(
        BearingResult(name, abs(found), lag_deg(found), *((abs(left), lag_deg(left)) if has_after else (None, None)))
        for name, found, left in zip(job.names, first.readings.tolist(), last.readings.tolist(), strict=True)
    )
    weights, figures = having_purpose(fitter.weights, "correction"), logbook.polar_figures()
    return Outcome(
        headline=advice.headline_for(job, judgement),
        report=Report(
            lines=tuple(lines), values=values, notices=tuple(notices), verdict=judgement.verdict, figures=figures
        ),
        weights=weights,
        loads=((weights, job.rpm),),
        summary=summary_of(job, judgement, bearings),
    )


def summary_of(job: Job, judgement: Judgement, bearings: tuple[BearingResult, ...] = ()) -> BalanceSummary:
    assert job.grade is not None
    assert job.permissible_gmm is not None
    left: list[tuple[float | None, float | None]] = [(own.value, own.uncertainty) for own in judgement.planes]
    left = left or [(None, None)] * len(job.planes)
    return BalanceSummary(
        rpm=job.grade.rpm,
        rotor_mass_kg=job.grade.rotor_mass_kg,
        grade=job.grade.mm_s,
        planes=tuple(
            PlaneResult(plane.name, plane.radius_mm, as_stated(permitted_gmm), *own)
            for plane, permitted_gmm, own in zip(job.planes, job.permissible_gmm, left, strict=True)
        ),
        at_most=judgement.at_most,
        bearings=bearings,
        unit=job.unit,
        limit=job.limit,
    )
