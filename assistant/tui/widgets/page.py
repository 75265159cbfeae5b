"""What one screenful says, before it is laid out."""

from dataclasses import dataclass

from rich.text import Text

from procedures.guides.steps.figures import Figure


class Large(Text):
    """A number that the lines beside it hold too, shown three rows high where there is room."""


@dataclass(frozen=True)
class Page:
    stage: str
    instruction: str
    lines: tuple[Text, ...] = ()
    figures: tuple[Figure, ...] = ()
    reason: str = ""
    beside: tuple[Text, ...] = ()
    """A second column of text, in the plot's place."""
