"""The three-boring guide: bore with no weight, bore with a trial weight, bore with the answer."""

from dataclasses import dataclass, replace
from functools import partial

from procedures.boring import findings
from procedures.boring.advice import Advice, advise
from procedures.boring.fit import NOT_CONFIRMED
from procedures.boring.holes import Boring, analyse_hole, traced_boring, typed_boring
from procedures.boring.moves import MOST_BORINGS, Move, next_moves, table_speaks
from procedures.boring.table import ROW_WORDS, turned_deg
from procedures.core.errors import Notice
from procedures.core.units import scale
from procedures.core.verdict import Status, Verdict, judge
from procedures.core.wording import amount, degrees
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons, typed_chart
from procedures.guides.boring.marks import take_hole
from procedures.guides.boring.setup import STAGE, ask_cut, choose_place, mount_of
from procedures.guides.steps.figures import Figure, round_figure
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import VERDICT_STAGE, FitWeights, Guide, Hole, Option, Show, Steps, TraceHole
from procedures.guides.steps.resonance import with_resonances
from procedures.guides.steps.standing import with_standing_weight
from procedures.machine.force import weighable_g
from procedures.machine.settings import BoringSettings, Machine
from procedures.machine.weights import Weight, Weights, having_purpose
from procedures.roundness.probing import trace_of
from procedures.roundness.shapes import ProbeRecording, ProbeSeries, Trace, TypedHole

_SOURCES = {"fit": "In line", "free": "Free angle", "trial": "Trial", "table": "Table"}
_METHODS = (
    Option("free", "Fitted, at any angle if no weight in line will do"),
    Option("in-line", "Fitted, in line with the cutter only"),
    Option("table", "By the published table alone"),
)
_DOUBTED = ("spike", "eccentric", "few-points", "gap", "drift")
_KEPT = (*_DOUBTED, "coarse-gauge")
_ABOUT_THE_LAW = ("mirrored-angle", "cos-alpha-law")


@dataclass(frozen=True)
class _Hole:
    boring: Boring
    weights: Weights
    report: Report


