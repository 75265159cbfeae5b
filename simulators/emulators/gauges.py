"""The gauges that send one reading a line."""

from abc import abstractmethod

from simulators.emulators.emulator import Emulator, PortSettings, now, require
from simulators.emulators.rig import Rig


class GaugeEmulator(Emulator):
    command_end = rb"\r"

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.in_range = True
        self.inch = False
        self._pressed = b""

    @abstractmethod
    def frame(self, mm: float) -> str: ...

    def reading(self) -> bytes:
        return self.frame(self.rig.probe_um() / 1000).encode()

    def press_button(self) -> None:
        self._pressed += self.reading()

    def unasked(self) -> bytes:
        pressed = self._pressed
        self._pressed = self._pressed[len(pressed) :]
        return pressed


class SylvacEmulator(GaugeEmulator):
    port_settings = PortSettings(4800, "7E2")

    def __init__(self, rig: Rig, *, simplex: bool = False) -> None:
        super().__init__(rig)
        self.mode, self.echoes, self.decimals = "NOR", False, 4
        self._simplex = simplex
        self._held: bytes | None = None
        self._dtr_fell_at: float | None = None
        # Someone has left it holding a value, and sending it all the time.
        self._is_frozen = self._is_streaming = not simplex
        self._streamed_at = now()

    def reading(self) -> bytes:
        return self.frame(0.5).encode() if self._is_frozen else super().reading()

    def unasked(self) -> bytes:
        if self._is_streaming and now() > self._streamed_at + 0.25:
            self._streamed_at = now()
            self._pressed += self.reading()
        return super().unasked()

    def frame(self, mm: float) -> str:
        number = (
            f"{mm / 25.4:+010.{self.decimals + 2}f}" if self.inch else f"{mm:+0{self.decimals + 5}.{self.decimals}f}"
        )
        return f"{number if self.in_range else 'ERR3'}\r"

    def press_button(self) -> None:
        self._held = self._held or self.reading()
        self._pressed += self._held

    def obey(self, command: str) -> bytes:
        if self._simplex:
            return b""
        echo = f"{command}\r".encode() if self.echoes else b""
        if command in ("?", "PRI"):
            return echo + self._asked()
        self._is_frozen &= command != "STO0"
        self._is_streaming &= command != "OUT0"
        replies = {
            "ID?": "SY000.0\r",
            "MOD?": f"{self.mode}\r",
            "SET?": f"{'IN' if self.inch else 'MM'} RES2 REF1 B1\r",
        }
        return echo + (replies | {"OUT0": "", "STO0": ""})[command].encode()

    def refuse(self, command: str, reason: str) -> bytes:
        return b"ERR1\r"

    def is_powered(self, dtr: bool, rts: bool) -> bool:
        if not self._simplex:
            return dtr and not rts
        if not dtr:
            self._dtr_fell_at = self._dtr_fell_at or now()
        elif self._dtr_fell_at is not None:
            if rts and now() - self._dtr_fell_at >= 0.11:
                self._pressed += self._asked()
            self._dtr_fell_at = None
        return rts

    def _asked(self) -> bytes:
        held, self._held = self._held, None
        return held or self.reading()


class DigimaticEmulator(GaugeEmulator):
    def __init__(self, rig: Rig, *, it007r: bool) -> None:
        super().__init__(rig)
        self.port_settings = PortSettings(2400 if it007r else 9600)
        self._it007r = it007r
        self._asked_at = -10.0
        self.busy_answers = 0 if it007r else 1
        """How many more requests are answered with "busy"."""

    def frame(self, mm: float) -> str:
        if not self.in_range:
            return "911\r"
        # The IT-007R has an indicator with 1 µm steps on it, the USB tool a finer one.
        return f"01A{mm / 25.4:+09.5f}\r" if self.inch else f"01A{mm:+09.{3 if self._it007r else 4}f}\r"

    def receive(self, data: bytes) -> bytes:
        return super().receive(b"".join(bytes([byte]) + b"\r" for byte in data) if self._it007r else data)

    def obey(self, command: str) -> bytes:
        require(command == "1", "unknown command")
        require(not self._it007r or now() - self._asked_at >= 0.95, "requests must be a second apart")
        self._asked_at = now()
        if self.busy_answers:
            self.busy_answers -= 1
            return b"918\r"
        return self.reading()


class MahrEmulator(GaugeEmulator):
    port_settings = PortSettings(9600, "7E2")

    def frame(self, mm: float) -> str:
        return f"{self._feature(mm)};2 ERR6;3 ERR6\r"

    def obey(self, command: str) -> bytes:
        if command == "?":
            return self.reading()
        return {"M1?": self._feature(self.rig.probe_um() / 1000), "M2?": "2 ERR6", "M3?": "3 ERR6"}[
            command
        ].encode() + b"\r"

    def _feature(self, mm: float) -> str:
        shown = f"{mm / 25.4:+.6f} inch" if self.inch else f"{1000 * mm:+07.2f} um ="
        return f"1 {shown if self.in_range else 'ERR6'}"


class HeidenhainEmulator(GaugeEmulator):
    port_settings = PortSettings(9600, "7E2")
    mark = "1"
    """The frame's last character. This is an ND 287 with two inputs, which shows X1."""

    def frame(self, mm: float) -> str:
        digits, unit = (f"{abs(mm) / 25.4:10.6f}", '"') if self.inch else (f"{abs(mm):10.4f}", " ")
        return f"{'-' if mm < 0 else '+'}{digits} {unit if self.in_range else '?'} {self.mark}\r\n"

    def receive(self, data: bytes) -> bytes:
        return b"".join(self.carry_out(chr(byte)) for byte in data)

    def obey(self, command: str) -> bytes:
        require(command == "\x02", "unknown command")
        return self.reading()

    def refuse(self, command: str, reason: str) -> bytes:
        return b"\x15"


class KeyenceEmulator(GaugeEmulator):
    """A DL-RS1A, which stands for the gauges that a profile describes."""

    command_end = rb"\r\n?"
    port_settings = PortSettings(9600)

    def frame(self, mm: float) -> str:
        return f"M0,{mm if self.in_range else 999.9999:+09.4f}\r\n"

    def obey(self, command: str) -> bytes:
        require(command.strip() == "M0", "unknown command")
        return self.reading()

    def refuse(self, command: str, reason: str) -> bytes:
        return f"ER,{command[:2]},00\r\n".encode("latin-1")
