"""What a list of entries amounts to, once the steps taken back are set aside."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from assistant.record.entries import Entry, Record
from procedures.core.messages import Message
from procedures.guides.steps.report import Outcome

DAMAGE = (LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError, MemoryError, SystemError)


@dataclass
class Procedure:
    start: Entry
    answers: list[Entry] = field(default_factory=list)
    finish: Entry | None = None
    ended_by: str = ""
    """Why it cannot be taken up again: "weights", if another session has changed the rotor since, or "closed"."""

    @property
    def guide_name(self) -> str:
        return str(self.start.body["guide"])

    @property
    def title(self) -> Message:
        title: Message = self.start.body["title"]
        return title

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
    elif entry.body.get("ends_job"):
        procedures[-1].ended_by = entry.body["about"]
    elif entry.kind == "void":
        last, gone = procedures[-1], set(entry.body["entries"])
        last.answers = [answer for answer in last.answers if answer.number not in gone]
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
    if not procedures or procedures[-1].ended_by:
        return False
    return procedures[-1].finish is None and not any(
        entry.kind == "debrief" for entry in entries[procedures[-1].start.number :]
    )


def notes_in(entries: Sequence[Entry], about: str) -> list[Message]:
    return [entry.body["text"] for entry in entries if entry.kind == "note" and entry.body["about"] == about]


def debrief_in(entries: Sequence[Entry]) -> Outcome | None:
    return next((entry.body["outcome"] for entry in entries if entry.kind == "debrief"), None)
