"""The three-boring guide: bore with no weight, bore with a trial weight, bore with the answer."""

from dataclasses import dataclass, replace
from functools import partial

from procedures.boring.advice import Advice, advise, caution_words, in_line_words, table_words, weight_words
from procedures.boring.holes import Boring, analyse_hole, traced_boring, typed_boring
from procedures.boring.marks import take_hole
from procedures.boring.mount import Mount, angle_from_tip_deg
from procedures.boring.moves import MOST_BORINGS, Move, next_moves, table_speaks
from procedures.boring.table import turned_deg
from procedures.force import weighable_g
from procedures.guiding.figures import Figure, RoundFigure, round_figure
from procedures.guiding.machine import BoringSettings, Machine
from procedures.guiding.measuring import measure
from procedures.guiding.report import Outcome, Report, Status, Values, Verdict, judge
from procedures.guiding.requests import (
    VERDICT_STAGE,
    Ask,
    Field,
    FitWeights,
    Guide,
    Hole,
    Option,
    Show,
    Steps,
    TraceHole,
)
from procedures.guiding.weights import Weight, Weights, having_purpose
from procedures.problems import Notice
from procedures.roundness.analysis import Roundness
from procedures.roundness.probing import trace_of
from procedures.roundness.shapes import ProbeRecording, ProbeSeries, Trace, TypedHole
from procedures.units import scale
from procedures.wording import amount, degrees

_SOURCES = {"fit": "In-line fit", "trial": "Trial", "table": "Table"}
_DOUBTED = ("spike", "eccentric", "few-points", "gap", "drift")
_KEPT = (*_DOUBTED, "coarse-gauge")


@dataclass(frozen=True)
class _Hole:
    boring: Boring
    weights: Weights
    report: Report


