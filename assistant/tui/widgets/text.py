"""Text on the screen: never markup, and in signs that the console has."""

from rich.segment import Segment
from rich.text import Text
from textual.color import Color
from textual.filter import LineFilter
from textual.widgets import Static

from assistant.plots.plain_console import STAND_INS
from procedures.core.errors import SpindlewiseError
from procedures.core.reader import printable


def plain(text: str, style: str = "") -> Text:
    """Text that is never read as markup."""
    return Text(printable(text), style)


def problem_words(error: Exception) -> str:
    return str(error) if isinstance(error, SpindlewiseError) else f"An unexpected fault: {error!r}. No step was lost."


class TitleBar(Static):
    def __init__(self, *parts: str, simulated: bool = False) -> None:
        # The mark comes first, so that no long name can push it off the screen.
        mark = [plain(" SIMULATED ", "bold reverse"), Text(" ")] if simulated else []
        super().__init__(Text.assemble(*mark, plain(" · ".join(parts), "bold")))


class ProblemLine(Static):
    """Takes no room while there is no problem."""

    def __init__(self) -> None:
        super().__init__(id="problem")

    def show(self, problem: str) -> None:
        self.update(plain(problem))
        self.display = bool(problem)


class PlainSigns(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(each.text.translate(STAND_INS), each.style, each.control) for each in segments]
