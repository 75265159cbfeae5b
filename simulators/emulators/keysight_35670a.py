"""A Keysight 35670A analyzer."""

import re

import numpy as np

from procedures.core.arrays import Floats
from simulators.emulators.emulator import now, require
from simulators.emulators.rig import Rig
from simulators.emulators.scpi import SWITCH, Between, ScpiEmulator, block
from simulators.emulators.weighting import a_weighted, a_weighting

# What the last user's transducer units and trace math make of a volt.
_UNITS_PER_VOLT, _MATH_FACTOR = 10.0, 2.0
# The sensors' current supply, on a source that is no such sensor.
_SUPPLY_OFFSET_V = 0.2
_OVERSAMPLING = 8


class Keysight35670aEmulator(ScpiEmulator):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig, "HEWLETT-PACKARD,35670A,EMULATED,A.00.00")
        self._ends_at: float | None = None
        self._done = False
        self._traces: dict[int, tuple[Floats, Floats]] = {}
        self._feeds = {1: ("XFR:POW", 1), 2: ("XFR:POW", 2)}
        self._ranges_v = {1: 31.7, 2: 31.7}
        self._overloads = 0
        self._unclipped = {1: 1.0, 2: 1.0}
        # It starts as someone else has left it.
        self.setting("INPut#:FILTer", "filtered", SWITCH, False, 2)
        self.setting("INPut#:FILTer:AWEighting", "weighted", SWITCH, True, 2)
        self.setting("INPut#:BIAS", "powered", SWITCH, True, 2)
        self.setting("[SENSe:]VOLTage#[:DC]:RANGe:UNIT:USER", "transducer", SWITCH, True, 2)
        self.setting("CALCulate#:MATH:STATe", "math", SWITCH, True, 2)
        self.setting("INSTrument:SELect", "mode", ("FFT", "OCTave", "SINE"), "OCT")
        self.setting("INPut#", "on", SWITCH, False, 2)
        self.setting("INPut#:COUPling", "coupling", ("AC", "DC"), "AC", 2)
        self.setting("[SENSe:]VOLTage#:DC:RANGe:AUTO", "auto", SWITCH, True, 2)
        self.setting("[SENSe:]REJect:STATe", "reject", SWITCH, True)
        self.setting("[SENSe:]FREQuency:SPAN", "span", Between(0.19, 51200), 51200.0)
        self.setting("[SENSe:]FREQuency:STARt", "start", Between(0, 51200), 100.0)
        self.setting("[SENSe:]FREQuency:RESolution", "lines", ("100", "200", "400", "800"), "400")
        self.setting("[SENSe:]WINDow", "window", ("HANNing", "FLATtop", "UNIForm"), "HANN")
        self.setting("[SENSe:]AVERage[:STATe]", "averaging", SWITCH, False)
        self.setting("[SENSe:]AVERage:TYPE", "average", ("RMS", "TIME", "VECTor", "MAXimum"), "MAX")
        self.setting("[SENSe:]AVERage:COUNt", "count", Between(1, 9_999_999), 10)
        self.setting("[SENSe:]AVERage:TCONtrol", "control", ("FREeze", "REPeat"), "REP")
        self.setting("CALCulate#:FORMat", "form", ("MLINear", "MLOGarithmic", "REAL"), "MLOG", 2)
        self.setting("CALCulate#:UNIT:VOLTage", "unit", {'"V"': 1, '"V2/HZ"': 2}, 2, 2)
        self.setting("CALCulate#:UNIT:AMPLitude", "amplitude", {"PEAK": 1, "PP": 2, "RMS": 0.5**0.5}, 0.5**0.5, 2)
        self.setting("CALCulate#:UNIT:X", "axis", {'"HZ"': 1, '"CPM"': 60}, 60, 2)
        self.setting("FORMat:DATA", "binary", {"REAL,32": True, "ASCII,6": False}, False)
        self.setting("*ESE", "enabled", Between(0, 255), 0)
        self.on("[SENSe:]VOLTage#:DC:RANGe", self._set_range)
        self.on("[SENSe:]FREQuency:SPAN?", lambda: f"{self._span_hz:+.6E}")
        self.on("CALCulate#:FEED", self._feed)
        self.on("ABORt", self._abort)
        self.on("INITiate:IMMediate", self._start)
        self.on("*OPC", lambda: None)
        self.on("*STB?", lambda: f"{32 * (self._has_ended() and int(self.state['enabled']) & 1):+}")
        self.on("STATus:QUEStionable:VOLTage:CONDition?", lambda: f"{self._overloads:+}")
        self.on("*ESR?", self._events)
        self.on("CALCulate#:DATA?", lambda trace: self._send(self._traces[trace][1]))
        self.on("CALCulate#:X:DATA?", lambda trace: self._send(self._traces[trace][0]))

    @property
    def _span_hz(self) -> float:
        return float(51200 / 2 ** np.floor(np.log2(51200 / self.state["span"]) + 1e-6))

    def clear_status(self) -> None:
        super().clear_status()
        self._done = False

    def _set_range(self, channel: int, text: str) -> None:
        number, unit = text.upper().split()
        require(unit == "VPK" and channel in self._ranges_v and 0.004 <= float(number) <= 31.7, "no such range")
        self._ranges_v[channel], self.state["auto", channel] = float(number), False

    def _feed(self, trace: int, text: str) -> None:
        match = re.fullmatch("'(XFR:POW|XTIM:VOLT) ([12])'", text.upper())
        require(match and trace in self._feeds and (match[2] == "1" or self.state["on", 2]), "no such data")
        assert match is not None
        self._feeds[trace] = (match[1], int(match[2]))

    def _abort(self) -> None:
        self._ends_at = None

    def _start(self) -> None:
        state = self.state
        require(state["mode"] == "FFT" and state["start"] == 0, "only baseband FFT is emulated")
        require(state["averaging"] and (state["average"], state["control"]) == ("RMS", "FRE"), "it would never end")
        self._watch_inputs()
        self._ends_at = now() + state["count"] * int(state["lines"]) / self._span_hz

    def _watch_inputs(self) -> None:
        """Looks ahead of the filter, where a signal above the span overloads an input too."""
        volts = self.rig.volts(_OVERSAMPLING * 2.56 * self._span_hz, 4096)
        self._overloads = 0
        for channel in (1, 2):
            sizes = np.abs(self._coupled(channel, volts[channel])) / self._limit_v(channel)
            # While an input is clipped it passes nothing of a smaller signal.
            self._unclipped[channel] = float(np.mean(sizes <= 1))
            self._overloads |= (int(sizes.max() > 1) + 256 * int(sizes.max() > 0.5)) << channel - 1

    def _coupled(self, channel: int, volts: Floats) -> Floats:
        if self.state["coupling", channel] == "AC":
            return np.asarray(volts - volts.mean())
        return volts + _SUPPLY_OFFSET_V if self.state["powered", channel] else volts

    def _has_ended(self) -> bool:
        if self._ends_at is not None and now() >= self._ends_at:
            count = round(2.56 * int(self.state["lines"]))
            volts = self.rig.filtered_volts(2.56 * self._span_hz, count)
            fed = [channel for kind, channel in self._feeds.values() if kind == "XFR:POW"]
            if not (
                self.state["reject"]
                and any(np.abs(volts[channel]).max() > self._limit_v(channel) for channel in fed[:1])
            ):
                self._traces = {trace: self._trace(trace, volts) for trace in self._feeds}
                self._ends_at, self._done = None, True
        return self._done

    def _limit_v(self, channel: int) -> float:
        return 31.7 if self.state["auto", channel] else self._ranges_v[channel]

    def _trace(self, trace: int, volts: dict[int, Floats]) -> tuple[Floats, Floats]:
        state, (kind, channel), lines = self.state, self._feeds[trace], int(self.state["lines"])
        if kind == "XTIM:VOLT":
            values = volts[channel]
            if not state["filtered", channel]:
                values = self.rig.volts(2.56 * self._span_hz, len(values))[channel]
            values = np.clip(self._coupled(channel, values), -self._limit_v(channel), self._limit_v(channel))
            if state["weighted", channel]:
                values = a_weighted(values, 2.56 * self._span_hz)
            axis = np.arange(len(values)) / (2.56 * self._span_hz)
        else:
            flat_top = state["window"] == "FLAT"
            values = self.rig.spectrum(channel, self._span_hz, lines, int(state["count"]), flat_top=flat_top)
            if state["weighted", channel]:
                values = values * a_weighting(np.arange(lines + 1) * self._span_hz / lines)
            values = (values * state["amplitude", trace]) ** state["unit", trace]
            axis = np.arange(round(1.28 * lines) + 1) * self._span_hz / lines * state["axis", trace]
        values = values * self._unclipped[channel]
        values *= _UNITS_PER_VOLT if state["transducer", channel] else 1
        values *= _MATH_FACTOR if state["math", trace] else 1
        forms = {"REAL": values, "MLIN": np.abs(values), "MLOG": 20 * np.log10(np.abs(values) + 1e-12)}
        return axis, forms[state["form", trace]]

    def _events(self) -> str:
        done, self._done = self._has_ended(), False
        return f"{int(done):+}"

    def _send(self, values: Floats) -> bytes:
        if not self.state["binary"]:
            return ",".join(f"{value:+.5E}" for value in values).encode()
        return block(values.astype(">f4").tobytes(), len(str(4 * len(values))))
