"""The one solver for runs with a phase. The guides and the `balance` command both get their answers here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing import checks, tolerance
from procedures.balancing.correction import Objective, correct
from procedures.balancing.diagnosis import Mistake, find_mistake, mistake_notice
from procedures.balancing.influence import Influence, Run, fit_influence
from procedures.balancing.job import Job, Rotor
from procedures.balancing.plan import Plan, plan_weights
from procedures.balancing.verdicts import Judgement, judge_rotor, unconfirmed
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount

_HARDLY_FELL = 0.8
# With no limit to go by, a correction that leaves this share of the vibration is said to be out of reach.
_ROUNDING = 1e-12
_OUT_OF_REACH = 0.5


@dataclass(frozen=True, eq=False)
class Solution:
    model: Influence
    first: Run
    last: Run
    """The latest run with no trial weight on, which the judgement is about."""
    judgement: Judgement
    model_notices: tuple[Notice, ...]
    dependent: bool
    """Some plane acts almost as the others do."""
    doubts: tuple[Notice, ...] = ()
    """About the last check run."""
    mistake: Mistake | None = None
    stale: bool = False
    """A check run contradicts the known coefficients."""
    fell: bool = True
    """The vibration of a check run is clearly under that of the run before."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.model_notices + self.doubts


def solve(job: Job, runs: Sequence[Run]) -> Solution:
    """Fits the runs and says what they show. Raises if they show too little for any correction."""
    firsts, checked = _in_role(runs, "first"), _in_role(runs, "check")
    scatter = [notice for again in firsts[1:] for notice in checks.check_repeat(firsts[0], again)]
    runs = _with_scatter(runs, firsts) if scatter else runs
    model = fit_influence(job.plane_names, runs)
    # A check run that went wrong says nothing against the trials or the planes.
    tried = fit_influence(job.plane_names, [run for run in runs if run.role != "check"]) if checked else model
    known, (*earlier, last) = bool(_in_role(runs, "known")), firsts + checked
    weak_trials = [] if known else checks.check_trials(tried)
    dependent_planes = checks.check_planes(tried)
    stale = known and bool(checked) and not model.fits
    judgement = _judged(job, model, last)
    if stale or dependent_planes:
        # An unbalance is only as right as the coefficients that it was worked out with.
        judgement = unconfirmed(judgement)
    notices = [*weak_trials, *dependent_planes, *scatter[-1:], *_resonances(job, tried)]
    solution = Solution(model, firsts[0], last, judgement, tuple(notices), bool(dependent_planes), stale=stale)
    if checked:
        return _after_check(job, solution, earlier[-1])
    if not model.fits and not scatter:
        notices.append(Notice("poor-fit", _("The runs contradict each other. Check each run's weights and angles.")))
    return replace(solution, model_notices=tuple(notices))


def advise(job: Job, solution: Solution, rotor: Rotor, *, anew: bool = False) -> Plan:
    """The weights that correct the rotor when it carries those of `rotor`. Raises if the gate bars them."""
    plan = plan_weights(
        job,
        rotor,
        lambda most_g: correct(solution.model, rotor.placed, Objective(job.method, job.importance, most_g)),
        anew=anew,
    )
    left = float(np.abs(plan.correction.residuals).max())
    if left <= (job.limit or _OUT_OF_REACH * float(np.abs(solution.first.readings).max())):
        return plan
    message = _(
        "Even at best, {left} will be left. Another plane is needed, or the cause is not unbalance.",
        left=amount(left, job.unit),
    )
    if plan.correction.capped:
        message = _(
            "Within the cap on mass, {left} will be left. Look for a loose or missing part.",
            left=amount(left, job.unit),
        )
    return replace(plan, notices=(*plan.notices, Notice("cannot-reach-limit", message)))


def needed_g(job: Job, solution: Solution) -> Complexes:
    """The correction of the rotor as it was last measured, with no cap to hold it back."""
    return correct(solution.model, solution.last.placed, Objective(job.method, job.importance)).grams


def static_and_couple(job: Job, corrections_g: Complexes) -> tuple[complex, complex]:
    """The two parts of the unbalance that these corrections cancel, in g·mm and in the operator's angles."""
    unbalances_gmm = np.array([job.turned(-grams) for grams in corrections_g]) * job.radii_mm
    static, couple = tolerance.static_and_couple(unbalances_gmm, [plane.at_mm for plane in job.planes], job.centre_mm)
    noise = _ROUNDING * max(abs(static), abs(couple))
    return static if abs(static) > noise else 0j, couple if abs(couple) > noise else 0j


def _in_role(runs: Sequence[Run], role: str) -> list[Run]:
    return [run for run in runs if run.role == role]


def _with_scatter(runs: Sequence[Run], firsts: list[Run]) -> list[Run]:
    """What the first run and its repeats scatter by, every run is taken to."""
    scatter = np.std([run.readings for run in firsts], axis=0, ddof=1)
    return [run if run.is_known else replace(run, other_errors=np.hypot(run.other_errors, scatter)) for run in runs]


def _judged(job: Job, model: Influence, last: Run) -> Judgement:
    importance = np.ones(len(last.readings)) if job.importance is None else job.importance
    # From the reading itself, so that a model that is wrong cannot make a rotor look better than it was measured.
    left_g = np.linalg.lstsq(model.coefficients * importance[:, None], last.readings * importance)[0]
    errors_g = correct(model, last.placed, Objective(importance=job.importance)).errors_g
    return judge_rotor(job, np.abs(left_g), errors_g, last)


def _resonances(job: Job, model: Influence) -> list[Notice]:
    if not job.speeds_rpm:
        return []
    by_speed = dict(zip(job.speeds_rpm, np.split(model.coefficients, len(job.speeds_rpm)), strict=True))
    notices = []
    if job.unit and job.rotor_mass_kg:
        for rpm in sorted(by_speed):
            notices += checks.check_amplification(by_speed[rpm], job.unit, job.radii_mm, job.rotor_mass_kg, rpm)
    return [*notices, *checks.check_swing(by_speed)][:1]


def _after_check(job: Job, solution: Solution, before: Run) -> Solution:
    verdict, model = solution.judgement.verdict, solution.model
    over = verdict is not None and verdict.status == "fail"
    fell = bool(np.linalg.norm(solution.last.readings) <= _HARDLY_FELL * np.linalg.norm(before.readings))
    holes_deg = [[-hole if job.mirrored else hole for hole in plane.holes_deg] for plane in job.planes]
    mistake = find_mistake(model, holes_deg) if over or verdict is None else None
    doubts = []
    if mistake is not None:
        doubts.append(mistake_notice(mistake, job.plane_names, mirrored=job.mirrored))
    elif solution.stale:
        message = _("The stored coefficients no longer hold: a sensor, the tach or the machine has changed.")
        doubts.append(Notice("stale-coefficients", message))
    elif over and not fell:
        message = _(
            "The vibration hardly fell, or rose. Look for something loose, a sensor that has moved, or a resonance."
        )
        doubts.append(Notice("no-improvement", message))
    elif not model.fits:
        doubts.append(Notice("poor-fit", _("The check run does not agree with the trial runs, so a trim is rough.")))
    return replace(solution, doubts=tuple(doubts), mistake=mistake, fell=fell)
