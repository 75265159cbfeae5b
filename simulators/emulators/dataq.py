"""DATAQ DI-2108, DI-4108 and DI-1100."""

import numpy as np

from simulators.emulators.emulator import Emulator, now, require
from simulators.emulators.rig import Rig

_RANGES_V = (10, 5, 2, 1, 0.5, 0.2)


class DataqEmulator(Emulator):
    command_end = rb"\r"

    def __init__(self, rig: Rig, model: str) -> None:
        super().__init__(rig)
        self._model = model
        self._limits = {"encode": (0, 1), "srate": (1500 if model == "1100" else 375, 65535), "ps": (0, 7)}
        self._values = {"encode": 1, "srate": 60000, "ps": 7, "dec": 1, "deca": 1}
        if model != "1100":
            self._limits |= {"dec": (1, 512), "deca": (1, 40000)}
            self._values |= {"dec": 4, "deca": 2}
        self._scan = [0]
        self.clock_hz = 60e6
        self._stream, self._sent = b"", 0
        self._started_at: float | None = None

    def obey(self, command: str) -> bytes:
        name, *words = command.split(" ")
        numbers = [int(word) for word in words]
        if name == "stop":
            rest, self._started_at = self.unasked(), None
            return rest + b"stop\r"
        require(self._started_at is None, "it hears only stop while it scans")
        if name == "start":
            self._start()
            return b""
        if name == "info":
            facts = {0: "DATAQ", 1: self._model, 2: "8A", 6: "00000000", 9: "60000000"}
            return f"{command} {facts[numbers[0]]}\r\0".encode()
        if name == "slist":
            position, word = numbers
            require(position <= len(self._scan), "positions must be given in order")
            require(word % 256 < (4 if self._model == "1100" else 8), "no such channel")
            require(word // 256 < (6 if self._model == "4108" else 1), "no such range")
            self._scan[position:] = [word]
        else:
            (value,) = numbers
            require(self._limits[name][0] <= value <= self._limits[name][1], "out of range")
            self._values[name] = value
        return command.encode() + b"\r"

    def unasked(self) -> bytes:
        if self._started_at is None:
            return b""
        packet = 16 << self._values["ps"]
        due = int((now() - self._started_at) * self._rate_hz * 2 * len(self._scan)) // packet * packet
        data = self._stream[self._sent : due]
        self._sent += len(data)
        return data

    @property
    def _rate_hz(self) -> float:
        return self.clock_hz / self._values["srate"] / self._values["dec"] / self._values["deca"]

    def _start(self) -> None:
        require(self._values["encode"] == 0, "only the binary stream is emulated")
        self._stream, self._sent = self._samples(self.rig.seconds_to_hold), 0
        self._started_at = now()

    def _samples(self, seconds: float) -> bytes:
        volts = self.rig.volts(self._rate_hz, int(seconds * self._rate_hz))
        scaled = [volts[word % 256 + 1] / _RANGES_V[word // 256] * 32768 for word in self._scan]
        codes = np.clip(np.round(np.column_stack(scaled)), -32768, 32767).astype("<i2")
        if self._model == "1100":
            codes &= ~15
            codes[:, 0] |= 3
        return bytes(codes.tobytes())
