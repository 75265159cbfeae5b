"""A record, step by step, as it was shown at the time."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer, Static

from assistant.record.entries import Record
from assistant.record.history import voided
from assistant.tui.page_screen import PageScreen
from assistant.tui.page_view import TitleBar
from assistant.tui.pages import Page, answer_words, page_for, plain
from assistant.verify import MATCH_WORDS, verify


@dataclass(frozen=True)
class _Step:
    page: Page
    stages: tuple[str, ...]
    visited: set[str]
    caption: str


def _steps(record: Record) -> Iterator[_Step]:
    gone = voided(record.entries)
    stages: tuple[str, ...] = ()
    visited: set[str] = set()
    for entry in record.entries:
        body = entry.body
        if entry.kind == "start":
            stages, visited = body["stages"], set()
        elif entry.kind != "void":
            page = page_for(body.get("request") or body["outcome"])
            caption = f"{entry.time[11:19]}{', TAKEN BACK' if entry.number in gone else ''}"
            if "answer" in body:
                caption += f". Answer ({body['source']}): {answer_words(body['request'], body['answer'])}"
            if instruments := body.get("instruments"):
                page = replace(page, lines=(*page.lines, *(plain(_instrument_words(each)) for each in instruments)))
            yield _Step(page, stages, visited, caption)
            if entry.number not in gone:
                visited = visited | {page.stage}


def _instrument_words(facts: dict[str, Any]) -> str:
    settings = "; ".join(f"{name} {value}" for name, value in facts["settings"].items())
    return f"Read with {facts['identity']} on {facts['port']}. {settings}"


class ReplayScreen(PageScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1)", "Earlier"),
        Binding("right", "move(1)", "Later"),
        Binding("enter,space", "move(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", "Last"),
        Binding("escape", "dismiss", "Close"),
    ]

    def __init__(self, record: Record, *, recovered: bool) -> None:
        super().__init__()
        self._record, self._recovered = record, recovered
        self._steps = list(_steps(record)) or [_Step(Page("", "This record holds no step."), (), set(), "")]
        self._position = 0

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
        self.view.show(step.page, step.stages, step.visited)
        caption = f"Step {self._position + 1} of {len(self._steps)}, {step.caption}"
        self.query_one("#caption", Static).update(plain(caption))
        self.refresh_bindings()

    async def _check(self) -> None:
        checked = await asyncio.to_thread(verify, self._record)
        words = ["Recovered from its journal."] if self._recovered else []
        words += [f"Recomputed: {MATCH_WORDS[checked.matches]}.", *(notice.message for notice in checked.notices[:1])]
        self.query_one("#check", Static).update(plain(" ".join(words), "bold green" if checked.matches else "bold red"))
