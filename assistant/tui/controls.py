"""The widgets that take an answer. Each reports through a message, and touches no device."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.suggester import Suggester
from textual.widgets import Input, Label, OptionList
from textual.widgets.option_list import Option as ListOption

from assistant.tui.inches import METRIC, Units
from assistant.tui.pages import plain
from procedures.guiding.requests import Field, Option
from procedures.problems import SpindlewiseError, concerning
from procedures.units import parse_value
from procedures.wording import symbol


class Choices(OptionList):
    @dataclass
    class Chosen(Message):
        choices: "Choices"
        key: str

    def __init__(self, options: Sequence[Option], first: int = 0) -> None:
        self._choices = options
        super().__init__(*(ListOption(plain(option.label)) for option in options), compact=True)
        self.highlighted = first

    def watch_highlighted(self, highlighted: int | None) -> None:
        super().watch_highlighted(highlighted)
        # The chosen line is told by a sign as well as by colour.
        for index, option in enumerate(self._choices):
            self.replace_option_prompt_at_index(index, plain(f"{'▸' if index == highlighted else ' '} {option.label}"))

    @on(OptionList.OptionSelected)
    def _chosen(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.post_message(self.Chosen(self, self._choices[event.option_index].key))


@dataclass(frozen=True)
class Entry:
    """One line of a form."""

    name: str
    label: str
    first: str = ""
    hint: str = ""
    parse: Callable[[str], Any] = str
    optional: bool = False
    wide: bool = False


def entry_for(field: Field, units: Units = METRIC) -> Entry:
    unit, factor = units.shown(field.unit) if field.kind else (field.unit, 1.0)
    first = "" if field.default is None else f"{field.default * factor:.{10 if factor == 1 else 5}g}"

    def parse(text: str) -> float:
        with concerning(field.label):
            value = parse_value(text, field.kind, unit or "") / factor
        value = field.default if text == first and field.default is not None else value
        field.check(value)
        return value

    hint = symbol(unit) + (" (may be left empty)" if field.optional else "")
    return Entry(field.name, units.words(field.label), first, hint, parse, field.optional)


class Form(Vertical):
    """Enter checks a field and moves on. On the last field it hands in the whole form."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
    ]

    @dataclass
    class Filled(Message):
        form: "Form"
        values: dict[str, Any]

    @dataclass
    class Checked(Message):
        problem: str

    def __init__(self, entries: Sequence[Entry], typed: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self._entries = entries
        self._inputs = [Input((typed or {}).get(each.name, each.first), compact=True) for each in entries]

    @property
    def texts(self) -> dict[str, str]:
        return {entry.name: box.value for entry, box in zip(self._entries, self._inputs, strict=True)}

    def compose(self) -> ComposeResult:
        for entry, box in zip(self._entries, self._inputs, strict=True):
            label, hint = Label(plain(entry.label), classes="name"), Label(plain(entry.hint))
            yield Horizontal(label, box, hint, classes="wide" if entry.wide else "")

    @on(Input.Submitted)
    def _next_field(self, event: Input.Submitted) -> None:
        event.stop()
        position = self._inputs.index(event.input)
        last = position == len(self._inputs) - 1
        values = {}
        for index in range(len(self._inputs)) if last else [position]:
            entry, box = self._entries[index], self._inputs[index]
            if entry.optional and not box.value.strip():
                continue
            try:
                if not box.value.strip():
                    raise SpindlewiseError(f"{entry.label}: The value is missing.", "Type it in.")
                values[entry.name] = entry.parse(box.value.strip())
            except SpindlewiseError as error:
                self.screen.set_focus(box)
                box.select_all()
                self.post_message(self.Checked(str(error)))
                return
        self.post_message(self.Checked(""))
        if last:
            self.post_message(self.Filled(self, values))
        else:
            self.screen.set_focus(self._inputs[position + 1])


class _PathSuggester(Suggester):
    async def get_suggestion(self, value: str) -> str | None:
        folder, start = os.path.split(value)
        try:
            names = sorted(each.name for each in typed_path(folder or ".").iterdir() if each.name.startswith(start))
        except (OSError, ValueError):
            return None
        return value + names[0][len(start) :] if names and start else None


def typed_path(text: str) -> Path:
    # A path that is pasted or dropped into a terminal comes in quotes.
    return Path(os.path.expanduser(text.strip().strip("\"'")))  # noqa: PTH111 - Path.expanduser raises on "~x".


class PathField(Horizontal):
    @dataclass
    class Named(Message):
        field: "PathField"
        path: Path

    def __init__(self, label: str, start: str = "") -> None:
        suggester = _PathSuggester(use_cache=False, case_sensitive=True)
        box = Input(start, "its path; → completes it", suggester=suggester, select_on_focus=False, compact=True)
        super().__init__(Label(plain(label)), box)

    @on(Input.Submitted)
    def _named(self, event: Input.Submitted) -> None:
        event.stop()
        if event.value.strip():
            self.post_message(self.Named(self, typed_path(event.value)))
