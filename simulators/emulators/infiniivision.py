"""A Keysight InfiniiVision oscilloscope."""

import time

import numpy as np

from procedures.core.arrays import Floats
from simulators.emulators.emulator import now, require
from simulators.emulators.rig import Rig
from simulators.emulators.scpi import SWITCH, Between, ScpiEmulator, block, choice

_POINTS = ("100", "250", "500", "1000", "2000", "5000", "10000", "20000", "50000", "62500")
_MEMORY = 50_000
_DIVISIONS = 10
_FORMAT_CODES = {"BYTE": 0, "WORD": 1, "ASC": 4}
# What a 50 ohm input leaves of a source that has 50 ohms too.
_LOADED = 0.5
_BUSY_TICK_S = 0.05


class InfiniiVisionEmulator(ScpiEmulator):
    def __init__(self, rig: Rig, model: str = "DSO-X 2024A") -> None:
        super().__init__(rig, f"KEYSIGHT TECHNOLOGIES,{model},EMULATED,00.00")
        count = int(model[-2])
        self._channels = channels = [f"CHANnel{n + 1}" for n in range(count)]
        self._memory: dict[int, Floats] = {}
        self._busy_until = 0.0
        self._held: list[str] = []
        # It starts as someone else has left it.
        self.setting("CHANnel#:DISPlay", "shown", SWITCH, False, count)
        self.setting("CHANnel#:COUPling", "coupling", ("AC", "DC"), "AC", count)
        self.setting("CHANnel#:PROBe", "probe", Between(0.1, 10000), 10.0, count)
        self.setting("CHANnel#:SCALe", "scale", Between(0.001, 5), 5.0, count)
        self.setting("CHANnel#:OFFSet", "offset", Between(-20, 20), -0.5, count)
        self.setting("CHANnel#:INVert", "inverted", SWITCH, True, count)
        self.setting("CHANnel#:IMPedance", "impedance", ("ONEMeg", "FIFTy"), "ONEM" if count == 2 else "FIFT", count)
        self.setting("TIMebase:POSition", "delay", Between(-500, 500), 30.0)
        self.setting("TIMebase:REFerence", "reference", ("LEFT", "CENTer", "RIGHt"), "CENT")
        self.setting("ACQuire:MODE", "memory", ("RTIMe", "SEGMented"), "SEGM")
        self.setting("TIMebase:RANGe", "seconds", Between(2e-8, 500), 1e-3)
        self.setting("TIMebase:MODE", "mode", ("MAIN", "WINDow", "XY", "ROLL"), "ROLL")
        self.setting("TRIGger:SWEep", "sweep", ("AUTO", "NORMal"), "NORM")
        self.setting("TRIGger[:EDGE]:SOURce", "trigger", channels, "CHAN1")
        self.setting("TRIGger[:EDGE]:LEVel", "level", Between(-30, 30), 0.0)
        self.setting("ACQuire:TYPE", "type", ("NORMal", "PEAK", "AVERage", "HRESolution"), "PEAK")
        self.setting("WAVeform:SOURce", "source", channels, "CHAN1")
        self.setting("WAVeform:FORMat", "format", ("BYTE", "WORD", "ASCii"), "BYTE")
        self.setting("WAVeform:UNSigned", "unsigned", SWITCH, True)
        self.setting("WAVeform:BYTeorder", "order", ("LSBFirst", "MSBFirst"), "MSBF")
        self.setting("WAVeform:POINts:MODE", "read", ("NORMal", "MAXimum", "RAW"), "NORM")
        self.setting("WAVeform:POINts", "points", _POINTS, "1000")
        self.on("*OPC?", lambda: "1")
        self.on("TIMebase:SCALe", self._set_division)
        self.on("TIMebase:SCALe?", lambda: f"{self.state['seconds'] / _DIVISIONS:+.6E}")
        self.on("DIGitize", self._digitize)
        self.on("WAVeform:PREamble?", self._preamble)
        self.on("WAVeform:DATA?", self._data)

    def carry_out(self, command: str) -> bytes:
        self._held.append(command)
        return self._catch_up()

    def unasked(self) -> bytes:
        if self._held:
            time.sleep(min(_BUSY_TICK_S, max(0, self._busy_until - now())))
        return self._catch_up()

    def clear_device(self) -> None:
        super().clear_device()
        self._held.clear()
        if now() < self._busy_until:
            self._busy_until, self._memory = 0.0, {}

    def _catch_up(self) -> bytes:
        """Carries out the commands that have waited. While it records it attends to none."""
        replies = b""
        while self._held and now() >= self._busy_until:
            replies += super().carry_out(self._held.pop(0))
        return replies

    def _set_division(self, text: str) -> None:
        require(2e-9 <= float(text) <= 50, "out of range")
        self.state["seconds"] = _DIVISIONS * float(text)

    def _digitize(self, sources: str = "") -> None:
        require(self.state["memory"] == "RTIM", "segmented memory is not emulated")
        require(self.state["mode"] == "MAIN" and self.state["sweep"] == "AUTO", "this record would never end")
        volts = self.rig.volts(_MEMORY / self.state["seconds"], _MEMORY)
        named = [int(choice(source.strip(), self._channels)[-1]) for source in sources.split(",") if source]
        shown = [channel for channel in volts if self.state.get(("shown", channel))]
        self._memory = {channel: volts[channel] * self._gain(channel) for channel in named or shown}
        self._busy_until = now() + self.state["seconds"] + self.state["delay"]

    def _gain(self, channel: int) -> float:
        sign = -1 if self.state["inverted", channel] else 1
        return sign * (_LOADED if self.state["impedance", channel] == "FIFT" else 1)

    def _samples(self) -> tuple[int, int, Floats]:
        """The channel, the stride through its memory, and the volts. Fewer points come than were asked for."""
        channel = int(self.state["source"][-1])
        stride = _MEMORY // min(int(self.state["points"]), _MEMORY if self.state["read"] == "RAW" else 1000) + 1
        volts = self._memory[channel][::stride] * self.state["probe", channel]
        return channel, stride, volts - volts.mean() * (self.state["coupling", channel] == "AC")

    def _scaling(self, channel: int) -> tuple[float, int]:
        codes = 65536 if self.state["format"] == "WORD" else 256
        return 10.3 * self.state["scale", channel] / codes, codes

    def _preamble(self) -> str:
        channel, stride, volts = self._samples()
        step_v, codes = self._scaling(channel)
        kind, seconds = ("NORM", "PEAK", "AVER", "HRES").index(self.state["type"]), self.state["seconds"]
        form = _FORMAT_CODES[self.state["format"]]
        start = f"{form:+},{kind:+},{len(volts):+},+1,{seconds * stride / _MEMORY:+.8E},{-seconds / 2:+.8E}"
        return f"{start},+0,{step_v:+.8E},{self.state['offset', channel]:+.8E},{codes // 2 * self.state['unsigned']:+}"

    def _data(self) -> bytes:
        channel, _, volts = self._samples()
        if self.state["format"] == "ASC":
            return block(",".join(f"{value: .5e}" for value in volts).encode(), 8)
        step_v, codes = self._scaling(channel)
        raw = np.clip(np.round((volts - self.state["offset", channel]) / step_v / 16) * 16 + codes // 2, 1, codes - 1)
        raw = raw.astype(int) - codes // 2 * (not self.state["unsigned"])
        dtype = "u1" if codes == 256 else {"LSBF": "<u2", "MSBF": ">u2"}[self.state["order"]]
        return block(raw.astype(dtype).tobytes(), 8)
