"""Balancing one plane with a meter that shows no phase: the same trial weight at three angles in turn."""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from procedures.balancing.four_run import four_run_correction
from procedures.balancing.influence import totals
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.vectors import angle_of
from procedures.core.verdict import Verdict, judge, worst_of
from procedures.core.wording import amount, degrees
from procedures.guides.balancing.advice import grade_words, judge_residual, plan_for
from procedures.guides.balancing.readings import Reading, interpret_amplitude
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.balancing.runs import DOUBTED, KEPT, REFUSED, request_for
from procedures.guides.balancing.setup import STAGE, set_up
from procedures.guides.balancing.trials import STOP
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import VERDICT_STAGE, Guide, Option, Show, Steps
from procedures.guides.steps.resonance import with_resonances
from procedures.guides.steps.standing import kept_notice, with_standing_weight
from procedures.machine.force import weighable_g
from procedures.machine.settings import BalancingSettings, Machine
from procedures.machine.weights import Weights, having_purpose

_FIRST, _TRIALS, _CORRECTION, _CHECK = "First run", "Three trials", "Correction", "Check run"
_REASON = "The three amplitudes show on which side the weight helps most, and by how much. Use one and the same weight."
_FIT, _FINISH = Option("fit", "Fit it"), Option("finish", "Finish")
_SCATTER = 0.05


class _Job:
    def __init__(self, settings: BalancingSettings, rotor: Rotor) -> None:
        self.settings, self.rotor = replace(settings, sensors=settings.sensors[:1]), rotor
        self.first: Reading | None = None
        self.notices: list[Notice] = []

    def amplitude(self, step: str, stage: str) -> Steps[tuple[float, Report]]:
        request = replace(request_for(step, stage, self.settings, self.rotor.weights), with_phase=False)
        judged = partial(interpret_amplitude, self.settings, self.first)
        reading, report = yield from measure(request, judged, refuse=REFUSED, doubt=DOUBTED)
        self.first = self.first or reading
        self.rotor.rpm = max(self.rotor.rpm, reading.rpm or 0)
        self.notices += [notice for notice in report.notices if notice.code in KEPT]
        return float(abs(reading.vectors[0])), report

    def vibration_verdict(self, amplitude: float) -> Verdict | None:
        settings = self.settings
        return None if settings.limit is None else judge("1x vibration", amplitude, None, settings.limit, settings.unit)

    def steps(self, fc_weights: Weights) -> Steps[Outcome]:
        rotor, plane = self.rotor, self.rotor.planes[0]
        before, _ = yield from self.amplitude("first", _FIRST)
        now, verdict, mass_g = before, self.vibration_verdict(before), rotor.first_trial_g(plane)
        base, base_g = rotor.weights, totals(rotor.all_placed, 1)[0]
        lines: list[str] = []
        values: Values = {"before": before}
        for round_ in count(1):
            trials_g, amplitudes = [0j], [now]
            for position, angle_deg in enumerate((0, 120, 240), 1):
                step = f"round{round_}.trial{position}"
                yield from rotor.fit(
                    step, _TRIALS, f"fit trial {position} of 3", *rotor.trial(plane, mass_g, angle_deg, base), _REASON
                )
                trials_g.append(totals(rotor.all_placed, 1)[0] - base_g)
                mass_g = mass_g if plane.sliding else rotor.weights[-1].mass_g
                amplitudes.append((yield from self.amplitude(step, _TRIALS))[0])
            heavier_g = weighable_g(2 * mass_g, rotor.most_g(plane) - abs(base_g)) or mass_g
            again = Option("again", f"Repeat the three trials with {amount(heavier_g, 'g')}")
            try:
                correction, doubts = four_run_correction(plane.name, np.array(trials_g), np.array(amplitudes))
                plan = plan_for(rotor, correction, base)
                report, options = replace(plan.report, notices=(*doubts, *plan.report.notices)), [_FIT, again, STOP]
                instruction = "The correction is worked out."
            except SpindlewiseError as error:
                report, options = Report(notices=(Notice("no-correction", str(error)),)), [again, STOP]
                instruction = "No correction can be advised."
                options = options if heavier_g > 1.1 * mass_g and round_ < 3 else options[::-1]
            where = ("no trial", *(f"trial at {degrees(angle_of(rotor.turned(each)))}" for each in trials_g[1:]))
            runs = (
                f"Run with {name}: {amount(each, self.settings.unit)}"
                for name, each in zip(where, amplitudes, strict=True)
            )
            report = replace(report, lines=(*report.lines, *runs))
            choice = yield Show(
                id=f"round{round_}.advice",
                stage=_CORRECTION,
                instruction=instruction,
                report=report,
                options=tuple(options),
            )
            if choice == again.key:
                mass_g = heavier_g
                continue
            self.notices += report.notices
            if choice == STOP.key:
                break
            yield from rotor.fit(f"round{round_}", _CORRECTION, "fit the correction", plan.keep, plan.add, "")
            base, base_g = rotor.weights, totals(rotor.all_placed, 1)[0]
            now, report = yield from self.amplitude(f"round{round_}.check", _CHECK)
            left_g = np.abs(correction.grams) * now / (amplitudes[0] or 1)
            error_g = left_g * np.hypot(_SCATTER, correction.errors_g / np.maximum(np.abs(correction.grams), 1e-30))
            residual, reached = judge_residual(rotor, left_g, error_g, self.settings.grade)
            verdict, lines = (
                worst_of(residual, self.vibration_verdict(now)),
                [grade_words(reached, self.settings.grade)],
            )
            values["grade"], mass_g = reached, weighable_g(float(left_g[0]), rotor.most_g(plane) / 2) or mass_g
            trim = Option("trim", "Trim, with three more trials")
            choice = yield Show(
                id=f"round{round_}.result",
                stage=_CHECK,
                instruction=f"The spindle is {'inside' if verdict.inside else 'over'} its limits.",
                report=replace(report, lines=(*lines, *report.lines), verdict=verdict),
                options=(trim, _FINISH) if not verdict.inside and now < 0.8 * amplitudes[0] else (_FINISH, trim),
            )
            if choice == _FINISH.key:
                break
        added = tuple(each for each in base if each not in rotor.found)
        lines += [f"Vibration {amount(before, self.settings.unit)} before, {amount(now, self.settings.unit)} now."]
        report = Report(
            lines=(*lines, *(f"Fitted: {each}" for each in added)),
            values=values | {"after": now},
            notices=tuple(dict.fromkeys([*self.notices, *kept_notice(fc_weights, added)])),
            verdict=verdict,
        )
        headline = (
            "The spindle is balanced." if verdict and verdict.inside else "The spindle is not balanced to its limit."
        )
        return Outcome(headline=headline, report=report, weights=base + fc_weights)


def _balance(machine: Machine, found: Weights) -> Steps[Outcome]:
    found = yield from with_standing_weight(machine, found, STAGE)
    settings, rotor = yield from set_up(machine, found, 1)
    outcome = yield from _Job(settings, rotor).steps(having_purpose(found, "fc"))
    return with_resonances(outcome, machine, [settings.rpm])


FOUR_RUNS = Guide(
    name="balance-without-phase",
    version=1,
    title="Balance in one plane with no tach, in four runs",
    stages=(STAGE, _FIRST, _TRIALS, _CORRECTION, _CHECK, VERDICT_STAGE),
    applies_to=lambda machine: machine.balancing is not None,
    steps=_balance,
)
