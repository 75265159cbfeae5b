"""A step with its advice taken out. The record keeps the step whole."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.record.answers import answer_words
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, _, indented, joined
from procedures.core.quantities import GRAM, degrees
from procedures.guides.steps.amendments import RunRow
from procedures.guides.steps.figures import CurveFigure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import PRISM_TEST_NAMES, FitWeights, OnPrisms, Option, Request, Show

_ABOUT_THE_ANSWER = ("cannot-reach-limit", "far-extrapolation", "force-cap", "mass-cap", "not-confirmed")


def asks_for_own_weight(request: Request | None) -> bool:
    return isinstance(request, FitWeights) and request.worked_out and bool(request.add)


def without_advice(request: Request) -> Request:
    """The step with only what was measured, and with its options in an order that favours none."""
    if asks_for_own_weight(request):
        return replace(request, instruction=_("Fit the weight that you have worked out, and type it."), reason=NOTHING)
    if not isinstance(request, Show) or request.purpose == "question":
        return request
    report = request.report
    lines = report.measured if request.purpose == "result" else report.measured or readings_of(request.runs)
    options = [option for option in request.options if not option.advises_weight]
    if advised := next((option for option in request.options if option.advises_weight), None):
        options.append(Option(advised.key, _("Choose a weight")))
    return replace(
        request,
        instruction=_("Decide what to do next."),
        reason=NOTHING,
        report=Report(
            lines=lines,
            notices=tuple(notice for notice in report.notices if not _gives_away(notice)),
            verdict=report.verdict,
            figures=tuple(
                figure for figure in report.figures if not (isinstance(figure, CurveFigure) and figure.x_unit == "N")
            ),
        ),
        options=tuple(sorted(options, key=lambda option: option.label.template)),
    )


def readings_of(runs: Sequence[RunRow]) -> tuple[Message, ...]:
    """What a correction is to be worked out from: each set of weights, and the readings with it."""
    lines: list[Message] = []
    for row in runs:
        request, answer = row.taken[0].request, row.taken[0].answer
        if isinstance(request, OnPrisms) and row.weights == runs[-1].weights:
            angle, value = degrees(request.angle_deg), answer_words(request, answer)
            lines.append(
                _("At {angle}, {test}: {value}", angle=angle, test=PRISM_TEST_NAMES[request.test], value=value)
            )
        elif row.state == "used" and row.readings:
            weights = joined((weight.message for weight in row.weights), "; ")
            lines += [_("With {weight}:", weight=weights) if weights else _("As found:"), *map(indented, row.readings)]
    return tuple(lines)


def _gives_away(notice: Notice) -> bool:
    return notice.code in _ABOUT_THE_ANSWER or any(size.unit in (GRAM, "N") for size in notice.message.quantities())
