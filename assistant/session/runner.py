"""The one runner: it answers a guide's requests from the record or the operator, and records each pair."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from assistant import __version__
from assistant.machines.memory import recall, remember
from assistant.machines.profile import Profile
from assistant.record.entries import Header, now
from assistant.record.history import Procedure, follow_entry, weights_on_rotor
from assistant.record.library import new_record_path
from assistant.record.session import Session
from assistant.session.bench import Bench
from drivers.driver import Progress
from procedures.core.errors import Notice, SpindlewiseError
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import (
    VERDICT_STAGE,
    Answer,
    FitWeights,
    Guide,
    Measurement,
    OverCapError,
    Request,
    Steps,
)
from procedures.guides.steps.standing import settles_standing
from procedures.machine.weights import ON_PRISMS, without

REFIT = "refit"


def advance(steps: Steps[Outcome], answer: Answer | None = None) -> Request | Outcome:
    try:
        return steps.send(answer)
    except StopIteration as stop:
        outcome: Outcome = stop.value
        return outcome


def steps_of(procedure: Procedure) -> Steps[Outcome]:
    body = procedure.start.body
    return GUIDES[procedure.guide_name].steps(body["machine"], body["weights"])


def new_session(bench: Bench, path: Path | None, *, overwrite: bool = False) -> Session:
    profile = bench.profile
    name = profile.file.name
    header = Header(__version__, now(), name, profile.file.is_simulated, profile.text, bench.identities)
    return Session.create(path or new_record_path(name), header, overwrite=overwrite)


class Runner:
    """`request` is what is asked now. It is None before a job starts, and when `outcome` holds its end."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.profile = Profile.parse(session.record.header.profile)
        self.trouble: Notice | None = None
        """Why the last job cannot go on, or why the file is behind the journal."""
        self._steps: Steps[Outcome] | None = None
        self._pending: Request | Outcome | None = None
        self._procedures: list[Procedure] = []
        self._entries_read = 0
        self._retrace()
        self._finish_if_done()

    @property
    def procedures(self) -> Sequence[Procedure]:
        """Read on from where it was left, so that a step costs the same however long the record is."""
        entries = self.session.record.entries
        for entry in entries[self._entries_read :]:
            follow_entry(self._procedures, entry)
        self._entries_read = len(entries)
        return self._procedures

    @property
    def procedure(self) -> Procedure | None:
        return next(reversed(self.procedures), None)

    @property
    def outcome(self) -> Outcome | None:
        procedure = self.procedure
        return procedure.outcome if procedure else None

    @property
    def request(self) -> Request | None:
        pending = self._pending
        if pending is None or self.outcome is not None:
            return None
        found = weights_on_rotor(self.session.record.entries)
        if isinstance(pending, FitWeights):
            return replace(pending, found=found + without(pending.unrecorded, found))
        # After a step back, or at the end of a job, the rotor may not carry what the guide takes for granted.
        if isinstance(pending, Measurement | Outcome) and (
            without(pending.weights, found) or without(found, pending.weights)
        ):
            return FitWeights(
                id=REFIT,
                stage=pending.stage if isinstance(pending, Measurement) else VERDICT_STAGE,
                instruction="Change the weights as listed.",
                reason="The weights on the rotor are not those that the next step needs.",
                keep=pending.weights,
                add=(),
                angles=self.profile.file.angles,
                found=found,
            )
        return pending if isinstance(pending, Request) else None

    @property
    def can_go_back(self) -> bool:
        return self._steps is not None and bool(self.procedure and self.procedure.answers)

    @property
    def take(self) -> int:
        """A number that is new for each measurement."""
        return len(self.session.record.entries)

    @property
    def _knows_fc(self) -> bool:
        """Whether this record knows if the spindle carries an Fc weight, since the operator has been asked."""
        answers = [entry.body for each in self.procedures for entry in each.answers]
        return any(settles_standing(body["request"], body["answer"]) for body in answers)

    def start(self, guide: Guide, operator: str = "") -> None:
        outcomes = [each.outcome for each in self.procedures if each.outcome]
        memory = recall(self.profile, outcomes)
        memory = replace(memory, fc_weights=None) if self._knows_fc else memory
        self.session.append(
            "start",
            guide=guide.name,
            version=guide.version,
            title=guide.title,
            stages=guide.stages,
            operator=operator,
            machine=replace(self.profile.machine, memory=memory),
            # What lay on the prisms has left with its weights.
            weights=tuple(each for each in weights_on_rotor(self.session.record.entries) if each.plane != ON_PRISMS),
        )
        self._retrace()

    def answer(self, request_id: str, answer: Answer, source: str = "operator", **facts: Any) -> None:
        """Returns once the step is on disk. If it raises, the step stays open. `facts` are stored with it."""
        request = self.request
        if request is None or self._steps is None or request.id != request_id:
            raise SpindlewiseError(f"Step {request_id} is no longer open.", "Answer the step that is shown.")
        try:
            request.check(answer)
        except OverCapError as error:
            if self.profile.file.lesson:
                self.note(error.cause, "unsafe")
            raise
        if request.id == REFIT:
            self.session.append("refit", request=request, answer=answer, source=source, **facts)
        else:
            try:
                self._pending = advance(self._steps, answer)
                self.session.append("answer", request=request, answer=answer, source=source, **facts)
            except Exception:
                self._retrace()
                raise
        self._finish_if_done()

    def measure(self, request: Measurement, bench: Bench, progress: Progress = lambda _: None) -> None:
        self.answer_from(bench, request, bench.measure(request, self.take, progress))

    def answer_from(self, bench: Bench, request: Measurement, answer: Answer) -> None:
        """Record what the bench has just measured, with the identity and settings of its instruments."""
        instruments = bench.facts(request)
        facts = {"instruments": instruments} if instruments else {}
        self.answer(request.id, answer, bench.usual_source(request), **facts)

    def note(self, text: str, about: str = "note") -> None:
        self.session.append("note", text=text, about=about, step=self.request.id if self.request else "end")

    def back(self) -> None:
        if not self.can_go_back:
            raise SpindlewiseError("There is no step to go back to.", "Leave the job, or go on.")
        self._void_from(-1)

    @property
    def _last_measured(self) -> int | None:
        answers = self.procedure.answers if self.procedure and self._steps is not None else []
        places = (at for at in range(len(answers))[::-1] if isinstance(answers[at].body["request"], Measurement))
        return next(places, None)

    @property
    def can_repeat(self) -> bool:
        return self._last_measured is not None

    def repeat(self) -> None:
        """Go back to the latest measurement."""
        if (place := self._last_measured) is None:
            raise SpindlewiseError("Nothing has been measured yet.", "Go on.")
        self._void_from(place)

    def _void_from(self, place: int) -> None:
        procedure = self.procedure
        assert procedure is not None
        undone = [entry.number for entry in (*procedure.answers[place:], procedure.finish) if entry is not None]
        self.session.append("void", entries=undone)
        self._retrace()

    def _retrace(self) -> None:
        """Bring a fresh guide to where the record stands."""
        self._steps = self._pending = self.trouble = None
        procedure = self.procedure
        if procedure is None:
            return
        guide = GUIDES.get(procedure.guide_name)
        if guide is not None and guide.version == procedure.start.body["version"]:
            steps = steps_of(procedure)
            pending = advance(steps)
            for entry in procedure.answers:
                if not isinstance(pending, Request) or pending.id != entry.body["request"].id:
                    break
                pending = advance(steps, entry.body["answer"])
            else:
                self._steps, self._pending = steps, pending
                return
        if procedure.finish is None:
            message = (
                f"'{procedure.title}' was begun with another version of its guide. Its steps are kept; start it anew."
            )
            self.trouble = Notice("guide-changed", message)

    def _finish_if_done(self) -> None:
        if isinstance(self._pending, Outcome) and self.outcome is None and self.request is None:
            try:
                self.session.append("finish", outcome=self._pending)
                self.session.save()
                remember(self.profile, self._pending, knows_fc=self._knows_fc)
            except SpindlewiseError as error:
                self.trouble = Notice("not-saved", str(error))
