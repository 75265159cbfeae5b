"""What pydantic finds wrong with a table, in sentences of our own."""

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from procedures.core.errors import SpindlewiseError, within
from procedures.core.messages import Message, _, joined, ngettext, sentences, verbatim

LEAST_POSITIVE = 1e-9
_MOST_PROBLEMS = 4
_LARGEST_SHOWN = 1e30
_TYPES = {
    "float_type": _("a number"),
    "finite_number": _("a finite number"),
    "int_type": _("a whole number"),
    "string_type": _("text in quotes"),
    "bool_type": _("true or false"),
    "list_type": _("a list"),
    "dict_type": _("a table"),
    "model_type": _("a table"),
}


class UnknownKeyError(ValueError):
    """A key that its table does not have."""

    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(key)
        self.key, self.known = key, list(known)

    def message_at(self, place: str) -> Message:
        key, keys = self.key, joined(self.known)
        near = next(iter(difflib.get_close_matches(key.lower(), self.known, n=1)), None)
        if near and place:
            return _("{place}: unknown key '{key}'; did you mean '{near}'?", place=place, key=key, near=near)
        if near:
            return _("Unknown key '{key}'; did you mean '{near}'?", key=key, near=near)
        if place:
            return _("{place}: unknown key '{key}'; the keys here are {keys}.", place=place, key=key, keys=keys)
        return _("Unknown key '{key}'; the keys here are {keys}.", key=key, keys=keys)


def message_of(error: Exception, table: Any = None) -> Message:
    """Says what is wrong, given the error that a validator or the whole validation of `table` has raised."""
    if isinstance(error, ValidationError):
        problems = dict.fromkeys(_problem(detail, table) for detail in error.errors())
        return sentences(*list(problems)[:_MOST_PROBLEMS])
    if isinstance(error, SpindlewiseError):
        return error.message
    return error.args[0] if error.args and isinstance(error.args[0], Message) else verbatim(str(error))


def place_of(keys: Iterable[str | int]) -> str:
    """Names a value by the keys that lead to it. The entries of a list count from 1."""
    return " ".join(str(key + 1) if isinstance(key, int) else key for key in keys)


def _keys_in(table: Any, location: Sequence[str | int]) -> list[str | int]:
    """Picks the file's own keys from a location, in which pydantic also names the types that it tried."""
    keys = []
    for key in location:
        if (isinstance(table, dict) and key in table) or (isinstance(table, list) and isinstance(key, int)):
            keys.append(key)
            table = table[key]  # type: ignore[index]
    return keys


def _problem(detail: ErrorDetails, table: Any) -> Message:
    kind, context, location = detail["type"], detail.get("ctx", {}), detail["loc"]
    if kind == "missing":
        return _("{place} is missing.", place=place_of([*_keys_in(table, location[:-1]), location[-1]]))
    place = place_of(_keys_in(table, location))
    if isinstance(error := context.get("error"), UnknownKeyError):
        return error.message_at(place)
    if isinstance(error, Exception):
        return within(place, message_of(error))
    if kind in ("too_short", "string_too_short") and context["min_length"] == 1:
        return _("{place}: must not be empty.", place=place)
    if kind == "too_short":
        return ngettext(
            "{place}: must have at least {count} entry.",
            "{place}: must have at least {count} entries.",
            context["min_length"],
            place=place,
        )
    if kind == "too_long":
        return ngettext(
            "{place}: must have at most {count} entry.",
            "{place}: must have at most {count} entries.",
            context["max_length"],
            place=place,
        )
    if (wanted := _wanted(kind, context)) is None:
        return within(place, _("This value is not allowed: {reason}.", reason=detail["msg"]))
    if (found := _as_written(detail["input"])) is None:
        return _("{place}: must be {wanted}.", place=place, wanted=wanted)
    return _("{place}: must be {wanted}, not {found}.", place=place, wanted=wanted, found=found)


def _wanted(kind: str, context: dict[str, Any]) -> Message | None:
    """What the value must be. A bound is in the unit that its key names, whatever the reader's units are."""
    match kind:
        case "greater_than_equal" if context["ge"] == LEAST_POSITIVE:
            return _("above {bound:.12g}", bound=0)
        case "greater_than":
            return _("above {bound:.12g}", bound=context["gt"])
        case "greater_than_equal":
            return _("at least {bound:.12g}", bound=context["ge"])
        case "less_than":
            return _("under {bound:.12g}", bound=context["lt"])
        case "less_than_equal":
            return _("at most {bound:.12g}", bound=context["le"])
        case "literal_error":
            # Pydantic gives the choices only as one text.
            *others, last = re.findall(r"'[^']*'|\d+", context["expected"])
            return _("{others} or {last}", others=joined(others), last=last) if others else verbatim(last)
    return _TYPES.get(kind)


def _as_written(value: Any) -> str | None:
    """A single value much as TOML has it, or None for one that is too long to quote."""
    if isinstance(value, dict | list) or (isinstance(value, int) and abs(value) > _LARGEST_SHOWN):
        return None
    if isinstance(value, bool):
        return "true" if value else "false"
    return repr(value) if isinstance(value, str) else str(value)
