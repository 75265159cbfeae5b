"""Stanford Research SR785 and SR780 analyzers, on RS-232 or as on GPIB."""

import re

import numpy as np

from procedures.core.arrays import Floats
from simulators.emulators.emulator import Emulator, PortSettings, now, require
from simulators.emulators.rig import Rig
from simulators.emulators.weighting import a_weighted, a_weighting

# Each is how many values it may take, counted from 0, and the value that someone else has left.
_BY_DISPLAY = {"MGRP": (6, 2), "DISP": (2, 0), "FBAS": (2, 0), "FLIN": (4, 0), "FWIN": (5, 2), "VIEW": (9, 0)}
_BY_DISPLAY |= {"FAVG": (2, 1), "FAVT": (2, 1), "FREJ": (2, 0), "PSDU": (2, 1), "MEAS": (12, 8)}
_ONLY = {
    "SR785": {"UNDB": (2, 1), "UNPK": (4, 2), "FAVM": (4, 3)},
    "SR780": {"UNIT": (10, 5), "FAVM": (3, 2)},
}
_PLAIN = {"OUTX": (2, 0), "LINK": (2, 0), "DFMT": (2, 0), "ISRC": (2, 1), "IAOM": (2, 1)}
_BY_INPUT = {"I{}CP": (3, 1), "I{}MD": (2, 1), "A{}RG": (2, 0), "I{}AR": (2, 1)}
_BY_INPUT |= {"I{}AF": (2, 0), "I{}AW": (2, 1), "EU{}M": (2, 1)}
_PLAIN |= {name.format(n): choices for n in "12" for name, choices in _BY_INPUT.items()}
_UNITS_PER_VOLT = 10.0
_WIDEST_V = 50.0
_BAD_SYNTAX, _BUFFER_OVERFLOW = 32, 8


