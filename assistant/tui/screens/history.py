"""One machine's sessions, under the plots of its trends."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.widgets import Footer

from assistant.record.trends import Visit, trend_figures
from assistant.tui.screens.page import PageScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.steps.handover import ask_certificate, ask_export
from assistant.tui.steps.pages import warning
from assistant.tui.widgets.choices import Choices
from assistant.tui.widgets.page import Page
from assistant.tui.widgets.reading import footer_key
from assistant.tui.widgets.text import TitleBar, problem_words
from assistant.tui.worker import Worker
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, _, joined, ngettext
from procedures.core.reader import printable
from procedures.guides.steps.requests import Option

_SPEEDS_DIFFER = Notice("speeds-differ", _("These sessions were not all at one speed, so they compare only roughly."))


class HistoryScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("c", "certificate", _("Certificate"), "C"),
        footer_key("x", "export", _("Export"), "X"),
        footer_key("escape", "dismiss", _("Back")),
    ]

    def __init__(self, visits: list[Visit], replay: Callable[[Path], Awaitable[object]], worker: Worker) -> None:
        super().__init__()
        self._visits, self._replay, self._worker = visits, replay, worker
        self.inch_profile = visits[-1].inch

    def compose(self) -> ComposeResult:
        yield TitleBar(_("History"), self._visits[0].machine.message)
        yield self.view
        options = [Option(str(n), joined((n + 1, visit.words), ". ")) for n, visit in enumerate(self._visits)]
        yield Vertical(Choices(self.reader, options[::-1]), id="controls")
        yield Footer()

    def on_mount(self) -> None:
        speeds = {visit.rpm for visit in self._visits if visit.rpm}
        lines = (warning(_SPEEDS_DIFFER),) if len(speeds) > 1 else ()
        instruction = ngettext(
            "{count} session, as found and as left. Enter replays one.",
            "{count} sessions, as found and as left. Enter replays one.",
            len(self._visits),
        )
        self.view.show(Page(NOTHING, instruction, lines, trend_figures(self._visits)))
        self.set_focus(self.query_one(Choices))

    @property
    def _chosen_path(self) -> Path:
        choices = self.query_one(Choices)
        return self._visits[int(choices.offered[choices.highlighted or 0].key)].path

    def action_certificate(self) -> None:
        questions = partial(ask_certificate, self._chosen_path, self.reader)
        self.app.push_screen(QuestionScreen(TitleBar(_("Certificate")), questions, self._worker))

    def action_export(self) -> None:
        self.app.push_screen(
            QuestionScreen(TitleBar(_("Export")), partial(ask_export, self._chosen_path), self._worker)
        )

    @on(Choices.Chosen)
    async def _chosen(self, event: Choices.Chosen) -> None:
        try:
            await self._replay(self._visits[int(event.key)].path)
        except Exception as error:
            self.notify(printable(self.reader.text(problem_words(error))), severity="error", markup=False)
