"""The balancing guide: first run, a trial in each plane, correction, check run, trim."""

from dataclasses import replace
from functools import partial
from itertools import count, pairwise

import numpy as np

from procedures.balancing import checks
from procedures.balancing.correction import Objective, correct
from procedures.balancing.diagnosis import find_mistake
from procedures.balancing.influence import Influence, Run, fit_influence
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.verdict import Verdict, worst_of
from procedures.core.wording import amount
from procedures.guides.balancing import indexing, stored
from procedures.guides.balancing.advice import Plan, grade_words, judge_residual, plan_for, with_parts
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.balancing.recovery import recover
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.balancing.setup import STAGE, set_up
from procedures.guides.balancing.trials import STOP, try_plane
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import GO_ON, VERDICT_STAGE, Guide, Option, Show, Steps
from procedures.guides.steps.resonance import with_resonances
from procedures.guides.steps.standing import kept_notice, with_standing_weight
from procedures.machine.settings import BalancingSettings, Machine, StoredInfluence
from procedures.machine.weights import Weights, having_purpose

_FIRST, _CHECK = "First run", "Check run"
_STORED, _REPEAT = "stored", Option("repeat", "Stop, start and measure again, to see that it repeats")
_TRIM, _FINISH, _RELEARN = Option("trim", "Trim"), Option("finish", "Finish"), Option("trials", "Make trial runs")
_HARDLY_FELL = 0.8
_OUT_OF_REACH = 0.5


def _unconfirmed(verdict: Verdict) -> Verdict:
    """An unbalance is only as right as the coefficients that it was worked out with."""
    return replace(verdict, status="unconfirmed") if verdict.inside else verdict


