"""The screens that the list of jobs leads to."""

import asyncio
from functools import partial

from assistant.operations.drive import drive_topics
from assistant.operations.result import Result
from assistant.operations.spindle import spindle_topics
from assistant.record.history import debrief_in
from assistant.tui.screens.guide import GuideScreen
from assistant.tui.screens.meter import MeterScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.screens.topics import TopicsScreen
from assistant.tui.setup.calibration import ask_calibration
from assistant.tui.steps.coach import end_lesson
from assistant.tui.steps.pages import warning
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.page import Large, Line, Page
from assistant.tui.widgets.questions import Fill, Questions
from assistant.tui.widgets.reading import ReadingApp
from assistant.tui.widgets.text import TitleBar
from assistant.tui.workplace import Workplace
from procedures.core.messages import NOTHING, Message, _, ngettext
from procedures.guides.condition.reports import avoid_lines, model_lines, remembered_line
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome


class JobActions:
    def __init__(self, app: ReadingApp, workplace: Workplace) -> None:
        self._app, self._workplace = app, workplace
        self._file = workplace.profile.file

    async def go_on(self) -> None:
        assert self._workplace.runner is not None
        await self._workplace.worker.do(self._workplace.runner.refresh)
        await self._app.push_screen(GuideScreen(self._workplace, self._workplace.runner), self._show_debrief)

    async def start(self, name: str) -> None:
        await self._workplace.worker.do(partial(self._workplace.start, GUIDES[name]))
        await self.go_on()

    async def end_lesson(self) -> None:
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

    async def show_mechanics(self) -> None:
        file = self._file
        topics = await asyncio.to_thread(spindle_topics, file.spindle, file.max_rpm) if file.spindle else {}
        topics |= drive_topics(file.drive) if file.drive else {}
        if found := self._workplace.resonances:
            avoid = avoid_lines([own.hz for own in found], file.max_rpm)
            lines = [
                *map(remembered_line, found),
                *avoid,
                *model_lines(file.spindle.bending_hz if file.spindle else ()),
            ]
            topics = {_("Measured resonances"): Result({}, lines, [])} | topics
        pages = [
            Page(NOTHING, title, (*map(warning, part.notices), *map(Line, part.lines)), tuple(part.figures))
            for title, part in topics.items()
        ]
        await self._show_pages(_("Mechanics"), pages)

    async def _show_pages(self, title: Message, pages: list[Page]) -> None:
        bar = TitleBar(title, self._file.name, simulated=self._file.is_simulated)
        await self._app.push_screen(TopicsScreen(bar, pages))

    async def open_meter(self) -> None:
        await self._app.push_screen(MeterScreen(self._workplace))

    async def calibrate(self) -> None:
        workplace = self._workplace
        assert workplace.profile.path is not None
        later = [_("This session keeps the scale that it began with. Quit and start again to use the new one.")]
        ask = partial(ask_calibration, workplace.bench, workplace.profile.path, later if workplace.runner else [])
        screen = QuestionScreen(TitleBar(_("Calibration"), self._file.name), ask, workplace.worker)
        await self._app.push_screen(screen, lambda _answer: workplace.reload())

    async def name_operator(self) -> None:
        def ask() -> Questions[None]:
            entry = FormField("name", _("Name"), self._workplace.operator, optional=True, wide=True)
            typed = yield Fill(_("Who does the next job? The record and its report will say so."), [entry])
            self._workplace.operator = typed.get("name", "")

        await self._app.push_screen(QuestionScreen(TitleBar(_("Operator")), ask, self._workplace.worker))
