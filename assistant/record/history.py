"""What a list of entries amounts to, once the steps taken back are set aside."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from assistant.record.entries import Entry, Record
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import FitWeights
from procedures.machine.weights import Weights

DAMAGE = (LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError, MemoryError, SystemError)


@dataclass
class Procedure:
    start: Entry
    answers: list[Entry] = field(default_factory=list)
    finish: Entry | None = None

    @property
    def guide_name(self) -> str:
        return str(self.start.body["guide"])

    @property
    def title(self) -> str:
        return str(self.start.body["title"])

    @property
    def outcome(self) -> Outcome | None:
        return None if self.finish is None else self.finish.body["outcome"]


def voided(entries: Sequence[Entry]) -> set[int]:
    return {number for entry in entries if entry.kind == "void" for number in entry.body["entries"]}


def follow_entry(procedures: list[Procedure], entry: Entry) -> None:
    if entry.kind == "start":
        procedures.append(Procedure(entry))
    elif entry.kind == "answer":
        procedures[-1].answers.append(entry)
    elif entry.kind == "finish":
        procedures[-1].finish = entry
    elif entry.kind == "void":
        last, gone = procedures[-1], set(entry.body["entries"])
        last.answers = [each for each in last.answers if each.number not in gone]
        last.finish = None if last.finish is None or last.finish.number in gone else last.finish


def procedures_in(entries: Sequence[Entry]) -> list[Procedure]:
    procedures: list[Procedure] = []
    for entry in entries:
        follow_entry(procedures, entry)
    return procedures


def readable(record: Record) -> Record:
    """Turns damage into one of `DAMAGE` now, and not on some later screen."""
    if not all(entry.body for entry in record.entries):
        raise ValueError("an entry is empty")
    procedures_in(record.entries)
    record.altered()
    return record


def is_unfinished(entries: Sequence[Entry]) -> bool:
    procedures = procedures_in(entries)
    return bool(procedures) and procedures[-1].finish is None and entries[-1].kind != "debrief"


def notes_in(entries: Sequence[Entry], about: str) -> list[str]:
    return [entry.body["text"] for entry in entries if entry.kind == "note" and entry.body["about"] == about]


def debrief_in(entries: Sequence[Entry]) -> Outcome | None:
    return next((entry.body["outcome"] for entry in entries if entry.kind == "debrief"), None)


def weights_on_rotor(entries: Sequence[Entry]) -> Weights:
    """Voided steps count here: going back on the screen takes no weight off the rotor."""
    for entry in reversed(entries):
        request = entry.body.get("request")
        if entry.kind == "start":
            return tuple(entry.body["weights"])
        if isinstance(request, FitWeights):
            return request.keep + tuple(entry.body["answer"])
    return ()
