"""The kinds of question that a profile's sections are made of."""

from collections.abc import Mapping
from typing import Any

from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import NOTHING, Message, _
from procedures.guides.steps.requests import Field, Option


def size(
    name: str, label: Message, kind: str | None, unit: str, default: float | None = None, *, optional: bool = False
) -> Field:
    return Field(name, label, kind, unit, default, least=1e-6, optional=optional)


def whole_number(
    name: str, label: Message, default: int | None, least: int, most: int, hint: Message = NOTHING
) -> FormField:
    def whole(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text[:9]) <= most):
            remedy = _("Type a whole number from {least} to {most}.", least=least, most=most)
            raise SpindlewiseError(_("'{text}' will not do.", text=text), remedy)
        return int(text)

    return FormField(name, label, "" if default is None else str(default), hint, whole, optional=default is None)


def one_of(instruction: Message, labels: Mapping[str, Message], now: object, why: Message, *notes: Message) -> Pick:
    """A choice that stands on the present value."""
    first = list(labels).index(str(now)) if str(now) in labels else 0
    return Pick(instruction, [Option(key, label) for key, label in labels.items()], notes, first=first, why=why)


def all_fields(question: Fill, typed: Mapping[str, Any]) -> dict[str, Any]:
    """The typed values, with None for each field that was left empty."""
    return {entry.name: typed.get(entry.name) for entry in question.entries}