class _Job:
    """One balancing job. Its methods are the guide's steps, in the order in which they are taken."""

    def __init__(self, settings: BalancingSettings, rotor: Rotor, fc_weights: Weights, *, indexed: bool) -> None:
        self.settings, self.rotor, self.indexed = settings, rotor, indexed
        # A chosen Fc weight is an unbalance on purpose: it comes off, so as not to be cancelled, and goes back on.
        self.fc_weights = fc_weights
        self.logbook = Logbook(settings, rotor)
        self.notices = self.logbook.notices
        self.runs: list[Run] = []
        self.known: list[Run] = []
        """Stored coefficients, while they are believed."""
        self.first: Run
        self.last: Run
        """The latest run with no trial weight on."""
        self.model: Influence | None = None
        self.learnt: StoredInfluence | None = None
        importance = np.tile(settings.importance or np.ones(len(settings.sensors)), len(settings.speeds_rpm))
        caps = np.array([plane.max_mass_g or np.inf for plane in rotor.planes])
        self.objective = Objective(settings.method, importance, caps if np.isfinite(caps).any() else None)

    def steps(self) -> Steps[Outcome]:
        choice = yield from self.first_run()
        if choice != STOP.key and (choice == _STORED or (yield from self.trials(""))):
            anew = False
            for round_ in count(1):
                if not (yield from self.correct(round_, anew=anew)):
                    break
                choice = yield from self.check(round_)
                anew = choice == "mirrored"
                if choice == _FINISH.key or (
                    choice == _RELEARN.key and not (yield from self.trials(f"again{round_}-"))
                ):
                    break
        return self.outcome()

    def first_run(self) -> Steps[str]:
        if self.settings.slow_roll_rpm:
            yield from self.logbook.slow_roll(self.settings.slow_roll_rpm, _FIRST)
        run, report = yield from self.logbook.measure("first", _FIRST, "0")
        if self.indexed:
            run = yield from indexing.tell_apart(self.logbook, run)
        self.runs, self.first, self.last = [run], run, run
        kept = stored.find_stored(self.rotor.machine.memory, self.settings, self.rotor, self.logbook.firsts)
        for attempt in count(1):
            verdict = self.logbook.verdict_on(self.last)
            go_on = [Option(GO_ON.key, "Go on to the trial weight")]
            if kept is not None:
                known = Option(_STORED, f"Use what was learnt on {kept.date}: no trial runs")
                go_on.insert(int(kept.age_days > stored.OLD_DAYS), known)
            instruction, options = "The first run is done.", [*go_on, _REPEAT, STOP]
            if any(notice.code == "not-repeatable" for notice in report.notices):
                instruction, options = "The readings do not repeat. Find out why first.", [STOP, _REPEAT, *go_on]
            elif {"not-1x", "other-source"} <= {notice.code for notice in report.notices}:
                instruction, options = (
                    "Most of the vibration is the drive's. See to that first.",
                    [STOP, *go_on, _REPEAT],
                )
            elif verdict is not None:
                instruction = f"The vibration is {'already inside' if verdict.inside else 'over'} the limit."
                options = [STOP, *go_on, _REPEAT] if verdict.inside else options
            step = "first" if attempt == 1 else f"repeat{attempt - 1}"
            choice: str = yield Show(
                id=f"{step}.result",
                stage=_FIRST,
                instruction=instruction,
                report=replace(report, verdict=verdict),
                options=tuple(options),
            )
            if choice != _REPEAT.key:
                break
            report = yield from self.repeat(f"repeat{attempt}")
        self.known = stored.known_runs(kept, len(self.rotor.planes)) if kept and choice == _STORED else []
        return choice

    def repeat(self, step: str) -> Steps[Report]:
        self.last, report = yield from self.logbook.measure(step, _FIRST, "R")
        noise = None if self.last.uncertainties is None else np.sqrt(2) * self.last.uncertainties
        doubts = checks.check_repeat(self.first.readings, self.last.readings, noise)
        self.notices += doubts
        self.runs.append(self.last)
        if doubts:
            self.logbook.errors = np.std([run.readings for run in self.runs], axis=0, ddof=1)
            self.runs = [replace(run, other_errors=self.logbook.errors) for run in self.runs]
        return replace(report, notices=(*report.notices, *doubts))

    def trials(self, prefix: str) -> Steps[bool]:
        """False if the job stops instead."""
        self.known, self.runs = [], self.runs if not prefix else [self.last]
        before = self.last
        for position in range(len(self.rotor.planes)):
            tried = yield from try_plane(prefix, position, self.logbook, before)
            if tried is None:
                return False
            run, left_on = tried
            self.runs.append(run)
            before = run if left_on else before
        return True

    def fitted(self) -> Influence:
        return fit_influence([plane.name for plane in self.rotor.planes], [*self.known, *self.runs])

    def plans(self, model: Influence, *, anew: bool) -> dict[Option, Plan]:
        rotor = self.rotor
        staying = [each for each in rotor.on if each[0].purpose != "trial"]
        correction = correct(model, [placed for _, placed in staying], self.objective)
        keep = having_purpose(rotor.weights, "correction")
        plan = plan_for(rotor, correction, keep, anew=anew)
        report = with_parts(
            rotor, correct(model, self.last.placed, Objective()).grams, self.settings.centre_mm, plan.report
        )
        left = float(np.abs(correction.residuals).max())
        notices = [*checks.check_planes(model), *self.resonances(model), *report.notices]
        if left > (self.settings.limit or _OUT_OF_REACH * float(np.abs(self.first.readings).max())):
            message = (
                f"Even at best, {amount(left, self.settings.unit)} will be left. Another plane is needed, "
                "or the cause is not unbalance."
            )
            notices.append(Notice("cannot-reach-limit", message))
        report = replace(report, values=report.values | {"predicted": left}, notices=tuple(notices))
        plans = {
            Option("fit", "Fit it" + ", with the trial weights off" * (keep != rotor.weights)): replace(
                plan, report=report
            )
        }
        try:
            if keep != rotor.weights:
                for_good = tuple(replace(each, purpose="correction") for each in rotor.weights)
                on_top = plan_for(rotor, correct(model, rotor.all_placed, self.objective), for_good)
                plans[Option("leave-on", "Leave the trial weights on for good, and fit the rest")] = on_top
            elif not anew and any(each.kind == "added" for each in plan.keep if each.plane in model.planes):
                plans[Option("combine", "Take the weights off, and fit the fewest in their place")] = plan_for(
                    rotor, correction, keep, anew=True
                )
        except SpindlewiseError:
            pass  # The other way would be over the cap, so it is not offered.
        return {option: each for option, each in plans.items() if each.add or each.keep != keep}

    def resonances(self, model: Influence) -> list[Notice]:
        settings = self.settings
        by_speed = sorted(
            zip(settings.speeds_rpm, np.split(model.coefficients, len(settings.speeds_rpm)), strict=True),
            key=lambda each: each[0],
        )
        notices = []
        for rpm, each in by_speed:
            notices += checks.check_amplification(
                each, settings.unit, list(self.rotor.radii_mm), settings.rotor_mass_kg, rpm
            )
        for (slower_rpm, slower), (faster_rpm, faster) in pairwise(by_speed):
            notices += checks.check_swing(slower, faster, (slower_rpm, faster_rpm))
        return notices[:1]

    def correct(self, round_: int, *, anew: bool) -> Steps[bool]:
        """Advise the weights, and have them fitted. False if the job stops instead."""
        name, stage = ("correction", "Correction") if round_ == 1 else ("trim", "Trim")
        step = name if round_ == 1 else f"trim{round_ - 1}"
        plans: dict[Option, Plan] = {}
        report = Report(notices=(Notice("no-correction", "Nothing that can be fitted would bring it closer."),))
        try:
            model = self.fitted()
            plans = self.plans(model, anew=anew)
            self.model = model
        except SpindlewiseError as error:
            report = Report(notices=(Notice("no-correction", str(error)),))
        report = next((plan.report for plan in plans.values()), report)
        self.notices += report.notices
        instruction, options = f"The {name} is worked out." if plans else f"No {name} can be advised.", [*plans, STOP]
        if any(notice.code == "dependent-planes" for notice in report.notices):
            instruction, options = f"The {name} is worked out, but is not to be trusted.", [STOP, *plans]
        choice = yield Show(
            id=f"{step}.advice",
            stage=stage,
            instruction=instruction,
            reason=f"Angles count from the mark, {self.rotor.machine.angles.replace('-', ' ')}. "
            "A static unbalance pulls the "
            "rotor aside, and a couple tilts it. The truth is within 2.5 times each ± in 19 jobs of 20.",
            report=replace(report, figures=self.logbook.polar_figures()),
            options=tuple(options),
        )
        if choice == STOP.key:
            return False
        plan = next(plan for option, plan in plans.items() if option.key == choice)
        reason = "It is placed so that its own effect cancels the vibration that was measured."
        yield from self.rotor.fit(step, stage, f"fit the {name}", plan.keep, plan.add, reason)
        return True

    def check(self, round_: int) -> Steps[str]:
        before = self.last
        for attempt in count(1):
            step = f"check{round_}" + f"-{attempt}" * (attempt > 1)
            self.last, report = yield from self.logbook.measure(step, _CHECK, f"C{round_}")
            self.runs.append(self.last)
            self.model = self.fitted()
            verdict, reached = self.judged(self.model)
            holes = [
                [-each if self.rotor.mirrored else each for each in plane.holes_deg] for plane in self.rotor.planes
            ]
            mistake = None if verdict.inside else find_mistake(self.model, holes)
            result = "denied" if mistake is None else (yield from recover(step, _CHECK, self.rotor, mistake, report))
            if mistake is None or result == "denied":
                break
            self.runs = mistake.mended(self.runs)
            self.last, self.model = self.runs[-1], self.fitted()
            if result == "mirrored":
                message = "The angles act mirrored here. Correct angles or phase in the machine's profile."
                self.notices.append(Notice("mirrored-angles", message))
                return result
        report = replace(report, lines=(grade_words(reached, self.settings.grade), *report.lines), verdict=verdict)
        return (
            yield from self.review(
                step, self.fitted(), before, replace(report, values=report.values | {"grade": reached})
            )
        )

    def judged(self, model: Influence) -> tuple[Verdict, float]:
        residual = correct(model, self.last.placed, Objective(importance=self.objective.importance))
        # From the reading itself, so that a model that is wrong cannot make a rotor look better than it was measured.
        importance = np.ones(len(model.initial)) if self.objective.importance is None else self.objective.importance
        grams = np.linalg.lstsq(model.coefficients * importance[:, None], self.last.readings * importance)[0]
        verdict, reached = judge_residual(self.rotor, np.abs(grams), residual.errors_g, self.settings.grade)
        return worst_of(verdict, self.logbook.verdict_on(self.last)), reached

    def review(self, step: str, model: Influence, before: Run, report: Report) -> Steps[str]:
        verdict = report.verdict
        assert verdict is not None
        fell = np.linalg.norm(self.last.readings) <= _HARDLY_FELL * np.linalg.norm(before.readings)
        usual_angles = self.rotor.mirrored == (self.rotor.machine.angles == "with-rotation")
        if model.fits and usual_angles and not checks.is_dependent(model):
            self.learnt = stored.to_store(model, self.settings, self.rotor, self.logbook.firsts)
        doubts = []
        instruction, options = "The spindle is inside its limits.", [_FINISH, _TRIM]
        if self.known and not model.fits:
            message = "The stored coefficients no longer hold: a sensor, the tach or the machine has changed."
            doubts.append(Notice("stale-coefficients", message))
            self.learnt = replace(stored.to_store(model, self.settings, self.rotor, self.logbook.firsts), real=())
            instruction, options = "The weights did not act as they used to.", [_RELEARN, _FINISH]
            report = replace(report, verdict=_unconfirmed(verdict))
        elif verdict.status == "marginal":
            instruction, options = (
                "The spindle is inside its limits, but only just.",
                options[::-1] if fell else options,
            )
        elif not verdict.inside and not fell:
            instruction, options = (
                "The weights did not help. Find out why before you add more.",
                [_FINISH, _TRIM, _RELEARN],
            )
            message = (
                "The vibration hardly fell, or rose. Look for something loose, a sensor that has moved, or a resonance."
            )
            doubts.append(Notice("no-improvement", message))
        elif not verdict.inside:
            instruction, options = "The vibration fell, but not far enough. Trim it.", [_TRIM, _FINISH]
        self.notices += doubts
        report = replace(report, notices=(*report.notices, *doubts))
        return str(
            (
                yield Show(
                    id=f"{step}.result", stage=_CHECK, instruction=instruction, report=report, options=tuple(options)
                )
            )
        )

    def outcome(self) -> Outcome:
        before, after = (float(np.abs(run.readings).max()) for run in (self.first, self.last))
        values: Values = {"before": before, "after": after}
        verdict, added, unit = self.logbook.verdict_on(self.last), self.rotor.added, self.settings.unit
        lines = (
            [f"Vibration {amount(before, unit)} before, {amount(after, unit)} now."]
            if added
            else ["No weight was added."]
        )
        if self.model is not None and not checks.is_dependent(self.model):
            verdict, reached = self.judged(self.model)
            values["grade"] = reached
            lines.insert(0, grade_words(reached, self.settings.grade))
            if self.known and not self.model.fits:
                verdict = _unconfirmed(verdict)
        weights = having_purpose(self.rotor.weights, "correction")
        if verdict is not None and set(self.last.placed) != {
            placed for each, placed in self.rotor.on if each in weights
        }:
            # Sliding masses were moved for a trial, and the job stopped there.
            verdict = None
            lines.append("The rotor has not been measured as it is now.")
        notices = [*self.notices, *kept_notice(self.fc_weights, added)]
        report = Report(
            lines=(*lines, *(f"Fitted: {weight}" for weight in added)),
            values=values,
            notices=tuple({notice.code: notice for notice in notices}.values()),
            verdict=verdict,
            figures=self.logbook.polar_figures(),
        )
        headline = (
            "The spindle is balanced." if verdict and verdict.inside else "The spindle is not balanced to its limit."
        )
        return Outcome(
            headline=headline if verdict else "The job was stopped.",
            report=report,
            weights=weights + self.fc_weights,
            learnt=self.learnt,
        )


