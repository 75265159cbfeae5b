"""The list of jobs at one machine, and the screens that it leads to."""

import asyncio
from dataclasses import replace
from functools import partial

from textual.app import App

from assistant.operations.drive import drive_topics
from assistant.operations.spindle import spindle_topics
from assistant.record.history import debrief_in
from assistant.tui.screens.guide import GuideScreen
from assistant.tui.screens.menu import Item, Menu
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.screens.topics import TopicsScreen
from assistant.tui.steps.coach import end_lesson
from assistant.tui.steps.pages import warning
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.page import Large, Page
from assistant.tui.widgets.questions import Fill, Questions
from assistant.tui.widgets.text import TitleBar, plain
from assistant.tui.workplace import Workplace
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Guide


class Jobs:
    def __init__(self, app: App[None], workplace: Workplace, wish: str = "") -> None:
        """`wish` is the start of the name of the guide to offer first."""
        self._app, self._workplace, self._wish = app, workplace, wish
        self._file = workplace.bench.profile.file

    def menu(self) -> Menu:
        workplace, file, runner = self._workplace, self._file, self._workplace.runner
        entries = runner.session.record.entries if runner else ()
        procedures, debriefed = runner.procedures if runner else (), debrief_in(entries) is not None
        items = {}
        if runner and runner.procedure and runner.request and not debriefed:
            items["go-on"] = Item(f"Go on: {runner.procedure.title}", self.go_on)
        guides = [guide for guide in GUIDES.values() if guide.applies_to(file.machine)]
        items |= {guide.name: Item(guide.title, partial(self._start, guide)) for guide in guides}
        if file.lesson and runner:
            items["debrief"] = Item("See the truth and my score" if debriefed else "End the lesson", self._end_lesson)
        if (file.spindle or file.drive) and not file.lesson:
            items["mechanics"] = Item("See the spindle's stiffness and the resonances", self._show_mechanics)
        items["operator"] = Item(f"Operator: {workplace.operator or 'not named'}", self._name_operator)
        items["units"] = Item(f"Units: {'inch' if workplace.units.inch else 'metric'}", self._switch_units, stays=True)
        items["quit"] = Item("Quit", self._app.action_quit)

        done = [each.guide_name for each in procedures if each.outcome]
        question, wanted = "Choose a job. Balance first, then make the holes round.", [self._wish]
        if "go-on" in items:
            question, wanted = "A job is unfinished.", ["go-on"]
        elif file.lesson:
            wanted = ["quit"] if debriefed else [*(job for job in file.lesson.jobs if job not in done), "debrief"]
            question = file.lesson.brief or file.lesson.title
        elif done:
            question, wanted = (
                "Choose the next job.",
                [*[THREE_BORINGS.name] * (done[-1] != THREE_BORINGS.name), "quit"],
            )
        first = next((at for each in wanted for at, key in enumerate(items) if key.startswith(each)), 0)

        notes = (
            [f"{file.lesson.title if file.lesson else 'Simulator'}, seed {file.simulator.seed}"]
            if file.simulator
            else []
        )
        for procedure in procedures[-2:]:
            verdict = procedure.outcome and procedure.outcome.report.verdict
            notes.append(f"{procedure.title}: {verdict or ('finished' if procedure.outcome else 'not finished')}")
        notes = [workplace.units.words(each) for each in notes]
        if runner is not None:
            notes += [*([runner.trouble.message] if runner.trouble else []), f"The record is {runner.session.path}"]
        return Menu(question, list(items.values()), first, notes)

    async def go_on(self) -> None:
        assert self._workplace.runner is not None
        await self._app.push_screen(GuideScreen(self._workplace, self._workplace.runner), self._show_debrief)

    async def _start(self, guide: Guide) -> None:
        await self._workplace.worker.do(partial(self._workplace.start, guide))
        await self.go_on()

    async def _switch_units(self) -> None:
        self._workplace.units = replace(self._workplace.units, inch=not self._workplace.units.inch)

    async def _end_lesson(self) -> None:
        runner = self._workplace.runner
        assert runner is not None
        if (earlier := debrief_in(runner.session.record.entries)) is not None:
            await self._show_debrief(earlier)
        else:
            screen = QuestionScreen(TitleBar("Debrief"), partial(end_lesson, runner), self._workplace.worker)
            await self._app.push_screen(screen, self._show_debrief)

    async def _show_debrief(self, debrief: Outcome | None) -> None:
        if debrief is not None:
            lines = (Large(f"{debrief.report.values['score']} points", "bold"), *map(plain, debrief.report.lines))
            await self._show_pages("Debrief", [Page("", debrief.headline, lines)])

    async def _show_mechanics(self) -> None:
        file = self._file
        topics = await asyncio.to_thread(spindle_topics, file.spindle, file.max_rpm) if file.spindle else {}
        topics |= drive_topics(file.drive) if file.drive else {}
        pages = [
            Page("", title, (*map(warning, part.notices), *map(plain, part.lines)), tuple(part.figures))
            for title, part in topics.items()
        ]
        await self._show_pages("Mechanics", pages)

    async def _show_pages(self, title: str, pages: list[Page]) -> None:
        bar = TitleBar(title, self._file.name, simulated=self._file.is_simulated)
        await self._app.push_screen(TopicsScreen(bar, pages, self._workplace.units))

    async def _name_operator(self) -> None:
        def ask() -> Questions[None]:
            entry = FormField("name", "Name", self._workplace.operator, optional=True, wide=True)
            typed = yield Fill("Who does the next job? The record and its report will say so.", [entry])
            self._workplace.operator = typed.get("name", "")

        await self._app.push_screen(QuestionScreen(TitleBar("Operator"), ask, self._workplace.worker))
