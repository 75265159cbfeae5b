"""The questions that a generator can put to the operator, outside any job."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from assistant.tui.widgets.form import FormField
from procedures.guides.steps.requests import Option

T = TypeVar("T")


@dataclass(frozen=True)
class Pick:
    """Answered by an option's key."""

    instruction: str
    options: Sequence[Option]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Fill:
    """Answered by the entries' values. If the generator then raises, the form stays open."""

    instruction: str
    entries: Sequence[FormField]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Work:
    """Answered by what `work` returns, away from the screen's thread."""

    instruction: str
    work: Callable[[], Any]
    notes: Sequence[str] = ()


Questions: TypeAlias = Generator[Pick | Fill | Work, Any, T]
