"""A recorded job again, with the same measurements and weights but another filter, limit or method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from assistant.record.entries import Entry
from assistant.record.history import Procedure
from assistant.session.playback import Playback
from assistant.session.replay import can_go_on
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined, verbatim
from procedures.core.reader import symbol
from procedures.core.units import parse_value
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Amend, Request, Show
from procedures.roundness.choices import REFERENCES
from procedures.vibration.motion import motion_of


@dataclass(frozen=True)
class Knob:
    key: str
    label: Message
    stored: Any
    hint: Message
    parse: Callable[[str], Any]


@dataclass(frozen=True)
class Tried:
    shown: dict[int, Request | Outcome]
    """By the number of the entry that each stands beside."""
    parted: Request | Outcome | None
    """Where the job would have gone another way than it did, if it would."""


def _section(procedure: Procedure) -> str:
    return {"choose-fc": "boring", "balance-on-prisms": "prisms", "survey-harmonics": "boring"}.get(
        procedure.guide_name, "balancing"
    )


def _positive(kind: str | None, unit: str, text: str, *, may_be_none: bool = False, least: float = 0) -> float | None:
    if may_be_none and text.lower() == "none":
        return None
    if (value := parse_value(text, kind, unit)) < max(least, 1e-9):
        remedy = _("It must be {least} or more.", least=least) if least else _("It must be above 0.")
        raise SpindlewiseError(_("{text} is too small.", text=text), remedy)
    return value


def _one_of(words: tuple[str, ...], text: str) -> str:
    if text.lower() not in words:
        raise SpindlewiseError(_("'{text}' is not known.", text=text), _("Choose from {words}.", words=joined(words)))
    return text.lower()


def knobs_of(procedure: Procedure, entries: Sequence[Entry]) -> list[Knob]:
    """What can be changed in this job. Its values are shown and typed as they are stored, in metric units."""
    if not can_go_on(procedure, entries):
        return []
    answers = {entry.body["request"].id: entry.body["answer"] for entry in procedure.answers}
    stored = vars(getattr(procedure.start.body["machine"], _section(procedure))) | answers.get("setup", {})

    def size(key: str, label: Message, kind: str | None, unit: str, **limits: Any) -> Knob:
        hint = verbatim(symbol(unit))
        if limits.get("may_be_none"):
            hint = _("{unit}, or {none}", unit=symbol(unit), none="none")
        return Knob(key, label, stored[key], hint, partial(_positive, kind, unit, **limits))

    def word(key: str, label: Message, *words: str) -> Knob:
        return Knob(key, label, stored[key], joined(words), partial(_one_of, words))

    if _section(procedure) == "boring":
        stored["method"] = answers.get("setup.method")
        knobs = [size("limit_um", _("Roundness limit"), "length", "um")]
        if stored["method"] is not None:
            knobs.append(size("upr", _("Filter"), None, "UPR", may_be_none=True, least=2))
            knobs.append(word("reference", _("Reference circle"), *REFERENCES))
            knobs.append(word("method", _("Method"), "free", "in-line", "table"))
        return knobs
    knobs = [size("grade", _("Balance grade G"), None, "mm/s")]
    if _section(procedure) == "balancing":
        knobs.append(size("limit", _("Vibration limit"), motion_of(stored["unit"]), stored["unit"], may_be_none=True))
        knobs.append(word("method", _("Method"), "least-squares", "min-max"))
    return knobs


def _asks_about_a_slip(pending: Request | Outcome) -> bool:
    return isinstance(pending, Show) and "out-of-line" in pending.report.codes


def try_with(procedure: Procedure, entries: Sequence[Entry], changes: dict[str, Any]) -> Tried:
    machine, section = procedure.start.body["machine"], _section(procedure)
    settings = getattr(machine, section)
    settings = replace(settings, **{key: value for key, value in changes.items() if hasattr(settings, key)})
    playback = Playback(procedure, entries, machine=replace(machine, **{section: settings}))
    shown: dict[int, Request | Outcome] = {}
    for entry in procedure.answers:
        if isinstance(entry.body["request"], Amend) and playback.asks_as(entry):
            playback.take(entry)
            continue
        if _asks_about_a_slip(playback.pending) and not playback.asks_as(entry):
            # Under another grade another trial is suggested, and the one that was fitted is no slip for that.
            playback.send("anyway")
        pending, answer = playback.pending, entry.body["answer"]
        if not isinstance(pending, Request) or pending.id != entry.body["request"].id:
            return Tried(shown, pending)
        shown[entry.number] = pending
        if not playback.asks_as(entry):
            return Tried(shown, pending)
        if pending.id == "setup":
            answer = {key: changes.get(key, value) for key, value in answer.items()}
        elif pending.id == "setup.method":
            answer = changes.get("method", answer)
        playback.send(answer)
    if procedure.finish is not None and isinstance(playback.pending, Outcome):
        return Tried(shown | {procedure.finish.number: playback.pending}, None)
    return Tried(shown, playback.pending if procedure.finish else None)
