"""The list of jobs at one machine, and the screens that it leads to."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from assistant.operations.drive import drive_topics
from assistant.operations.spindle import spindle_topics
from assistant.record.history import debrief_in
from assistant.training.profiles import lesson_words
from assistant.tui.screens.guide import GuideScreen
from assistant.tui.screens.menu import Item, Menu
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.screens.topics import TopicsScreen
from assistant.tui.steps.coach import end_lesson
from assistant.tui.steps.pages import warning
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.page import Large, Line, Page
from assistant.tui.widgets.questions import Fill, Questions
from assistant.tui.widgets.reading import ReadingApp
from assistant.tui.widgets.text import TitleBar
from assistant.tui.workplace import Workplace
from procedures.core.errors import within
from procedures.core.messages import NOTHING, Message, _, ngettext
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Guide


class Jobs:
    def __init__(self, app: ReadingApp, workplace: Workplace, wish: str = "") -> None:
        """`wish` is the start of the name of the guide to offer first."""
        self._app, self._workplace, self._wish = app, workplace, wish
        self._file = workplace.bench.profile.file

    def menu(self) -> Menu:
        runner, lesson = self._workplace.runner, self._file.lesson
        debriefed = runner is not None and debrief_in(runner.session.record.entries) is not None
        items = self._items(debriefed=debriefed)
        done = [procedure.guide_name for procedure in (runner.procedures if runner else ()) if procedure.outcome]
        question, wanted = _("Choose a job. Balance first, then make the holes round."), [self._wish]
        if "go-on" in items:
            question, wanted = _("A job is unfinished."), ["go-on"]
        elif lesson:
            wanted = ["quit"] if debriefed else [*(job for job in lesson.jobs if job not in done), "debrief"]
            question = lesson_words(lesson.brief or lesson.title)
        elif done:
            question = _("Choose the next job.")
            wanted = ["quit"] if done[-1] == THREE_BORINGS.name else [THREE_BORINGS.name, "quit"]
        first = next((at for start in wanted for at, key in enumerate(items) if key.startswith(start)), 0)
        return Menu(question, list(items.values()), first, list(self._notes()))

    def _items(self, *, debriefed: bool) -> dict[str, Item]:
        file, runner, operator = self._file, self._workplace.runner, self._workplace.operator
        items = {}
        if runner and runner.procedure and runner.request and not debriefed:
            items["go-on"] = Item(_("Go on: {job}", job=runner.procedure.title), self.go_on)
        guides = [guide for guide in GUIDES.values() if guide.applies_to(file.machine)]
        items |= {guide.name: Item(guide.title, partial(self._start, guide)) for guide in guides}
        if file.lesson and runner:
            label = _("See the truth and my score") if debriefed else _("End the lesson")
            items["debrief"] = Item(label, self._end_lesson)
        if (file.spindle or file.drive) and not file.lesson:
            items["mechanics"] = Item(_("See the spindle's stiffness and the resonances"), self._show_mechanics)
        named = _("Operator: {name}", name=operator) if operator else _("Operator: not named")
        items["operator"] = Item(named, self._name_operator)
        units = _("Units: inch") if self._app.reader.inch else _("Units: metric")
        items["units"] = Item(units, self._switch_units, stays=True)
        items["quit"] = Item(_("Quit"), self._app.action_quit)
        return items

    def _notes(self) -> Iterator[Message]:
        file, runner = self._file, self._workplace.runner
        yield from self._workplace.loose_ends()
        if file.simulator:
            title = lesson_words(file.lesson.title) if file.lesson else _("Simulator")
            yield _("{title}, seed {seed}", title=title, seed=file.simulator.seed)
        if runner is None:
            return
        for procedure in runner.procedures[-2:]:
            if procedure.outcome is None:
                yield _("{job}: not finished", job=procedure.title)
            elif verdict := procedure.outcome.report.verdict:
                yield within(procedure.title, verdict.message)
            else:
                yield _("{job}: finished", job=procedure.title)
        if runner.trouble:
            yield runner.trouble.message
        yield _("The record is {path}", path=str(runner.session.path))

    async def go_on(self) -> None:
        assert self._workplace.runner is not None
        await self._workplace.worker.do(self._workplace.runner.refresh)
        await self._app.push_screen(GuideScreen(self._workplace, self._workplace.runner), self._show_debrief)

    async def _start(self, guide: Guide) -> None:
        await self._workplace.worker.do(partial(self._workplace.start, guide))
        await self.go_on()

    async def _switch_units(self) -> None:
        self._app.reader = replace(self._app.reader, inch=not self._app.reader.inch)

    async def _end_lesson(self) -> None:
        runner = self._workplace.runner
        assert runner is not None
        if (earlier := debrief_in(runner.session.record.entries)) is not None:
            await self._show_debrief(earlier)
        else:
            screen = QuestionScreen(TitleBar(_("Debrief")), partial(end_lesson, runner), self._workplace.worker)
            await self._app.push_screen(screen, self._show_debrief)

    async def _show_debrief(self, debrief: Outcome | None) -> None:
        if debrief is not None:
            score = int(debrief.report.values["score"] or 0)
            lines: tuple[Line | Large, ...] = (
                Large((score, ngettext("point", "points", score))),
                *map(Line, debrief.report.lines),
            )
            await self._show_pages(_("Debrief"), [Page(NOTHING, debrief.headline, lines)])

    async def _show_mechanics(self) -> None:
        file = self._file
        topics = await asyncio.to_thread(spindle_topics, file.spindle, file.max_rpm) if file.spindle else {}
        topics |= drive_topics(file.drive) if file.drive else {}
        pages = [
            Page(NOTHING, title, (*map(warning, part.notices), *map(Line, part.lines)), tuple(part.figures))
            for title, part in topics.items()
        ]
        await self._show_pages(_("Mechanics"), pages)

    async def _show_pages(self, title: Message, pages: list[Page]) -> None:
        bar = TitleBar(title, self._file.name, simulated=self._file.is_simulated)
        await self._app.push_screen(TopicsScreen(bar, pages))

    async def _name_operator(self) -> None:
        def ask() -> Questions[None]:
            entry = FormField("name", _("Name"), self._workplace.operator, optional=True, wide=True)
            typed = yield Fill(_("Who does the next job? The record and its report will say so."), [entry])
            self._workplace.operator = typed.get("name", "")

        await self._app.push_screen(QuestionScreen(TitleBar(_("Operator")), ask, self._workplace.worker))
