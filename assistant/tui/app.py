"""The application: which screen leads to which."""

import asyncio
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from assistant.bench import training_profile
from assistant.commands.drive import drive_topics
from assistant.commands.spindle import spindle_topics
from assistant.machines import stored_machines
from assistant.profile import Profile
from assistant.record.history import procedures_in
from assistant.record.library import records_folder, stored_records
from assistant.record.session import open_record
from assistant.trends import Visit, visits_by_machine
from assistant.tui.controls import Entry
from assistant.tui.guide_screen import GuideScreen
from assistant.tui.history_screen import HistoryScreen
from assistant.tui.machine_setup import set_up_machine
from assistant.tui.menu_screen import Item, Menu, MenuScreen
from assistant.tui.page_view import TitleBar
from assistant.tui.pages import Page, plain, warning
from assistant.tui.questions import Fill, Questions, QuestionScreen
from assistant.tui.replay_screen import ReplayScreen
from assistant.tui.topics_screen import TopicsScreen
from assistant.tui.worker import Worker
from assistant.tui.workplace import Workplace
from procedures.boring.guide import THREE_BORINGS
from procedures.guides import GUIDES
from procedures.guiding.requests import Guide
from procedures.problems import SpindlewiseError
from procedures.wording import counted, printable
from simulators.scenarios import SCENARIOS

_RESUMES_LISTED = 5


class Spindlewise(App[None]):
    """Opens on a machine, on a replay, or else at home. Whoever runs it closes `workplace` afterwards."""

    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("q,ctrl+c", "quit", show=False),
    ]

    def __init__(self, workplace: Workplace | None = None, replay: ReplayScreen | None = None) -> None:
        super().__init__()
        self.workplace, self._replay = workplace, replay
        self.worker = Worker()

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
        unfinished = [stored.path for stored in stored_records() if stored.unfinished][:_RESUMES_LISTED]
        items = [Item(f"Resume {path.stem}", partial(self._resume, path)) for path in unfinished]
        profile = Menu("Give the machine's profile, a TOML file.", open_path=self._open_profile)
        scenarios = [Item(each.title, partial(self._train, name)) for name, each in SCENARIOS.items()]
        machines = [Item(path.stem, partial(self._open_profile, path)) for path in stored_machines()]
        if machines:
            profile = Menu("Choose the machine.", [*machines, Item("Another profile", partial(self._offer, profile))])
        items += [
            Item("Work at a machine", partial(self._offer, profile)),
            Item("Train on a simulated machine", partial(self._offer, Menu("Choose a machine.", scenarios))),
            Item("Replay a record", self._offer_records),
            Item("See a machine's history", self._offer_histories),
            Item("Set up a new machine", self._set_up),
            Item("Quit", self.action_quit),
        ]
        return Menu("What do you want to do?", items, notes=[f"Records are kept in {records_folder()}"])

    async def _offer(self, menu: Menu) -> None:
        await self.push_screen(MenuScreen(TitleBar("Spindlewise"), lambda: menu))

    async def _offer_records(self) -> None:
        items = [Item(stored.path.stem, partial(self._open_replay, stored.path)) for stored in stored_records()]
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

    async def _open_profile(self, path: Path) -> None:
        await self._enter(Workplace(Profile.load(path)))

    async def _set_up(self) -> None:
        async def work_there(path: Path | None) -> None:
            if path is not None:
                await self._open_profile(path)

        questions = partial(set_up_machine, self.worker.stop_if_cancelled)
        await self.push_screen(QuestionScreen(TitleBar("Set up a new machine"), questions, self.worker), work_there)

    async def _train(self, scenario: str) -> None:
        await self._enter(Workplace(training_profile(scenario)))

    async def _resume(self, path: Path) -> None:
        await self._enter(await asyncio.to_thread(Workplace.resumed, path))

    async def _leave_machine(self, _: None = None) -> None:
        workplace, self.workplace = self.workplace, None
        if workplace is not None:
            try:
                await asyncio.to_thread(workplace.close)
            except SpindlewiseError as error:
                self.notify(printable(str(error)), severity="error", timeout=60, markup=False)

    async def _enter(self, workplace: Workplace, *, is_root: bool = False) -> None:
        self.workplace = workplace
        title = TitleBar(workplace.bench.profile.file.name, simulated=workplace.bench.profile.file.is_simulated)
        await self.push_screen(MenuScreen(title, partial(self._jobs, workplace), is_root=is_root), self._leave_machine)
        if workplace.runner is not None and workplace.runner.request is not None:
            await self._go_on(workplace)

    def _jobs(self, workplace: Workplace) -> Menu:
        profile, runner = workplace.bench.profile, workplace.runner
        guides = [guide for guide in GUIDES.values() if guide.applies_to(profile.machine)]
        items = [Item(guide.title, partial(self._start, workplace, guide)) for guide in guides]
        items.append(Item("Quit", self.action_quit))
        if profile.file.spindle or profile.file.drive:
            items.append(Item("See the spindle's stiffness and the resonances", partial(self._show_mechanics, profile)))
        items.append(Item(f"Operator: {workplace.operator or 'not named'}", partial(self._name_operator, workplace)))
        notes = (
            [f"Scenario {simulator.scenario}, seed {simulator.seed}"] if (simulator := profile.file.simulator) else []
        )
        if runner is None or runner.procedure is None:
            return Menu("Choose a job. Balance first, then choose Fc.", items, notes=notes)

        for procedure in procedures_in(runner.session.record.entries)[-3:]:
            verdict = procedure.outcome and procedure.outcome.report.verdict
            notes.append(f"{procedure.title}: {verdict or ('finished' if procedure.outcome else 'not finished')}")
        notes += [runner.trouble.message] if runner.trouble else []
        notes.append(f"The record is {runner.session.path}")
        if runner.request is not None:
            items.insert(0, Item(f"Go on: {runner.procedure.title}", partial(self._go_on, workplace)))
            return Menu("A job is unfinished.", items, notes=notes)
        fc_is_next = THREE_BORINGS in guides and runner.procedure.guide_name != THREE_BORINGS.name
        return Menu("Choose the next job.", items, guides.index(THREE_BORINGS) if fc_is_next else len(guides), notes)

    async def _show_mechanics(self, profile: Profile) -> None:
        file = profile.file
        topics = await asyncio.to_thread(spindle_topics, file.spindle, file.max_rpm) if file.spindle else {}
        topics |= drive_topics(file.drive) if file.drive else {}
        pages = [
            Page("", title, (*map(warning, part.notices), *map(plain, part.lines)), tuple(part.figures))
            for title, part in topics.items()
        ]
        await self.push_screen(TopicsScreen(TitleBar("Mechanics", file.name, simulated=file.is_simulated), pages))

    async def _name_operator(self, workplace: Workplace) -> None:
        def ask() -> Questions[None]:
            entry = Entry("name", "Name", workplace.operator, optional=True, wide=True)
            workplace.operator = (
                yield Fill("Who does the next job? The record and its report will say so.", [entry])
            ).get("name", "")

        await self.push_screen(QuestionScreen(TitleBar("Operator"), ask, self.worker))

    async def _start(self, workplace: Workplace, guide: Guide) -> None:
        await workplace.worker.do(partial(workplace.start, guide))
        await self._go_on(workplace)

    async def _go_on(self, workplace: Workplace) -> None:
        assert workplace.runner is not None
        await self.push_screen(GuideScreen(workplace, workplace.runner))
