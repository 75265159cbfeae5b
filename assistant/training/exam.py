"""A step with its advice taken out. The record keeps the step whole."""

from collections.abc import Iterable
from dataclasses import replace

from assistant.record.answers import answer_words
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, _, indented
from procedures.core.quantities import GRAM, degrees
from procedures.guides.steps.figures import CurveFigure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Answer, FitWeights, OnPrisms, Option, Request, Show
from procedures.machine.weights import ON_PRISMS, in_plane

_ABOUT_THE_ANSWER = ("cannot-reach-limit", "far-extrapolation", "force-cap", "mass-cap", "not-confirmed")
_PRISM_TESTS = {"low-point": _("low point"), "holding-mass": _("holding mass"), "starting-mass": _("starting mass")}


def asks_for_own_weight(request: Request | None) -> bool:
    return isinstance(request, FitWeights) and request.worked_out and bool(request.add)


def without_advice(request: Request, taken: Iterable[tuple[Request, Answer]]) -> Request:
    """The step with only what was measured, and with its options in an order that favours none."""
    if asks_for_own_weight(request):
        return replace(request, instruction=_("Fit the weight that you have worked out, and type it."), reason=NOTHING)
    if not isinstance(request, Show) or request.purpose == "question":
        return request
    report = request.report
    lines = report.measured if request.purpose == "result" else readings_of(taken) + report.measured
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


def readings_of(taken: Iterable[tuple[Request, Answer]]) -> tuple[Message, ...]:
    """What a correction is to be worked out from: each set of weights, and the readings with it."""
    lines: list[Message] = []
    has_readings = False
    for request, answer in taken:
        if isinstance(request, FitWeights) and isinstance(answer, tuple) and in_plane(answer, ON_PRISMS):
            lines, has_readings = [], False
        elif isinstance(request, FitWeights) and isinstance(answer, tuple):
            lines += [_("With {weight}:", weight=weight.message) for weight in answer]
        elif isinstance(request, OnPrisms):
            angle, value = degrees(request.angle_deg), answer_words(request, answer)
            lines.append(_("At {angle}, {test}: {value}", angle=angle, test=_PRISM_TESTS[request.test], value=value))
            has_readings = True
        elif isinstance(request, Show) and request.report.readings:
            lines = [*(lines or [_("As found:")]), *map(indented, request.report.readings)]
            has_readings = True
    return tuple(lines) if has_readings else ()


def _gives_away(notice: Notice) -> bool:
    return notice.code in _ABOUT_THE_ANSWER or any(size.unit in (GRAM, "N") for size in notice.message.quantities())
