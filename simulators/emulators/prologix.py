"""A Prologix GPIB adapter, with one instrument on its bus."""

import re
from collections.abc import Callable

from simulators.emulators.emulator import Emulator, now
from simulators.emulators.gateway import Gateway

GPIB_ADDRESS = 10

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)
# Each has the values that it may take, and the one that someone else has left.
_SETTINGS = {
    "mode": (range(2), 0),
    "addr": (range(31), 5),
    "auto": (range(2), 1),
    "eoi": (range(2), 0),
    "eos": (range(4), 3),
    "eot_enable": (range(2), 1),
    "read_tmo_ms": (range(1, 3001), 1),
    "savecfg": (range(2), 1),
}
_ENDINGS = (b"\r\n", b"\r", b"\n", b"")


class PrologixGateway(Gateway):
    def __init__(self, instrument: Emulator, talk: Callable[[bytes], bytes]) -> None:
        super().__init__(instrument, talk)
        self.settings = {name: first for name, (_, first) in _SETTINGS.items()}
        self._unfinished = b""
        self._reads_until: float | None = None

    def hang_up(self) -> None:
        self._unfinished = b""

    def exchange(self, data: bytes) -> bytes:
        self._unfinished += data
        replies = b""
        while match := _LINE.match(self._unfinished):
            line, self._unfinished = match[1], self._unfinished[match.end() :]
            if line.startswith(b"++"):
                replies += self._obey(line[2:].decode("latin-1"))
            elif line:
                self._pass_on(line)
            replies += self._read()
        return replies + self._read()

    @property
    def _reaches_instrument(self) -> bool:
        return self.settings["mode"] == 1 and self.settings["addr"] == GPIB_ADDRESS

    def _obey(self, command: str) -> bytes:
        match command.split():
            case ["read", "eoi"]:
                self._start_reading()
            case ["clr"]:
                if self._reaches_instrument:
                    self.clear_device()
            case [name] if name in _SETTINGS:
                return f"{self.settings[name]}\r\n".encode()
            case [name, value] if name in _SETTINGS and value.isdecimal() and int(value) in _SETTINGS[name][0]:
                self.settings[name] = int(value)
            case _:
                self.instrument.rejected.append(f"++{command}: the adapter does not know it")
                return b"Unrecognized command\r\n"
        return b""

    def _pass_on(self, line: bytes) -> None:
        self._reads_until = None
        if self._reaches_instrument:
            # A plus sign that is not escaped is dropped.
            message = re.sub(rb"\x1b(.)|\+", rb"\1", line, flags=re.DOTALL) + _ENDINGS[self.settings["eos"]]
            self.write(message.removesuffix(b"\n") + b"\n" if self.settings["eoi"] else message)
        if self.settings["auto"]:
            self._start_reading()

    def _start_reading(self) -> None:
        self._reads_until = now() + self.settings["read_tmo_ms"] / 1000

    def _read(self) -> bytes:
        if self._reads_until is not None and now() > self._reads_until:
            self._reads_until = None
        self.listen()
        if self._reads_until is None or not self.unread or not self._reaches_instrument:
            return b""
        reply, self.unread, self._reads_until = self.unread, b"", None
        return reply + b"\x04" if self.settings["eot_enable"] else reply
