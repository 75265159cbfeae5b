"""A table of runs for a guide whose steps do not depend on its results: it is simply given its answers again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.guides.steps.amendments import Amendment, RunRow, Taken, swapped
from procedures.guides.steps.requests import FitWeights, Measurement, Request, Show, Steps
from procedures.machine.weights import are_same

T = TypeVar("T")

_KEPT = _("This job needs each of its readings.")


def refed(start: Callable[[], Steps[T]], name_of: Callable[[Any], Message]) -> Steps[T]:
    """The steps of `start`, any of which takes a correction. `name_of` names a measurement in the table."""
    steps, taken, corrected = start(), list[Taken](), set[int]()
    try:
        request = next(steps)
        while True:
            places = [place for place, step in enumerate(taken) if isinstance(step.request, Measurement)]
            rows = tuple(_row(taken[place], name_of, is_corrected=place in corrected) for place in places)
            answer = yield replace(request, runs=rows)
            if not isinstance(answer, Amendment):
                taken.append(Taken(request, answer))
                request = steps.send(answer)
                continue
            corrected.add(places[answer.run])
            steps, request, taken = _again(start, _amended(taken, places[answer.run], answer))
    except StopIteration as stop:
        result: T = stop.value
        return result


def _row(step: Taken, name_of: Callable[[Any], Message], *, is_corrected: bool) -> RunRow:
    return RunRow(name_of(step.request), step.request.weights, (), (step,), "used", is_corrected, _KEPT)


def _amended(taken: list[Taken], place: int, amendment: Amendment) -> list[Taken]:
    if amendment.left_out is not None:
        raise SpindlewiseError(_KEPT, _("Correct its value."))
    if amendment.weight is None:
        return [*taken[:place], Taken(taken[place].request, amendment.typed), *taken[place + 1 :]]
    fits = [at for at, step in enumerate(taken[:place]) if isinstance(step.request, FitWeights)]
    fitted = [at for at in fits if amendment.weight in taken[at].answer]
    if not fitted:
        raise SpindlewiseError(_("That weight was not fitted in this job."), _("Choose another."))
    place = fitted[-1]
    mended = Taken(taken[place].request, swapped(taken[place].answer, amendment))
    return [*taken[:place], mended, *(_with_weight(step, amendment) for step in taken[place + 1 :])]


def _with_weight(step: Taken, amendment: Amendment) -> Taken:
    if not isinstance(step.request, FitWeights):
        return step
    return Taken(replace(step.request, keep=swapped(step.request.keep, amendment)), step.answer)


def _again(start: Callable[[], Steps[T]], taken: list[Taken]) -> tuple[Steps[T], Request, list[Taken]]:
    """Brings a fresh guide past every measurement and weight. A choice that came after the last is asked anew."""
    while taken and isinstance(taken[-1].request, Show):
        taken = taken[:-1]
    steps, given = start(), []
    request = next(steps)
    for step in taken:
        try:
            if not _asks_as(request, step):
                raise _another_way(step)
            given.append(Taken(request, step.answer))
            request = steps.send(step.answer)
        except StopIteration:
            raise _another_way(step) from None
    return steps, request, given


def _asks_as(request: Request, step: Taken) -> bool:
    if request.id != step.request.id:
        return False
    if isinstance(request, Show):
        return step.answer in [option.key for option in request.options]
    return not isinstance(request, FitWeights) or are_same(request.keep, step.request.keep)


def _another_way(step: Taken) -> SpindlewiseError:
    return SpindlewiseError(
        _("With that value the job would not have come to this step: {step}", step=step.request.instruction),
        _("Check the value, or go back to it with F2."),
    )
