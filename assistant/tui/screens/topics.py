"""Pages to leaf through."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer

from assistant.tui.screens.page import PageScreen
from assistant.tui.widgets.page import Page
from assistant.tui.widgets.reading import footer_key
from assistant.tui.widgets.text import TitleBar
from procedures.core.messages import _


class TopicsScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("left", "turn(-1)", _("Previous")),
        footer_key("right", "turn(1)", _("Next")),
        Binding("enter", "onward", show=False),
        footer_key("escape", "dismiss", _("Back")),
    ]

    def __init__(self, title: TitleBar, pages: Sequence[Page]) -> None:
        super().__init__()
        self._title, self._pages, self._at = title, pages, 0

    def compose(self) -> ComposeResult:
        yield self._title
        yield self.view
        yield Footer()

    def on_mount(self) -> None:
        self.action_turn(0)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return len(self._pages) > 1 if action == "turn" else super().check_action(action, parameters)

    def action_turn(self, by: int) -> None:
        self._at = min(max(0, self._at + by), len(self._pages) - 1)
        place = _("Page {page} of {pages}", page=self._at + 1, pages=len(self._pages))
        self.view.show(self._pages[self._at], [place] if len(self._pages) > 1 else [])
        self.refresh_bindings()

    def action_onward(self) -> None:
        if self._at == len(self._pages) - 1:
            self.dismiss()
        else:
            self.action_turn(1)