class _Job:
    def __init__(self, machine: Machine, settings: BoringSettings, found: Weights) -> None:
        self.machine, self.settings = machine, settings
        self.balance_weights = having_purpose(found, "correction")
        self.mount = Mount(
            settings.rpm, settings.weight_radius_mm, settings.weight_plane, settings.bar_length_mm, machine.max_force_n
        )
        self.holes: list[_Hole] = []

    @property
    def borings(self) -> list[Boring]:
        return [hole.boring for hole in self.holes]

    def steps(self) -> Steps[Outcome]:
        weights: Weights = ()
        while True:
            hole = yield from self.bore(weights)
            advice = advise(self.borings, self.settings.py_n, self.settings.limit_um, self.mount)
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
        fc_n = sum((self.mount.fc_n(weight.mass_g, weight.angle_deg) for weight in weights), 0j)
        take = partial(take_hole, limit_um=self.settings.limit_um)
        boring, report = yield from measure(
            request, partial(self.interpret, fc_n), refuse=(), doubt=_DOUBTED, take=take
        )
        self.holes.append(_Hole(boring, weights, report))
        return self.holes[-1]

    def interpret(self, fc_n: complex, answer: Hole) -> tuple[Boring, Report]:
        figures: tuple[Figure, ...] = ()
        notices: tuple[Notice, ...] = ()
        drift_um = None
        if isinstance(answer, ProbeSeries | ProbeRecording):
            answer, drift_um = trace_of(answer, self.settings.limit_um)
        if isinstance(answer, TypedHole):
            boring = typed_boring(fc_n, answer.roundness_um, answer.axis_deg)
        else:
            traced = analyse_hole(answer, self.settings.upr)
            boring = traced_boring(fc_n, traced, self.settings.reference)
            figures, notices = (self.chart(traced),), traced.notices
        lines = [f"Oval {amount(boring.oval_um, 'um')}"]
        turned = turned_deg(self.holes[0].boring, boring) if self.holes else None
        if boring.axis_deg is not None:
            lines[0] += f", long axis at {degrees(boring.axis_deg, 180)}"
        if boring.beyond_oval_um is not None:
            lines.append(f"Other than oval: {amount(boring.beyond_oval_um, 'um')}")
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

    def chart(self, traced: Roundness) -> RoundFigure:
        """All holes are drawn to one scale, so that a rounder hole looks rounder."""
        span_um = max([self.settings.limit_um, *(boring.roundness_um for boring in self.borings)])
        return round_figure(f"Hole {len(self.holes) + 1}", traced, span_um * scale("length", "um", traced.unit))

    def decide(self, hole: _Hole, advice: Advice) -> Steps[Move]:
        count, in_line = len(self.holes), advice.fit.in_line
        lines = list(hole.report.lines)
        if count < MOST_BORINGS or table_speaks(self.borings, advice):
            lines.append(table_words(advice.table, self.mount))
        values = hole.report.values | {"table.row": advice.table.row, "table.fc_n": advice.table.fc_n}
        if in_line is not None:
            lines.append(in_line_words(in_line, self.mount))
            values |= {"in_line.fc_n": in_line.fc_n.real, "in_line.oval_um": in_line.oval_um}
        statuses = {each.report.verdict.status for each in self.holes if each.report.verdict}
        enough = "pass" in statuses or ("marginal" in statuses and count == MOST_BORINGS)
        moves = next_moves(self.borings, advice, self.settings.py_n, self.mount.most_fc_n, enough=enough)
        inside = hole.boring.roundness_um <= self.settings.limit_um
        key = yield Show(
            id=f"boring{count}.result",
            stage=f"Boring {count}",
            instruction=f"Hole {count} is {'inside' if inside else 'over'} the limit. Choose the next step.",
            reason="The table is the published method, and knows only typical cases. The fit draws a straight line "
            "through your own ovals and finds the force that makes the oval least.",
            report=replace(
                hole.report,
                lines=tuple(lines),
                values=values,
                notices=(*hole.report.notices, *advice.notices),
                figures=self.figures(hole),
            ),
            options=tuple(self.option(move) for move in moves),
        )
        return next(move for move in moves if move.source == key)

    def option(self, move: Move) -> Option:
        weight = weight_words(move.fc_n, self.mount)
        if move.source == "keep":
            return Option(move.source, f"Finish as hole {(move.bored or 0) + 1}: {weight}")
        return Option(move.source, f"{_SOURCES[move.source]}: {'finish' if move.final else 'bore'} with {weight}")

    def fit(self, step: str, stage: str, fc_n: float) -> Steps[Weights]:
        mass_g = weighable_g(self.mount.mass_g(fc_n), self.mount.mass_g(self.mount.most_fc_n))
        weight = Weight("fc", self.mount.plane, mass_g, angle_from_tip_deg(fc_n), self.mount.radius_mm)
        fitted: Weights = yield FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction="Stop the spindle. When it stands still, fit the weight.",
            reason=f"The weight gives a force Fc of {amount(fc_n, 'N')} that turns with the cutter. On the tip's side "
            "it works against the cutting force; opposite the tip it adds to it.",
            keep=self.balance_weights,
            add=(weight,),
            angles=self.machine.angles,
            rpm=self.settings.rpm,
            max_force_n=self.machine.max_force_n,
        )
        return fitted

    def finish(self, move: Move, advice: Advice) -> Steps[Outcome]:
        hole = None if move.bored is None else self.holes[move.bored]
        if hole is not None:
            weights, verdict = hole.weights, hole.report.verdict
        else:
            weights = yield from self.fit("final", VERDICT_STAGE, move.fc_n)
            verdict = self.predicted(self.mount.fc_n(weights[0].mass_g, weights[0].angle_deg), advice)
        notices = [notice for notice in hole.report.notices if notice.code in _KEPT] if hole else []
        # Doubts about the fit no longer matter once a hole has been measured inside the limit.
        if verdict is None or not verdict.inside:
            notices += advice.notices

        lines = [f"First hole: {amount(self.holes[0].boring.roundness_um, 'um')}"]
        if hole is None:
            lines.append("No hole has been bored with this weight. Check the first part.")
        if weights:
            lines.append(caution_words(self.mount))
        weight = weights[0] if weights else None
        values: Values = {
            "before_um": self.holes[0].boring.roundness_um,
            "fc_n": self.mount.fc_n(weight.mass_g, weight.angle_deg).real if weight else 0.0,
            "mass_g": weight.mass_g if weight else 0.0,
            "angle_deg": weight.angle_deg if weight else None,
        }
        figures = self.figures(hole or self.holes[-1])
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

    def figures(self, first: _Hole) -> tuple[Figure, ...]:
        holes = [first, *(hole for hole in self.holes if hole is not first)]
        return tuple(figure for hole in holes for figure in hole.report.figures)


def _choose_fc(machine: Machine, found: Weights) -> Steps[Outcome]:
    settings = machine.boring
    assert settings is not None
    typed = yield Ask(
        id="setup",
        stage="Set-up",
        instruction="Check the speed, the cutting force and the limit for this job.",
        reason="Py is the cutting force that pushes the cutter away from the wall. It sizes the trial weight, and the "
        "fit needs it only roughly.",
        fields=(
            Field("rpm", "Spindle speed", "speed", "rpm", settings.rpm, min(10, settings.rpm), machine.max_rpm),
            Field("py_n", "Cutting force Py", "force", "N", settings.py_n, 0.1, 1e5),
            Field("limit_um", "Roundness limit", "length", "um", settings.limit_um, 0.05, 1e3),
        ),
    )
    settings = replace(settings, rpm=typed["rpm"], py_n=typed["py_n"], limit_um=typed["limit_um"])
    return (yield from _Job(machine, settings, found).steps())


THREE_BORINGS = Guide(
    name="choose-fc",
    version=1,
    title="Choose Fc in three borings",
    stages=("Set-up", "Boring 1", "Boring 2", "Boring 3", VERDICT_STAGE),
    applies_to=lambda machine: machine.boring is not None,
    steps=_choose_fc,
)
