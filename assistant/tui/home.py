"""Where the home screen leads."""

import asyncio
import random
from functools import partial
from pathlib import Path

from assistant.machines.profile import Profile
from assistant.machines.store import stored_machines
from assistant.record.library import records_folder, stored_records
from assistant.record.session import open_record
from assistant.record.trends import Visit, visits_by_machine
from assistant.training.profiles import lesson_words, training_profile
from assistant.tui.app import Spindlewise
from assistant.tui.screens.history import HistoryScreen
from assistant.tui.screens.menu import Item, Menu, MenuScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.screens.replay import ReplayScreen
from assistant.tui.setup.machine import set_up_machine
from assistant.tui.widgets.text import TitleBar
from assistant.tui.workplace import Workplace
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext, verbatim
from simulators.scenarios import lesson_of, scenario_names

_LEVELS = {"easy": _("Easy lessons"), "harder": _("Harder lessons"), "hard": _("Hard lessons")}


class HomeMenu:
    def __init__(self, app: Spindlewise) -> None:
        self._app = app

    async def offer_machines(self, wish: str) -> None:
        open_profile = partial(self._open_profile, wish=wish)
        by_path = Menu(_("Give the machine's profile, a TOML file."), open_path=open_profile)
        items = [Item(verbatim(path.stem), partial(open_profile, path)) for path in stored_machines()]
        items += [
            Item(_("Set up a new machine"), self.set_up),
            Item(_("Open a profile file"), partial(self._offer, by_path)),
        ]
        await self._offer(Menu(_("At which machine?"), items))

    async def offer_lessons(self) -> None:
        lessons, exam = {name: lesson_of(name) for name in scenario_names()}, False

        async def train(*names: str | Path) -> None:
            await self._app.enter(Workplace(training_profile(str(random.choice(names)), exam=exam)))

        async def switch() -> None:
            nonlocal exam
            exam = not exam

        def menu() -> Menu:
            items = []
            for level, label in _LEVELS.items():
                own = sorted((lesson.title, name) for name, lesson in lessons.items() if lesson.level == level)
                listed = [Item(lesson_words(title), partial(train, name)) for title, name in own]
                items.append(Item(label, partial(self._offer, Menu(_("Choose a lesson."), listed))))
            traps = [name for name, lesson in lessons.items() if lesson.level == "trap"]
            by_path = Menu(_("Give the scenario, a TOML file."), open_path=train)
            items += [
                Item(_("Find the fault"), partial(train, *traps)),
                Item(_("An instructor's scenario"), partial(self._offer, by_path)),
                Item(_("Exam, with no advice: on") if exam else _("Exam, with no advice: off"), switch, stays=True),
            ]
            return Menu(_("Each lesson is a new machine every time."), items)

        await self._app.push_screen(MenuScreen(TitleBar(_("Training")), menu))

    async def _offer(self, menu: Menu) -> None:
        await self._app.push_screen(MenuScreen(TitleBar("Spindlewise"), lambda: menu))

    async def offer_records(self) -> None:
        items = [Item(verbatim(stored.words), partial(self._open_replay, stored.path)) for stored in stored_records()]
        other = Menu(_("Give the record, an HDF5 file."), open_path=self._open_replay)
        await self._offer(Menu(_("Choose a record."), [*items, Item(_("Another file"), partial(self._offer, other))]))

    async def offer_histories(self) -> None:
        async def show(visits: list[Visit]) -> None:
            await self._app.push_screen(HistoryScreen(visits, self._open_replay))

        machines, unread = await asyncio.to_thread(visits_by_machine)
        if not machines:
            cause = _("There is no finished record in {folder}.", folder=str(records_folder()))
            raise SpindlewiseError(cause, _("Do a job first."))
        items = [
            Item(
                ngettext(
                    "{machine}: {count} session", "{machine}: {count} sessions", len(visits), machine=name.message
                ),
                partial(show, visits),
            )
            for name, visits in machines.items()
        ]
        notes = [_("{file} could not be read.", file=path.name) for path in unread[:5]]
        await self._offer(Menu(_("Choose the machine."), items, notes=notes))

    async def _open_replay(self, path: Path) -> None:
        record, recovered = await asyncio.to_thread(open_record, path)
        await self._app.push_screen(ReplayScreen(record, recovered=recovered))

    async def _open_profile(self, path: Path, wish: str = "") -> None:
        await self._app.enter(Workplace(Profile.load(path)), wish=wish)

    async def set_up(self) -> None:
        async def work_there(path: Path | None) -> None:
            if path is not None:
                await self._open_profile(path)

        questions = partial(set_up_machine, self._app.worker.stop_if_cancelled)
        await self._app.push_screen(
            QuestionScreen(TitleBar(_("Set up a new machine")), questions, self._app.worker), work_there
        )

    async def resume(self, path: Path) -> None:
        await self._app.enter(await asyncio.to_thread(Workplace.resumed, path))
