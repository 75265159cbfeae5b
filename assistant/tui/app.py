"""The application and its home screen. What that does not need is loaded while the operator reads it."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.binding import Binding, BindingType
from textual.filter import LineFilter

from assistant.languages.catalogues import ENGLISH, MODEL_MADE, own_names, translations_for
from assistant.languages.choice import keep_language
from assistant.plots.plain_console import is_plain_console
from assistant.record.library import Stored, records_folder, sessions_to_resume
from assistant.tui.screens.menu import Item, Menu, MenuScreen
from assistant.tui.widgets.reading import ReadingApp, footer_key
from assistant.tui.widgets.text import PlainSigns, TitleBar
from assistant.tui.worker import Worker
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, Value, _, joined
from procedures.core.reader import Preferences, printable

if TYPE_CHECKING:
    from assistant.tui.home import HomeMenu
    from assistant.tui.screens.replay import ReplayScreen
    from assistant.tui.workplace import Workplace

METER = "meter"
"""As a wish, it opens the live meter."""
# Loading in the background waits this long, since it would slow the first drawing of a screen.
_FIRST_PAINT_S = 0.2


class Spindlewise(ReadingApp):
    """Opens on a machine, on a replay, or else at home. Whoever runs it closes `workplace` afterwards."""

    CSS_PATH = "app.tcss"
    VERTICAL_BREAKPOINTS = [(0, "-short"), (30, "-tall")]  # noqa: RUF012 - Textual declares it per instance.
    TITLE = "Spindlewise"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("ctrl+q", "quit", _("Quit"), priority=True),
        Binding("q,ctrl+c", "quit", show=False),
    ]

    def __init__(
        self,
        workplace: "Workplace | None" = None,
        replay: "ReplayScreen | None" = None,
        preferences: Preferences | None = None,
        wish: str = "",
    ) -> None:
        super().__init__(preferences or Preferences())
        self.workplace, self._replay, self._wish = workplace, replay, wish
        self.worker = Worker()
        self._stand_ins = [PlainSigns()] if is_plain_console() else []

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._stand_ins]

    def on_unmount(self) -> None:
        self.worker.cancelled.set()

    async def on_mount(self) -> None:
        if self._replay is not None:
            await self.push_screen(self._replay, lambda _result: self.exit())
        elif self.workplace is not None:
            await self.enter(self.workplace, is_root=True, wish=self._wish)
        else:
            await self.push_screen(MenuScreen(TitleBar("Spindlewise"), self._menu, is_root=True))
            self.set_timer(_FIRST_PAINT_S, self._load)

    async def enter(
        self, workplace: "Workplace", *, is_root: bool = False, wish: str = "", quick_job: str = ""
    ) -> None:
        """Shows a machine's list of jobs, the job that is unfinished there, or the first reading of `quick_job`."""
        from assistant.tui.jobs.menu import Jobs

        self.workplace, jobs, file = workplace, Jobs(self, workplace, self._move_to, wish), workplace.profile.file
        self.reader = self.preferences.reader(inch_profile=file.units == "inch")
        parts: list[Value] = [file.name, _("EXAM")] if workplace.in_exam else [file.name]
        title = TitleBar(*parts, simulated=file.is_simulated)
        await self.push_screen(MenuScreen(title, jobs.menu, is_root=is_root), self._leave_machine)
        if workplace.runner is not None and workplace.runner.has_open_job:
            await jobs.go_on()
        elif quick_job:
            await jobs.start_quickly(quick_job)
        elif wish == METER:
            await jobs.open_meter()
        else:
            self.set_timer(_FIRST_PAINT_S, jobs.load)

    async def _move_to(self, path: Path | None) -> None:
        """Leaves the list of jobs that is shown for that of another profile."""
        if path is not None:
            from assistant.machines.profile import Profile
            from assistant.tui.workplace import Workplace

            is_root = isinstance(self.screen, MenuScreen) and self.screen.is_root
            await self.pop_screen()
            await self._leave_machine()
            await self.enter(Workplace(Profile.load(path)), is_root=is_root)

    async def _leave_machine(self, _result: None = None) -> None:
        self.reader = self.preferences.reader()
        workplace, self.workplace = self.workplace, None
        if workplace is not None:
            try:
                await asyncio.to_thread(workplace.close)
            except SpindlewiseError as error:
                problem = printable(self.reader.text(error.message))
                self.notify(problem, severity="error", timeout=60, markup=False)
            # Until its journal is closed, a record counts as unfinished.
            if self.screen_stack and isinstance(self.screen, MenuScreen):
                self.screen.renew()

    @cached_property
    def _home(self) -> "asyncio.Task[HomeMenu]":
        async def load() -> "HomeMenu":
            home: HomeMenu = (await asyncio.to_thread(import_module, "assistant.tui.home")).HomeMenu(self)
            return home

        return asyncio.create_task(load())

    def _load(self) -> None:
        _loading = self._home

    def _menu(self) -> Menu:
        def item(label: Message, go: "Callable[[HomeMenu], Awaitable[None]]") -> Item:
            async def act() -> None:
                await go(await self._home)

            return Item(label, act)

        def resuming(stored: Stored) -> Item:
            return item(
                _("Resume the unfinished job: {record}", record=stored.words), lambda home: home.resume(stored.path)
            )

        items = [resuming(stored) for stored in sessions_to_resume(simulated=False)]
        items += [
            item(_("Balance a spindle, a wheel or a tool"), lambda home: home.offer_machines("balance")),
            item(_("Make bored holes round"), lambda home: home.offer_machines("choose-fc")),
            item(_("Quick job: a fan or pulley, with no profile"), lambda home: home.quick_job()),
            item(_("Train on a simulated machine"), lambda home: home.offer_lessons()),
            item(_("Replay a record"), lambda home: home.offer_records()),
            item(_("See a machine's history, or print a certificate"), lambda home: home.offer_histories()),
            item(_("Set up a new machine"), lambda home: home.set_up()),
            item(_("Edit, copy, rename or remove a machine"), lambda home: home.offer_edits()),
            Item(_("Language: {names}", names=joined(own_names().values(), " / ")), self._next_language, stays=True),
            Item(_("Quit"), self.action_quit),
        ]
        notes = [_("Records are kept in {folder}", folder=str(records_folder()))]
        if self.reader.language != ENGLISH:
            notes.append(MODEL_MADE)
        return Menu(_("What do you want to do?"), items, notes=notes)

    async def _next_language(self) -> None:
        codes = list(own_names())
        code = codes[(codes.index(self.reader.language) + 1) % len(codes)]
        self.preferences = replace(self.preferences, translations=await asyncio.to_thread(translations_for, code))
        self.reader = self.preferences.reader()
        keep_language(code)
