"""Balancing on prisms: rough until it stays wherever it is put, then fine, for the rest that friction hides."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from procedures.balancing import tolerance
from procedures.balancing.correction import Correction
from procedures.balancing.prisms import from_starting_masses
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.vectors import angle_of, vector
from procedures.core.verdict import Verdict
from procedures.core.wording import amount, degrees
from procedures.guides.balancing.advice import grade_words, judge_residual, plan_for
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.balancing.setup import GRADES, STAGE, tolerance_fields
from procedures.guides.steps.figures import Curve, CurveFigure
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import VERDICT_STAGE, Ask, Guide, OnPrisms, Option, PrismTest, Show, Steps
from procedures.machine.settings import Machine, PrismSettings
from procedures.machine.weights import Weights, having_purpose

_ROUGH, _FINE = "Rough", "Fine"
_STAYS_DEG = 10
_MOST_ROUNDS = 3
_FIT, _FINISH = Option("fit", "Fit it"), Option("finish", "Finish")
_MOUNTING = {
    "arbor": "Lay the arbor on the prisms.",
    "wheel": "Put the wheel, in its flanges, on its arbor, and lay that on the prisms.",
    "end-mill": "Clamp the end mill in its chuck and the chuck in the sleeve, and lay that on the table.",
}


class _Job:
    def __init__(self, settings: PrismSettings, rotor: Rotor) -> None:
        self.settings, self.rotor, self.plane = settings, rotor, settings.plane
        self.hidden_gmm = settings.friction_mm and 1000 * settings.friction_mm * settings.rotor_mass_kg
        self.verdict: Verdict | None = None
        self.reached: float | None = None
        self.notices: list[Notice] = []

    def test(
        self, step: str, stage: str, kind: PrismTest, angle_deg: float, instruction: str, reason: str
    ) -> Steps[float]:
        answer = yield OnPrisms(
            id=step,
            stage=stage,
            instruction=instruction,
            reason=reason,
            rpm=self.settings.rpm,
            weights=self.rotor.weights,
            test=kind,
            angle_deg=angle_deg % 360,
            radius_mm=self.plane.radius_mm,
        )
        return float(answer["value"])

    def roll(self, step: str, start_deg: float, before: str = "") -> Steps[float]:
        instruction = f"{before}Let go with {degrees(start_deg)} at the bottom, and read what rolls down."
        reason = "The heavy side rolls down. Friction stops it early, so it is let go from both sides."
        return (yield from self.test(step, _ROUGH, "low-point", start_deg, instruction, reason))

    def rough(self) -> Steps[bool]:
        """False if it still rolls by itself."""
        for round_ in range(1, _MOST_ROUNDS + 2):
            step = f"rough{round_}"
            first = yield from self.roll(f"{step}.roll1", 0, f"{_MOUNTING[self.settings.kind]} " * (round_ == 1))
            starts = (first + 90, first - 90)
            lows = []
            for position, start_deg in enumerate(starts, 2):
                lows.append((yield from self.roll(f"{step}.roll{position}", start_deg)))
            rolled = [
                low
                for low, start in zip(lows, starts, strict=True)
                if abs(math.remainder(low - start, 360)) > _STAYS_DEG
            ]
            if not rolled and abs(math.remainder(first, 360)) <= _STAYS_DEG:
                return True
            if round_ > _MOST_ROUNDS:
                break
            light_deg = float(round(angle_of(-sum(vector(1, each) for each in rolled or [first]))) % 360)
            place = f"Hold it with its light side, {degrees(light_deg)}, level with the axis. Add putty there"
            reason = "Friction helps at the first mass and hinders at the second, so the right one is halfway."
            least_g = yield from self.test(
                f"{step}.hold", _ROUGH, "holding-mass", light_deg, f"{place} until it just stays.", reason
            )
            instruction = "Go on adding putty there until that side just starts to sink. Then take all of it off."
            most_g = yield from self.test(f"{step}.sink", _ROUGH, "starting-mass", light_deg, instruction, reason)
            friction_g, grams = abs(most_g - least_g) / 2, self.rotor.turned(vector((least_g + most_g) / 2, light_deg))
            self.hidden_gmm = friction_g * self.plane.radius_mm
            error_deg = np.degrees([min(1.0, friction_g / (abs(grams) or 1)) / 2])
            correction = Correction(np.array([grams]), np.array([friction_g / 4]), error_deg, np.zeros(1, complex))
            if not (yield from self.offer(step, _ROUGH, correction, Report(), advised=True)):
                return False
        message = "It still rolls by itself. Check that the prisms are level, and the arbor straight."
        self.notices.append(Notice("no-improvement", message))
        return False

    def fine(self) -> Steps[None]:
        marks_deg = 360 * np.arange(self.settings.marks) / self.settings.marks
        for round_ in count(1):
            masses = []
            for position, mark_deg in enumerate(marks_deg, 1):
                instruction = (
                    f"Mark {position} of {len(marks_deg)}: set {degrees(mark_deg)} level with the axis. "
                    "Add putty there until it just starts to sink, then take it off."
                )
                reason = "The light side needs the most. Always use the same side of the prisms."
                masses.append(
                    (
                        yield from self.test(
                            f"fine{round_}.mark{position}", _FINE, "starting-mass", mark_deg, instruction, reason
                        )
                    )
                )
            try:
                found = from_starting_masses(np.array(masses))
            except SpindlewiseError as error:
                self.notices.append(Notice("no-correction", str(error)))
                return
            self.hidden_gmm, self.notices = found.friction_g * self.plane.radius_mm, found.notices
            correction = replace(found.correction, grams=np.array([self.rotor.turned(found.correction.grams[0])]))
            self.verdict, self.reached = judge_residual(
                self.rotor, np.abs(correction.grams), correction.errors_g, self.settings.grade
            )
            figure = CurveFigure("Starting mass", "mark, in degrees", "g", (Curve("", marks_deg, np.array(masses)),))
            line = f"Friction hides {amount(self.hidden_gmm, 'gmm', figures=2)}."
            report = Report(
                lines=(line,),
                values={"friction_gmm": self.hidden_gmm},
                notices=tuple(found.notices),
                verdict=self.verdict,
                figures=(figure,),
            )
            clear = abs(correction.grams[0]) > 2 * correction.errors_g[0]
            advised = clear and self.verdict.status != "pass" and round_ <= _MOST_ROUNDS
            if not (yield from self.offer(f"fine{round_}", _FINE, correction, report, advised=advised)):
                return
            self.verdict = self.reached = None

    def offer(self, step: str, stage: str, correction: Correction, report: Report, *, advised: bool) -> Steps[bool]:
        options = [_FINISH]
        try:
            plan = plan_for(self.rotor, correction, self.rotor.weights)
            own, options = plan.report, [_FINISH] if not plan.add else [_FIT, _FINISH] if advised else [_FINISH, _FIT]
        except SpindlewiseError as error:
            own = Report(notices=(Notice("no-correction", str(error)),))
        report = replace(
            report,
            lines=own.lines + report.lines,
            values=own.values | report.values,
            notices=own.notices + report.notices,
        )
        instruction = "The correction is worked out." if options[0] == _FIT else "No more is worth fitting."
        if (
            yield Show(id=f"{step}.advice", stage=stage, instruction=instruction, report=report, options=tuple(options))
        ) != _FIT.key:
            self.notices += own.notices
            return False
        yield from self.rotor.fit(step, stage, "fit the correction", plan.keep, plan.add, "")
        return True

    def steps(self) -> Steps[Outcome]:
        yield from self.rotor.spread_sliding_masses(STAGE)
        limit_gmm = float(f"{self.rotor.permissible_gmm[0]:.3g}")
        if (yield from self.rough()):
            hidden = (
                "an unknown rest" if self.hidden_gmm is None else f"up to {amount(self.hidden_gmm, 'gmm', figures=2)}"
            )
            enough = self.hidden_gmm is not None and self.hidden_gmm <= limit_gmm
            fine = Option("fine", "Balance finely")
            choice = yield Show(
                id="rough.result",
                stage=_ROUGH,
                instruction="It stays wherever it is put.",
                report=Report(lines=(f"Friction may hide {hidden}. The limit is {amount(limit_gmm, 'gmm')}.",)),
                options=(_FINISH, fine) if enough else (fine, _FINISH),
            )
            if choice == fine.key:
                yield from self.fine()
            elif self.hidden_gmm is not None:
                self.verdict = Verdict(
                    "pass" if enough else "unconfirmed",
                    "Unbalance left, at most",
                    self.hidden_gmm,
                    None,
                    limit_gmm,
                    "gmm",
                )
                self.reached = self.settings.grade * self.hidden_gmm / limit_gmm
        return self.outcome()

    def outcome(self) -> Outcome:
        settings = self.settings
        lines = [] if self.reached is None else [grade_words(self.reached, settings.grade)]
        lines += [f"Fitted: {weight}" for weight in self.rotor.added]
        if settings.kind == "end-mill":
            lines.append("Balance it again at each clamping, or after 5 to 6 regrinds.")
        if (
            settings.length_mm
            and settings.diameter_mm
            and tolerance.planes_needed(settings.length_mm, settings.diameter_mm) > 1
        ):
            words = tolerance.planes_words(settings.length_mm, settings.diameter_mm)
            self.notices.append(Notice("too-few-planes", f"Prisms do not show a couple. {words}"))
        values: Values = {"grade": self.reached, "friction_gmm": self.hidden_gmm}
        report = Report(lines=tuple(lines), values=values, notices=tuple(self.notices), verdict=self.verdict)
        inside = self.verdict is not None and self.verdict.inside
        headline = "It is balanced statically." if inside else "It is not shown to be inside its grade."
        return Outcome(headline=headline, report=report, weights=self.rotor.weights)


def _balance(machine: Machine, found: Weights) -> Steps[Outcome]:
    settings = machine.prisms
    assert settings is not None
    fields = tolerance_fields(machine, settings.rpm, settings.rotor_mass_kg, settings.grade)
    typed = yield Ask(
        id="setup",
        stage=STAGE,
        instruction="Check what is to be balanced, arbor and all.",
        reason=GRADES,
        fields=fields,
    )
    settings = replace(settings, **typed)
    permissible_gmm = np.array(
        [tolerance.permissible_unbalance_gmm(settings.grade, settings.rotor_mass_kg, settings.rpm)]
    )
    rotor = Rotor(machine, [settings.plane], permissible_gmm, settings.rpm, found)
    rotor.elsewhere += having_purpose(found, "fc")
    return (yield from _Job(settings, rotor).steps())


PRISMS = Guide(
    name="balance-on-prisms",
    version=1,
    title="Balance an arbor, wheel or end mill on prisms",
    stages=(STAGE, _ROUGH, _FINE, VERDICT_STAGE),
    applies_to=lambda machine: machine.prisms is not None,
    steps=_balance,
)
