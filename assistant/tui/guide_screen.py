"""A job in progress."""

import asyncio
import os
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import ClassVar, Literal

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import Footer, ProgressBar, Static

from assistant.runner import Runner
from assistant.tui.controls import Choices, Form, PathField, entry_for
from assistant.tui.page_screen import PageScreen
from assistant.tui.page_view import TitleBar
from assistant.tui.pages import Page, page_for, plain, problem_words
from assistant.tui.ports import reconnect
from assistant.tui.questions import QuestionScreen
from assistant.tui.typed import answer_from, fields_for
from assistant.tui.worker import MeasurementCancelledError
from assistant.tui.workplace import Workplace
from procedures.guiding.requests import (
    Answer,
    Ask,
    FitWeights,
    Measurement,
    MeasureVibration,
    Option,
    ReadMark,
    Request,
    Show,
    TraceHole,
)

Way = Literal["usual", "file", "keyboard"]

# No hand turns to the next mark sooner, so a reading within this time is a key that bounced.
LEAST_TURNING_S = 0.4
_BUTTON_POLL_S = 0.1


class GuideScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "back", "Back", key_display="F2"),
        Binding("b", "back", show=False),
        Binding("f4", "way('file')", "File", key_display="F4"),
        Binding("f", "way('file')", show=False),
        Binding("f5", "way('keyboard')", "Type", key_display="F5"),
        Binding("t", "way('keyboard')", show=False),
        Binding("f6", "instruments", "Ports", key_display="F6"),
        Binding("escape", "cancel", "Cancel"),
        Binding("escape", "leave", "Jobs"),
    ]

    def __init__(self, workplace: Workplace, runner: Runner) -> None:
        super().__init__()
        assert runner.procedure is not None
        self.workplace, self.runner = workplace, runner
        self.job = runner.procedure.start.body
        self.request: Request | None = None
        self.busy = False
        self._control: Widget | None = None
        self._way: Way = "usual"
        self._can_go_back = False
        self._folder = ""
        self._shown_at = 0.0
        self._failed = False

    def compose(self) -> ComposeResult:
        header = self.runner.session.record.header
        yield TitleBar(self.job["title"], header.machine, simulated=header.simulated)
        yield self.view
        yield Static(id="problem")
        yield Vertical(id="controls")
        yield ProgressBar(total=1, show_eta=False)
        yield Footer()

    async def on_mount(self) -> None:
        await self._show_step()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        cancellable = self.busy or self._way != "usual"
        if action == "way":
            possible = (
                isinstance(self.request, MeasureVibration | TraceHole)
                if parameters == ("file",)
                else bool(fields_for(self.request))
            )
            shown = isinstance(self._control, PathField if parameters == ("file",) else Form)
            return possible and not shown and not self.busy
        states = {"back": self._can_go_back and not self.busy, "cancel": cancellable, "leave": not cancellable}
        states["instruments"] = bool(self._instruments) and not self.busy
        return states[action] if action in states else super().check_action(action, parameters)

    @property
    def _instruments(self) -> list[str]:
        return self.workplace.bench.instruments_for(self.request) if isinstance(self.request, Measurement) else []

    def action_instruments(self) -> None:
        questions = partial(reconnect, self.workplace.bench, self._instruments)
        screen = QuestionScreen(TitleBar("Instruments"), questions, self.workplace.worker)
        self._control = None
        self.app.push_screen(screen, lambda _: self._show_control("usual"))

    def action_back(self) -> None:
        self._carry_out(self.runner.back)

    async def action_way(self, way: Way) -> None:
        await self._show_control(way)

    async def action_cancel(self) -> None:
        if self.busy:
            self.workplace.worker.cancelled.set()
        else:
            await self._show_control("usual")

    def action_leave(self) -> None:
        self.dismiss()

    @on(Choices.Chosen)
    def _chosen(self, event: Choices.Chosen) -> None:
        request = self.request
        if not self._is_open(event.choices):
            return
        if request is None:
            self.dismiss()
        elif isinstance(request, ReadMark) and time.monotonic() < self._shown_at + LEAST_TURNING_S:
            self._show_problem("That key came too soon. Turn to this mark first.")
        elif isinstance(request, Measurement):
            event.choices.display = False
            self._with_progress(partial(self.workplace.measure, self.runner, request))
        else:
            self._answer(lambda: request.add if isinstance(request, FitWeights) else event.key, "operator")

    @on(Form.Filled)
    def _filled(self, event: Form.Filled) -> None:
        if self._is_open(event.form) and self.request is not None:
            self._answer(partial(answer_from, self.request, event.values), "keyboard")

    @on(Form.Checked)
    def _checked(self, event: Form.Checked) -> None:
        self._show_problem(event.problem)

    @on(PathField.Named)
    def _named(self, event: PathField.Named) -> None:
        if self._is_open(event.field) and isinstance(self.request, Measurement):
            self._folder = f"{event.path.parent}{os.sep}" if event.path.parent.parts else ""
            self._with_progress(partial(self.workplace.read_file, self.runner, self.request, event.path))

    def _with_progress(self, work: Callable[[Callable[[float], None]], None]) -> None:
        bar = self.query_one(ProgressBar)
        bar.progress, bar.display = 0, True
        # The bar is read by the screen's own timer, so the working thread never waits for the screen.
        shares = deque([0.0], maxlen=1)
        timer = self.set_interval(0.05, lambda: bar.update(progress=shares[-1]))
        self._carry_out(partial(work, shares.append), after=timer.stop)

    async def _hear_button(self, request: ReadMark, control: Widget) -> None:
        """Until the step changes or the gauge fails. Keys stay live meanwhile, and one that comes first wins."""
        bench, first_look = self.workplace.bench, True
        while self._is_open(control):
            try:
                value = await self.workplace.worker.do(
                    partial(bench.button, request, self.runner.take, first_look=first_look)
                )
            except Exception as error:
                if self._is_open(control):
                    await self._show_fault(error)
                return
            if value is not None and self._is_open(control) and time.monotonic() > self._shown_at + LEAST_TURNING_S:
                self._carry_out(partial(self.runner.answer_from, bench, request, value))
            first_look = False
            await asyncio.sleep(_BUTTON_POLL_S)

    async def _show_fault(self, error: Exception) -> None:
        if self._instruments and self._way == "usual":
            await self._show_control("usual", failed=True)
        cancelled = isinstance(error, MeasurementCancelledError)
        self._show_problem("The measurement was cancelled." if cancelled else problem_words(error))

    def _is_open(self, control: Widget) -> bool:
        """A key pressed twice must not answer the next step too."""
        return control is self._control and not self.busy

    def _answer(self, make: Callable[[], Answer], source: str) -> None:
        assert self.request is not None
        request_id = self.request.id
        self._carry_out(lambda: self.runner.answer(request_id, make(), source))

    def _carry_out(self, work: Callable[[], None], after: Callable[[], None] = lambda: None) -> None:
        async def carry_out() -> None:
            try:
                await self.workplace.worker.do(work)
            except Exception as error:  # Every failure reaches the operator, and the step stays open.
                await self._show_fault(error)
            else:
                await self._show_step()
            after()
            self.query_one(ProgressBar).display = self.busy = False
            self._focus_control()
            self._listen()

        self.busy = True
        self.refresh_bindings()
        self.run_worker(carry_out())

    async def _show_step(self) -> None:
        runner, procedure = self.runner, self.runner.procedure
        self.request, self._can_go_back = runner.request, runner.can_go_back
        self._shown_at = time.monotonic()
        shown = self.request or runner.outcome
        visited = {entry.body["request"].stage for entry in procedure.answers} if procedure else set()
        self.view.show(page_for(shown) if shown else Page("", "This job cannot go on."), self.job["stages"], visited)
        await self._show_control("usual")
        self._show_problem(runner.trouble.message if runner.trouble else "")

    async def _show_control(self, way: Way, *, failed: bool = False) -> None:
        self._way, self._control, self._failed = way, self._control_for(way, failed=failed), failed
        self._show_problem("")
        holder = self.query_one("#controls")
        async with holder.batch():
            await holder.remove_children()
            await holder.mount(self._control)
        self._focus_control()
        self._listen()

    def _listen(self) -> None:
        at_gauge = self._instruments and self._way == "usual" and not self._failed and not self.busy
        if at_gauge and isinstance(self.request, ReadMark) and self._control is not None:
            self.run_worker(self._hear_button(self.request, self._control), group="button", exclusive=True)

    def _control_for(self, way: Way, *, failed: bool) -> Widget:
        request, bench = self.request, self.workplace.bench
        if isinstance(request, Measurement) and way == "usual" and bench.starts_marks(request):
            return Choices([Option("go", "Enter: The part is at its first mark; begin")])
        source = bench.usual_source(request) if isinstance(request, Measurement) and way == "usual" else way
        if source == "keyboard" or isinstance(request, Ask):
            return Form([entry_for(field) for field in fields_for(request)])
        if source == "file":
            return PathField("File", self._folder)
        if isinstance(request, Show):
            return Choices(request.options)
        label = "Measure" if isinstance(request, Measurement) else "Back to the jobs"
        if failed:
            label = "Connect and measure again"
        elif isinstance(request, ReadMark):
            label = "Read the gauge (or press its own button)"
        roundness = bench.profile.file.roundness
        if isinstance(request, TraceHole) and roundness.turn_s and not roundness.probe:
            label += ", just as the part's mark passes the probe"
        if isinstance(request, FitWeights):
            label = "Done as listed, and tight" + (" (for another weight, press F5)" if request.add else "")
        return Choices([Option("go", f"Enter: {label}")])

    def _focus_control(self) -> None:
        if self._control is not None:
            self._control.display = True
            if self.focused is None or self._control not in self.focused.ancestors_with_self:
                self.set_focus(next(iter(self._control.query("Input")), self._control))
        self.refresh_bindings()

    def _show_problem(self, problem: str) -> None:
        line = self.query_one("#problem", Static)
        line.update(plain(problem))
        line.display = bool(problem)
