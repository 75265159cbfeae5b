"""Balancing one plane with a meter that shows no phase: the same trial weight at three angles in turn."""

from dataclasses import replace
from itertools import count

from procedures.balancing.four_run import FourRuns
from procedures.balancing.influence import Role, Run, totals
from procedures.balancing.job import Job, Rotor
from procedures.balancing.plan import Plan
from procedures.balancing.readings import NO_PASS_BESIDE, Reading
from procedures.balancing.verdicts import Judgement, basis_words, judge_vibration
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _
from procedures.core.quantities import amount, degrees, grams
from procedures.core.vectors import angle_of
from procedures.guides.balancing import advice
from procedures.guides.balancing.choices import MOST_TRIMS
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.runs import lasting_notices, take_amplitude
from procedures.guides.balancing.setup import set_up
from procedures.guides.steps.inventory import at_the_spindle
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import FINISH, SETUP_STAGE, STOP, VERDICT_STAGE, Guide, Option, Show, Steps
from procedures.guides.steps.resonance import with_resonances
from procedures.machine.force import weighable_g
from procedures.machine.gate import Gate
from procedures.machine.settings import BalancingSettings, Machine
from procedures.machine.weights import Weights, are_same, fitted_line, having_purpose

_FIRST, _TRIALS, _CORRECTION, _CHECK = _("First run"), _("Three trials"), _("Correction"), _("Check run")
_REASON = _(
    "The three amplitudes show on which side the weight helps most, and by how much. Use one and the same weight."
)
_FIT, _TRIM, _AGAIN = Option("fit", _("Fit it")), Option("trim", _("Trim, with three more trials")), "again"
_TRIAL_ANGLES_DEG = (0, 120, 240)
_HARDLY_FELL = 0.8
_MOST_FAILED_ROUNDS = 3
_AFTER_CHECK = {
    "fail": _("The spindle is over its limits."),
    "unconfirmed": _("The vibration is low, but the runs are too doubtful to show the grade."),
}


