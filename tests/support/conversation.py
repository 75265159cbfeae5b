"""A link that plays one conversation, and fails on any byte that is not in it."""

from contextlib import contextmanager

from drivers.links.link import Endpoint, Link
from drivers.registry import driver_of, settings_from
from tests.support.clock import skipping_sleeps


class ScriptedLink(Link):
    def __init__(self, script, clock):
        super().__init__(Endpoint("it", "its port", 0.2))
        self.script = [step if isinstance(step, tuple) else (step, b"") for step in script]
        self.coming = b""
        self._clock = clock

    def _transmit(self, data):
        assert self.script, f"{data} was sent after the end"
        expected, reply = self.script.pop(0)
        assert data == expected
        self.coming += reply

    def _receive(self, most, end, seconds):
        data, self.coming = self.coming[:most], self.coming[most:]
        if not data:
            self._clock.sleep(seconds)
        return data

    def _is_waiting(self):
        return bool(self.coming)

    def set_dtr(self, on):
        self._transmit("DTR on" if on else "DTR off")

    def close(self):
        self.script = []


@contextmanager
def conversation(model, script, port="COM3", **keys):
    """Time passes only while the driver waits, so a busy PC changes nothing."""
    with skipping_sleeps(running=False) as clock:
        link = ScriptedLink(script, clock)
        yield driver_of(model)(link, settings_from({"model": model, "port": port, "timeout_s": 0.2, **keys}))
    assert link.script == []
    assert link.coming == b""


def lines(*commands):
    return [command.encode() + b"\n" for command in commands]
