"""A step with its advice taken out. The record keeps the step whole."""

from collections.abc import Iterable
from dataclasses import replace

from assistant.record.answers import answer_words
from assistant.record.entries import Entry
from procedures.core.wording import degrees
from procedures.guides.steps.figures import CurveFigure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import FitWeights, OnPrisms, Option, Request, Show
from procedures.machine.weights import ON_PRISMS

_GIVEN = ("trial", "spread.")
_OWN_WEIGHT = ("fit", "free", "trial", "table")
_ADVICE = ("Table:", "In line", "Free angle")


def asks_for_own_weight(request: Request | None) -> bool:
    return isinstance(request, FitWeights) and bool(request.add) and not any(each in request.id for each in _GIVEN)


def without_advice(request: Request, earlier: Iterable[Entry]) -> Request:
    if isinstance(request, FitWeights) and asks_for_own_weight(request):
        return replace(request, instruction="Fit the weight that you have worked out, and type it.", reason="")
    if not isinstance(request, Show) or not request.id.endswith((".advice", ".result", "findings")):
        return request
    report, options = request.report, list(request.options)
    if request.id.endswith(".result"):
        lines = tuple(line for line in report.lines if not line.lstrip().startswith(_ADVICE))
    else:
        lines = readings_of(earlier) + tuple(line for line in report.lines if line.startswith("Run "))
    figures = report.figures
    if request.id.startswith(("boring", "findings")):
        own = [Option(each.key, "Choose a weight") for each in options if each.key in _OWN_WEIGHT]
        options = own[:1] + [each for each in options if each.key not in _OWN_WEIGHT]
        figures = tuple(each for each in figures if not isinstance(each, CurveFigure))
    return replace(
        request,
        instruction="Decide what to do next.",
        reason="",
        report=Report(lines=lines, notices=report.notices, verdict=report.verdict, figures=figures),
        options=tuple(sorted(options, key=lambda each: each.label)),
    )


def readings_of(earlier: Iterable[Entry]) -> tuple[str, ...]:
    """What a correction is to be worked out from."""
    lines: list[str] = []
    for entry in earlier:
        request, answer = entry.body["request"], entry.body["answer"]
        if isinstance(request, FitWeights):
            lines = (
                [] if ON_PRISMS in {each.plane for each in answer} else [*lines, *(f"With {each}:" for each in answer)]
            )
        elif isinstance(request, OnPrisms):
            lines.append(
                f"At {degrees(request.angle_deg)}, {request.test.replace('-', ' ')}: {answer_words(request, answer)}"
            )
        elif isinstance(request, Show) and request.id.endswith(".result"):
            own = [f"  {line}" for line in request.report.lines if ", lag " in line or line.startswith("Oval")]
            lines += ["As found:"] * (not lines) + own
    return tuple(lines) if any(not line.endswith(":") for line in lines) else ()
