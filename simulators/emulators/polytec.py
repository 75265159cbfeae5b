"""A Polytec OFV-5000 with a VD-08 or VD-09 velocity decoder in slot 1."""

from simulators.emulators.emulator import Emulator, PortSettings, require
from simulators.emulators.rig import Rig

_VD_08: dict[str, float] = {f"{size:g}mm/s/V": size for size in (0.2, 0.5, 1, 2, 5, 10, 20, 50)}
_VD_09: dict[str, float] = {f"{size}mm/s/V": size for size in (5, 10, 20, 50, 100, 200, 500)} | {"1m/s/V": 1000}
_VD_09 |= {f"{name} LP": size for name, size in _VD_09.items() if size >= 20}
_FILTERS = {"HighPassRange": ("Off", "100 Hz"), "LowPassRange": ("Off", "5 kHz", "20 kHz", "100 kHz")}


class PolytecEmulator(Emulator):
    command_end = rb"\r?\n"
    port_settings = PortSettings(115200)

    def __init__(self, rig: Rig, decoder: str = "VD-08") -> None:
        super().__init__(rig)
        self._decoder, self._ranges = decoder, {"VD-08": _VD_08, "VD-09": _VD_09}[decoder]
        self._chosen = ""
        if decoder == "VD-09":
            self._choose("20mm/s/V LP")
        self.filters = {"HighPassRange": "100 Hz", "LowPassRange": "20 kHz"}
        """As someone else has left them. They are only reported, and do not act on the rig's signal."""
        self.slots = {"1"}
        self._switches = {"Echo": True, "Acknowledge": True}

    def obey(self, command: str) -> bytes:
        lines = [command] if self._switches["Echo"] else []
        match command.split(","):
            case ["Set", "Interface", "0", "Echo" | "Acknowledge" as name, "On" | "Off" as value]:
                # The text of the acknowledgement is not documented, so a driver must not need it.
                if self._switches["Acknowledge"]:
                    lines.append("?")
                self._switches[name] = value == "On"
            case ["Set", "VeloDec", slot, "Range", value] if slot in self.slots:
                self._choose(value)
            case ["GetDevInfo", "Controller", "0", "Name"]:
                lines.append("Emulated controller")
            case ["GetDevInfo", "VeloDec", slot, "Range"]:
                lines.append(",".join(self._ranges) if slot in self.slots else "Not Available")
            case ["Get", "VeloDec", slot, "Name"] if slot in self.slots:
                lines.append(self._decoder)
            case ["Get", "VeloDec", slot, "Range"] if slot in self.slots:
                size = self.rig.laser_mm_s_per_v
                lines.append(self._chosen if self._ranges.get(self._chosen) == size else f"{size:g}mm/s/V")
            case ["Set", "VeloFilter", "0", name, value] if name in self.filters and value in _FILTERS[name]:
                self.filters[name] = value
            case ["Get", "VeloFilter", "0", name] if name in self.filters:
                lines.append(self.filters[name])
            case ["Get", "SignalLevel", "0", "Value"]:
                lines.append(str(self.rig.laser_signal))
            case _:
                require(False, "unknown command")
        return "".join(f"{line}\n" for line in lines).encode()

    def _choose(self, name: str) -> None:
        self.rig.laser_mm_s_per_v, self._chosen = self._ranges[name], name
