"""Pages to leaf through."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer

from assistant.tui.screens.page import PageScreen
from assistant.tui.widgets.inches import Units
from assistant.tui.widgets.page import Page
from assistant.tui.widgets.text import TitleBar


class TopicsScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "turn(-1)", "Previous"),
        Binding("right", "turn(1)", "Next"),
        Binding("enter", "onward", show=False),
        Binding("escape", "dismiss", "Back"),
    ]

    def __init__(self, title: TitleBar, pages: Sequence[Page], units: Units) -> None:
        super().__init__(units)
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
        self.view.show(
            self._pages[self._at], [f"Page {self._at + 1} of {len(self._pages)}"] * (len(self._pages) > 1), set()
        )
        self.refresh_bindings()

    def action_onward(self) -> None:
        if self._at == len(self._pages) - 1:
            self.dismiss()
        else:
            self.action_turn(1)