class _Job:
    def __init__(self, machine: Machine, settings: BoringSettings, found: Weights, method: str) -> None:
        self.machine, self.settings, self.method = machine, settings, method
        self.balance_weights = having_purpose(found, "correction")
        self.mount = mount_of(machine, settings)
        self.holes: list[_Hole] = []

    @property
    def borings(self) -> list[Boring]:
        return [hole.boring for hole in self.holes]

    def steps(self) -> Steps[Outcome]:
        weights: Weights = ()
        while True:
            hole = yield from self.bore(weights)
            advice = advise(self.borings, self.settings.py_n, self.settings.limit_um, self.mount, self.method)
            move = yield from self.decide(hole, advice)
            if move.final:
                return (yield from self.finish(move, advice))
            count = len(self.holes) + 1
            weights = yield from self.fit(f"boring{count}", f"Boring {count}", move.fc_n)

    def bore(self, weights: Weights) -> Steps[_Hole]:
        count = len(self.holes) + 1
        request = TraceHole(
            id=f"boring{count}.trace",
            stage=f"Boring {count}",
            instruction=f"Bore a test hole at {self.settings.rpm:g} rpm, then measure its roundness.",
            reason="Keep the speed, feed and depth of cut the same for all borings. Mark the top of each part and set "
            "it on the gauge the same way, so that the axes of the ovals compare.",
            rpm=self.settings.rpm,
            weights=self.balance_weights + weights,
        )
        fc_n = self.force_of(weights)
        take = partial(take_hole, limit_um=self.settings.limit_um)
        boring, report = yield from measure(
            request, partial(self.interpret, fc_n), refuse=(), doubt=_DOUBTED, take=take
        )
        self.holes.append(_Hole(boring, weights, report))
        return self.holes[-1]

    def force_of(self, weights: Weights) -> complex:
        return sum(
            (
                self.mount.fc_n(weight.mass_g * weight.radius_mm / self.mount.radius_mm, weight.angle_deg)
                for weight in weights
            ),
            0j,
        )

    def interpret(self, fc_n: complex, answer: Hole) -> tuple[Boring, Report]:
        figures: tuple[Figure, ...] = ()
        notices: tuple[Notice, ...] = ()
        drift_um, title = None, f"Hole {len(self.holes) + 1}"
        # All holes are drawn to one scale, so that a rounder hole looks rounder.
        span_um = max([self.settings.limit_um, *(boring.roundness_um for boring in self.borings)])
        if isinstance(answer, ProbeSeries | ProbeRecording):
            answer, drift_um = trace_of(answer, self.settings.limit_um)
        if isinstance(answer, TypedHole):
            boring = typed_boring(fc_n, answer.roundness_um, answer.axis_deg)
            figures = typed_chart(title, boring, span_um)
        else:
            traced = analyse_hole(answer, self.settings.upr)
            boring = traced_boring(fc_n, traced, self.settings.reference)
            figures, notices = (
                (round_figure(title, traced, span_um * scale("length", "um", traced.unit)),),
                traced.notices,
            )
        lines = [f"Oval {amount(boring.oval_um, 'um')}"]
        turned = turned_deg(self.holes[0].boring, boring) if self.holes else None
        if boring.axis_deg is not None:
            lines[0] += f", long axis at {degrees(boring.axis_deg, 180)}"
        if boring.beyond_oval_um is not None:
            lines.append(f"Other than oval {amount(boring.beyond_oval_um, 'um', figures=2)}")
        values: Values = {
            "fc_n": fc_n.real,
            "roundness_um": boring.roundness_um,
            "oval_um": boring.oval_um,
            "axis_deg": boring.axis_deg,
            "turned_deg": turned,
        }
        if drift_um is not None:
            lines[-1] += f". Drift {drift_um:+.2f} µm"
            values["drift_um"] = drift_um
        uncertainty_um = max(boring.uncertainty_um, answer.uncertainty if isinstance(answer, Trace) else 0)
        verdict = judge("Roundness", boring.roundness_um, uncertainty_um, self.settings.limit_um, "um")
        return boring, Report(lines=tuple(lines), values=values, notices=notices, verdict=verdict, figures=figures)

    def decide(self, hole: _Hole, advice: Advice) -> Steps[Move]:
        count, settings, fit, table = len(self.holes), self.settings, advice.fit, advice.table
        moves = next_moves(
            self.borings,
            advice,
            settings.py_n,
            settings.limit_um,
            self.mount.most_fc_n,
            table_alone=self.method == "table",
        )
        sources = {move.source for move in moves}
        # From the second hole on, the room goes to the answers.
        lines = list(hole.report.lines[: 1 if fit.in_line else None])
        values = hole.report.values | {"table.row": table.row, "table.fc_n": table.fc_n, "law": fit.law}
        reason = "The table is the published method, and knows only typical cases. The fit draws a straight line "
        reason += "through your own ovals and finds the force that makes the oval least."
        if count < MOST_BORINGS or table_speaks(self.borings, advice):
            lines.append(words.table_words(table, self.mount))
            reason = f"Row {table.nearest} is: {ROW_WORDS[table.nearest]}. {reason}" if table.nearest else reason
        if fit.in_line is not None:
            values |= {"in_line.fc_n": fit.in_line.fc_n.real, "in_line.oval_um": fit.in_line.oval_um}
            if fit.law in (None, "cos-alpha"):
                lines.append(words.in_line_words(fit.in_line, self.mount))
        if fit.free_angle is not None and "free" in sources:
            lines.append(words.free_angle_words(fit.free_angle, self.mount))
            values |= {"free_angle.force_n": abs(fit.free_angle.fc_n)}
            values |= {"free_angle.angle_deg": self.mount.angle_deg(fit.free_angle.fc_n)}
        inside = hole.boring.roundness_um <= settings.limit_um
        key = yield Show(
            id=f"boring{count}.result",
            stage=f"Boring {count}",
            instruction=f"Hole {count} is {'inside' if inside else 'over'} the limit. Choose the next step.",
            reason=reason,
            report=replace(
                hole.report,
                lines=tuple(lines),
                values=values,
                notices=(*hole.report.notices, *advice.notices),
                figures=self.figures(advice),
            ),
            options=tuple(self.option(move) for move in moves),
        )
        return next(move for move in moves if move.source == key)

    def option(self, move: Move) -> Option:
        weight = words.weight_words(move.fc_n, self.mount)
        if move.source == "keep":
            return Option(move.source, f"Finish as hole {(move.bored or 0) + 1}: {weight}")
        return Option(move.source, f"{_SOURCES[move.source]}: {'finish' if move.final else 'bore'} with {weight}")

    def fit(self, step: str, stage: str, fc_n: complex) -> Steps[Weights]:
        mass_g = weighable_g(self.mount.mass_g(fc_n), self.mount.mass_g(self.mount.most_fc_n))
        angle_deg = float(round(self.mount.angle_deg(fc_n)) % 360)
        reason = (
            f"The weight gives a force Fc of {amount(fc_n.real, 'N')} that turns with the cutter. "
            "At the cutter, on the tip's side "
            "it works against the cutting force; opposite the tip it adds to it."
        )
        if angle_deg % 180:
            reason = (
                f"At an angle the weight also turns the oval, and so can cancel all of it. That is {NOT_CONFIRMED}."
            )
        fitted: Weights = yield FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction="Fit the weight.",
            reason=reason,
            keep=self.balance_weights,
            add=(Weight("fc", self.mount.plane, mass_g, angle_deg, self.mount.radius_mm),),
            angles=self.machine.angles,
            rpm=self.settings.rpm,
            max_force_n=self.machine.max_force_n,
        )
        return fitted

    def tell_findings(self, advice: Advice, chosen_n: complex) -> Steps[None]:
        allowed = findings.permissible_for(advice, self.settings, self.mount, chosen_n)
        if allowed is None or advice.fit.line is None:
            return
        lines = findings.finding_lines(advice, self.settings, allowed)
        if (need := findings.need_of_balancing(self.settings, allowed)) is not None and need.basis == "measured":
            lines.append(findings.need_words(need, self.settings))
        values: Values = vars(findings.compliances_of(advice.fit.line, self.settings.py_n)) | vars(allowed)
        yield Show(
            id="findings",
            stage=VERDICT_STAGE,
            instruction="This is what the borings tell about the machine.",
            reason="The weight's effect on the oval shows the tool, and what is left at −Py shows the fixture. "
            "Their split is only as right as Py, and an unbalance of the spindle counts as the fixture's.",
            report=Report(lines=tuple(lines), values=values, figures=self.figures(advice)[1:] or self.figures(advice)),
        )

    def finish(self, move: Move, advice: Advice) -> Steps[Outcome]:
        yield from self.tell_findings(advice, move.fc_n)
        hole = None if move.bored is None else self.holes[move.bored]
        if hole is not None:
            weights, verdict = hole.weights, hole.report.verdict
        else:
            weights = yield from self.fit("final", VERDICT_STAGE, move.fc_n)
            verdict = self.predicted(self.force_of(weights), advice)
        notices = [notice for notice in hole.report.notices if notice.code in _KEPT] if hole else []
        # Doubts about the fit no longer matter once a hole has been measured inside the limit.
        notices += [each for each in advice.notices if not (verdict and verdict.inside) or each.code in _ABOUT_THE_LAW]

        fc_n, weight = self.force_of(weights), weights[0] if weights else None
        lines = [f"First hole: {amount(self.holes[0].boring.roundness_um, 'um')}"]
        if hole is None:
            lines.append("No hole has been bored with this weight. Check the first part.")
        if fc_n.imag:
            borne_out = advice.fit.law == "tensor" and verdict is not None and verdict.inside
            lines.append(f"The free angle is {NOT_CONFIRMED}.{' This hole bears it out.' * borne_out}")
        if weights:
            lines.append(words.caution_words(fc_n, self.mount, self.settings.size_compliance_um_n))
        values: Values = {
            "before_um": self.holes[0].boring.roundness_um,
            "fc_n": fc_n.real,
            "mass_g": weight.mass_g if weight else 0.0,
            "angle_deg": weight.angle_deg if weight else None,
            "law": advice.fit.law,
        }
        figures = self.figures(advice)
        report = Report(lines=tuple(lines), values=values, notices=tuple(notices), verdict=verdict, figures=figures)
        headline = f"Bore with {amount(weight.mass_g, 'g')} {weight.place(self.machine.angles)}." if weight else ""
        if verdict is not None and verdict.status == "fail":
            headline = f"The limit is not reached. The best found: {weight or 'no weight'}."
        return Outcome(
            headline=headline or "Bore with no weight.", report=report, weights=self.balance_weights + weights
        )

    def predicted(self, fc_n: complex, advice: Advice) -> Verdict | None:
        """A weight that no hole was bored with never passes."""
        if advice.fit.at is None:
            return None
        estimate = advice.fit.at(fc_n)
        roundness_um, limit_um = advice.roundness_um(estimate), self.settings.limit_um
        status: Status = "fail" if roundness_um > limit_um else "unconfirmed"
        return Verdict(status, "Predicted roundness", roundness_um, estimate.oval_uncertainty_um, limit_um, "um")

    def figures(self, advice: Advice) -> tuple[Figure, ...]:
        charts = [figure for hole in self.holes for figure in hole.report.figures]
        return (*comparisons(self.borings, charts, advice.fit, self.settings.limit_um), *charts[::-1])


def _choose_fc(machine: Machine, found: Weights) -> Steps[Outcome]:
    assert machine.boring is not None
    found = yield from with_standing_weight(machine, found, STAGE)
    settings = yield from ask_cut(machine, (yield from choose_place(machine.boring)))
    need = None if having_purpose(found, "correction") else findings.need_of_balancing(settings, None)
    method = yield Show(
        id="setup.method",
        stage=STAGE,
        instruction="Choose how the weight is to be found.",
        reason="The published table makes fewer than half of all machines bore round. A weight fitted in line does "
        f"better. One at a free angle cures nearly all in simulation, but is {NOT_CONFIRMED}.",
        report=Report(lines=(findings.need_words(need, settings),) if need else ()),
        options=_METHODS,
    )
    return with_resonances((yield from _Job(machine, settings, found, method).steps()), machine, [settings.rpm])


THREE_BORINGS = Guide(
    name="choose-fc",
    version=2,
    title="Make bored holes round, in three borings",
    stages=(STAGE, "Boring 1", "Boring 2", "Boring 3", VERDICT_STAGE),
    applies_to=lambda machine: machine.boring is not None,
    steps=_choose_fc,
)
