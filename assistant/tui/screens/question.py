"""A screen that asks a generator's questions one at a time, and can go back."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from textual import on
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from assistant.tui.screens.asking import AskingScreen
from assistant.tui.widgets.choices import Choices
from assistant.tui.widgets.form import Form
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from assistant.tui.widgets.reading import footer_key
from assistant.tui.widgets.text import TitleBar, plain, problem_words
from assistant.tui.worker import MeasurementCancelledError, Worker
from procedures.core.messages import NOTHING, Message, _
from procedures.core.reader import printable

T = TypeVar("T")


class QuestionScreen(AskingScreen[T | None]):
    """Ends with what the generator returns, or with None if the operator backs out."""

    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("f1", "why", _("Why"), "F1"),
        footer_key("escape", "back", _("Back")),
        Binding("f2", "back", show=False),
    ]

    def __init__(self, title: TitleBar, questions: Callable[[], Questions[T]], worker: Worker) -> None:
        super().__init__(title)
        self._questions, self._worker = questions, worker
        self._answers: list[tuple[Pick | Fill | Work, Any]] = []
        self._typed: dict[tuple[Message, str], str] = {}
        self._control: Widget | None = None
        self._shows_why = False
        self.question: Pick | Fill | Work | None = None

    async def on_mount(self) -> None:
        await self._go_on()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "why" or (isinstance(self.question, Pick | Fill) and bool(self.question.why))

    def action_why(self) -> None:
        self._shows_why = not self._shows_why
        self._show_notes()

    def on_descendant_focus(self) -> None:
        self._show_notes()

    def _show_notes(self) -> None:
        """Once F1 has been pressed, each question comes with its reason, and a form with that of the field in hand."""
        question, why = self.question, NOTHING
        if self._shows_why and isinstance(question, Pick | Fill):
            name = self._control.focused_name if isinstance(self._control, Form) else ""
            why = question.why if isinstance(question.why, Message) else question.why.get(name, NOTHING)
        if question is not None:
            self.show_notes([*question.notes, *([_("Why: {reason}", reason=why)] if why else [])])

    async def action_back(self) -> None:
        if isinstance(self.question, Work):
            self._worker.cancelled.set()
        else:
            await self._step_back()

    @on(Choices.Chosen)
    async def _chosen(self, event: Choices.Chosen) -> None:
        if event.choices is self._control:
            await self._answer(event.key)

    @on(Form.Filled)
    async def _filled(self, event: Form.Filled) -> None:
        if event.form is self._control:
            await self._answer(event.values)

    @on(Form.Checked)
    def _checked(self, event: Form.Checked) -> None:
        self.problem.show(event.problem)

    async def _step_back(self) -> None:
        while self._answers and isinstance(self._answers[-1][0], Work):
            self._answers.pop()
        if self._answers:
            self._answers.pop()
            await self._go_on()
        else:
            self.dismiss(None)

    async def _answer(self, answer: Any) -> None:
        assert self.question is not None
        self._answers.append((self.question, answer))
        try:
            await self._go_on()
        except Exception as error:
            self._answers.pop()
            self.problem.show(problem_words(error))

    async def _go_on(self) -> None:
        questions = self._questions()
        try:
            question = next(questions)
            for _question, answer in self._answers:
                question = questions.send(answer)
        except StopIteration as stop:
            self.dismiss(stop.value)
            return
        await self._show(question)
        if isinstance(question, Work):
            self.run_worker(self._carry_out(question))

    async def _carry_out(self, question: Work) -> None:
        try:
            result = await self._worker.do(question.work)
        except Exception as error:
            problem = _("Cancelled.") if isinstance(error, MeasurementCancelledError) else problem_words(error)
            if all(isinstance(asked, Work) for asked, _answer in self._answers):
                # There is no question to go back to, on which the problem could be shown.
                self.notify(printable(self.reader.text(problem)), severity="error", timeout=20, markup=False)
            await self._step_back()
            self.problem.show(problem)
        else:
            await self._answer(result)

    async def _show(self, question: Pick | Fill | Work) -> None:
        if isinstance(self._control, Form) and self.question is not None:
            self._typed |= {(self.question.instruction, name): text for name, text in self._control.texts.items()}
        self.question, self._control = question, Static(plain(self.reader, _("One moment…")))
        if isinstance(question, Pick):
            self._control = Choices(self.reader, question.options, question.first).set_class(question.is_table, "table")
        elif isinstance(question, Fill):
            typed = {name: text for (asked, name), text in self._typed.items() if asked == question.instruction}
            self._control = Form(self.reader, question.entries, typed)
        await self.ask(question.instruction, self._control, question.notes)
        self._show_notes()
        self.refresh_bindings()
