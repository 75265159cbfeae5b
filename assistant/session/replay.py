"""Recompute a record from its raw samples, and compare that with what it stores."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from assistant.record.codec import encode
from assistant.record.entries import Entry, Record
from assistant.record.history import Procedure, procedures_in
from assistant.session.playback import Playback
from procedures.core.errors import Notice
from procedures.core.messages import _, joined
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Amend, Request
from procedures.machine.gate import Limits

# Another processor or NumPy rounds differently; a changed sample or formula shows far above this.
_TOLERANCE = 1e-6
# Wording and plots may improve between versions, and the runner adds the last three.
_WORDING = ("instruction", "reason", "headline", "stage", "lines", "label", "what", "message", "figures")
_NOT_RESULTS = frozenset({*_WORDING, "found", "unsure", "rotation"})
_SUGGESTED = re.compile(r"add/\d+/(mass_g|angle_deg)")
_UNORDERED = ("keep", "weights")
MATCH_WORDS = {True: _("it matches"), False: _("IT DOES NOT MATCH"), None: _("not comparable")}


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
        numbers = joined(difference.entry for difference in differences)
        notices.append(
            Notice("altered", _("The record was changed after it was written: see entry {numbers}.", numbers=numbers))
        )
    undecided = False
    for procedure in procedures_in(record.entries):
        guide, title = GUIDES.get(procedure.guide_name), procedure.title
        found = list(recompute(procedure, record.entries)) if guide else []
        if guide is None or (found and guide.version != procedure.start.body["version"]):
            undecided = True
            message = _(
                "'{title}' was recorded with another version of its guide. Its stored results are shown.", title=title
            )
            notices.append(Notice("guide-changed", message))
        elif found:
            differences += found
            notices.append(
                Notice("differs", _("'{title}' does not give its stored results when recomputed.", title=title))
            )
    return Verification(False if differences else None if undecided else True, tuple(differences), tuple(notices))


def can_go_on(procedure: Procedure, entries: Sequence[Entry]) -> bool:
    """Whether today's guide can take up this job: it is the same version, or gives the same results so far.

    It may suggest another mass or angle than was suggested then, since the answer tells what was really fitted.
    """
    guide = GUIDES.get(procedure.guide_name)
    return guide is not None and (
        guide.version == procedure.start.body["version"]
        or all(_SUGGESTED.fullmatch(difference.what) for difference in recompute(procedure, entries))
    )


def retraced(procedure: Procedure, entries: Sequence[Entry], limits: Limits | None = None) -> Playback | None:
    """A fresh guide that stands where the record does, or None if today's cannot take the job up."""
    if procedure.ended_by or not can_go_on(procedure, entries):
        return None
    playback = Playback(procedure, entries, limits)
    for entry in procedure.answers:
        if not playback.asks_as(entry):
            return None
        playback.take(entry)
    return playback


def why_not_taken_up(procedure: Procedure) -> Notice | None:
    """Nothing needs saying of a job that is finished, or that the operator has closed."""
    if procedure.finish is not None or procedure.ended_by == "closed":
        return None
    if procedure.ended_by:
        message = _(
            "Another session has changed the weights since '{title}' was begun. Its steps are kept; start it anew.",
            title=procedure.title,
        )
        return Notice("weights-changed", message)
    message = _(
        "'{title}' was begun with another version of its guide. Its steps are kept; start it anew.",
        title=procedure.title,
    )
    return Notice("guide-changed", message)


def recompute(procedure: Procedure, entries: Sequence[Entry]) -> Iterator[Difference]:
    entry = procedure.start
    try:
        playback = Playback(procedure, entries)
        for entry in procedure.answers:
            pending, stored_id = playback.pending, entry.body["request"].id
            if isinstance(entry.body["request"], Amend) and playback.asks_as(entry):
                playback.take(entry)
                continue
            if not isinstance(pending, Request) or pending.id != stored_id:
                yield Difference(entry.number, "step", stored_id, getattr(pending, "id", None))
                return
            yield from _compare(entry, "request", pending)
            playback.send(entry.body["answer"])
    except Exception as error:  # An altered answer can be anything at all.
        yield Difference(entry.number, "error", None, str(error))
        return
    if procedure.finish is not None:
        yield from _compare(procedure.finish, "outcome", playback.pending)


def _compare(entry: Entry, key: str, recomputed: Request | Outcome) -> Iterator[Difference]:
    tree, _arrays = encode({key: recomputed})
    for path, before, after in _leaves(json.loads(entry.text)[key], tree[key], ""):
        if not _same(path, before, after):
            yield Difference(entry.number, path, before, after)


def _leaves(stored: Any, recomputed: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    """Each value of the two trees, side by side, with its path."""
    if isinstance(stored, dict) and isinstance(recomputed, dict):
        # A field that has been added to a type since is not in the record.
        for key in stored if "type" in stored else stored | recomputed:
            if key not in _NOT_RESULTS:
                yield from _leaves(stored.get(key), recomputed.get(key), f"{path}/{key}".lstrip("/"))
    elif isinstance(stored, list) and isinstance(recomputed, list):
        if path in _UNORDERED:
            stored, recomputed = sorted(stored, key=_place), sorted(recomputed, key=_place)
        for index, pair in enumerate(zip_longest(stored, recomputed)):
            yield from _leaves(pair[0], pair[1], f"{path}/{index}")
    else:
        yield path, stored, recomputed


def _place(weight: dict[str, Any]) -> tuple[str, float, float]:
    return weight["plane"], weight["angle_deg"], weight["mass_g"]


def _same(path: str, stored: Any, recomputed: Any) -> bool:
    if not isinstance(stored, int | float) or not isinstance(recomputed, int | float):
        return bool(stored == recomputed)
    if path.endswith("_deg"):
        return abs(math.remainder(stored - recomputed, 180 if path.endswith("axis_deg") else 360)) <= 360 * _TOLERANCE
    return math.isclose(stored, recomputed, rel_tol=_TOLERANCE, abs_tol=1e-9)
