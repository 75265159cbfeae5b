"""The balancing guide: first run, a trial in each plane, correction, check run, trim."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from procedures.balancing import stored
from procedures.balancing.diagnosis import Mistake
from procedures.balancing.influence import Run
from procedures.balancing.job import Job
from procedures.balancing.plan import Plan
from procedures.balancing.readings import NO_PASS_BESIDE, check_whole
from procedures.balancing.resonances import check_rigid
from procedures.balancing.solver import Solution, advise, needed_g, solve
from procedures.balancing.verdicts import Judgement, basis_words
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _
from procedures.guides.balancing import advice, choices, first_runs, indexing, trials
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.balancing.recovery import recover
from procedures.guides.balancing.setup import set_up
from procedures.guides.steps.inventory import at_the_spindle
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import FINISH, SETUP_STAGE, STOP, VERDICT_STAGE, Guide, Option, Show, Steps
from procedures.guides.steps.resonance import with_resonances
from procedures.machine.gate import Gate
from procedures.machine.settings import BalancingSettings, Machine, StoredInfluence
from procedures.machine.weights import ANGLES_NAMES, Weights, are_same, fitted_line, having_purpose

_CORRECTION, _CHECK, _TRIMMING = _("Correction"), _("Check run"), _("Trim")
_MIRRORED = "mirrored"
_HELPS = 0.7
_AGAINST_A_PASS = {*NO_PASS_BESIDE, "dependent-planes", "not-repeatable"}


class _Dialogue:
    """One balancing job. Its methods are the guide's steps, in the order in which they are taken."""

    def __init__(self, machine: Machine, settings: BalancingSettings, fitter: Fitter, *, indexed: bool) -> None:
        self.machine, self.settings, self.fitter, self.indexed = machine, settings, fitter, indexed
        self.logbook = Logbook(settings, fitter)
        self.notices = self.logbook.notices
        self.runs: list[Run] = []
        """What the solver is given: any stored coefficients that are believed, and the runs."""
        self.as_found: first_runs.AsFound
        self.last: Run
        """The latest run with no trial weight on."""
        self.solution: Solution | None = None
        self.learnt: StoredInfluence | None = None
        self.known: Complexes | None = None
        """The coefficients of an earlier job, unless this one has shown them wrong."""
        self.about_the_plan: tuple[Notice, ...] = ()

    @property
    def job(self) -> Job:
        return self.fitter.job

    @property
    def nothing_learnt(self) -> StoredInfluence:
        return stored.none_for(self.job, self.settings, self.machine.angles, self.logbook.firsts)

    def steps(self) -> Steps[Outcome]:
        found = yield from first_runs.first_runs(self.machine, self.settings, self.logbook, indexed=self.indexed)
        self.as_found, self.last, self.known, choice = found, found.firsts[-1], found.coefficients, found.choice
        self.runs = [*found.known, *found.firsts] if choice == choices.STORED else [*found.firsts]
        if choice == STOP.key or (choice != choices.STORED and not (yield from self.trials(""))):
            return self.outcome()
        for round_ in count(1):
            if not (yield from self.correct(round_, anew=choice == _MIRRORED)):
                break
            choice = yield from self.check(round_)
            if choice == FINISH.key:
                break
            if choice == choices.RELEARN.key:
                self.runs = [replace(self.last, role="first")]
                if not (yield from self.trials(f"again{round_}-")):
                    break
        return self.outcome()

    def trials(self, prefix: str) -> Steps[bool]:
        """Tries each plane. False if the job stops instead."""
        before = self.last
        for position in range(len(self.job.planes)):
            trial = yield from trials.try_plane(prefix, position, self.logbook, before, self.known)
            if trial is None:
                return False
            self.runs.append(trial.run)
            before = trial.run if trial.stays_on else before
        return True

    def plans(self, solution: Solution, *, anew: bool) -> dict[Option, Plan]:
        """The plan that is advised, and any other way to the same end that the gate allows."""
        job, rotor = self.job, self.fitter.rotor
        corrected = rotor.carrying(job, having_purpose(rotor.weights, "correction"))
        has_trials, plan = corrected.weights != rotor.weights, advise(job, solution, corrected, anew=anew)
        plans = {Option("fit", _("Fit it, with the trial weights off") if has_trials else _("Fit it")): plan}
        with suppress(SpindlewiseError):
            if has_trials:
                for_good = rotor.carrying(job, tuple(replace(weight, purpose="correction") for weight in rotor.weights))
                plans[Option("leave-on", _("Leave the trial weights on for good, and fit the rest"))] = advise(
                    job, solution, for_good
                )
            elif (
                plan.add
                and not anew
                and any(weight.kind == "added" and weight.plane in job.plane_names for weight in plan.keep)
            ):
                plans[Option("combine", _("Take the weights off, and fit the fewest in their place"))] = advise(
                    job, solution, rotor, anew=True
                )
        return plans

    def correct(self, round_: int, *, anew: bool) -> Steps[bool]:
        """Advises the weights, and has them fitted. False if the job stops instead."""
        is_trim = round_ > 1
        step, stage = (f"trim{round_ - 1}", _TRIMMING) if is_trim else ("correction", _CORRECTION)
        plans: dict[Option, Plan] = {}
        try:
            solution = self.solution = solve(self.job, self.runs)
            plans = self.plans(solution, anew=anew)
            report = self.advice(solution, next(iter(plans.values())))
        except SpindlewiseError as error:
            report = advice.no_correction(error)
        self.about_the_plan += report.without("too-rough-to-judge").notices
        corrections = having_purpose(self.fitter.weights, "correction")
        useful = [option for option, plan in plans.items() if not are_same(plan.keep + plan.add, corrections)]
        left = report.values.get("predicted")
        helps = isinstance(left, float) and left < _HELPS * float(np.abs(self.last.readings).max())
        instruction, options = choices.with_advice(report, useful, is_trim=is_trim, helps=helps)
        choice = yield Show(
            id=f"{step}.advice",
            stage=stage,
            instruction=instruction,
            reason=_(
                "Angles count from the mark, {way}. A static unbalance pulls the rotor aside, and a couple tilts it. "
                "The truth is within 2.5 times each ± in 19 jobs of 20.",
                way=ANGLES_NAMES[self.machine.angles],
            ),
            report=replace(report, figures=self.logbook.polar_figures()),
            options=options,
            purpose="advice",
        )
        if choice == STOP.key:
            return False
        plan = next(plan for option, plan in plans.items() if option.key == choice)
        instruction = _("Fit the trim.") if is_trim else _("Fit the correction.")
        reason = _("It is placed so that its own effect cancels the vibration that was measured.")
        yield from self.fitter.fit(step, stage, instruction, plan.keep, plan.add, reason, worked_out=True)
        return True

    def advice(self, solution: Solution, plan: Plan) -> Report:
        report = advice.with_static_and_couple(
            advice.plan_report(self.job, plan), self.job, needed_g(self.job, solution)
        )
        predicted = float(np.abs(plan.correction.residuals).max())
        return replace(
            report, values=report.values | {"predicted": predicted}, notices=solution.model_notices + plan.notices
        )

    def check(self, round_: int) -> Steps[str]:
        """Measures the corrected rotor, has any mistake put right, and gives the operator's choice."""
        was_repeated = was_denied = False
        for attempt in count(1):
            step = f"check{round_}" if attempt == 1 else f"check{round_}-{attempt}"
            self.last, report = yield from self.logbook.measure(step, _CHECK, f"C{round_}", "check")
            self.runs.append(self.last)
            solution = self.solution = solve(self.job, self.runs)
            if solution.mistake is not None and not was_denied:
                result = yield from recover(step, _CHECK, self.fitter, solution.mistake, report)
                if result == "mirrored":
                    self.allow_for_mirror(solution.mistake)
                    return _MIRRORED
                if result == "mended":
                    self.runs = solution.mistake.mended(self.runs)
                    continue
                was_denied = True
            self.learn(solution)
            choice: str = yield self.check_result(step, report, round_ - 1, was_repeated=was_repeated)
            if choice != choices.REPEAT.key:
                break
            was_repeated = True
        return choice

    def allow_for_mirror(self, mistake: Mistake) -> None:
        self.runs = mistake.mended(self.runs)
        # Whatever was stored was measured with the angles as they used to count.
        self.last, self.known, self.learnt = self.runs[-1], None, stored.FORGET_ALL
        message = _("The angles act mirrored here. Correct angles or phase in the machine's profile.")
        self.notices.append(Notice("mirrored-angles", message))

    def check_result(self, step: str, report: Report, trims: int, *, was_repeated: bool) -> Show:
        assert self.solution is not None
        solution, judgement = self.solution, self.solution.judgement
        instruction, options = choices.after_check(self.job, solution, trims, was_repeated=was_repeated)
        # A verdict is never shown without the warnings that have taken its pass away.
        reasons = [notice for notice in (*self.notices, *solution.model_notices) if notice.code in _AGAINST_A_PASS]
        shown = report.warned(*solution.doubts, *check_whole(self.job, self.last, self.logbook.other_part))
        if judgement.verdict and judgement.verdict.status == "unconfirmed":
            shown = shown.warned(*advice.latest_of_each_kind(own for own in reasons if own.code not in shown.codes))
        report = replace(
            shown.warned(*check_rigid(self.job)),
            lines=(*advice.grade_lines(self.job, judgement), *report.lines),
            values=report.values | {"grade": judgement.grade},
            verdict=judgement.verdict,
        )
        return Show(
            id=f"{step}.result", stage=_CHECK, instruction=instruction, report=report, options=options, purpose="result"
        )

    def learn(self, solution: Solution) -> None:
        if self.learnt is stored.FORGET_ALL:
            return
        if solution.stale:
            self.known, self.learnt = None, self.nothing_learnt
        elif solution.is_sound and not solution.dependent and not any(run.is_doubted for run in self.runs):
            self.learnt = stored.to_store(self.nothing_learnt, solution.model)

    def outcome(self) -> Outcome:
        before, after = (float(np.abs(run.readings).max()) for run in (self.as_found.firsts[0], self.last))
        values: Values = {"before": before, "after": after}
        judgement = self.solution.judgement if self.solution else self.as_found.judgement
        added, weights = self.fitter.added, having_purpose(self.fitter.weights, "correction")
        lines = [*advice.grade_lines(self.job, judgement)]
        lines.append(advice.before_and_now(self.job, before, after) if added else _("No weight was added."))
        if judgement.grade is not None:
            values["grade"] = judgement.grade
        if judgement.verdict and set(self.last.placed) != set(self.fitter.rotor.carrying(self.job, weights).placed):
            # Sliding masses were moved for a trial, and the job stopped there.
            judgement = Judgement()
            lines.append(_("The rotor has not been measured as it is now."))
        lines += map(fitted_line, added)
        if judgement.verdict:
            lines.append(basis_words(self.job, judgement))
        notices = [*self.notices, *self.about_the_plan, *(self.solution.notices if self.solution else ())]
        notices += [*check_whole(self.job, self.last, self.logbook.other_part), *check_rigid(self.job)]
        if judgement.verdict and judgement.verdict.inside:
            notices = [notice for notice in notices if notice.code != "cannot-reach-limit"]
        report = Report(
            lines=tuple(lines),
            values=values,
            notices=tuple(advice.latest_of_each_kind(notices)),
            verdict=judgement.verdict,
            figures=self.logbook.polar_figures(),
        )
        headline, loads = advice.headline_for(self.job, judgement), ((weights, self.job.rpm),)
        return Outcome(headline=headline, report=report, weights=weights, learnt=self.learnt, loads=loads)


