"""Each model's emulator, how it is best served, and the keys that its table in a profile needs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from simulators.emulators import gauges
from simulators.emulators.board import BoardEmulator
from simulators.emulators.dataq import DataqEmulator
from simulators.emulators.emulator import Emulator
from simulators.emulators.infiniivision import InfiniiVisionEmulator
from simulators.emulators.keysight_35670a import Keysight35670aEmulator
from simulators.emulators.polytec import PolytecEmulator
from simulators.emulators.rig import Rig
from simulators.emulators.rigol import RigolEmulator
from simulators.emulators.serving import Transport
from simulators.emulators.srs import SrsEmulator


@dataclass(frozen=True)
class Emulated:
    make: Callable[[Rig], Emulator]
    transport: Transport
    keys: dict[str, Any] = field(default_factory=dict)


_KEYENCE = {"baud": 9600, "request": "M0\r\n", "line_end": "\r\n", "pattern": r"M0,([+-]\d{3}\.\d{4})", "unit": "mm"}

# RFC 2217 carries the speed, the framing and the control lines, so the serial instruments can insist on them.
EMULATED = {
    "polytec-ofv5000": Emulated(PolytecEmulator, "rfc2217"),
    "rigol-ds1000z": Emulated(partial(RigolEmulator, model="DS1054Z"), "visa"),
    "rigol-dho": Emulated(partial(RigolEmulator, model="DHO804"), "visa"),
    "keysight-infiniivision": Emulated(InfiniiVisionEmulator, "visa"),
    "dataq-di2108": Emulated(partial(DataqEmulator, model="2108"), "socket"),
    "dataq-di4108": Emulated(partial(DataqEmulator, model="4108"), "socket"),
    "dataq-di1100": Emulated(partial(DataqEmulator, model="1100"), "socket"),
    "line-stream": Emulated(BoardEmulator, "socket"),
    "srs-sr785": Emulated(partial(SrsEmulator, model="SR785", serial=False), "visa"),
    "srs-sr780": Emulated(partial(SrsEmulator, model="SR780", serial=True), "rfc2217"),
    "keysight-35670a": Emulated(Keysight35670aEmulator, "visa"),
    "sylvac-opto": Emulated(gauges.SylvacEmulator, "rfc2217"),
    "mitutoyo-usb": Emulated(partial(gauges.DigimaticEmulator, it007r=False), "rfc2217", {"unit": "mm"}),
    "mitutoyo-it007r": Emulated(partial(gauges.DigimaticEmulator, it007r=True), "rfc2217", {"unit": "mm"}),
    "mahr-c1202": Emulated(gauges.MahrEmulator, "rfc2217"),
    "heidenhain-nd": Emulated(gauges.HeidenhainEmulator, "rfc2217", {"baud": 9600}),
    "line-gauge": Emulated(gauges.KeyenceEmulator, "rfc2217", _KEYENCE | {"not_readings": ["+999.9999"]}),
}
