"""One machine's sessions, under the plots of its trends."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Footer

from assistant.record.trends import Visit, trend_figures
from assistant.tui.screens.page import PageScreen
from assistant.tui.steps.pages import warning
from assistant.tui.widgets.choices import Choices
from assistant.tui.widgets.page import Page
from assistant.tui.widgets.text import TitleBar, problem_words
from procedures.core.errors import Notice
from procedures.core.reader import printable
from procedures.core.wording import counted
from procedures.guides.steps.requests import Option


class HistoryScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Back")]

    def __init__(self, visits: list[Visit], replay: Callable[[Path], Awaitable[object]]) -> None:
        super().__init__()
        self._visits, self._replay = visits, replay

    def compose(self) -> ComposeResult:
        yield TitleBar("History", self._visits[0].machine)
        yield self.view
        options = [Option(str(n), f"{n + 1}. {visit.words}") for n, visit in enumerate(self._visits)]
        yield Vertical(Choices(options[::-1]), id="controls")
        yield Footer()

    def on_mount(self) -> None:
        speeds = {visit.rpm for visit in self._visits if visit.rpm}
        lines = (
            warning(Notice("speeds-differ", "These sessions were not all at one speed, so they compare only roughly.")),
        ) * (len(speeds) > 1)
        instruction = f"{counted(len(self._visits), 'session')}, as found and as left. Enter replays one."
        self.view.show(Page("", instruction, lines, trend_figures(self._visits)), (), set())
        self.set_focus(self.query_one(Choices))

    @on(Choices.Chosen)
    async def _chosen(self, event: Choices.Chosen) -> None:
        try:
            await self._replay(self._visits[int(event.key)].path)
        except Exception as error:
            self.notify(printable(problem_words(error)), severity="error", markup=False)
