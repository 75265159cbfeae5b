"""A record, step by step, as it was shown at the time."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer, Static

from assistant.record.answers import answer_words
from assistant.record.entries import Record
from assistant.record.history import Procedure, procedures_in, voided
from assistant.session.replay import MATCH_WORDS, verify
from assistant.session.what_if import Tried, knobs_of, try_with
from assistant.tui.screens.page import PageScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.steps.pages import page_for
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.page import Large, Page
from assistant.tui.widgets.questions import Fill, Questions, Work
from assistant.tui.widgets.text import TitleBar, plain
from assistant.tui.worker import Worker
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Show


@dataclass(frozen=True)
class _Step:
    page: Page
    stages: tuple[str, ...]
    visited: set[str]
    caption: str
    entry: int = 0


def _steps(record: Record) -> Iterator[_Step]:
    gone = voided(record.entries)
    stages: tuple[str, ...] = ()
    visited: set[str] = set()
    for entry in record.entries:
        body = entry.body
        if entry.kind == "start":
            stages, visited = body["stages"], set()
        elif entry.kind == "note":
            page = Page("", f"{body['about'].capitalize()}: {body['text']}")
            yield _Step(page, stages, visited, entry.time[11:19], entry.number)
        elif entry.kind != "void":
            page = page_for(body.get("request") or body["outcome"])
            caption = f"{entry.time[11:19]}{', TAKEN BACK' if entry.number in gone else ''}"
            if "answer" in body:
                caption += f". Answer ({body['source']}): {answer_words(body['request'], body['answer'])}"
            if instruments := body.get("instruments"):
                page = replace(page, lines=(*page.lines, *(plain(_instrument_words(each)) for each in instruments)))
            yield _Step(page, stages, visited, caption, entry.number)
            if entry.number not in gone:
                visited = visited | {page.stage}


def _instrument_words(facts: dict[str, Any]) -> str:
    settings = "; ".join(f"{name} {value}" for name, value in facts["settings"].items())
    return f"Read with {facts['identity']} on {facts['port']}. {settings}"


def _written(value: Any) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.10g}"


class ReplayScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1)", "Earlier"),
        Binding("right", "move(1)", "Later"),
        Binding("enter,space", "move(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
        Binding("f5", "what_if", "What if", key_display="F5"),
        Binding("i", "what_if", show=False),
        Binding("escape", "dismiss", "Close"),
    ]

    def __init__(self, record: Record, *, recovered: bool) -> None:
        super().__init__()
        self._record, self._recovered = record, recovered
        self._steps = list(_steps(record)) or [_Step(Page("", "This record holds no step."), (), set(), "")]
        self._position = 0
        self._procedures = procedures_in(record.entries)
        self._tried: dict[int, tuple[dict[str, Any], Tried]] = {}
        """The changes and what comes of them, by the entry that starts the job."""
        self._worker = Worker()

    def compose(self) -> ComposeResult:
        header = self._record.header
        yield TitleBar("Replay", header.created[:10], header.machine, simulated=header.simulated)
        yield self.view
        yield Static(id="caption")
        yield Static("Recomputing…", id="check")
        yield Footer()

    def on_mount(self) -> None:
        self.action_move(0)
        self.run_worker(self._check())

    def action_move(self, by: int) -> None:
        self._position = min(max(0, self._position + by), len(self._steps) - 1)
        step = self._steps[self._position]
        self.view.show(self._with_trial(step), step.stages, step.visited)
        caption = f"Step {self._position + 1} of {len(self._steps)}, {step.caption}"
        self.query_one("#caption", Static).update(plain(caption))
        self.refresh_bindings()

    @property
    def _procedure(self) -> Procedure | None:
        entry = self._steps[self._position].entry
        return next((each for each in reversed(self._procedures) if each.start.number < entry), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "what_if":
            return self._procedure is not None and bool(knobs_of(self._procedure))
        return not (action == "plot" and self.view.page.beside) and super().check_action(action, parameters)

    def action_what_if(self) -> None:
        procedure = self._procedure
        assert procedure is not None
        knobs, (before, _) = knobs_of(procedure), self._tried.get(procedure.start.number, ({}, None))

        def ask() -> Questions[None]:
            entries = [
                FormField(each.key, each.label, _written(before.get(each.key, each.stored)), each.hint, each.parse)
                for each in knobs
            ]
            typed = yield Fill(
                "Change what you want to try. The record stays as it is.",
                entries,
                ["With the stored values, the plots come back."],
            )
            changes = {
                each.key: typed[each.key] for each in knobs if _written(typed[each.key]) != _written(each.stored)
            }
            self._tried[procedure.start.number] = (
                changes,
                (yield Work("Recomputing.", partial(try_with, procedure, changes))),
            )

        self.app.push_screen(QuestionScreen(TitleBar("What if"), ask, self._worker), lambda _: self.action_move(0))

    def _with_trial(self, step: _Step) -> Page:
        changes, tried = self._tried.get(self._procedure.start.number if self._procedure else 0, ({}, None))
        if tried is None or not changes or "TAKEN BACK" in step.caption:
            return step.page
        shown = tried.shown.get(step.entry)
        heading = [
            plain("With " + ", ".join(f"{key} {_written(value)}" for key, value in changes.items()), "bold underline")
        ]
        if shown is None and tried.parted is not None and step.entry > max(tried.shown, default=0):
            shown = tried.parted
            heading.append(plain("The job would not have come here. It parts from the record at:", "yellow"))
        elif not isinstance(shown, Show | Outcome):
            return step.page
        page = page_for(shown)
        advice = (
            [plain(f"Advised: {shown.options[0].label}")] if isinstance(shown, Show) and len(shown.options) > 1 else []
        )
        told = [plain(page.instruction, "bold")] if page.instruction != step.page.instruction else []
        return replace(
            step.page,
            lines=(
                plain("As stored", "bold underline"),
                *(each for each in step.page.lines if not isinstance(each, Large)),
            ),
            beside=(*heading, *told, *advice, *(each for each in page.lines if not isinstance(each, Large))),
        )

    async def _check(self) -> None:
        checked = await asyncio.to_thread(verify, self._record)
        words = ["Recovered from its journal."] if self._recovered else []
        words += [f"Recomputed: {MATCH_WORDS[checked.matches]}.", *(notice.message for notice in checked.notices[:1])]
        self.query_one("#check", Static).update(
            plain(" ".join(words), "bold bright_green" if checked.matches else "bold red")
        )
