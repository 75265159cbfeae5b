"""A message's template and typed values as JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from procedures.core.messages import Message, Value
from procedures.core.quantities import Quantity, Unit

_MOST_FIGURES = 17
_MOST_FILLED = 10_000


def encode_message(message: Message) -> dict[str, Any]:
    tree: dict[str, Any] = {"template": message.template}
    if message.plural is not None:
        tree["plural"] = message.plural
    if message.values:
        tree["values"] = {name: _encode_value(value) for name, value in message.values.items()}
    return tree


def _encode_value(value: Value | np.generic) -> Any:
    if isinstance(value, Message):
        return encode_message(value)
    if isinstance(value, Quantity):
        return asdict(value)
    if isinstance(value, Unit):
        return {"unit": value.name}
    return value.item() if isinstance(value, np.generic) else value


def decode_message(tree: dict[str, Any]) -> Message:
    """Raises now for a damaged one, and not on some later screen."""
    message = _decode_value(tree)
    if not isinstance(message, Message) or _places_filled(message) > _MOST_FILLED:
        raise ValueError("a message is damaged")
    str(message)
    return message


def _decode_value(tree: Any) -> Value:
    if isinstance(tree, str | int | float):
        return tree
    if "template" in tree:
        values = {name: _decode_value(value) for name, value in tree.get("values", {}).items()}
        return Message(tree["template"], values, tree.get("plural"))
    if "value" not in tree:
        return Unit(tree["unit"])
    if not 1 <= tree["figures"] <= _MOST_FIGURES:
        raise ValueError("a quantity is damaged")
    return Quantity(**tree)


def _places_filled(message: Message) -> int:
    """Templates that repeat each other's places could grow without bound."""
    wording = message.template + (message.plural or "")
    return sum(
        (wording.count(f"{{{name}}}") + wording.count(f"{{{name}:"))
        * (1 + _places_filled(value) if isinstance(value, Message) else 1)
        for name, value in message.values.items()
    )
