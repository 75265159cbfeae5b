"""A list to choose from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from textual import on
from textual.message import Message as Event
from textual.widgets import OptionList
from textual.widgets.option_list import Option as ListOption

from assistant.tui.widgets.text import plain
from procedures.core.messages import Message, joined
from procedures.core.reader import Reader


class Labelled(Protocol):
    @property
    def key(self) -> str: ...

    @property
    def label(self) -> Message: ...


class Choices(OptionList):
    @dataclass
    class Chosen(Event):
        choices: "Choices"
        key: str

    def __init__(self, reader: Reader, options: Sequence[Labelled], first: int = 0) -> None:
        self._reader, self._choices = reader, options
        super().__init__(*(ListOption(plain(reader, option.label)) for option in options), compact=True)
        self.highlighted = first

    def offer(self, options: Sequence[Labelled]) -> None:
        """Puts other choices in the place of these, with the first one chosen."""
        self._choices = ()
        self.set_options(ListOption(plain(self._reader, option.label)) for option in options)
        self._choices, self.highlighted = options, 0
        self.watch_highlighted(0)

    @property
    def offered(self) -> Sequence[Labelled]:
        return self._choices

    def watch_highlighted(self, highlighted: int | None) -> None:
        super().watch_highlighted(highlighted)
        # The chosen line is told by a sign as well as by colour.
        for index, option in enumerate(self._choices):
            line = joined(("▸" if index == highlighted else " ", option.label), " ")
            self.replace_option_prompt_at_index(index, plain(self._reader, line))

    @on(OptionList.OptionSelected)
    def _chosen(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.post_message(self.Chosen(self, self._choices[event.option_index].key))
