"""What a record holds: a header, and entries that are only ever added to."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, TypeAlias

from assistant.record.codec import Arrays, decode, encode
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

FORMAT = "spindlewise-session"
FORMAT_VERSION = 3

EntryKind: TypeAlias = Literal["start", "answer", "refit", "void", "finish", "note", "debrief"]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Header:
    software_version: str
    created: str
    machine: str
    simulated: bool
    profile: str
    instruments: dict[str, str]

    @property
    def digest(self) -> str:
        facts = [self.software_version, self.created, self.machine, self.simulated, self.profile, self.instruments]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Entry:
    number: int
    time: str
    kind: EntryKind
    text: str
    """The body, as JSON."""
    arrays: Arrays
    digest: str
    """Covers this entry and, through the digest before it, all that went before."""

    @classmethod
    def new(cls, number: int, kind: EntryKind, body: dict[str, Any], previous_digest: str) -> "Entry":
        tree, arrays = encode(body)
        text = json.dumps(tree, allow_nan=False)
        time = now()
        return cls(number, time, kind, text, arrays, _digest(previous_digest, number, time, kind, text, arrays))

    @cached_property
    def body(self) -> dict[str, Any]:
        return decode(json.loads(self.text), self.arrays)

    def is_intact(self, previous_digest: str) -> bool:
        return self.digest == _digest(previous_digest, self.number, self.time, self.kind, self.text, self.arrays)


def _digest(previous: str, number: int, time: str, kind: str, text: str, arrays: Arrays) -> str:
    digest = hashlib.sha256("\n".join([previous, str(number), time, kind, text]).encode())
    for path in sorted(arrays):
        digest.update(arrays[path].astype("<f8").tobytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Record:
    header: Header
    entries: tuple[Entry, ...]

    @property
    def last_digest(self) -> str:
        return self.entries[-1].digest if self.entries else self.header.digest

    def altered(self) -> list[Entry]:
        previous = [self.header.digest, *(entry.digest for entry in self.entries)]
        return [entry for entry, before in zip(self.entries, previous, strict=False) if not entry.is_intact(before)]


def refuse_later_format(version: int) -> None:
    if version > FORMAT_VERSION:
        raise SpindlewiseError(
            _(
                "The record has format {version}, and this Spindlewise reads up to {latest}.",
                version=version,
                latest=FORMAT_VERSION,
            ),
            _("Install a later one."),
        )
