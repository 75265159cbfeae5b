"""A link that plays one conversation, and fails on any byte that is not in it."""

from contextlib import contextmanager

from drivers.links.link import Endpoint, Link
from drivers.registry import driver_of, settings_from


class ScriptedLink(Link):
    def __init__(self, script):
        super().__init__(Endpoint("it", "its port", 0.2))
        self.script = [step if isinstance(step, tuple) else (step, b"") for step in script]
        self.coming = b""

    def _transmit(self, data):
        assert self.script, f"{data} was sent after the end"
        expected, reply = self.script.pop(0)
        assert data == expected
        self.coming += reply

    def _receive(self, most, end, seconds):
        data, self.coming = self.coming[:most], self.coming[most:]
        return data

    def _is_waiting(self):
        return bool(self.coming)

    def set_dtr(self, on):
        self._transmit("DTR on" if on else "DTR off")

    def close(self):
        self.script = []


@contextmanager
def conversation(model, script, port="COM3", **keys):
    link = ScriptedLink(script)
    yield driver_of(model)(link, settings_from({"model": model, "port": port, "timeout_s": 0.2, **keys}))
    assert link.script == []
    assert link.coming == b""


def lines(*commands):
    return [command.encode() + b"\n" for command in commands]
