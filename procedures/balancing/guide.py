"""The balancing guide: first run, a trial in each plane, correction, check run, trim."""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from procedures.balancing.advice import Rotor, advise_weights
from procedures.balancing.influence import Influence, Run, check_trial, fit_influence
from procedures.balancing.readings import Reading, verdict_on
from procedures.balancing.runs import KEPT, take_run
from procedures.force import weighable_g
from procedures.guiding.figures import Mark, PolarFigure
from procedures.guiding.machine import BalancingSettings, Machine, Plane
from procedures.guiding.report import Outcome, Report
from procedures.guiding.requests import (
    GO_ON,
    VERDICT_STAGE,
    Ask,
    Field,
    FitWeights,
    Guide,
    Option,
    Show,
    Steps,
)
from procedures.guiding.standing import with_standing_weight
from procedures.guiding.weights import Weight, Weights, having_purpose
from procedures.problems import Notice, SpindlewiseError
from procedures.vectors import angle_of
from procedures.vibration.quantities import motion_of
from procedures.wording import amount

_STOP = Option("stop", "Stop here")


class _Job:
    """One balancing job. Its methods are the guide's steps, in the order in which they are taken."""

    def __init__(self, machine: Machine, settings: BalancingSettings, planes: tuple[Plane, ...], found: Weights):
        self.machine, self.settings, self.planes = machine, settings, planes
        # A chosen Fc weight is an unbalance on purpose: it comes off, so as not to be cancelled, and goes back on.
        self.fc_weights = having_purpose(found, "fc")
        self.earlier = having_purpose(found, "correction")
        self.corrections: Weights = ()
        self.readings: dict[str, Reading] = {}
        self.notices: list[Notice] = []

    @property
    def first(self) -> Reading:
        return self.readings["0"]

    @property
    def rotor(self) -> Rotor:
        """Forces are worked out for the highest speed that was set or measured."""
        rpm = max([self.settings.rpm, *(reading.rpm or 0 for reading in self.readings.values())])
        return Rotor(self.machine, self.settings, self.planes, rpm)

    def steps(self) -> Steps[Outcome]:
        reading, report = yield from self.measure("first", "First run", "0", ())
        verdict = verdict_on(reading, self.settings)
        instruction, options = "The vibration is over the limit. Go on to the trial weight.", (GO_ON, _STOP)
        if verdict.inside:
            instruction = "The vibration is already inside the limit."
            options = (_STOP, Option(GO_ON.key, "Balance it further"))
        report = replace(report, verdict=verdict)
        choice = yield Show(
            id="first.result", stage="First run", instruction=instruction, report=report, options=options
        )
        if choice == _STOP.key:
            return self.outcome(reading)

        runs = [self.run_of(reading, ())]
        for position, plane in enumerate(self.planes, 1):
            trial_run = yield from self.trial(position, plane)
            if trial_run is None:
                return self.outcome(reading)
            runs.append(trial_run)
        influence = fit_influence([plane.name for plane in self.planes], runs)

        for round_ in count(1):
            fitted = yield from self.correct(round_, influence, reading)
            if not fitted:
                break
            before = reading
            reading, report = yield from self.measure(f"check{round_}", "Check run", f"C{round_}", ())
            if not (yield from self.review(round_, before, reading, report)):
                break
        return self.outcome(reading)

    def measure(self, step: str, stage: str, label: str, trial: Weights) -> Steps[tuple[Reading, Report]]:
        weights = self.earlier + self.corrections + trial
        reading, report = yield from take_run(step, stage, self.settings, weights, self.readings.get("0"))
        self.readings[label] = reading
        self.notices += [notice for notice in report.notices if notice.code in KEPT]
        spectra, polars = report.figures, self.polar_figures()
        return reading, replace(report, figures=spectra + polars if label == "0" else polars + spectra)

    def trial(self, position: int, plane: Plane) -> Steps[Run | None]:
        stage = f"Trial {position}" if len(self.planes) > 1 else "Trial"
        mass_g = self.rotor.trial_mass_g(plane)
        options: tuple[Option, ...]
        for attempt in count(1):
            step = f"trial{position}" if attempt == 1 else f"trial{position}-{attempt}"
            suggested = Weight("trial", plane.name, mass_g, min(plane.holes_deg, default=0.0), plane.radius_mm)
            reason = "A known weight shows how this plane moves the vibration. Any safe mass and angle will do, "
            trial = yield self.fit(step, stage, "trial weight", (suggested,), reason + "if you enter what you fit.")
            reading, report = yield from self.measure(step, stage, f"T{position}", trial)

            errors = [each.uncertainties for each in (self.first, reading) if each.uncertainties is not None]
            noise = np.hypot(errors[0], errors[1]) if len(errors) == 2 else None
            mass_g = weighable_g(2 * trial[0].mass_g, self.rotor.most_g(plane))
            room = mass_g > 1.1 * trial[0].mass_g
            heavier = (Option("heavier", f"Repeat with {amount(mass_g, 'g')}" if room else "Repeat the trial"),)
            try:
                doubts = check_trial(plane.name, self.first.vectors, reading.vectors - self.first.vectors, noise)
            except SpindlewiseError as error:
                doubts = [Notice("weak-trial", str(error))]
                instruction, options = "The trial weight did nothing that can be measured.", (*heavier, _STOP)
            else:
                instruction, options = "The trial weight moved the vibration clearly.", (GO_ON,)
                if doubts:
                    instruction = "The trial weight moved the vibration only a little."
                    options = (*heavier, Option(GO_ON.key, "Go on with this trial"))
            if not room:
                options = options[::-1]
            report = replace(report, notices=(*report.notices, *doubts))
            choice = yield Show(
                id=f"{step}.result", stage=stage, instruction=instruction, report=report, options=options
            )
            if choice != "heavier":
                break
        self.notices += doubts
        return None if choice == _STOP.key else self.run_of(reading, trial)

    def correct(self, round_: int, influence: Influence, reading: Reading) -> Steps[bool]:
        """Advise the weights that cancel this reading, and have them fitted. False if the job stops instead."""
        name, stage = ("correction", "Correction") if round_ == 1 else ("trim", "Trim")
        step = name if round_ == 1 else f"trim{round_ - 1}"
        try:
            weights, report = advise_weights(self.rotor, influence, reading, self.corrections)
        except SpindlewiseError as error:
            weights, report = (), Report(notices=(Notice("no-correction", str(error)),))
        self.notices += report.notices
        report = replace(report, figures=self.polar_figures())
        options: tuple[Option, ...] = (Option("fit", f"Fit the {name}"), _STOP)
        instruction = f"The {name} is worked out."
        if not weights:
            instruction, options = f"No {name} can be advised.", (_STOP,)
        elif any(notice.code == "dependent-planes" for notice in report.notices):
            instruction, options = f"The {name} is worked out, but is not to be trusted.", options[::-1]
        if (
            yield Show(id=f"{step}.advice", stage=stage, instruction=instruction, report=report, options=options)
        ) != "fit":
            return False
        reason = "It is placed so that its own effect cancels the vibration that was measured."
        self.corrections += yield self.fit(step, stage, f"{name} weight{'s' * (len(weights) > 1)}", weights, reason)
        return True

    def review(self, round_: int, before: Reading, reading: Reading, report: Report) -> Steps[bool]:
        """Show a check run. True if it is to be trimmed."""
        verdict = verdict_on(reading, self.settings)
        trim, finish = Option("trim", "Trim"), Option("finish", "Finish")
        notices = list(report.notices)
        instruction, options = "The vibration is inside the limit.", (finish, trim)
        if verdict.status == "marginal":
            instruction = "The vibration is inside the limit, but only just."
        elif not verdict.inside and np.linalg.norm(reading.vectors) > 0.8 * np.linalg.norm(before.vectors):
            instruction = "The weights did not help. Find out why before you add more."
            message = (
                "The vibration hardly fell, or rose. Check that the trial weight is off, that each weight is in its "
                f"plane, and that angles were counted {self.machine.angles.replace('-', ' ')}."
            )
            notices.append(Notice("no-improvement", message))
            self.notices.append(notices[-1])
        elif not verdict.inside:
            instruction, options = "The vibration fell, but is still over the limit. Trim it.", (trim, finish)
        report = replace(report, verdict=verdict, notices=tuple(notices))
        show = Show(
            id=f"check{round_}.result", stage="Check run", instruction=instruction, report=report, options=options
        )
        return bool((yield show) == trim.key)

    def outcome(self, last: Reading) -> Outcome:
        verdict = verdict_on(last, self.settings)
        before = verdict_on(self.first, self.settings).value
        lines = [f"Before: {amount(before, self.settings.unit)}"] if self.corrections else ["No weight was added."]
        lines += [f"Fitted: {weight}" for weight in self.corrections]
        if self.fc_weights and self.corrections:
            message = "The weight for round holes is back on, but was chosen with the old unbalance. Bore a test hole."
            self.notices.append(Notice("fc-kept", message))
        report = Report(
            lines=tuple(lines),
            values={"before": before, "after": verdict.value},
            notices=tuple(dict.fromkeys(self.notices)),
            verdict=verdict,
            figures=self.polar_figures(),
        )
        headline = "The spindle is balanced." if verdict.inside else "The spindle is not balanced to its limit."
        return Outcome(headline=headline, report=report, weights=self.earlier + self.corrections + self.fc_weights)

    def fit(self, step: str, stage: str, what: str, weights: Weights, reason: str) -> FitWeights:
        return FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction=f"Stop the spindle. When it stands still, fit the {what}.",
            reason=reason,
            keep=self.earlier + self.corrections,
            add=weights,
            angles=self.machine.angles,
            rpm=self.rotor.rpm,
            max_force_n=self.machine.max_force_n,
        )

    def run_of(self, reading: Reading, weights: Weights) -> Run:
        return Run(self.rotor.vectors_of(weights), reading.vectors, reading.uncertainties, reading.rpm)

    def polar_figures(self) -> tuple[PolarFigure, ...]:
        return tuple(
            PolarFigure(
                f"Runs, {sensor}",
                self.settings.unit,
                tuple(
                    Mark(label, float(abs(reading.vectors[index])), angle_of(reading.vectors[index]))
                    for label, reading in self.readings.items()
                ),
                self.settings.limit,
            )
            for index, sensor in enumerate(self.settings.sensors)
        )