class SrsEmulator(Emulator):
    command_end = rb"[\r\n]"

    def __init__(self, rig: Rig, model: str, *, serial: bool) -> None:
        super().__init__(rig)
        self._model, self._serial = model, serial
        self.port_settings = PortSettings(9600) if serial else None
        self._choices = _BY_DISPLAY | _ONLY[model]
        self.plain = {name: first for name, (_, first) in _PLAIN.items()} | {"OUTX": int(not serial)}
        self.displays: list[dict[str, float]] = [
            {name: first for name, (_, first) in self._choices.items()} | {"FSPN": 1e5, "FSTR": 10.0, "FAVN": 100}
            for _ in range(2)
        ]
        self.unknown = {"LINK"} if model == "SR780" else set()
        """Settings that this unit lacks. A driver may try them, so they set the error bit but are not listed."""
        self._words = {"*ESR": 128, "DSPS": 0, "INPS": 0}
        self._ends_at: float | None = None
        self._shown: list[tuple[Floats, Floats]] = []

    def obey(self, command: str) -> bytes:
        if len(command) > 256:
            self._words["*ESR"] |= _BUFFER_OVERFLOW
            require(False, "the input buffer holds 256 characters")
        replies = [self._one(part) for part in command.upper().replace(" ", "").split(";") if part]
        # Replies go to the interface that OUTX names, whichever the question came by.
        if self.plain["OUTX"] != self._serial:
            return b""
        return b"".join(reply.encode("latin-1") + (b"\r" if self._serial else b"\n") for reply in replies if reply)

    def refuse(self, command: str, reason: str) -> bytes:
        self._words["*ESR"] |= _BAD_SYNTAX
        return b""

    def _one(self, command: str) -> str:
        match = re.fullmatch(r"([*A-Z0-9]{4})(\??)(.*)", command)
        require(match, "a mnemonic has four characters")
        assert match is not None
        name, arguments = match[1], [float(text) for text in match[3].split(",")] if match[3] else []
        self._catch_up()
        if match[2]:
            return self._answer(name, [int(argument) for argument in arguments])
        if name in self.unknown:
            self._words["*ESR"] |= _BAD_SYNTAX
        elif name == "*CLS":
            self._words = dict.fromkeys(self._words, 0)
        elif name in ("STRT", "PAUS"):
            self._ends_at = self._start() if name == "STRT" else None
        elif name in _PLAIN:
            (value,) = arguments
            require(value in range(_PLAIN[name][0]), "out of range")
            self.plain[name] = int(value)
        else:
            require(len(arguments) == 2, "a display and a value are needed")
            self._set(name, *arguments)
        return ""

    def _set(self, name: str, which: float, value: float) -> None:
        for display in {0.0: self.displays[:1], 1.0: self.displays[1:], 2.0: self.displays}[which]:
            if name == "FSPN":
                base_hz = 102400 if display["FBAS"] else 100000
                require(0.19 <= value <= base_hz, "out of range")
                value = base_hz / 2 ** round(np.log2(base_hz / value))
            elif name == "FAVN":
                require(2 <= value <= 32767, "out of range")
            elif name != "FSTR":
                require(value in range(self._choices[name][0]), "out of range")
            display[name] = value

    def _answer(self, name: str, arguments: list[int]) -> str:
        if name == "*IDN":
            return f"Stanford_Research_Systems,{self._model},s/n00000,ver000"
        if name in self._words:
            word, self._words[name] = self._words[name], 0
            return str(word >> arguments[0] & 1 if arguments else word)
        if name in _PLAIN and name not in self.unknown:
            return str(self.plain[name])
        require(arguments and arguments[0] in (0, 1), "a query is for one display")
        display = self.displays[arguments[0]]
        if name == "UNIT" and self._model == "SR785":
            return (
                ("dB" if display["UNDB"] else "")
                + ("m/s" if self.plain[f"EU{int(display['MEAS']) % 2 + 1}M"] else "V")
                + ("", "pk", "rms", "pp")[int(display["UNPK"])]
            )
        if name in ("DSPN", "DSPY", "DBIN"):
            axis, values = self._shown[arguments[0]]
            if name == "DSPY":
                return ",".join(f"{value:.6e}" for value in values)
            return str(len(values)) if name == "DSPN" else f"{axis[arguments[1]]:.9e}"
        return f"{display[name]:.10g}"

    @property
    def _lines(self) -> int:
        return 100 << int(self.displays[0]["FLIN"])

    def _start(self) -> float:
        first = self.displays[0]
        is_linked = self.plain["LINK"] or "LINK" in self.unknown
        require(first["MGRP"] == first["FSTR"] == 0 and is_linked, "only linked baseband FFT is emulated")
        require(self.plain["ISRC"] == 0, "playing a capture back is not emulated")
        return now() + (first["FAVN"] if first["FAVG"] else 1) * self._lines / first["FSPN"]

    def _catch_up(self) -> None:
        if self._ends_at is None or now() < self._ends_at:
            return
        first = self.displays[0]
        rate_hz, count = 2.56 * first["FSPN"], round(2.56 * self._lines)
        volts = self.rig.filtered_volts(rate_hz, count)
        for channel in (1, 2):
            if not self.plain[f"I{channel}AF"]:
                volts[channel] = self.rig.volts(rate_hz, count)[channel]
            if self.plain[f"I{channel}AW"]:
                volts[channel] = a_weighted(volts[channel], rate_hz)
            limit_v = _WIDEST_V if self.plain[f"A{channel}RG"] else 0.01
            self._words["INPS"] |= (4 if np.abs(volts[channel]).max() > limit_v else 2) << 8 * (channel - 1)
            volts[channel] -= volts[channel].mean() * (self.plain[f"I{channel}CP"] > 0)
        self._shown = [self._display(display, volts) for display in self.displays]
        if all(display["DISP"] for display in self.displays):
            self._words["DSPS"] |= 0x101
        if first["FAVG"] == 1 and first["FAVT"] == 0:
            self._words["DSPS"] |= 0x202
        self._ends_at = None

    def _display(self, display: dict[str, float], volts: dict[int, Floats]) -> tuple[Floats, Floats]:
        kind, channel = divmod(int(display["MEAS"]), 2)
        span_hz, is_785 = display["FSPN"], self._model == "SR785"
        axis: Floats = np.arange(len(volts[1])) / (2.56 * span_hz)
        values: Floats = np.zeros(len(axis))
        if kind == (2 if is_785 else 1):
            values = volts[channel + 1]
        elif kind == 0 and display["FAVG"] and display["FAVM"] == (2 if is_785 else 1):
            values = self.rig.spectrum(
                channel + 1, span_hz, self._lines, int(display["FAVN"]), flat_top=display["FWIN"] == 1
            )
            values = values / np.sqrt(span_hz / self._lines) ** display["PSDU"]
            axis = np.linspace(0, span_hz, len(values))
            if self.plain[f"I{channel + 1}AW"]:
                values = values * a_weighting(axis)
        if self.plain[f"EU{channel + 1}M"]:
            values = values * _UNITS_PER_VOLT
        in_db, in_peak = (
            (display["UNDB"], display["UNPK"] == 1) if is_785 else (display["UNIT"] > 3, display["UNIT"] == 0)
        )
        values = (values if display["VIEW"] == 3 else np.abs(values)) * (1 if in_peak else 0.5**0.5)
        return axis, 20 * np.log10(np.abs(values) + 1e-12) if in_db else values
