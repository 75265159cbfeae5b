"""The three-boring guide: bore with no weight, bore with a trial weight, bore with the answer, and more if need be."""

from dataclasses import replace

from procedures.boring import findings
from procedures.boring.advice import Advice
from procedures.boring.holes import Boring, same_weight
from procedures.boring.mount import Mount
from procedures.boring.moves import USUAL_BORINGS, Move
from procedures.boring.solver import Recommendation, doubts_about, recommend, verdict_on
from procedures.boring.table_moves import table_speaks
from procedures.core.messages import Message, _, sentences
from procedures.core.quantities import amount
from procedures.core.verdict import Verdict
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons
from procedures.guides.boring.finding_words import finding_lines, need_words
from procedures.guides.boring.hole_table import BoredHole, HoleTable
from procedures.guides.boring.measuring import DOUBTED, bore_hole, explain_parts
from procedures.guides.boring.options import key_of, option_for
from procedures.guides.boring.setup import ask_cut, choose_place, mount_of
from procedures.guides.steps.figures import Figure
from procedures.guides.steps.inventory import at_the_spindle
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import SETUP_STAGE, VERDICT_STAGE, FitWeights, Guide, Option, Show, Steps
from procedures.guides.steps.resonance import with_resonances
from procedures.machine.gate import Gate
from procedures.machine.settings import BoringSettings, Machine
from procedures.machine.weights import Weights

_METHODS = (
    Option("free", _("Fitted, at any angle if no weight in line will do")),
    Option("in-line", _("Fitted, in line with the cutter only")),
    Option("table", _("By the published table alone")),
)
_TABLE_AND_FIT = _(
    "The table is the published method, and knows only typical cases. The fit draws a straight line through your own "
    "ovals, and allows for parts that differ. A trial may go past the likely answer, to learn more. "
    "A percentage is the share of parts that should be round enough."
)
_KEPT = (*DOUBTED, "coarse-gauge", "two-point-gauge")
_STILL_MATTER = ("mirrored-angle", "cos-alpha-law", "not-repeatable", "too-rough")


_AS_FITTED = Option("as-fitted", _("Bore with the weight that is on"))


def _stage(number: int) -> Message:
    return _("Boring {number}", number=number) if number <= USUAL_BORINGS else _("More borings")


