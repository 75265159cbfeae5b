"""Text on the screen: never markup, and in signs that the console has."""

from rich.segment import Segment
from rich.text import Text
from textual.color import Color
from textual.filter import LineFilter
from textual.widgets import Static

from assistant.plots.plain_console import STAND_INS
from assistant.tui.widgets.reading import reader_of
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, Value, _, joined
from procedures.core.reader import Reader, printable


def plain(reader: Reader, words: Value, style: str = "") -> Text:
    """Makes text that is never read as markup."""
    return Text(printable(reader.text(words)), style)


def problem_words(error: Exception) -> Message:
    if isinstance(error, SpindlewiseError):
        return error.message
    return _("An unexpected fault: {error}. No step was lost.", error=repr(error))


class TitleBar(Static):
    def __init__(self, *parts: Value, simulated: bool = False) -> None:
        super().__init__()
        self._title, self._simulated = joined(parts, " · "), simulated

    def on_mount(self) -> None:
        reader = reader_of(self)
        title = plain(reader, self._title, "bold")
        if self._simulated:
            # The mark comes first, so that no long name can push it off the screen.
            title = Text.assemble(plain(reader, joined(("", _("SIMULATED"), ""), " "), "bold reverse"), " ", title)
        self.update(title)


class ProblemLine(Static):
    """Takes no room while there is no problem."""

    def __init__(self) -> None:
        super().__init__(id="problem")

    def show(self, problem: Message) -> None:
        self.update(plain(reader_of(self), problem))
        self.display = bool(problem)


class PlainSigns(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(text.translate(STAND_INS), style, control) for text, style, control in segments]