class _Dialogue:
    def __init__(self, settings: BalancingSettings, fitter: Fitter) -> None:
        self.settings, self.fitter, self.plane = settings, fitter, fitter.job.planes[0]
        # This method reads the first sensor only, at the first speed.
        fitter.job = replace(fitter.job, names=fitter.job.sensors[:1], sensors=fitter.job.sensors[:1])
        self.first: Reading | None = None
        self.notices: list[Notice] = []
        self.trial_g = fitter.first_trial_g(self.plane)
        self.base: Rotor = fitter.rotor
        self.last: Run
        """The latest run with no trial weight on, in which the rotor was `base`."""
        self.solution: FourRuns | None = None
        self.about_the_plan: tuple[Notice, ...] = ()

    @property
    def job(self) -> Job:
        return self.fitter.job

    def steps(self) -> Steps[Outcome]:
        self.last, _report = yield from self.measure("first", _FIRST, "first")
        before = _amplitude(self.last)
        for round_ in count(1):
            runs = yield from self.trials(round_)
            choice, plan = yield from self.advise(round_, runs)
            if choice == _AGAIN:
                continue
            if plan is None or choice == STOP.key or (yield from self.correct(round_, plan)) == FINISH.key:
                break
        return self.outcome(before)

    def measure(self, step: str, stage: Message, role: Role) -> Steps[tuple[Run, Report]]:
        reading, report = yield from take_amplitude(step, stage, self.settings, self.fitter, self.first)
        self.first = self.first or reading
        self.notices += lasting_notices(report)
        self.fitter.job = replace(self.job, speeds_rpm=(self.first.rpm or self.settings.rpm,))
        is_doubted = not report.codes.isdisjoint(NO_PASS_BESIDE)
        facts = (reading.uncertainties, 0.0, role, reading.wanders, is_doubted, reading.level_mm_s)
        return Run(self.fitter.rotor.placed, reading.vectors, *facts), report

    def trials(self, round_: int) -> Steps[list[Run]]:
        fitter, runs = self.fitter, [self.last]
        for position, angle_deg in enumerate(_TRIAL_ANGLES_DEG, 1):
            step, instruction = f"round{round_}.trial{position}", _("Fit trial {number} of 3.", number=position)
            keep, add = fitter.trial(self.plane, self.trial_g, angle_deg, self.base.weights)
            yield from fitter.fit_trial(step, _TRIALS, instruction, keep, add, _REASON)
            if not self.plane.sliding:
                self.trial_g = having_purpose(fitter.weights, "trial")[-1].mass_g
            runs.append((yield from self.measure(step, _TRIALS, "trial"))[0])
        return runs

    def advise(self, round_: int, runs: list[Run]) -> Steps[tuple[str, Plan | None]]:
        room_g = self.fitter.room_g(self.plane, self.base.weights)
        heavier_g = weighable_g(2 * self.trial_g, room_g, scale_g=self.plane.scale_g) or self.trial_g
        worth_another = heavier_g > 1.1 * self.trial_g and round_ < _MOST_FAILED_ROUNDS
        again = Option(_AGAIN, _("Repeat the three trials with {mass}", mass=grams(heavier_g)))
        options: tuple[Option, ...]
        plan, doubts = None, tuple[Notice, ...]()
        try:
            self.solution = FourRuns.solve(self.job, runs)
            doubts = self.solution.notices
            plan = self.solution.advise(self.job, self.base)
            report = advice.plan_report(self.job, plan)
            instruction, options = _("The correction is worked out."), (_FIT, again, STOP)
            if not plan.add and are_same(plan.keep, self.base.weights):
                instruction, options = _("Nothing that can be fitted would bring it closer."), (STOP, again)
            elif any(notice.code == "poor-fit" for notice in doubts):
                instruction = _("The weights are worked out, but are not to be trusted.")
                options = (again, _FIT, STOP) if worth_another else (STOP, _FIT, again)
        except SpindlewiseError as error:
            report, instruction = advice.no_correction(error), _("No correction can be advised.")
            options = (again, STOP) if worth_another else (STOP, again)
        lines = self.run_lines(runs)
        report = replace(report, lines=(*report.lines, *lines), measured=lines, notices=doubts + report.notices)
        choice: str = yield Show(
            id=f"round{round_}.advice",
            stage=_CORRECTION,
            instruction=instruction,
            report=report,
            options=options,
            purpose="advice",
        )
        if choice == _AGAIN:
            self.trial_g = heavier_g
        else:
            self.about_the_plan = report.notices
        return choice, plan

    def run_lines(self, runs: list[Run]) -> tuple[Message, ...]:
        base_g, unit = self.base.totals_g(self.job)[0], self.settings.unit
        lines = [_("Run with no trial: {size}", size=amount(_amplitude(runs[0]), unit))]
        for run in runs[1:]:
            angle = degrees(angle_of(self.job.turned(totals(run.placed, 1)[0] - base_g)))
            lines.append(_("Run with trial at {angle}: {size}", angle=angle, size=amount(_amplitude(run), unit)))
        return tuple(lines)

    def correct(self, round_: int, plan: Plan) -> Steps[str]:
        """Has the weights fitted and checked, and gives the operator's choice."""
        assert self.solution is not None
        fitter, step, before = self.fitter, f"round{round_}", _amplitude(self.last)
        yield from fitter.fit(step, _CORRECTION, _("Fit the correction."), plan.keep, plan.add, worked_out=True)
        self.base = fitter.rotor
        self.last, report = yield from self.measure(f"{step}.check", _CHECK, "check")
        judgement, now = self.solution.judge(self.job, self.last), _amplitude(self.last)
        left_g = abs(self.solution.correction.grams[0]) * now / (before or 1)
        self.trial_g = fitter.weighable_trial_g(self.plane, left_g) or self.trial_g
        status = judgement.verdict.status if judgement.verdict else "fail"
        can_trim = now < _HARDLY_FELL * before and round_ <= MOST_TRIMS and left_g > self.plane.scale_g
        lines = (*advice.grade_lines(self.job, judgement), *report.lines)
        choice: str = yield Show(
            id=f"{step}.result",
            stage=_CHECK,
            instruction=_AFTER_CHECK.get(status, _("The spindle is inside its limits.")),
            report=replace(
                report.warned(*self.solution.notices, *judgement.notices), lines=lines, verdict=judgement.verdict
            ),
            options=(_TRIM, FINISH) if status == "fail" and can_trim else (FINISH, _TRIM),
            purpose="result",
        )
        return choice

    def outcome(self, before: float) -> Outcome:
        job, now = self.job, _amplitude(self.last)
        judgement = self.solution.judge(job, self.last) if self.solution else judge_vibration(job, self.last)
        # Sliding masses stay where the last trial has put them.
        weights = having_purpose(self.fitter.weights, "correction")
        lines = [*advice.grade_lines(job, judgement), advice.before_and_now(job, before, now)]
        values: Values = {"before": before, "after": now}
        if judgement.grade is not None:
            values["grade"] = judgement.grade
        if not are_same(weights, self.base.weights):
            judgement = Judgement()
            lines.append(_("The rotor has not been measured as it is now."))
        lines += map(fitted_line, self.fitter.added)
        if judgement.verdict:
            lines.append(basis_words(job, judgement))
        notices = tuple(dict.fromkeys([*self.notices, *self.about_the_plan, *judgement.notices]))
        report = Report(lines=tuple(lines), values=values, notices=notices, verdict=judgement.verdict)
        headline = advice.headline_for(job, judgement)
        return Outcome(headline=headline, report=report, weights=weights, loads=((weights, job.rpm),))


def _amplitude(run: Run) -> float:
    return float(abs(run.readings[0]))


def _balance(machine: Machine, found: Weights, gate: Gate) -> Steps[Outcome]:
    settings, fitter = yield from set_up(machine, found, gate, 1)
    outcome = yield from _Dialogue(settings, fitter).steps()
    return with_resonances(outcome, machine, [settings.rpm])


FOUR_RUNS = Guide(
    name="balance-without-phase",
    version=3,
    title=_("Balance in one plane with no tach, in four runs"),
    stages=(SETUP_STAGE, _FIRST, _TRIALS, _CORRECTION, _CHECK, VERDICT_STAGE),
    applies_to=lambda machine: machine.balancing is not None,
    steps=at_the_spindle(_balance, any_rotor=True),
)
