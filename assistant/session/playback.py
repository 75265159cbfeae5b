"""A guide that is fed a record's answers. Going back, resuming, replaying and trying a change all do this."""

from collections.abc import Sequence

from assistant.record.accounts import account_after
from assistant.record.entries import Entry
from assistant.record.history import Procedure
from procedures.guides.registry import GUIDES
from procedures.guides.steps.amendments import RunRow
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Amend, Answer, Request, Show, Steps
from procedures.machine.gate import Gate, Limits
from procedures.machine.settings import Machine


def advance(steps: Steps[Outcome], answer: Answer | None = None) -> Request | Outcome:
    """Sends a guide an answer, and gives what it asks next or how it ends."""
    try:
        return steps.send(answer)
    except StopIteration as stop:
        outcome: Outcome = stop.value
        return outcome


class Playback:
    """Each recorded step is worked out again under the limits of its own time, and any later one under `limits`."""

    def __init__(
        self,
        procedure: Procedure,
        entries: Sequence[Entry],
        limits: Limits | None = None,
        machine: Machine | None = None,
    ) -> None:
        start = procedure.start
        at_start = Limits.of(start.body["machine"])
        self._limits = [entry.body.get("limits", at_start) for entry in procedure.answers]
        self._limits.append(procedure.finish.body.get("limits", at_start) if procedure.finish else limits or at_start)
        self._gate = Gate(self._limits[0])
        account = account_after(entries[: start.number])
        self._steps = GUIDES[procedure.guide_name].steps(machine or start.body["machine"], account, self._gate)
        self.taken: list[tuple[Request, Answer]] = []
        self.pending = advance(self._steps)

    def asks_as(self, entry: Entry) -> bool:
        """Whether the guide now asks what that entry answers."""
        pending = self.pending
        if isinstance(entry.body["request"], Amend):
            return isinstance(pending, Request) and entry.body["answer"].run < len(pending.runs)
        if not isinstance(pending, Request) or pending.id != entry.body["request"].id:
            return False
        return not isinstance(pending, Show) or entry.body["answer"] in [option.key for option in pending.options]

    @property
    def runs(self) -> tuple[RunRow, ...]:
        """The job's table of runs. At its end, that is the one of its last step."""
        if isinstance(self.pending, Request):
            return self.pending.runs
        return self.taken[-1][0].runs if self.taken else ()

    def take(self, entry: Entry) -> None:
        request = entry.body["request"]
        self.send(entry.body["answer"], request if isinstance(request, Amend) else None)

    def send(self, answer: Answer, amend: Amend | None = None) -> None:
        """Answers the pending step, or with `amend` gives the guide a correction in its place."""
        assert isinstance(self.pending, Request)
        self.taken.append((amend or self.pending, answer))
        self._gate.limits = self._limits[min(len(self.taken), len(self._limits) - 1)]
        self.pending = advance(self._steps, answer)
