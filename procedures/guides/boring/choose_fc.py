"""The three-boring guide: bore with no weight, bore with a trial weight, bore with the answer."""

from dataclasses import dataclass, replace
from functools import partial

from procedures.boring import findings
from procedures.boring.advice import Advice
from procedures.boring.holes import Boring
from procedures.boring.mount import Mount
from procedures.boring.moves import MOST_BORINGS, Move, table_speaks
from procedures.boring.solver import Recommendation, predicted, recommend
from procedures.core.messages import Message, _, sentences
from procedures.core.quantities import amount
from procedures.core.verdict import Verdict
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons
from procedures.guides.boring.finding_words import finding_lines, need_words
from procedures.guides.boring.holes import interpret_hole
from procedures.guides.boring.marks import take_hole
from procedures.guides.boring.setup import ask_cut, choose_place, mount_of
from procedures.guides.steps.figures import Figure
from procedures.guides.steps.inventory import at_the_spindle
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import (
    SETUP_STAGE,
    VERDICT_STAGE,
    FitWeights,
    Guide,
    Option,
    Show,
    Steps,
    TraceHole,
)
from procedures.guides.steps.resonance import with_resonances
from procedures.machine.gate import Gate
from procedures.machine.settings import BoringSettings, Machine
from procedures.machine.weights import Weights

_BASIS_NAMES = {"fit": _("In line"), "free": _("Free angle"), "trial": _("Trial"), "table": _("Table")}
_METHODS = (
    Option("free", _("Fitted, at any angle if no weight in line will do")),
    Option("in-line", _("Fitted, in line with the cutter only")),
    Option("table", _("By the published table alone")),
)
_TABLE_AND_FIT = _(
    "The table is the published method, and knows only typical cases. The fit draws a straight line "
    "through your own ovals and finds the force that makes the oval least."
)
_DOUBTED = ("spike", "eccentric", "few-points", "gap", "drift")
_KEPT = (*_DOUBTED, "coarse-gauge")
_ABOUT_THE_LAW = ("mirrored-angle", "cos-alpha-law")


@dataclass(frozen=True)
class _Hole:
    boring: Boring
    weights: Weights
    report: Report


def _stage(number: int) -> Message:
    return _("Boring {number}", number=number)


