"""The application: which screen leads to which."""

import asyncio
import random
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter

from assistant.machines import stored_machines
from assistant.plots.plain import is_plain_console
from assistant.profile import Profile
from assistant.record.library import records_folder, stored_records
from assistant.record.session import open_record
from assistant.training.profiles import training_profile
from assistant.trends import Visit, visits_by_machine
from assistant.tui.history_screen import HistoryScreen
from assistant.tui.jobs import Jobs
from assistant.tui.legible import PlainSigns
from assistant.tui.machine_setup import set_up_machine
from assistant.tui.menu_screen import Item, Menu, MenuScreen
from assistant.tui.page_view import TitleBar
from assistant.tui.questions import QuestionScreen
from assistant.tui.replay_screen import ReplayScreen
from assistant.tui.worker import Worker
from assistant.tui.workplace import Workplace
from procedures.problems import SpindlewiseError
from procedures.wording import counted, printable
from simulators.scenarios import lesson_of, scenario_names

_RESUMES_LISTED = 5


class Spindlewise(App[None]):
    """Opens on a machine, on a replay, or else at home. Whoever runs it closes `workplace` afterwards."""

    CSS_PATH = "app.tcss"
    VERTICAL_BREAKPOINTS = [(0, "-short"), (30, "-tall")]  # noqa: RUF012 - Textual declares it per instance.
    TITLE = "Spindlewise"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("q,ctrl+c", "quit", show=False),
    ]

    def __init__(self, workplace: Workplace | None = None, replay: ReplayScreen | None = None) -> None:
        super().__init__()
        self.workplace, self._replay = workplace, replay
        self.worker = Worker()
        self._stand_ins = [PlainSigns()] if is_plain_console() else []

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._stand_ins]

    def on_unmount(self) -> None:
        self.worker.cancelled.set()

    async def on_mount(self) -> None:
        if self._replay is not None:
            await self.push_screen(self._replay, lambda _: self.exit())
        elif self.workplace is not None:
            await self._enter(self.workplace, is_root=True)
        else:
            await self.push_screen(MenuScreen(TitleBar("Spindlewise"), self._home, is_root=True))

    def _home(self) -> Menu:
        unfinished = [stored for stored in stored_records() if stored.unfinished][:_RESUMES_LISTED]
        items = [
            Item(f"Resume the unfinished job: {each.words}", partial(self._resume, each.path)) for each in unfinished
        ]
        items += [
            Item("Balance a spindle, a wheel or a tool", partial(self._offer_machines, "balance")),
            Item("Make bored holes round", partial(self._offer_machines, "choose-fc")),
            Item("Train on a simulated machine", self._offer_lessons),
            Item("Replay a record", self._offer_records),
            Item("See a machine's history", self._offer_histories),
            Item("Set up a new machine", self._set_up),
            Item("Quit", self.action_quit),
        ]
        return Menu("What do you want to do?", items, notes=[f"Records are kept in {records_folder()}"])

    async def _offer_machines(self, wish: str) -> None:
        open_profile = partial(self._open_profile, wish=wish)
        by_path = Menu("Give the machine's profile, a TOML file.", open_path=open_profile)
        items = [Item(path.stem, partial(open_profile, path)) for path in stored_machines()]
        items += [
            Item("Set up a new machine", self._set_up),
            Item("Open a profile file", partial(self._offer, by_path)),
        ]
        await self._offer(Menu("At which machine?", items))

    async def _offer_lessons(self) -> None:
        lessons, exam = {name: lesson_of(name) for name in scenario_names()}, False

        async def train(*names: str | Path) -> None:
            await self._enter(Workplace(training_profile(str(random.choice(names)), exam=exam)))

        async def switch() -> None:
            nonlocal exam
            exam = not exam

        def menu() -> Menu:
            items = []
            for level in ("easy", "harder", "hard"):
                own = sorted((each.title, name) for name, each in lessons.items() if each.level == level)
                choice = Menu("Choose a lesson.", [Item(title, partial(train, name)) for title, name in own])
                items.append(Item(f"{level.capitalize()} lessons", partial(self._offer, choice)))
            traps = [name for name, each in lessons.items() if each.level == "trap"]
            by_path = Menu("Give the scenario, a TOML file.", open_path=train)
            items += [
                Item("Find the fault", partial(train, *traps)),
                Item("An instructor's scenario", partial(self._offer, by_path)),
                Item(f"Exam, with no advice: {'on' if exam else 'off'}", switch, stays=True),
            ]
            return Menu("Each lesson is a new machine every time.", items)

        await self.push_screen(MenuScreen(TitleBar("Training"), menu))

    async def _offer(self, menu: Menu) -> None:
        await self.push_screen(MenuScreen(TitleBar("Spindlewise"), lambda: menu))

    async def _offer_records(self) -> None:
        items = [Item(stored.words, partial(self._open_replay, stored.path)) for stored in stored_records()]
        other = Menu("Give the record, an HDF5 file.", open_path=self._open_replay)
        await self._offer(Menu("Choose a record.", [*items, Item("Another file", partial(self._offer, other))]))

    async def _offer_histories(self) -> None:
        async def show(visits: list[Visit]) -> None:
            await self.push_screen(HistoryScreen(visits, self._open_replay))

        machines, unread = await asyncio.to_thread(visits_by_machine)
        if not machines:
            raise SpindlewiseError(f"There is no finished record in {records_folder()}.", "Do a job first.")
        items = [
            Item(f"{name}: {counted(len(visits), 'session')}", partial(show, visits))
            for name, visits in machines.items()
        ]
        await self._offer(
            Menu("Choose the machine.", items, notes=[f"{path.name} could not be read." for path in unread[:5]])
        )

    async def _open_replay(self, path: Path) -> None:
        record, recovered = await asyncio.to_thread(open_record, path)
        await self.push_screen(ReplayScreen(record, recovered=recovered))

    async def _open_profile(self, path: Path, wish: str = "") -> None:
        await self._enter(Workplace(Profile.load(path)), wish=wish)

    async def _set_up(self) -> None:
        async def work_there(path: Path | None) -> None:
            if path is not None:
                await self._open_profile(path)

        questions = partial(set_up_machine, self.worker.stop_if_cancelled)
        await self.push_screen(QuestionScreen(TitleBar("Set up a new machine"), questions, self.worker), work_there)

    async def _resume(self, path: Path) -> None:
        await self._enter(await asyncio.to_thread(Workplace.resumed, path))

    async def _leave_machine(self, _: None = None) -> None:
        workplace, self.workplace = self.workplace, None
        if workplace is not None:
            try:
                await asyncio.to_thread(workplace.close)
            except SpindlewiseError as error:
                self.notify(printable(str(error)), severity="error", timeout=60, markup=False)

    async def _enter(self, workplace: Workplace, *, is_root: bool = False, wish: str = "") -> None:
        self.workplace, jobs, file = workplace, Jobs(self, workplace, wish), workplace.bench.profile.file
        title = TitleBar(file.name, *["EXAM"] * workplace.in_exam, simulated=file.is_simulated)
        await self.push_screen(MenuScreen(title, jobs.menu, is_root=is_root), self._leave_machine)
        if workplace.runner is not None and workplace.runner.request is not None:
            await jobs.go_on()
