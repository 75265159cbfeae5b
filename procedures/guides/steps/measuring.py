"""Take a measurement until it can be trusted, and stop the job if it shows a danger."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, sentences
from procedures.guides.steps.amendments import Taken
from procedures.guides.steps.carrying import JobStoppedError
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import STOP, Measurement, Option, Show, Steps
from procedures.machine.weights import having_purpose
from procedures.vibration.recording import TypedVibration

T = TypeVar("T")
M = TypeVar("M", bound=Measurement)

AGAIN = Option("again", _("Measure again"))
_RETYPE = Option(AGAIN.key, _("Type it again"))
_ANYWAY = Option("anyway", _("Use it anyway"))
_TYPED_RIGHT = Option(_ANYWAY.key, _("It is typed right"))
_OVERRULE = Option("overrule", _("Go on in spite of the danger: this is recorded"))
_WHY = _("A weight worked out from a bad signal would be wrong, and would look just as sure as a right one.")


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
    answer = None
    for attempt in count(1):
        asked = request if attempt == 1 else replace(request, id=f"{request.id}.{attempt}")
        earlier, answer = answer, (yield from take(asked))
        try:
            result, report = interpret(answer)
        except SpindlewiseError as error:
            yield _trouble(asked, Report(notices=(Notice("unusable", error.message),)), usable=False)
            continue
        is_typed = isinstance(answer, TypedVibration)
        # To type the same again is to say that it is right.
        if "out-of-line" in report.codes and answer != earlier and (yield _out_of_line(asked, report)) == AGAIN.key:
            continue
        report = report.without("out-of-line")
        if "danger" in report.codes:
            if (yield from _danger(asked, report, is_typed=is_typed)) == AGAIN.key:
                continue
            report = _overruled(report)
        if not report.codes.isdisjoint(refuse):
            yield _trouble(asked, Report(notices=report.notices, figures=report.figures), usable=False)
            continue
        if report.codes.isdisjoint(doubt):
            break
        if (yield _trouble(asked, replace(report, verdict=None), usable=True)) != AGAIN.key:
            break
    return result, replace(report, taken=(Taken(request, answer),))


def heed_danger(request: Measurement, report: Report) -> Steps[Report]:
    """Puts a danger to the operator that has come to light after its run. Stops the job unless it is overruled."""
    yield from _danger(request, report, is_typed=False)
    return _overruled(report)


def _out_of_line(request: Measurement, report: Report) -> Show:
    return Show(
        id=f"{request.id}.typed",
        stage=request.stage,
        instruction=_("That is far from what was read before. Look at the meter again."),
        reason=_WHY,
        report=Report(lines=report.lines, notices=report.notices),
        options=(_RETYPE, _TYPED_RIGHT),
    )


def _danger(request: Measurement, report: Report, *, is_typed: bool) -> Steps[str]:
    notice = next(notice for notice in report.notices if notice.code == "danger")
    choice: str = yield Show(
        id=f"{request.id}.danger",
        stage=request.stage,
        instruction=_("STOP THE SPINDLE. It shakes too hard to be run."),
        reason=_("A trial weight can double the vibration. Look the machine over, and try a speed a fifth lower."),
        report=replace(report, verdict=None),
        options=(STOP, _RETYPE, _OVERRULE) if is_typed else (STOP, _OVERRULE),
    )
    if choice == STOP.key:
        raise JobStoppedError(notice, having_purpose(request.weights, "correction"))
    return choice


def _overruled(report: Report) -> Report:
    """The report with the danger told as a thing that has been decided."""
    sizes = next(tuple(notice.message.quantities()) for notice in report.notices if notice.code == "danger")
    message = sentences(
        _("It ran at {level} RMS, over the danger level of {danger}.", level=sizes[0], danger=sizes[1]),
        _("The operator chose to go on."),
    )
    return report.without("danger").warned(Notice("danger-overruled", message))


def _trouble(request: Measurement, report: Report, *, usable: bool) -> Show:
    instruction = _("This measurement cannot be used. Stop the spindle, mend the cause and repeat it.")
    if usable:
        instruction = _("This measurement is doubtful. Stop the spindle, mend the cause and repeat it.")
    return Show(
        id=f"{request.id}.trouble",
        stage=request.stage,
        instruction=instruction,
        reason=_WHY,
        report=report,
        options=(AGAIN, _ANYWAY) if usable else (AGAIN,),
    )
