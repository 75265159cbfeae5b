"""A Polytec OFV-5000 with a VD-08 velocity decoder in slot 1."""

from simulators.emulators.emulator import Emulator, PortSettings, require
from simulators.emulators.rig import Rig

_RANGES = {f"{size:g}mm/s/V": size for size in (0.2, 0.5, 1, 2, 5, 10, 20, 50)}


class PolytecEmulator(Emulator):
    command_end = rb"\r?\n"
    port_settings = PortSettings(115200)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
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
                self.rig.laser_mm_s_per_v = _RANGES[value]
            case ["GetDevInfo", "Controller", "0", "Name"]:
                lines.append("Emulated controller")
            case ["GetDevInfo", "VeloDec", slot, "Range"]:
                lines.append(",".join(_RANGES) if slot in self.slots else "Not Available")
            case ["Get", "VeloDec", slot, "Name"] if slot in self.slots:
                lines.append("VD-08")
            case ["Get", "VeloDec", slot, "Range"] if slot in self.slots:
                lines.append(f"{self.rig.laser_mm_s_per_v:g}mm/s/V")
            case ["Get", "SignalLevel", "0", "Value"]:
                lines.append(str(self.rig.laser_signal))
            case _:
                require(False, "unknown command")
        return "".join(f"{line}\n" for line in lines).encode()
