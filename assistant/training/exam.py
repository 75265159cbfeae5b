"""A step with its advice taken out. The record keeps the step whole."""

from collections.abc import Iterable
from dataclasses import replace

from procedures.guiding.figures import CurveFigure
from procedures.guiding.report import Report
from procedures.guiding.requests import FitWeights, Option, Request, Show

_GIVEN = ("trial", "spread.")
_OWN_WEIGHT = ("fit", "free", "trial", "table")
_ADVICE = ("Table:", "In line", "Free angle")


def asks_for_own_weight(request: Request | None) -> bool:
    return isinstance(request, FitWeights) and bool(request.add) and not any(each in request.id for each in _GIVEN)


def without_advice(request: Request, earlier: Iterable[Request]) -> Request:
    if isinstance(request, FitWeights) and asks_for_own_weight(request):
        return replace(request, instruction="Fit the weight that you have worked out, and type it.", reason="")
    if not isinstance(request, Show) or not request.id.endswith((".advice", ".result", "findings")):
        return request
    report, options = request.report, list(request.options)
    if request.id.endswith(".result"):
        lines = tuple(line for line in report.lines if not line.lstrip().startswith(_ADVICE))
    else:
        lines = _readings(earlier)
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


def _readings(earlier: Iterable[Request]) -> tuple[str, ...]:
    """What the correction is to be worked out from."""
    lines = []
    for request in earlier:
        if isinstance(request, FitWeights):
            lines += [f"With {weight}:" for weight in request.add if not asks_for_own_weight(request)]
        elif isinstance(request, Show) and request.id.endswith(".result"):
            lines += [f"  {line}" for line in request.report.lines if ", lag " in line or line.startswith("Oval")]
    return tuple(lines)
