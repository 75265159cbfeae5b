"""Each screen has a reader, with which its widgets make text of messages."""

from dataclasses import replace
from typing import TypeVar

from textual.app import App
from textual.binding import ActiveBinding, Binding
from textual.screen import Screen
from textual.widget import Widget

from procedures.core.messages import Message
from procedures.core.reader import Preferences, Reader

T = TypeVar("T")


class ReadingApp(App[None]):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.reader = preferences.reader()
        """At a machine it has the profile's units, or those that the operator has switched to."""


class ReadingScreen(Screen[T]):
    """Reads as the application does, unless it shows a record, which has a profile of its own."""

    inch_profile: bool | None = None

    @property
    def reader(self) -> Reader:
        app = self.app
        assert isinstance(app, ReadingApp)
        return app.reader if self.inch_profile is None else app.preferences.reader(inch_profile=self.inch_profile)

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        """The keys, with their labels translated for the footer."""

        def translated(active: ActiveBinding) -> ActiveBinding:
            if not active.binding.show:
                return active
            label = self.reader.text(Message(active.binding.description, {}))
            return active._replace(binding=replace(active.binding, description=label))

        return {key: translated(active) for key, active in super().active_bindings.items()}


def footer_key(
    key: str, action: str, label: Message, shown_as: str | None = None, *, priority: bool = False
) -> Binding:
    """Binds a key that the footer lists. Textual takes only text, so the label stays in English until it is shown."""
    return Binding(key, action, label.template, key_display=shown_as, priority=priority)


def reader_of(widget: Widget) -> Reader:
    screen = widget.screen
    assert isinstance(screen, ReadingScreen)
    return screen.reader
