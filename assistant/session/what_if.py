"""A recorded job again, with the same measurements and weights but another filter, limit or method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from assistant.record.history import Procedure
from assistant.session.runner import advance
from procedures.core.errors import SpindlewiseError
from procedures.core.units import parse_value
from procedures.core.wording import symbol
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Answer, Request, Show
from procedures.roundness.analysis import REFERENCES
from procedures.vibration.motion import motion_of


@dataclass(frozen=True)
class Knob:
    key: str
    label: str
    stored: Any
    hint: str
    parse: Callable[[str], Any]


@dataclass(frozen=True)
class Tried:
    shown: dict[int, Request | Outcome]
    """By the number of the entry that each stands beside."""
    parted: Request | Outcome | None
    """Where the job would have gone another way than it did, if it would."""


def _positive(
    kind: str | None, unit: str, text: str, *, may_be_none: bool = False, least: float = 1e-9
) -> float | None:
    if may_be_none and text.lower() == "none":
        return None
    if (value := parse_value(text, kind, unit)) < least:
        raise SpindlewiseError(
            f"{text} is too small.", f"It must be {'above 0' if least < 1 else f'{least:g} or more'}."
        )
    return value


def _one_of(words: tuple[str, ...], text: str) -> str:
    if text.lower() not in words:
        raise SpindlewiseError(f"'{text}' is not known.", f"Choose from {', '.join(words)}.")
    return text.lower()


def _section(procedure: Procedure) -> str:
    return {"choose-fc": "boring", "balance-on-prisms": "prisms", "survey-harmonics": "boring"}.get(
        procedure.guide_name, "balancing"
    )


def knobs_of(procedure: Procedure) -> list[Knob]:
    guide = GUIDES.get(procedure.guide_name)
    if guide is None or guide.version != procedure.start.body["version"]:
        return []
    answers = {entry.body["request"].id: entry.body["answer"] for entry in procedure.answers}
    stored = vars(getattr(procedure.start.body["machine"], _section(procedure))) | answers.get("setup", {})

    def size(key: str, label: str, kind: str | None, unit: str, **limits: Any) -> Knob:
        hint = symbol(unit) + (", or none" if limits.get("may_be_none") else "")
        return Knob(key, label, stored[key], hint, partial(_positive, kind, unit, **limits))

    def word(key: str, label: str, *words: str) -> Knob:
        return Knob(key, label, stored[key], ", ".join(words), partial(_one_of, words))

    if _section(procedure) == "boring":
        stored["method"] = answers.get("setup.method")
        knobs = [size("limit_um", "Roundness limit", "length", "um")]
        if stored["method"] is not None:
            knobs += [
                size("upr", "Filter", None, "UPR", may_be_none=True, least=2),
                word("reference", "Reference circle", *REFERENCES),
            ]
            knobs.append(word("method", "Method", "free", "in-line", "table"))
        return knobs
    knobs = [size("grade", "Balance grade G", None, "mm/s")]
    if _section(procedure) == "balancing":
        knobs.append(size("limit", "Vibration limit", motion_of(stored["unit"]), stored["unit"], may_be_none=True))
        knobs.append(word("method", "Method", "least-squares", "min-max"))
    return knobs


def try_with(procedure: Procedure, changes: dict[str, Any]) -> Tried:
    body, section = procedure.start.body, _section(procedure)
    settings = getattr(body["machine"], section)
    machine = replace(
        body["machine"],
        **{section: replace(settings, **{key: each for key, each in changes.items() if hasattr(settings, key)})},
    )
    steps = GUIDES[procedure.guide_name].steps(machine, body["weights"])
    pending, shown = advance(steps), dict[int, Request | Outcome]()
    for entry in procedure.answers:
        answer: Answer = entry.body["answer"]
        if not isinstance(pending, Request) or pending.id != entry.body["request"].id:
            return Tried(shown, pending)
        if pending.id == "setup" and isinstance(answer, dict):
            answer = {key: changes.get(key, value) for key, value in answer.items()}
        elif pending.id == "setup.method":
            answer = changes.get("method", answer)
        shown[entry.number] = pending
        if isinstance(pending, Show) and answer not in [option.key for option in pending.options]:
            return Tried(shown, pending)
        pending = advance(steps, answer)
    if procedure.finish is not None and isinstance(pending, Outcome):
        return Tried(shown | {procedure.finish.number: pending}, None)
    return Tried(shown, pending if procedure.finish else None)
