"""A screen that offers a list of things to do, or asks for a path."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import on
from textual.binding import BindingType

from assistant.tui.screens.asking import AskingScreen
from assistant.tui.widgets.choices import Choices
from assistant.tui.widgets.path_field import PathField
from assistant.tui.widgets.reading import footer_key
from assistant.tui.widgets.text import TitleBar, problem_words
from procedures.core.messages import NOTHING, Message, _


@dataclass(frozen=True)
class Item:
    label: Message
    act: Callable[[], Awaitable[object]]
    stays: bool = False
    """It is a switch, which changes this menu."""


@dataclass(frozen=True)
class Menu:
    question: Message
    items: Sequence[Item] = ()
    first: int = 0
    notes: Sequence[Message] = ()
    open_path: Callable[[Path], Awaitable[object]] | None = None
    """Asks for a path in place of a choice."""
    meter: Callable[[], Awaitable[object]] | None = None
    """Opens the live meter, where there is one."""


class _Line(NamedTuple):
    key: str
    label: Message


class MenuScreen(AskingScreen[None]):
    """The menu is built anew each time that it comes into view."""

    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("m", "meter", _("Meter"), "M"),
        footer_key("escape", "dismiss", _("Back")),
    ]

    def __init__(self, title: TitleBar, build: Callable[[], Menu], *, is_root: bool = False) -> None:
        super().__init__(title)
        self._build, self.is_root = build, is_root
        self._menu = Menu(NOTHING)
        self.busy = False

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "meter":
            return self._menu.meter is not None
        return action != "dismiss" or not (self.is_root or self.busy)

    def action_meter(self) -> None:
        if self._menu.meter is not None:
            self._carry_out(self._menu.meter)

    async def on_screen_resume(self) -> None:
        await self._show()

    def renew(self) -> None:
        """For a change that comes after the screen is back in view."""
        self.call_later(self._show)

    async def _show(self, place: int | None = None) -> None:
        menu = self._menu = self._build()
        options = [_Line(str(index), item.label) for index, item in enumerate(menu.items)]
        first = menu.first if place is None else place
        control = PathField(self.reader) if menu.open_path else Choices(self.reader, options, first)
        await self.ask(menu.question, control, menu.notes)
        self.refresh_bindings()

    @on(Choices.Chosen)
    def _chosen(self, event: Choices.Chosen) -> None:
        async def carry_out() -> None:
            item = self._menu.items[int(event.key)]
            try:
                await item.act()
            finally:
                if item.stays:
                    await self._show(int(event.key))

        if event.choices.is_attached:
            self._carry_out(carry_out)

    @on(PathField.Named)
    def _named(self, event: PathField.Named) -> None:
        if (open_path := self._menu.open_path) is not None:
            self._carry_out(lambda: open_path(event.path))

    def _carry_out(self, act: Callable[[], Awaitable[object]]) -> None:
        async def carry_out() -> None:
            try:
                await act()
            except Exception as error:
                self.problem.show(problem_words(error))
            self.busy = False

        if not self.busy and self.is_active:
            self.busy = True
            self.run_worker(carry_out())
