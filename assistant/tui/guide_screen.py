"""A job in progress."""

import os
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
from assistant.tui.controls import Choices, Form, PathField
from assistant.tui.page_screen import PageScreen
from assistant.tui.page_view import TitleBar
from assistant.tui.pages import Page, page_for, plain, problem_words
from assistant.tui.typed import answer_from, fields_for
from assistant.tui.workplace import MeasurementCancelledError, Workplace
from procedures.guiding.requests import Answer, Ask, FitWeights, Measurement, Option, Request, Show

Way = Literal["usual", "file", "keyboard"]


class GuideScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "back", "Back", key_display="F2"),
        Binding("b", "back", show=False),
        Binding("f4", "way('file')", "Read a file", key_display="F4"),
        Binding("f", "way('file')", show=False),
        Binding("f5", "way('keyboard')", "Type values", key_display="F5"),
        Binding("t", "way('keyboard')", show=False),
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
                isinstance(self.request, Measurement) if parameters == ("file",) else bool(fields_for(self.request))
            )
            shown = isinstance(self._control, PathField if parameters == ("file",) else Form)
            return possible and not shown and not self.busy
        states = {"back": self._can_go_back and not self.busy, "cancel": cancellable, "leave": not cancellable}
        return states[action] if action in states else super().check_action(action, parameters)

    def action_back(self) -> None:
        self._carry_out(self.runner.back)

    async def action_way(self, way: Way) -> None:
        await self._show_control(way)

    async def action_cancel(self) -> None:
        if self.busy:
            self.workplace.cancelled.set()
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
        elif isinstance(request, Measurement):
            bar = self.query_one(ProgressBar)
            bar.progress, bar.display, event.choices.display = 0, True, False
            # The bar is read by the screen's own timer, so the measuring thread never waits for the screen.
            shares = [0.0]
            timer = self.set_interval(0.05, lambda: bar.update(progress=shares[-1]))
            self._carry_out(partial(self.workplace.measure, self.runner, request, shares.append), after=timer.stop)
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
            self._answer(partial(self.workplace.bench.read_file, self.request, event.path), f"file {event.path}")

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
                await self.workplace.do(work)
            except MeasurementCancelledError:
                self._show_problem("The measurement was cancelled.")
            except Exception as error:  # Every failure reaches the operator, and the step stays open.
                self._show_problem(problem_words(error))
            else:
                await self._show_step()
            after()
            self.query_one(ProgressBar).display = self.busy = False
            self._focus_control()

        self.busy = True
        self.refresh_bindings()
        self.run_worker(carry_out())

    async def _show_step(self) -> None:
        runner, procedure = self.runner, self.runner.procedure
        self.request, self._can_go_back = runner.request, runner.can_go_back
        shown = self.request or runner.outcome
        visited = {entry.body["request"].stage for entry in procedure.answers} if procedure else set()
        self.view.show(page_for(shown) if shown else Page("", "This job cannot go on."), self.job["stages"], visited)
        await self._show_control("usual")
        self._show_problem(runner.trouble.message if runner.trouble else "")

    async def _show_control(self, way: Way) -> None:
        self._way, self._control = way, self._control_for(way)
        self._show_problem("")
        holder = self.query_one("#controls")
        async with holder.batch():
            await holder.remove_children()
            await holder.mount(self._control)
        self._focus_control()

    def _control_for(self, way: Way) -> Widget:
        request = self.request
        source = (
            self.workplace.bench.usual_source(request) if isinstance(request, Measurement) and way == "usual" else way
        )
        if source == "keyboard" or isinstance(request, Ask):
            return Form(fields_for(request))
        if source == "file":
            return PathField("File", self._folder)
        if isinstance(request, Show):
            return Choices(request.options)
        label = "Measure" if isinstance(request, Measurement) else "Back to the jobs"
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
