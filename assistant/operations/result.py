"""A command's result, for scripts and for people."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from procedures.core.errors import Notice
from procedures.core.messages import Message

if TYPE_CHECKING:
    from procedures.guides.steps.figures import Figure


@dataclass(frozen=True)
class Result:
    fields: dict[str, Any]
    lines: Sequence[Message]
    notices: Sequence[Notice]
    figures: Sequence["Figure"] = ()
    inch: bool = False
    """The profile behind it asks for inch units."""

    def as_json(self) -> dict[str, Any]:
        """The same for every reader: metric, with its messages in English."""
        warnings = [asdict(notice) for notice in dict.fromkeys(self.notices)]
        return {key: _in_english(value) for key, value in (self.fields | {"warnings": warnings}).items()}


def _in_english(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _in_english(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_in_english, value))
    return str(value) if isinstance(value, Message) else value