def _balance(machine: Machine, found: Weights, *, plane_count: int | None, indexed: bool) -> Steps[Outcome]:
    found = yield from with_standing_weight(machine, found, STAGE)
    settings, rotor = yield from set_up(machine, found, plane_count)
    outcome = yield from _Job(settings, rotor, having_purpose(found, "fc"), indexed=indexed).steps()
    return with_resonances(outcome, machine, settings.speeds_rpm)


def _guide(name: str, title: str, plane_count: int | None, least_planes: int, *, indexed: bool = False) -> Guide:
    def applies_to(machine: Machine) -> bool:
        settings = machine.balancing
        if settings is None or not settings.has_phase or len(settings.planes) < least_planes:
            return False
        return len(settings.sensors) * len(settings.speeds_rpm) >= (plane_count or len(settings.planes))

    stages = (STAGE, _FIRST, *[indexing.STAGE] * indexed, "Trial", "Correction", _CHECK, "Trim", VERDICT_STAGE)
    return Guide(name, 2, title, stages, applies_to, partial(_balance, plane_count=plane_count, indexed=indexed))


ONE_PLANE = _guide("balance-one-plane", "Balance in one plane", 1, 1)
TWO_PLANES = _guide("balance-two-planes", "Balance in two planes", 2, 2)
ALL_PLANES = _guide("balance-all-planes", "Balance in all the planes", None, 3)
INDEXED = _guide("balance-indexed", "Tell the tool from the spindle, and balance either", None, 1, indexed=True)
