"""The one solver for runs with a phase. The guides and the `balance` command both get their answers here."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing import checks, explanations, resonances, tolerance
from procedures.balancing.correction import Objective, correct
from procedures.balancing.diagnosis import Mistake, find_mistake, mistake_notice
from procedures.balancing.influence import Influence, Run, fit_influence
from procedures.balancing.job import Job, Rotor
from procedures.balancing.leftover import Leftover, leftover_of
from procedures.balancing.plan import Plan, plan_weights
from procedures.balancing.verdicts import Judgement, judge_rotor, judge_vibration, unconfirmed
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.machine.weights import Weights

_HARDLY_FELL = 0.8
_ROUNDING = 1e-12
# With no limit to go by, a correction that leaves this share of the vibration is said to be out of reach.
_OUT_OF_REACH = 0.5


@dataclass(frozen=True, eq=False)
class Solution:
    model: Influence
    first: Run
    last: Run
    """The latest run with no trial weight on, which the judgement is about."""
    leftover: Leftover
    judgement: Judgement
    model_notices: tuple[Notice, ...]
    dependent: bool
    """Some plane acts almost as the others do."""
    is_sound: bool
    """All the runs agree, as those of a sound machine do."""
    doubts: tuple[Notice, ...] = ()
    """About the last check run."""
    mistake: Mistake | None = None
    stale: bool = False
    """A check run contradicts the known coefficients."""
    fell: bool = True
    """The vibration of a check run is clearly under that before the last change of weights."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.model_notices + self.doubts


@dataclass(frozen=True, eq=False)
class _Fit:
    model: Influence
    """The one to go by."""
    as_told: Influence
    """Of a sound machine, with every weight as it was told."""
    is_sound: bool
    found: Sequence[explanations.Explanation] = ()
    has_settled: bool = False

    @property
    def agrees(self) -> bool:
        return self.is_sound or self.has_settled


def solve(job: Job, runs: Sequence[Run]) -> Solution:
    """Fits the runs and says what they show. Raises if they show too little for any correction."""
    runs, scatter = _with_repeats(runs)
    firsts, checked, known = _in_role(runs, "first"), _in_role(runs, "check"), bool(_in_role(runs, "known"))
    fit = _fit(job, runs, explain=bool(checked) and not known)
    # A check run that went wrong says nothing against the trials or the planes.
    tried = fit_influence(job.plane_names, [run for run in runs if run.role != "check"]) if checked else fit.model
    weak_trials = [] if known else checks.check_trials(tried)
    dependent_planes = checks.check_planes(tried)
    last = (firsts + checked)[-1]
    leftover = leftover_of(job, fit.model, last)
    judgement = judge_rotor(job, leftover.whole_g, leftover.errors_g, last, out_of_reach=leftover.needs_a_plane)
    is_doubted = leftover.needs_a_plane or any(run.is_doubted for run in runs)
    if dependent_planes or scatter or is_doubted or not fit.agrees:
        # An unbalance is only as right as the coefficients that it was worked out with.
        judgement = unconfirmed(judgement)
    notices = [*weak_trials, *dependent_planes, *scatter, *resonances.check_model(job, tried)]
    notices += resonances.check_rigid(job)
    if not checked:
        notices += judgement.notices
        if not (fit.agrees or scatter):
            notices.append(
                Notice("poor-fit", _("The runs contradict each other. Check each run's weights and angles."))
            )
    solution = Solution(
        fit.model, firsts[0], last, leftover, judgement, tuple(notices), bool(dependent_planes), fit.is_sound
    )
    return _after_check(job, replace(solution, stale=known and not fit.agrees), fit) if checked else solution


def judge_as_found(job: Job, firsts: Sequence[Run], known: Sequence[Run]) -> Judgement:
    """The verdict before any trial. Stored coefficients can fail a rotor, but only a check run shows that they hold."""
    judgement = judge_vibration(job, firsts[-1])
    if known and (judgement.verdict is None or judgement.verdict.status != "fail"):
        with suppress(SpindlewiseError):
            by_known = solve(job, [*known, *firsts]).judgement
            if by_known.verdict and by_known.verdict.status == "fail":
                return by_known
    return unconfirmed(judgement) if checks.check_repeats(firsts) else judgement


def advise(job: Job, solution: Solution, rotor: Rotor, *, anew: bool = False) -> Plan:
    """The weights that correct the rotor when it carries those of `rotor`. Raises if the gate bars them."""
    plan = plan_weights(
        job,
        rotor,
        lambda most_g: correct(solution.model, rotor.placed, Objective(job.method, job.importance, most_g)),
        anew=anew,
        merged=_earlier_trims(solution, rotor),
    )
    left = float(np.abs(plan.correction.residuals).max())
    reachable = job.limit or _OUT_OF_REACH * float(np.abs(solution.first.readings).max())
    if left <= reachable and not solution.leftover.needs_a_plane:
        return plan
    notice = _out_of_reach(job, left)
    if plan.correction.capped:
        message = _(
            "Within the cap on mass, {left} will be left. Look for a loose or missing part.",
            left=amount(left, job.unit),
        )
        notice = replace(notice, message=message)
    return replace(plan, notices=(*plan.notices, notice))


def needed_g(job: Job, solution: Solution, rotor: Rotor | None = None) -> Complexes:
    """The correction of that rotor, or else of the one that was last measured, with no cap to hold it back."""
    return correct(solution.model, (rotor or solution.last).placed, Objective(job.method, job.importance)).grams


