"""A Keysight InfiniiVision oscilloscope."""

import time

import numpy as np

from procedures.core.arrays import Floats
from simulators.emulators.emulator import require
from simulators.emulators.rig import Rig
from simulators.emulators.scpi import SWITCH, Between, ScpiEmulator, block

_POINTS = ("100", "250", "500", "1000", "2000", "5000", "10000", "20000", "50000")
_MEMORY = 50_000


class InfiniiVisionEmulator(ScpiEmulator):
    def __init__(self, rig: Rig, model: str = "DSO-X 2024A") -> None:
        super().__init__(rig, f"KEYSIGHT TECHNOLOGIES,{model},EMULATED,00.00")
        count = int(model[-2])
        channels = [f"CHANnel{n + 1}" for n in range(count)]
        self._memory: dict[int, Floats] = {}
        self.setting("CHANnel#:DISPlay", "shown", SWITCH, False, count)
        self.setting("CHANnel#:COUPling", "coupling", ("AC", "DC"), "AC", count)
        self.setting("CHANnel#:PROBe", "probe", Between(0.1, 10000), 10.0, count)
        self.setting("CHANnel#:SCALe", "scale", Between(0.001, 5), 5.0, count)
        self.setting("CHANnel#:OFFSet", "offset", Between(-20, 20), -0.5, count)
        self.setting("TIMebase:RANGe", "seconds", Between(2e-8, 500), 1e-3)
        self.setting("TIMebase:MODE", "mode", ("MAIN", "WINDow", "XY", "ROLL"), "ROLL")
        self.setting("TRIGger:SWEep", "sweep", ("AUTO", "NORMal"), "NORM")
        self.setting("TRIGger[:EDGE]:SOURce", "trigger", channels, "CHAN1")
        self.setting("TRIGger[:EDGE]:LEVel", "level", Between(-30, 30), 0.0)
        self.setting("ACQuire:TYPE", "type", ("NORMal", "PEAK", "AVERage", "HRESolution"), "PEAK")
        self.setting("WAVeform:SOURce", "source", channels, "CHAN1")
        self.setting("WAVeform:FORMat", "format", ("BYTE", "WORD"), "BYTE")
        self.setting("WAVeform:UNSigned", "unsigned", SWITCH, True)
        self.setting("WAVeform:BYTeorder", "order", ("LSBFirst", "MSBFirst"), "MSBF")
        self.setting("WAVeform:POINts:MODE", "read", ("NORMal", "MAXimum", "RAW"), "NORM")
        self.setting("WAVeform:POINts", "points", _POINTS, "1000")
        self.on("*OPC?", lambda: "1")
        self.on("DIGitize", self._digitize)
        self.on("WAVeform:PREamble?", self._preamble)
        self.on("WAVeform:DATA?", self._data)

    def _digitize(self) -> None:
        require(self.state["mode"] == "MAIN" and self.state["sweep"] == "AUTO", "this record would never end")
        volts = self.rig.volts(_MEMORY / self.state["seconds"], _MEMORY)
        self._memory = {channel: signal for channel, signal in volts.items() if self.state.get(("shown", channel))}
        # It hears nothing until the record is full.
        time.sleep(self.state["seconds"])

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
        start = f"{int(codes > 256):+},{kind:+},{len(volts):+},+1,{seconds * stride / _MEMORY:+.8E},{-seconds / 2:+.8E}"
        return f"{start},+0,{step_v:+.8E},{self.state['offset', channel]:+.8E},{codes // 2 * self.state['unsigned']:+}"

    def _data(self) -> bytes:
        channel, _, volts = self._samples()
        step_v, codes = self._scaling(channel)
        raw = np.clip(np.round((volts - self.state["offset", channel]) / step_v / 16) * 16 + codes // 2, 1, codes - 1)
        raw = raw.astype(int) - codes // 2 * (not self.state["unsigned"])
        dtype = "u1" if codes == 256 else {"LSBF": "<u2", "MSBF": ">u2"}[self.state["order"]]
        return block(raw.astype(dtype).tobytes(), 8)
