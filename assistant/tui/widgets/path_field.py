"""A field for a path, which completes it."""

import os
from dataclasses import dataclass
from pathlib import Path

from textual import on
from textual.containers import Horizontal
from textual.message import Message as Event
from textual.suggester import Suggester
from textual.widgets import Input, Label

from assistant.tui.widgets.text import plain
from procedures.core.messages import _
from procedures.core.reader import Reader


class _PathSuggester(Suggester):
    async def get_suggestion(self, value: str) -> str | None:
        folder, start = os.path.split(value)
        try:
            names = sorted(path.name for path in typed_path(folder or ".").iterdir() if path.name.startswith(start))
        except (OSError, ValueError):
            return None
        return value + names[0][len(start) :] if names and start else None


def typed_path(text: str) -> Path:
    # A path that is pasted or dropped into a terminal comes in quotes.
    return Path(os.path.expanduser(text.strip().strip("\"'")))  # noqa: PTH111 - Path.expanduser raises on "~x".


class PathField(Horizontal):
    @dataclass
    class Named(Event):
        field: "PathField"
        path: Path

    def __init__(self, reader: Reader, start: str = "") -> None:
        suggester = _PathSuggester(use_cache=False, case_sensitive=True)
        placeholder = reader.text(_("its path; → completes it"))
        box = Input(start, placeholder, suggester=suggester, select_on_focus=False, compact=True)
        super().__init__(Label(plain(reader, _("File"))), box)

    @on(Input.Submitted)
    def _named(self, event: Input.Submitted) -> None:
        event.stop()
        if event.value.strip():
            self.post_message(self.Named(self, typed_path(event.value)))
