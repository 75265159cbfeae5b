"""A record, step by step, as it was shown at the time."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer, Static

from assistant.record.answers import answer_words, source_words
from assistant.record.entries import Entry, Record
from assistant.record.history import Procedure, procedures_in, voided
from assistant.record.session import is_shown_in_inches
from assistant.session.replay import MATCH_WORDS, verify
from assistant.session.what_if import Tried, knobs_of, try_with
from assistant.tui.screens.page import PageScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.steps.pages import page_for
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.page import Line, Page
from assistant.tui.widgets.questions import Fill, Questions, Work
from assistant.tui.widgets.reading import footer_key
from assistant.tui.widgets.text import TitleBar, plain
from assistant.tui.worker import Worker
from procedures.core.errors import within
from procedures.core.messages import NOTHING, Message, _, joined, sentences, verbatim
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Show

_NOTE_KINDS = {
    "note": _("Note"),
    "hint": _("Hint"),
    "unsafe": _("Unsafe"),
    "standstill": _("Standstill"),
    "limits": _("Limits"),
    "weights": _("Weights"),
    "closed": _("Closed"),
    "certificate": _("Certificate"),
}


@dataclass(frozen=True)
class _Step:
    page: Page
    stages: tuple[Message, ...] = ()
    visited: frozenset[Message] = frozenset()
    caption: Message = NOTHING
    entry: int = 0
    taken_back: bool = False


def _steps(record: Record) -> Iterator[_Step]:
    gone = voided(record.entries)
    stages: tuple[Message, ...] = ()
    visited = frozenset[Message]()
    for entry in record.entries:
        body, taken_back = entry.body, entry.number in gone
        if entry.kind == "start":
            stages, visited = body["stages"], frozenset()
        elif entry.kind == "note":
            page = Page(NOTHING, within(_NOTE_KINDS.get(body["about"], body["about"]), body["text"]))
            yield _Step(page, stages, visited, _caption(entry, taken_back=False), entry.number)
        elif entry.kind != "void":
            page = page_for(body.get("request") or body["outcome"])
            page = replace(page, lines=(*page.lines, *map(_instrument_line, body.get("instruments", ()))))
            yield _Step(page, stages, visited, _caption(entry, taken_back=taken_back), entry.number, taken_back)
            if not taken_back:
                visited |= {page.stage}


def _caption(entry: Entry, *, taken_back: bool) -> Message:
    """Says when a step was done, and how it was answered."""
    body, time = entry.body, entry.time[11:19]
    when = _("{time}, TAKEN BACK", time=time) if taken_back else verbatim(time)
    if "answer" not in body:
        return when
    answer = answer_words(body["request"], body["answer"])
    return _("{when}. Answer ({source}): {answer}", when=when, source=source_words(body["source"]), answer=answer)


def _instrument_line(facts: dict[str, Any]) -> Line:
    settings = joined((joined(setting, " ") for setting in facts["settings"].items()), "; ")
    identity, port = facts["identity"], facts["port"]
    return Line(_("Read with {identity} on {port}. {settings}", identity=identity, port=port, settings=settings))


def _written(value: Any) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.10g}"


class ReplayScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        footer_key("left", "move(-1)", _("Earlier")),
        footer_key("right", "move(1)", _("Later")),
        Binding("enter,space", "move(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
        footer_key("f5", "what_if", _("What if"), "F5"),
        Binding("i", "what_if", show=False),
        footer_key("escape", "dismiss", _("Close")),
    ]

    def __init__(self, record: Record, *, recovered: bool) -> None:
        super().__init__()
        self._record, self._recovered = record, recovered
        self.inch_profile = is_shown_in_inches(record)
        self._steps = list(_steps(record)) or [_Step(Page(NOTHING, _("This record holds no step.")))]
        self._position = 0
        self._procedures = procedures_in(record.entries)
        self._tried: dict[int, tuple[dict[str, Any], Tried]] = {}
        """The changes and what comes of them, by the entry that starts the job."""
        self._worker = Worker()

    def compose(self) -> ComposeResult:
        header = self._record.header
        yield TitleBar(_("Replay"), header.created[:10], header.machine, simulated=header.simulated)
        yield self.view
        yield Static(id="caption")
        yield Static(plain(self.reader, _("Recomputing…")), id="check")
        yield Footer()

    def on_mount(self) -> None:
        self.action_move(0)
        self.run_worker(self._check())

    def action_move(self, by: int) -> None:
        self._position = min(max(0, self._position + by), len(self._steps) - 1)
        step = self._steps[self._position]
        self.view.show(self._with_trial(step), step.stages, step.visited)
        caption = _(
            "Step {step} of {steps}, {facts}", step=self._position + 1, steps=len(self._steps), facts=step.caption
        )
        self.query_one("#caption", Static).update(plain(self.reader, caption))
        self.refresh_bindings()

    @property
    def _procedure(self) -> Procedure | None:
        entry = self._steps[self._position].entry
        return next((job for job in reversed(self._procedures) if job.start.number < entry), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "what_if":
            return self._procedure is not None and bool(knobs_of(self._procedure, self._record.entries))
        return not (action == "plot" and self.view.page.beside) and super().check_action(action, parameters)

    def action_what_if(self) -> None:
        procedure = self._procedure
        assert procedure is not None
        knobs = knobs_of(procedure, self._record.entries)
        before, _tried = self._tried.get(procedure.start.number, ({}, None))

        def ask() -> Questions[None]:
            entries = [
                FormField(knob.key, knob.label, _written(before.get(knob.key, knob.stored)), knob.hint, knob.parse)
                for knob in knobs
            ]
            typed = yield Fill(
                _("Change what you want to try. The record stays as it is."),
                entries,
                [_("With the stored values, the plots come back.")],
            )
            changes = {
                knob.key: typed[knob.key] for knob in knobs if _written(typed[knob.key]) != _written(knob.stored)
            }
            tried = yield Work(_("Recomputing."), partial(try_with, procedure, self._record.entries, changes))
            self._tried[procedure.start.number] = (changes, tried)

        screen = QuestionScreen(TitleBar(_("What if")), ask, self._worker)
        screen.inch_profile = self.inch_profile
        self.app.push_screen(screen, lambda _result: self.action_move(0))

    def _with_trial(self, step: _Step) -> Page:
        """Sets what the job would have shown beside what it did show."""
        changes, tried = self._tried.get(self._procedure.start.number if self._procedure else 0, ({}, None))
        if tried is None or not changes or step.taken_back:
            return step.page
        shown = tried.shown.get(step.entry)
        listed = joined(joined((key, _written(value)), " ") for key, value in changes.items())
        beside = [Line(_("With {changes}", changes=listed), "bold underline")]
        if shown is None and tried.parted is not None and step.entry > max(tried.shown, default=0):
            shown = tried.parted
            beside.append(Line(_("The job would not have come here. It parts from the record at:"), "yellow"))
        elif not isinstance(shown, Show | Outcome):
            return step.page
        page = page_for(shown)
        if str(page.instruction) != str(step.page.instruction):
            beside.append(Line(page.instruction, "bold"))
        if isinstance(shown, Show) and len(shown.options) > 1:
            beside.append(Line(_("Advised: {option}", option=shown.options[0].label)))
        stored = (Line(_("As stored"), "bold underline"), *step.page.small_lines)
        return replace(step.page, lines=stored, beside=(*beside, *page.small_lines))

    async def _check(self) -> None:
        checked = await asyncio.to_thread(verify, self._record)
        words = sentences(
            _("Recovered from its journal.") if self._recovered else None,
            _("Recomputed: {result}.", result=MATCH_WORDS[checked.matches]),
            checked.notices[0].message if checked.notices else None,
        )
        style = "bold bright_green" if checked.matches else "bold red"
        self.query_one("#check", Static).update(plain(self.reader, words, style))