class _Dialogue:
    def __init__(
        self, machine: Machine, settings: BoringSettings, corrections: Weights, gate: Gate, method: str
    ) -> None:
        self.machine, self.settings, self.gate, self.method = machine, settings, gate, method
        self.table = HoleTable(settings, corrections, lambda: self.mount)
        self.diameters_in = ""

    @property
    def corrections(self) -> Weights:
        return self.table.corrections

    @property
    def holes(self) -> list[BoredHole]:
        return self.table.holes

    @property
    def mount(self) -> Mount:
        return mount_of(self.machine, self.settings, self.gate, self.corrections)

    @property
    def borings(self) -> list[Boring]:
        return [hole.boring for hole in self.holes]

    def steps(self) -> Steps[Outcome]:
        self.diameters_in = yield from explain_parts(self.settings)
        return (yield from self.table.amendable(self.bore_on))

    def bore_on(self) -> Steps[Outcome]:
        """Goes on from the holes that there are, since it is begun again after each correction to them."""
        if not self.holes or self.holes[0].chosen:
            self.table.unbored = ()
            yield from self.bore()
        while True:
            recommendation = recommend(self.borings, self.settings, self.mount.most_fc_n, self.method)
            move = yield from self.decide(recommendation)
            if move is not None and move.final:
                return (yield from self.finish(move, recommendation.advice))
            if move is not None:
                self.table.unbored = yield from self.prepare(move, recommendation.advice)
            yield from self.bore()

    def bore(self) -> Steps[None]:
        table, earlier, weights = self.table, self.borings, self.table.unbored
        table.begin_run(is_advised=bool(earlier))
        stage, fc_n = _stage(len(earlier) + 1), self.mount.force_of(weights)
        boring, report = yield from bore_hole(
            self.settings, earlier, fc_n, self.corrections + weights, stage, self.diameters_in
        )
        table.add_hole(boring, report)

    def decide(self, recommendation: Recommendation) -> Steps[Move | None]:
        """The move that the operator chooses. None is to bore with a weight that was fitted before a correction."""
        number, hole, mount, moves = len(self.holes), self.holes[-1], self.mount, recommendation.moves
        advice = recommendation.advice
        fit, table, reason = advice.fit, advice.table, _TABLE_AND_FIT
        # From the second hole on, the room goes to the answers.
        lines = list(hole.report.lines)
        if fit.in_line is not None and hole.boring.ra_um is None:
            lines = list(hole.report.readings)
        values = hole.report.values | {"table.row": table.row, "table.fc_n": table.fc_n, "law": fit.law}
        values["inside_share"] = advice.forecast.at(hole.boring.fc_n).inside_share
        if self.method == "table" or (table_speaks(advice) and not advice.is_incurable):
            lines.append(words.table_words(table, mount))
            reason = sentences(words.row_words(table.nearest), reason) if table.nearest else reason
        if fit.in_line is not None:
            values |= {"in_line.fc_n": fit.in_line.fc_n.real, "in_line.oval_um": fit.in_line.oval_um}
            if not any(move.fc_n.imag for move in moves):
                lines.append(words.in_line_words(fit.in_line, mount))
        if fit.free_angle is not None and any(move.fc_n.imag for move in moves):
            warned = any(notice.code == "not-confirmed" for notice in recommendation.notices)
            lines.append(words.free_angle_words(fit.free_angle, mount, warned=warned))
            values |= {"free_angle.force_n": abs(fit.free_angle.fc_n)}
            values |= {"free_angle.angle_deg": mount.angle_deg(fit.free_angle.fc_n)}
        verdict = verdict_on(advice, hole.boring.fc_n, number - 1)
        instruction = _("Hole {number} is inside the limit. Choose the next step.", number=number)
        if hole.boring.roundness_um > self.settings.limit_um:
            instruction = _("Hole {number} is over the limit. Choose the next step.", number=number)
        elif verdict.status == "fail":
            instruction = _("Hole {number} is round enough, but too rough. Choose the next step.", number=number)
        elif verdict.status == "marginal" and recommendation.final.bored != number - 1:
            lines.insert(0, words.share_words(advice.forecast.at(hole.boring.fc_n).inside_share))
        report = replace(
            hole.report.warned(*recommendation.notices),
            lines=tuple(lines),
            values=values,
            verdict=verdict,
            figures=self.figures(advice),
        )
        options = tuple(option_for(move, advice, mount) for move in moves)
        key = yield Show(
            id=f"boring{number}.result",
            stage=_stage(number),
            instruction=instruction,
            reason=reason,
            report=report,
            options=(*options, _AS_FITTED) if self.table.unbored else options,
            purpose="result",
        )
        return next((move for move in moves if key_of(move) == key), None)

    def prepare(self, move: Move, advice: Advice) -> Steps[Weights]:
        """The weights for the next test hole. The runner sees to it that those of an earlier one go back on."""
        number = len(self.holes) + 1
        if move.bored is not None or not move.fc_n:
            return () if move.bored is None else self.holes[move.bored].chosen
        instruction = _("Fit the weight.")
        if not advice.forecast.at(move.fc_n).is_likely:
            instruction = sentences(instruction, words.trial_caution(move.fc_n, self.mount))
        return (yield from self.fit(f"boring{number}", _stage(number), move.fc_n, instruction))

    def fit(self, step: str, stage: Message, fc_n: complex, instruction: Message) -> Steps[Weights]:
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
            instruction=instruction,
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
        found = findings.compliances_of(advice.fit, self.settings)
        allowed = findings.permissible_for(advice, found, self.mount, chosen_n)
        if allowed is None or found is None:
            return
        lines = finding_lines(advice, found, allowed)
        if (need := findings.need_of_balancing(self.settings, allowed)) is not None and need.basis == "measured":
            lines.append(need_words(need, self.settings))
        values: Values = vars(found) | vars(allowed) | {"scatter": advice.scatter}
        if found.assumes_no_pz:
            values |= dict.fromkeys(("fixture_um_n", "skew_deg", "least_force_n"))
        yield Show(
            id="findings",
            stage=VERDICT_STAGE,
            instruction=_("This is what the borings tell about the machine."),
            reason=_(
                "The weight's effect on the oval shows the tool, and the rest is the fixture's. "
                "Their split is only as right as the cutting forces Py and Pz, and an unbalance of the spindle "
                "counts as the fixture's."
            ),
            report=Report(lines=tuple(lines), values=values, figures=self.figures(advice)[1:] or self.figures(advice)),
            purpose="advice",
        )

    def finish(self, move: Move, advice: Advice) -> Steps[Outcome]:
        yield from self.tell_findings(advice, move.fc_n)
        lines, notices = [_("First hole: {size}", size=amount(self.holes[0].boring.roundness_um, "um"))], []
        weights: Weights = ()
        if move.bored is not None:
            weights = self.holes[move.bored].chosen
            notices += [notice for notice in self.holes[move.bored].report.notices if notice.code in _KEPT]
        elif move.fc_n:
            weights = yield from self.fit("final", VERDICT_STAGE, move.fc_n, _("Fit the weight."))
        fc_n = self.mount.force_of(weights)
        verdict, share = verdict_on(advice, fc_n, move.bored), advice.forecast.at(fc_n).inside_share
        lines.append(words.share_words(share))
        if not any(same_weight(boring.fc_n, fc_n) for boring in self.borings):
            lines.append(_("No hole has been bored with this weight. Check the first part."))
        inside = verdict.inside
        # Doubts about the fit no longer matter once a hole has been measured inside the limit.
        notices += [notice for notice in advice.notices if not inside or notice.code in _STILL_MATTER]
        notices += doubts_about(advice, move)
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
            "inside_share": share,
        }
        figures = self.figures(advice)
        return Outcome(
            headline=self.headline(weights, verdict),
            report=Report(lines=tuple(lines), values=values, notices=tuple(notices), verdict=verdict, figures=figures),
            weights=self.corrections + weights,
            chosen=weights,
            loads=((self.corrections + weights, self.settings.rpm),),
        )

    def headline(self, weights: Weights, verdict: Verdict) -> Message:
        if verdict.status == "fail":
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
            "In a simulated shop the published table makes few parts pass, and a weight fitted in line not many more. "
            "One at a free angle makes nine in ten pass, but is our own derivation, not confirmed on a real machine."
        ),
        report=Report(lines=(need_words(need, settings),) if need else ()),
        options=_METHODS,
    )
    outcome = yield from _Dialogue(machine, settings, corrections, gate, method).steps()
    return with_resonances(outcome, machine, [settings.rpm])


THREE_BORINGS = Guide(
    name="choose-fc",
    version=5,
    title=_("Make bored holes round, in three borings"),
    stages=(SETUP_STAGE, *map(_stage, range(1, USUAL_BORINGS + 2)), VERDICT_STAGE),
    applies_to=lambda machine: machine.boring is not None,
    steps=at_the_spindle(_choose_fc),
)