def _balance(machine: Machine, found: Weights, gate: Gate, *, plane_count: int | None, indexed: bool) -> Steps[Outcome]:
    settings, fitter = yield from set_up(machine, found, gate, plane_count)
    outcome = yield from _Dialogue(machine, settings, fitter, indexed=indexed).steps()
    return with_resonances(outcome, machine, settings.speeds_rpm)


def _guide(name: str, title: Message, plane_count: int | None, least_planes: int, *, indexed: bool = False) -> Guide:
    def applies_to(machine: Machine) -> bool:
        settings = machine.balancing
        if settings is None or not settings.has_phase or len(settings.planes) < least_planes:
            return False
        return len(settings.sensors) * len(settings.speeds_rpm) >= (plane_count or len(settings.planes))

    first = (first_runs.STAGE, indexing.STAGE) if indexed else (first_runs.STAGE,)
    stages = (SETUP_STAGE, *first, trials.STAGE, _CORRECTION, _CHECK, _TRIMMING, VERDICT_STAGE)
    steps = at_the_spindle(partial(_balance, plane_count=plane_count, indexed=indexed), any_rotor=True)
    return Guide(name, 4, title, stages, applies_to, steps)


ONE_PLANE = _guide("balance-one-plane", _("Balance in one plane"), 1, 1)
TWO_PLANES = _guide("balance-two-planes", _("Balance in two planes"), 2, 2)
ALL_PLANES = _guide("balance-all-planes", _("Balance in all the planes"), None, 3)
INDEXED = _guide("balance-indexed", _("Tell the tool from the spindle, and balance either"), None, 1, indexed=True)
