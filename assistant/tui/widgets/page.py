"""What one screenful says, before it is made text and laid out."""

from dataclasses import dataclass

from procedures.core.messages import NOTHING, Message, Value, joined
from procedures.guides.steps.figures import Figure


@dataclass(frozen=True)
class Line:
    message: Message = NOTHING
    style: str = ""
    lead: Message = NOTHING
    """Stands before the message in a style of its own, as a verdict's status does."""
    lead_style: str = ""
    centred_in: int = 0
    """The width of a sign, in cells."""


@dataclass(frozen=True)
class Large:
    """Numbers that the lines beside them hold too, shown three rows high where there is room."""

    parts: tuple[Value, ...]
    """Quantities and plain numbers grow. Words stay on the bottom row."""
    style: str = "bold"


@dataclass(frozen=True)
class Page:
    stage: Message
    instruction: Message
    lines: tuple[Line | Large, ...] = ()
    figures: tuple[Figure, ...] = ()
    reason: Message = NOTHING
    beside: tuple[Line, ...] = ()
    """A second column of text, in the plot's place."""

    @property
    def small_lines(self) -> tuple[Line, ...]:
        return tuple(line for line in self.lines if isinstance(line, Line))


def badged(badge: Message, colour: str, message: Message = NOTHING) -> Line:
    """Makes a line that starts with a word on a coloured ground."""
    return Line(message, lead=joined(("", badge, ""), " "), lead_style=f"bold reverse {colour}")
