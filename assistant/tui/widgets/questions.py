"""The questions that a generator can put to the operator, outside any job."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from assistant.tui.widgets.form import FormField
from procedures.core.messages import NOTHING, Message
from procedures.guides.steps.requests import Field, Option

T = TypeVar("T")


@dataclass(frozen=True)
class Pick:
    """Answered by an option's key."""

    instruction: Message
    options: Sequence[Option]
    notes: Sequence[Message] = ()
    is_table: bool = False
    """Each option keeps to one line."""
    first: int = 0
    """The option that Enter takes."""
    why: Message = NOTHING


@dataclass(frozen=True)
class Fill:
    """Answered by the entries' values. If the generator then raises, the form stays open."""

    instruction: Message
    entries: Sequence[FormField | Field]
    """A `Field` is shown and typed in the reader's units."""
    notes: Sequence[Message] = ()
    why: Message | Mapping[str, Message] = NOTHING
    """What F1 says, for the whole form or by the name of a field."""


@dataclass(frozen=True)
class Work:
    """Answered by what `work` returns, away from the screen's thread."""

    instruction: Message
    work: Callable[[], Any]
    notes: Sequence[Message] = ()


Questions: TypeAlias = Generator[Pick | Fill | Work, Any, T]
