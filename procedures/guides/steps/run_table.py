"""A job's runs as a table in which the operator can correct a typed value or a weight, or leave a run out.

A correction is one more answer in the record. The steps before it replay as they were, and the guide then goes on
from what its table holds.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import NOTHING, Message, _
from procedures.guides.steps.amendments import Amendment, RunRow, Taken, span_of, swapped
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Measurement, Request, Steps
from procedures.machine.weights import Weights

T = TypeVar("T")


class _RunsAmendedError(Exception):
    """Ends the steps that were begun before a correction."""


@dataclass(eq=False, kw_only=True)
class KeptRun:
    name: Message
    weights: Weights
    report: Report
    kind: str = ""
    left_out: bool = False
    replaced: bool = False
    """A later run or series of runs has taken its place."""
    is_corrected: bool = False

    @property
    def is_used(self) -> bool:
        return not (self.left_out or self.replaced)


R = TypeVar("R", bound=KeptRun)


class RunTable(Generic[R]):
    """A guide says how a corrected run is read anew, and which runs it cannot do without."""

    def __init__(self) -> None:
        self.runs: list[R] = []
        self._is_measuring = self._must_wait = self._is_stale = False
        self._swaps: tuple[Amendment, ...] = ()

    @property
    def used(self) -> list[R]:
        return [run for run in self.runs if run.is_used]

    def why_kept(self, run: R) -> Message:
        """Why that run cannot be left out, or taken back in. Nothing, if it can."""
        return NOTHING

    def retype(self, run: R, old: Taken, new: Taken) -> None:
        """The run's report holds the new answer already."""

    def reweigh(self, runs: Sequence[R], amendment: Amendment) -> None:
        """These runs still list the weight as it was first told."""

    def rework(self) -> None:
        """Brings up to date whatever is worked out from the runs."""

    def begin_run(self, *, is_advised: bool) -> None:
        """`is_advised`: its weights were worked out from the runs, so that a correction may call for others."""
        self._is_measuring, self._must_wait = True, not is_advised

    def add(self, run: R) -> None:
        self.runs.append(run)
        self._is_measuring = False
        if self._is_stale:
            self.rework()
            raise _RunsAmendedError

    def amendable(self, start: Callable[[], Steps[T]]) -> Steps[T]:
        """A guide's steps, any of which takes a correction. `start` must go on from whatever the table holds."""
        steps, asked = start(), set[str]()
        try:
            request = next(steps)
            while True:
                request = _unlike(request, asked)
                answer = yield replace(request, runs=self._rows())
                if isinstance(answer, Amendment):
                    self._amend(answer)
                    request = self._as_corrected(request)
                else:
                    asked.add(request.id)
                    self._must_wait = True
                    try:
                        request = self._as_corrected(steps.send(answer))
                    except _RunsAmendedError:
                        self._is_measuring = False
                # A run in progress is finished first, so that none of its readings is lost.
                if self._is_stale and not (self._is_measuring and self._must_wait):
                    steps.close()
                    self._is_stale = self._is_measuring = False
                    self._swaps, steps = (), start()
                    request = next(steps)
        except StopIteration as stop:
            result: T = stop.value
            return result

    def _as_corrected(self, request: Request) -> Request:
        """The run in progress was asked for with the weights as they were first told."""
        if isinstance(request, Measurement):
            for amendment in self._swaps:
                request = replace(request, weights=swapped(request.weights, amendment))
        return request

    def _rows(self) -> tuple[RunRow, ...]:
        return tuple(
            RunRow(
                run.name,
                run.weights,
                run.report.readings,
                run.report.taken,
                "left-out" if run.left_out else "replaced" if run.replaced else "used",
                run.is_corrected,
                _("It is no longer used, since another trial takes its place.") if run.replaced else self.why_kept(run),
                run.kind,
                run.report.values,
            )
            for run in self.runs
        )

    def _amend(self, amendment: Amendment) -> None:
        run = self.runs[amendment.run]
        if amendment.left_out is not None:
            if why := self._rows()[amendment.run].why_kept:
                raise SpindlewiseError(why, _("Correct its values, or start the job anew."))
            run.left_out = amendment.left_out
        elif amendment.weight is not None:
            span = span_of([own.weights for own in self.runs], amendment)
            self.reweigh([self.runs[place] for place in span], amendment)
            for own in (self.runs[place] for place in span):
                own.weights, own.is_corrected = swapped(own.weights, amendment), True
            self._swaps += (amendment,) if span[-1] == len(self.runs) - 1 else ()
        else:
            taken = list(run.report.taken)
            old = taken[amendment.reading]
            taken[amendment.reading] = replace(old, answer=amendment.typed)
            run.report, run.is_corrected = replace(run.report, taken=tuple(taken)), True
            self.retype(run, old, taken[amendment.reading])
        self._is_stale = True
        self.rework()


def _unlike(request: Request, asked: set[str]) -> Request:
    """A step that is taken again after a correction needs an id of its own."""
    while request.id in asked:
        request = replace(request, id=f"{request.id}+")
    return request