def static_and_couple(job: Job, corrections_g: Complexes) -> tuple[complex, complex]:
    """The two parts of the unbalance that these corrections cancel, in g·mm and in the operator's angles."""
    unbalances_gmm = np.array([job.turned(-grams) for grams in corrections_g]) * job.radii_mm
    static, couple = tolerance.static_and_couple(unbalances_gmm, [plane.at_mm for plane in job.planes], job.centre_mm)
    noise = _ROUNDING * max(abs(static), abs(couple))
    return static if abs(static) > noise else 0j, couple if abs(couple) > noise else 0j


def _in_role(runs: Sequence[Run], role: str) -> list[Run]:
    return [run for run in runs if run.role == role]


def _with_repeats(runs: Sequence[Run]) -> tuple[Sequence[Run], list[Notice]]:
    """Leaves out the first runs from before the readings settled. If they never did, every run scatters as they do."""
    firsts = _in_role(runs, "first")
    if not (doubts := checks.check_repeats(firsts)):
        return [run for run in runs if run not in firsts or not checks.check_repeats([run, firsts[-1]])], []
    scatter = np.std([run.readings for run in firsts], axis=0, ddof=1)
    scattered = [
        run if run.is_known else replace(run, other_errors=np.hypot(run.other_errors, scatter)) for run in runs
    ]
    return scattered, doubts


def _fit(job: Job, runs: Sequence[Run], *, explain: bool) -> _Fit:
    plain = fit_influence(job.plane_names, runs)
    if plain.fits and (not explain or plain.chi_square <= plain.freedom):
        return _Fit(plain, plain, is_sound=True)
    restart = explanations.restarts(plain, job.permissible_g)
    restarted = fit_influence(job.plane_names, runs, restart)
    told = plain if plain.fits else restarted
    if not explain:
        return _Fit(told, told, told.fits)
    found = explanations.explanations(told)
    # Weights' errors can take up a small drift without a misfit, so the odds are asked as well.
    if told.fits and not explanations.is_restless(found, [plain, restarted]):
        return _Fit(told, told, is_sound=True)
    best = explanations.to_trim_by(found)
    return _Fit(best if best.fits else told, told, False, found, explanations.has_settled(found, restart))


def _earlier_trims(solution: Solution, rotor: Rotor) -> Weights:
    """The weights that came after the first check run, but for a plane's heaviest, which is best left where it is."""
    checked = _in_role(solution.model.runs, "check")
    later = {placed for run in checked[1:] for placed in run.placed} - set(checked[0].placed if checked else ())
    return tuple(
        weight
        for weight, placed in rotor.on
        if placed in later
        and any(other.plane == weight.plane and other.mass_g > weight.mass_g for other in rotor.weights)
    )


def _out_of_reach(job: Job, left: float) -> Notice:
    message = _(
        "Even at best, {left} will be left. Another plane is needed, or the cause is not unbalance.",
        left=amount(left, job.unit),
    )
    return Notice("cannot-reach-limit", message)


def _after_check(job: Job, solution: Solution, fit: _Fit) -> Solution:
    verdict, last = solution.judgement.verdict, solution.last
    over = verdict is not None and verdict.status == "fail"
    earlier = [
        run for run in solution.model.runs if run.role in ("first", "check") and set(run.placed) != set(last.placed)
    ]
    before = earlier[-1] if earlier else solution.first
    fell = bool(np.linalg.norm(last.readings) <= _HARDLY_FELL * np.linalg.norm(before.readings))
    holes_deg = [[-hole if job.mirrored else hole for hole in plane.holes_deg] for plane in job.planes]
    mistake = None
    if not fit.as_told.fits and (over or verdict is None):
        mistake = find_mistake(fit.as_told, fit.found or explanations.explanations(fit.as_told), holes_deg)
    doubts = list(solution.judgement.notices)
    if mistake is not None:
        doubts.append(mistake_notice(mistake, job.plane_names, mirrored=job.mirrored))
    elif solution.stale:
        message = _("The stored coefficients no longer hold: a sensor, the tach or the machine has changed.")
        doubts.append(Notice("stale-coefficients", message))
    elif (not fit.agrees and (fit.model.fits or fell or not over)) or (fit.has_settled and over and not fell):
        doubts.append(explanations.poor_fit(fit.found))
    elif solution.leftover.needs_a_plane and fit.agrees:
        doubts.append(_out_of_reach(job, solution.leftover.out_of_reach))
    elif over and not fell and fit.is_sound:
        message = _(
            "The vibration hardly fell, or rose, just as the trials foretold for these weights. So the machine is "
            "sound: check the masses, and the way that the angles were counted."
        )
        doubts.append(Notice("no-improvement", message))
    elif over and not fell:
        message = _(
            "The vibration hardly fell, or rose. Look for something loose, a sensor that has moved, or a resonance."
        )
        doubts.append(Notice("no-improvement", message))
    elif over and fit.has_settled:
        message = _(
            "The readings repeat, but the weights did not act quite as worked out: one is a little out of place, "
            "the machine has warmed, or its bearings stiffen under load. A trim allows for any of these."
        )
        doubts.append(Notice("rough-correction", message))
    return replace(solution, doubts=tuple(doubts), mistake=mistake, fell=fell)
