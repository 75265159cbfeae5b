"""A form of typed values, each checked in its field."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import Input, Label

from assistant.tui.widgets.inches import METRIC, Units
from assistant.tui.widgets.text import plain
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.units import parse_value
from procedures.core.wording import symbol
from procedures.guides.steps.requests import Field


@dataclass(frozen=True)
class FormField:
    """One line of a form."""

    name: str
    label: str
    first: str = ""
    hint: str = ""
    parse: Callable[[str], Any] = str
    optional: bool = False
    wide: bool = False


def entry_for(field: Field, units: Units = METRIC) -> FormField:
    unit, factor = units.shown(field.unit) if field.kind else (field.unit, 1.0)
    first = "" if field.default is None else f"{field.default * factor:.{10 if factor == 1 else 5}g}"

    def parse(text: str) -> float:
        with concerning(field.label):
            value = parse_value(text, field.kind, unit or "") / factor
        value = field.default if text == first and field.default is not None else value
        field.check(value)
        return value

    hint = symbol(unit) + (" (may be left empty)" if field.optional else "")
    return FormField(field.name, units.words(field.label), first, hint, parse, field.optional)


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

    def __init__(self, entries: Sequence[FormField], typed: Mapping[str, str] | None = None) -> None:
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
