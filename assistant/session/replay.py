"""Recompute a record from its raw samples, and compare that with what it stores."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from assistant.record.codec import encode
from assistant.record.entries import Entry, Record
from assistant.record.history import Procedure, procedures_in
from assistant.session.runner import advance, steps_of
from procedures.core.errors import Notice
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Request

# Another processor or NumPy rounds differently; a changed sample or formula shows far above this.
_TOLERANCE = 1e-6
# Wording and plots may improve between versions, and the runner adds `found`.
_NOT_RESULTS = frozenset(
    {"instruction", "reason", "headline", "stage", "lines", "label", "what", "message", "figures", "found"}
)
MATCH_WORDS = {True: "it matches", False: "IT DOES NOT MATCH", None: "not comparable"}


@dataclass(frozen=True)
class Difference:
    entry: int
    what: str
    stored: Any = None
    recomputed: Any = None


@dataclass(frozen=True)
class Verification:
    matches: bool | None
    """None where a guide has changed since, so that its results are not expected to be the same."""
    differences: tuple[Difference, ...]
    notices: tuple[Notice, ...]


def verify(record: Record) -> Verification:
    differences = [Difference(entry.number, "checksum") for entry in record.altered()]
    notices = []
    if differences:
        numbers = ", ".join(str(difference.entry) for difference in differences)
        notices.append(Notice("altered", f"The record was changed after it was written: see entry {numbers}."))
    undecided = False
    for procedure in procedures_in(record.entries):
        guide = GUIDES.get(procedure.guide_name)
        found = list(_recompute(procedure)) if guide else []
        if guide is None or (found and guide.version != procedure.start.body["version"]):
            undecided = True
            message = (
                f"'{procedure.title}' was recorded with another version of its guide. Its stored results are shown."
            )
            notices.append(Notice("guide-changed", message))
        elif found:
            differences += found
            notices.append(Notice("differs", f"'{procedure.title}' does not give its stored results when recomputed."))
    return Verification(False if differences else None if undecided else True, tuple(differences), tuple(notices))


def _recompute(procedure: Procedure) -> Iterator[Difference]:
    entry = procedure.start
    try:
        steps = steps_of(procedure)
        pending = advance(steps)
        for entry in procedure.answers:
            stored = entry.body["request"]
            if not isinstance(pending, Request) or pending.id != stored.id:
                yield Difference(entry.number, "step", stored.id, getattr(pending, "id", None))
                return
            yield from _compare(entry, stored, pending)
            pending = advance(steps, entry.body["answer"])
    except Exception as error:  # An altered answer can be anything at all.
        yield Difference(entry.number, "error", None, str(error))
        return
    if procedure.finish is not None:
        yield from _compare(procedure.finish, procedure.finish.body["outcome"], pending)


def _compare(entry: Entry, stored: Request | Outcome, recomputed: Request | Outcome) -> Iterator[Difference]:
    before, after = (dict(_leaves(encode({"": each})[0][""], "")) for each in (stored, recomputed))
    for path in before | after:
        if not _same(path, before.get(path), after.get(path)):
            yield Difference(entry.number, path, before.get(path), after.get(path))


def _leaves(tree: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(tree, dict | list):
        for key, each in tree.items() if isinstance(tree, dict) else enumerate(tree):
            if key not in _NOT_RESULTS:
                yield from _leaves(each, f"{path}/{key}".lstrip("/"))
    else:
        yield path, tree


def _same(path: str, stored: Any, recomputed: Any) -> bool:
    if not isinstance(stored, int | float) or not isinstance(recomputed, int | float):
        return bool(stored == recomputed)
    if path.endswith("_deg"):
        return abs(math.remainder(stored - recomputed, 180 if path.endswith("axis_deg") else 360)) <= 360 * _TOLERANCE
    return math.isclose(stored, recomputed, rel_tol=_TOLERANCE, abs_tol=1e-9)
