"""Take a measurement until it can be trusted."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Measurement, Option, Show, Steps

T = TypeVar("T")
M = TypeVar("M", bound=Measurement)

AGAIN = Option("again", _("Measure again"))
_ANYWAY = Option("anyway", _("Use it anyway"))


def _at_once(request: Measurement) -> Steps[Any]:
    return (yield request)


def measure(
    request: M,
    interpret: Callable[[Any], tuple[T, Report]],
    *,
    refuse: Iterable[str],
    doubt: Iterable[str],
    take: Callable[[M], Steps[Any]] = _at_once,
) -> Steps[tuple[T, Report]]:
    """A notice whose code is in `refuse` forces another try. One in `doubt` advises it. Every try is recorded."""
    for attempt in count(1):
        asked = request if attempt == 1 else replace(request, id=f"{request.id}.{attempt}")
        answer = yield from take(asked)
        try:
            result, report = interpret(answer)
        except SpindlewiseError as error:
            yield _trouble(asked, Report(notices=(Notice("unusable", error.message),)), usable=False)
            continue
        if not report.codes.isdisjoint(refuse):
            yield _trouble(asked, Report(notices=report.notices, figures=report.figures), usable=False)
            continue
        if report.codes.isdisjoint(doubt):
            break
        if (yield _trouble(asked, replace(report, verdict=None), usable=True)) != AGAIN.key:
            break
    return result, report


def _trouble(request: Measurement, report: Report, *, usable: bool) -> Show:
    instruction = _("This measurement cannot be used. Stop the spindle, mend the cause and repeat it.")
    if usable:
        instruction = _("This measurement is doubtful. Stop the spindle, mend the cause and repeat it.")
    return Show(
        id=f"{request.id}.trouble",
        stage=request.stage,
        instruction=instruction,
        reason=_("A weight worked out from a bad signal would be wrong, and would look just as sure as a right one."),
        report=report,
        options=(AGAIN, _ANYWAY) if usable else (AGAIN,),
    )