def _balance(machine: Machine, found: Weights, *, plane_count: int) -> Steps[Outcome]:
    settings = machine.balancing
    assert settings is not None
    found = yield from with_standing_weight(machine, found, "Set-up")
    planes = settings.planes
    if len(planes) > plane_count:
        name = yield Show(
            id="setup.plane",
            stage="Set-up",
            instruction="Choose the plane that will carry the weight.",
            reason="One plane serves a short rotor, such as a disc. Take the plane nearest to the heavy part.",
            options=tuple(Option(plane.name, f"{plane.name}, radius {plane.radius_mm:g} mm") for plane in planes),
        )
        planes = tuple(plane for plane in planes if plane.name == name)
    typed = yield Ask(
        id="setup",
        stage="Set-up",
        instruction="Check the speed and the limit for this job.",
        reason="Balance at the working speed. The limit is for the vibration once a turn, 0-to-peak.",
        fields=(
            Field("rpm", "Spindle speed", "speed", "rpm", settings.rpm, min(10, settings.rpm), machine.max_rpm),
            Field("limit", "Vibration limit", motion_of(settings.unit), settings.unit, settings.limit, 1e-9),
        ),
    )
    return (yield from _Job(machine, replace(settings, rpm=typed["rpm"], limit=typed["limit"]), planes, found).steps())


def _guide(name: str, title: str, trials: tuple[str, ...]) -> Guide:
    def applies_to(machine: Machine) -> bool:
        settings = machine.balancing
        return settings is not None and min(len(settings.planes), len(settings.sensors)) >= len(trials)

    stages = ("Set-up", "First run", *trials, "Correction", "Check run", "Trim", VERDICT_STAGE)
    return Guide(name, 2, title, stages, applies_to, partial(_balance, plane_count=len(trials)))


ONE_PLANE = _guide("balance-one-plane", "Balance in one plane", ("Trial",))
TWO_PLANES = _guide("balance-two-planes", "Balance in two planes", ("Trial 1", "Trial 2"))