class _Dialogue:
    def __init__(
        self, machine: Machine, settings: BoringSettings, corrections: Weights, gate: Gate, method: str
    ) -> None:
        self.machine, self.settings, self.corrections = machine, settings, corrections
        self.gate, self.method = gate, method
        self.holes: list[_Hole] = []

    @property
    def mount(self) -> Mount:
        return mount_of(self.machine, self.settings, self.gate, self.corrections)

    @property
    def borings(self) -> list[Boring]:
        return [hole.boring for hole in self.holes]

    def steps(self) -> Steps[Outcome]:
        weights: Weights = ()
        while True:
            yield from self.bore(weights)
            recommendation = recommend(self.borings, self.settings, self.mount, self.method)
            move = yield from self.decide(recommendation)
            if move.final:
                return (yield from self.finish(move, recommendation.advice))
            number = len(self.holes) + 1
            weights = yield from self.fit(f"boring{number}", _stage(number), move.fc_n)

    def bore(self, weights: Weights) -> Steps[None]:
        number = len(self.holes) + 1
        request = TraceHole(
            id=f"boring{number}.trace",
            stage=_stage(number),
            instruction=_(
                "Bore a test hole at {rpm} rpm. Stop the spindle, and measure its roundness.", rpm=self.settings.rpm
            ),
            reason=_(
                "Keep the speed, feed and depth of cut the same for all borings. Mark the top of each part and set "
                "it on the gauge the same way, so that the axes of the ovals compare."
            ),
            rpm=self.settings.rpm,
            weights=self.corrections + weights,
        )
        interpret = partial(interpret_hole, self.settings, self.borings, self.mount.force_of(weights))
        take = partial(take_hole, limit_um=self.settings.limit_um)
        boring, report = yield from measure(request, interpret, refuse=(), doubt=_DOUBTED, take=take)
        self.holes.append(_Hole(boring, weights, report))

    def decide(self, recommendation: Recommendation) -> Steps[Move]:
        number, hole, mount, moves = len(self.holes), self.holes[-1], self.mount, recommendation.moves
        advice = recommendation.advice
        fit, table, reason = advice.fit, advice.table, _TABLE_AND_FIT
        # From the second hole on, the room goes to the answers.
        lines = list(hole.report.readings if fit.in_line else hole.report.lines)
        values = hole.report.values | {"table.row": table.row, "table.fc_n": table.fc_n, "law": fit.law}
        if number < MOST_BORINGS or table_speaks(self.borings, advice):
            lines.append(words.table_words(table, mount))
            reason = sentences(words.row_words(table.nearest), reason) if table.nearest else reason
        if fit.in_line is not None:
            values |= {"in_line.fc_n": fit.in_line.fc_n.real, "in_line.oval_um": fit.in_line.oval_um}
            if fit.law in (None, "cos-alpha"):
                lines.append(words.in_line_words(fit.in_line, mount))
        if fit.free_angle is not None and any(move.basis == "free" for move in moves):
            lines.append(words.free_angle_words(fit.free_angle, mount, warned=bool(moves[0].fc_n.imag)))
            values |= {"free_angle.force_n": abs(fit.free_angle.fc_n)}
            values |= {"free_angle.angle_deg": mount.angle_deg(fit.free_angle.fc_n)}
        instruction = _("Hole {number} is over the limit. Choose the next step.", number=number)
        if hole.boring.roundness_um <= self.settings.limit_um:
            instruction = _("Hole {number} is inside the limit. Choose the next step.", number=number)
        report = hole.report.warned(*recommendation.notices)
        key = yield Show(
            id=f"boring{number}.result",
            stage=_stage(number),
            instruction=instruction,
            reason=reason,
            report=replace(report, lines=tuple(lines), values=values, figures=self.figures(advice)),
            options=tuple(map(self.option, moves)),
            purpose="result",
        )
        return next(move for move in moves if move.basis == key)

    def option(self, move: Move) -> Option:
        weight = words.weight_words(move.fc_n, self.mount)
        if move.basis == "keep":
            return Option(
                move.basis, _("Finish as hole {number}: {weight}", number=(move.bored or 0) + 1, weight=weight)
            )
        label = _("{basis}: bore with {weight}", basis=_BASIS_NAMES[move.basis], weight=weight)
        if move.final:
            label = _("{basis}: finish with {weight}", basis=_BASIS_NAMES[move.basis], weight=weight)
        return Option(move.basis, label, advises_weight=True)

    def fit(self, step: str, stage: Message, fc_n: complex) -> Steps[Weights]:
        weight = self.mount.weight_for(fc_n)
        reason = _(
            "The weight gives a force Fc of {force} that turns with the cutter. At the cutter, on the tip's side "
            "it works against the cutting force; opposite the tip it adds to it.",
            force=amount(fc_n.real, "N"),
        )
        if weight.angle_deg % 180:
            reason = _(
                "At an angle the weight also turns the oval, and so can cancel all of it. "
                "That is our own derivation, not confirmed on a real machine."
            )
        fitted: Weights = yield FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction=_("Fit the weight."),
            reason=reason,
            keep=self.corrections,
            add=(weight,),
            angles=self.machine.angles,
            rpm=self.settings.rpm,
            max_force_n=self.gate.limits.max_force_n,
            worked_out=True,
        )
        return fitted

    def tell_findings(self, advice: Advice, chosen_n: complex) -> Steps[None]:
        allowed = findings.permissible_for(advice, self.settings, self.mount, chosen_n)
        if allowed is None or advice.fit.line is None:
            return
        lines = finding_lines(advice, self.settings, allowed)
        if (need := findings.need_of_balancing(self.settings, allowed)) is not None and need.basis == "measured":
            lines.append(need_words(need, self.settings))
        values: Values = vars(findings.compliances_of(advice.fit.line, self.settings.py_n)) | vars(allowed)
        yield Show(
            id="findings",
            stage=VERDICT_STAGE,
            instruction=_("This is what the borings tell about the machine."),
            reason=_(
                "The weight's effect on the oval shows the tool, and what is left at −Py shows the fixture. "
                "Their split is only as right as Py, and an unbalance of the spindle counts as the fixture's."
            ),
            report=Report(lines=tuple(lines), values=values, figures=self.figures(advice)[1:] or self.figures(advice)),
            purpose="advice",
        )

    def finish(self, move: Move, advice: Advice) -> Steps[Outcome]:
        yield from self.tell_findings(advice, move.fc_n)
        lines, notices = [_("First hole: {size}", size=amount(self.holes[0].boring.roundness_um, "um"))], []
        if move.bored is None:
            weights = yield from self.fit("final", VERDICT_STAGE, move.fc_n)
            verdict = predicted(advice, self.mount.force_of(weights), self.settings.limit_um)
            lines.append(_("No hole has been bored with this weight. Check the first part."))
        else:
            hole = self.holes[move.bored]
            weights, verdict = hole.weights, hole.report.verdict
            notices += [notice for notice in hole.report.notices if notice.code in _KEPT]
        fc_n, inside = self.mount.force_of(weights), verdict is not None and verdict.inside
        # Doubts about the fit no longer matter once a hole has been measured inside the limit.
        notices += [notice for notice in advice.notices if not inside or notice.code in _ABOUT_THE_LAW]
        if fc_n.imag:
            caution = _("The free angle is our own derivation, not confirmed on a real machine.")
            borne_out = advice.fit.law == "tensor" and inside
            lines.append(sentences(caution, _("This hole bears it out.")) if borne_out else caution)
        if weights:
            lines.append(words.caution_words(fc_n, self.mount, self.settings.size_compliance_um_n))
        values: Values = {
            "before_um": self.holes[0].boring.roundness_um,
            "fc_n": fc_n.real,
            "mass_g": weights[0].mass_g if weights else 0.0,
            "angle_deg": weights[0].angle_deg if weights else None,
            "law": advice.fit.law,
        }
        figures = self.figures(advice)
        return Outcome(
            headline=self.headline(weights, verdict),
            report=Report(lines=tuple(lines), values=values, notices=tuple(notices), verdict=verdict, figures=figures),
            weights=self.corrections + weights,
            chosen=weights,
            loads=((self.corrections + weights, self.settings.rpm),),
        )

    def headline(self, weights: Weights, verdict: Verdict | None) -> Message:
        if verdict is not None and verdict.status == "fail":
            return _(
                "The limit is not reached. The best found: {weight}.",
                weight=weights[0].message if weights else _("no weight"),
            )
        if not weights:
            return _("Bore with no weight.")
        return _("Bore with {mass} {place}.", mass=weights[0].what, place=weights[0].place(self.machine.angles))

    def figures(self, advice: Advice) -> tuple[Figure, ...]:
        charts = [figure for hole in self.holes for figure in hole.report.figures]
        return (*comparisons(self.borings, charts, advice.fit, self.settings.limit_um), *reversed(charts))


