"""Rigol DS1000Z and DHO oscilloscopes."""

import numpy as np

from procedures.core.arrays import Floats
from simulators.emulators.emulator import now, require
from simulators.emulators.rig import Rig
from simulators.emulators.scpi import SWITCH, Between, ScpiEmulator, block, choice

_STALE_STOP_S = 0.04
# A DHO's ways on a slow sweep, in seconds a division.
_ROLLS_FROM_S, _DEEP_FROM_S = 0.05, 0.2
_LEAST_DEEP, _LARGEST_DHO_BLOCK = 1_000_000, 1_000_000
# A deeper record repeats its samples, since making millions takes seconds.
_MOST_SAMPLES = 120_000


class RigolEmulator(ScpiEmulator):
    def __init__(self, rig: Rig, model: str) -> None:
        super().__init__(rig, f"RIGOL TECHNOLOGIES,{model},EMULATED,00.00")
        self._is_dho, self._channels = model.startswith("DHO"), int(model.rstrip("Z")[-1])
        self._running, self._depth = False, 10_000_000 if self._is_dho else 0
        self._raw_points = 1000
        self.unfinished_answers = 0
        """How many more times `*OPC?` answers 0."""
        self._armed_at: float | None = None
        self._triggered_at: float | None = None
        self._memory: dict[int, Floats] = {}
        count = self._channels
        # It starts as someone else has left it.
        self.setting("CHANnel#:DISPlay", "shown", SWITCH, True, count)
        self.setting("CHANnel#:COUPling", "coupling", ("AC", "DC", "GND"), "GND", count)
        self.setting("CHANnel#:PROBe", "probe", Between(0.01, 1000), 10.0, count)
        self.setting("CHANnel#:SCALe", "scale", Between(0.001, 10), 1.0, count)
        self.setting("CHANnel#:OFFSet", "offset", Between(-20, 20), 1.5, count)
        self.setting("CHANnel#:INVert", "inverted", SWITCH, True, count)
        self.setting("TIMebase[:MAIN]:OFFSet", "delay", Between(-1000, 1000), 30.0)
        self.state["seconds"] = 1e-6
        self.on("TIMebase[:MAIN]:SCALe", self._set_time_base)
        self.setting("TIMebase:MODE", "mode", ("MAIN", "XY", "ROLL"), "ROLL")
        self.setting("ACQuire:TYPE", "type", ("NORMal", "AVERages", "PEAK"), "PEAK")
        self.setting("WAVeform:SOURce", "source", [f"CHANnel{n + 1}" for n in range(count)], "CHAN1")
        self.setting("WAVeform:MODE", "read", ("NORMal", "MAXimum", "RAW"), "NORM")
        if self._is_dho:
            self.setting("TIMebase:ROLL", "rolls", {"0": False, "1": True}, True)
            self.setting("CHANnel#:POSition", "bias", Between(-20, 20), 0.3, count)
            self.state["read"] = "RAW"
            self.on("WAVeform:MODE", self._set_dho_read_mode)
        self.setting("WAVeform:FORMat", "format", ("BYTE", "WORD"), "BYTE")
        self.setting("WAVeform:STARt", "start", Between(1, 24e6), 1)
        self.setting("WAVeform:STOP", "stop", Between(1, 24e6), 1200)
        self.on("*OPC?", self._is_complete)
        self.on("RUN", lambda: self._run(running=True))
        self.on("STOP", lambda: self._run(running=False))
        self.on("SINGle", self._single)
        self.on("TFORce", self._force)
        self.on("TRIGger:STATus?", self._status)
        self.on("ACQuire:MDEPth", self._set_depth)
        self.on("ACQuire:MDEPth?", lambda: f"{self._depth:.4E}" if self._is_dho else str(self._depth or "AUTO"))
        self.on("ACQuire:SRATe?", lambda: f"{self._rate_hz:.6e}")
        self.on("WAVeform:PREamble?", self._preamble)
        self.on("WAVeform:DATA?", self._data)

    @property
    def _record_s(self) -> float:
        return float(self.state["seconds"]) * (10 if self._is_dho else 12)

    @property
    def _rate_hz(self) -> float:
        return (self._depth or 1200) / self._record_s

    def _run(self, *, running: bool) -> None:
        self._running, self._armed_at = running, None

    def _is_complete(self) -> str:
        if self.unfinished_answers:
            self.unfinished_answers -= 1
            return "0"
        return "1"

    def _set_time_base(self, text: str) -> None:
        require(5e-9 <= float(text) <= 50, "out of range")
        self.state["seconds"] = float(text)
        self.unfinished_answers += 1
        if self._stays_deep:
            self._depth = max(self._depth, _LEAST_DEEP)

    @property
    def _stays_deep(self) -> bool:
        return self._is_dho and self.state["seconds"] >= _DEEP_FROM_S

    def _set_dho_read_mode(self, text: str) -> None:
        mode = choice(text, ("NORMal", "MAXimum", "RAW"))
        # It counts its points only on entering the mode.
        if mode != self.state["read"]:
            self._raw_points = self._depth
        self.state["read"] = mode

    def _set_depth(self, text: str) -> None:
        require(self._running, "the depth can be set only while it runs")
        shown = sum(self.state["shown", n + 1] for n in range(self._channels))
        first = 1000 if self._is_dho else (12000, 12000, 6000, 3000, 3000)[shown]
        require(float(text) in [first * 10**n for n in range(5)], "no such depth with these channels on")
        if not self._stays_deep or float(text) >= _LEAST_DEEP:
            self._depth = int(float(text))

    def _single(self) -> None:
        require(self.state["mode"] == "MAIN", "no single shot in this mode")
        if self._is_dho and self.state["rolls"] and self.state["seconds"] >= _ROLLS_FROM_S:
            # It rolls on, and reports no error.
            self._run(running=True)
            return
        self._running, self._armed_at, self._triggered_at = False, now(), None

    def _force(self) -> None:
        if self._status() == "WAIT":
            self._triggered_at = now()

    def _status(self) -> str:
        if self._armed_at is None:
            return "AUTO" if self._running else "STOP"
        passed_s = now() - self._armed_at
        if passed_s < min(_STALE_STOP_S, self._record_s / 4):
            return "STOP"
        if self._triggered_at is None:
            return "RUN" if passed_s < self._record_s / 2 else "WAIT"
        if now() < self._triggered_at + self._record_s / 2 + self.state["delay"]:
            return "TD"
        count = min(self._depth or 1200, _MOST_SAMPLES)
        self._armed_at, self._memory = None, self.rig.volts(count / self._record_s, count)
        return "STOP"

    def _scaling(self) -> tuple[int, float, int, int]:
        """The channel, volts per code, and the origin and the reference in codes."""
        channel, word = int(self.state["source"][-1]), self._is_dho and self.state["format"] == "WORD"
        step_v = self.state["scale", channel] / (7500 if word else 25)
        return channel, step_v, round(self.state["offset", channel] / step_v), 32768 if word else 127

    def _preamble(self) -> str:
        _, step_v, origin, reference = self._scaling()
        raw = self.state["read"] == "RAW"
        points = self._depth if raw else 1200
        start = f"{int(self.state['format'] == 'WORD')},{2 * raw},{points},1,{self._record_s / points:e}"
        return f"{start},{-self._record_s / 2:e},0,{step_v:e},{origin},{reference}"

    def _data(self) -> bytes:
        channel, step_v, origin, reference = self._scaling()
        first, last = int(self.state["start"]), int(self.state["stop"])
        require(self.state["read"] == "RAW" and self.state["type"] == "NORM", "only raw, normal records are emulated")
        require(self._status() == "STOP" and self._memory, "raw data need a stopped scope with a record")
        require(self.state["shown", channel] and first <= last <= self._depth, "no such points")
        require(last - first < (_LARGEST_DHO_BLOCK if self._is_dho else 250_000), "too many points for one block")
        volts = self._memory[channel] * self.state["probe", channel] * (-1 if self.state["inverted", channel] else 1)
        volts = {"DC": volts, "AC": volts - volts.mean(), "GND": 0 * volts}[self.state["coupling", channel]]
        points = np.arange(first - 1, min(last, self._raw_points) if self._is_dho else last)
        volts = volts[points * len(volts) // self._depth] + self.state.get(("bias", channel), 0)
        codes = np.round(volts / step_v + origin + reference)
        if reference > 255:
            return block((np.clip(codes, 0, 65535).astype("<u2") & 0xFFF0).tobytes(), 9)
        return block(np.clip(codes, 0, 255).astype("<u2" if self.state["format"] == "WORD" else "u1").tobytes(), 9)
