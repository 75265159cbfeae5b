"""A rotor against its grade and its limit of vibration."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.influence import Run
from procedures.balancing.job import Job
from procedures.core.arrays import Floats
from procedures.core.messages import _
from procedures.core.verdict import Verdict, judge, worst_of
from procedures.machine.weights import plane_name


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict | None = None
    """The worse of the grade's and the limit's. None where the job has neither."""
    grade: float | None = None
    """The grade that was reached."""


def judge_vibration(job: Job, run: Run) -> Verdict | None:
    """The verdict on a run's largest reading, if the job has a limit."""
    if job.limit is None or job.unit is None:
        return None
    worst = int(np.argmax(np.abs(run.readings)))
    error = None if run.uncertainties is None else float(run.uncertainties[worst])
    what = _("1x vibration at {sensor}", sensor=job.names[worst])
    return judge(what, float(abs(run.readings[worst])), error, job.limit, job.unit)


def judge_rotor(job: Job, left_g: Floats, errors_g: Floats, run: Run | None = None) -> Judgement:
    """Judges the plane that uses most of its share of the grade, and the vibration of the run that shows it."""
    vibration = None if run is None else judge_vibration(job, run)
    if job.grade is None or (permissible_gmm := job.permissible_gmm) is None:
        return Judgement(vibration)
    left_gmm, errors_gmm = left_g * job.radii_mm, errors_g * job.radii_mm
    verdicts = [
        judge(
            _("Unbalance left in {plane}", plane=plane_name(name)), float(left), float(error), as_stated(limit), "gmm"
        )
        for name, left, error, limit in zip(job.plane_names, left_gmm, errors_gmm, permissible_gmm, strict=True)
    ]
    verdicts.sort(key=lambda verdict: -verdict.value / verdict.limit)
    return Judgement(worst_of(*verdicts, vibration), job.grade.mm_s * float((left_gmm / permissible_gmm).max()))


def as_stated(limit_gmm: float) -> float:
    """A limit to the three figures that the operator is shown, so that the verdict agrees with them."""
    return float(f"{limit_gmm:.3g}")


def unconfirmed(judgement: Judgement) -> Judgement:
    """The judgement with any pass taken back."""
    if judgement.verdict is None or not judgement.verdict.inside:
        return judgement
    return replace(judgement, verdict=replace(judgement.verdict, status="unconfirmed"))