def _choose_fc(machine: Machine, corrections: Weights, gate: Gate) -> Steps[Outcome]:
    assert machine.boring is not None
    settings = yield from choose_place(machine.boring)
    settings, corrections = yield from ask_cut(machine, settings, corrections, gate)
    need = None if corrections else findings.need_of_balancing(settings, None)
    method = yield Show(
        id="setup.method",
        stage=SETUP_STAGE,
        instruction=_("Choose how the weight is to be found."),
        reason=_(
            "The published table makes fewer than half of all machines bore round. A weight fitted in line does "
            "better. One at a free angle cures nearly all in simulation, but is our own derivation, not confirmed on a "
            "real machine."
        ),
        report=Report(lines=(need_words(need, settings),) if need else ()),
        options=_METHODS,
    )
    outcome = yield from _Dialogue(machine, settings, corrections, gate, method).steps()
    return with_resonances(outcome, machine, [settings.rpm])


THREE_BORINGS = Guide(
    name="choose-fc",
    version=3,
    title=_("Make bored holes round, in three borings"),
    stages=(SETUP_STAGE, *map(_stage, range(1, MOST_BORINGS + 1)), VERDICT_STAGE),
    applies_to=lambda machine: machine.boring is not None,
    steps=at_the_spindle(_choose_fc),
)
