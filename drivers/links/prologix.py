"""A GPIB instrument behind a Prologix adapter, on USB or LAN.

PyVISA-py has such a resource, but waits only 50 ms for a reply, and hangs if the adapter closes the connection.
"""

import re
import time
from dataclasses import dataclass

from drivers.links.link import Endpoint, Line
from drivers.links.visa_ports import Port

_NAME = re.compile(
    r"PRLGX-(?:ASRL::(?:COM)?(?P<device>[^:]+)|TCPIP::(?P<host>[\w.-]+)(?:,(?P<number>\d+))?)"
    r"::(?P<address>[12]?\d|30)::INSTR",
    re.IGNORECASE | re.ASCII,
)
_LAN_PORT = 1234
# The longest that the adapter can wait for an instrument to talk.
_LISTENS_S = 3.0
_SET_UP = (
    "savecfg 0",  # Or it writes each setting to its EEPROM.
    "mode 1",
    "auto 0",
    "eoi 1",
    "eos 2",
    "eot_enable 0",
    f"read_tmo_ms {1000 * _LISTENS_S:.0f}",
)
_MARGIN_S = 0.2
_TICK_S = 0.05


@dataclass(frozen=True)
class Route:
    """The way to an instrument behind an adapter."""

    adapter: str
    """The VISA name of the adapter's own serial port or socket."""
    line: Line | None
    gpib_address: int


def is_prologix(port: str) -> bool:
    return port.upper().startswith("PRLGX")


def route_of(port: str) -> Route | None:
    """Reads a port's name. It gives None if the name is written wrongly."""
    if not (match := _NAME.fullmatch(port)):
        return None
    if match["device"]:
        return Route(f"ASRL{match['device']}::INSTR", Line(115200), int(match["address"]))
    return Route(f"TCPIP::{match['host']}::{match['number'] or _LAN_PORT}::SOCKET", None, int(match["address"]))


class PrologixPort(Port):
    def __init__(self, adapter: Port, gpib_address: int, endpoint: Endpoint) -> None:
        self._adapter, self._address, self._endpoint = adapter, gpib_address, endpoint
        self._is_in_reply = False
        self._listens_until = 0.0

    def set_up(self) -> bool:
        """Makes the adapter the instrument's controller, and says whether it has confirmed the address."""
        self._tell(*_SET_UP, f"addr {self._address}", "clr", "addr")
        # The end of a reply to an earlier connection may come first.
        heard, until = b"", time.monotonic() + self._endpoint.timeout_s
        while not heard.endswith(f"{self._address}\r\n".encode()):
            if time.monotonic() > until:
                return False
            heard = heard[-8:] + self._adapter.read(1, None, _TICK_S)
        return True

    def write(self, data: bytes) -> None:
        # The adapter takes the line's end off, and puts its own on.
        self._adapter.write(re.sub(rb"[\x1b+\r\n]", b"\x1b\\g<0>", data.removesuffix(b"\n")) + b"\n")
        self._await_reply()

    def read(self, most: int, end: bytes | None, seconds: float) -> bytes:
        if self._is_in_reply:
            data = self._adapter.read(most, end, seconds)
        else:
            if time.monotonic() > self._listens_until:
                self._tell("read eoi")
                self._listens_until = time.monotonic() + _LISTENS_S + _MARGIN_S
            # One byte, since a longer read that timed out would lose the reply's start.
            data = self._adapter.read(1, None, min(seconds, _TICK_S))
            self._is_in_reply = bool(data)
        if end and data.endswith(end):
            self._await_reply()
        return data

    def clear_device(self) -> bool:
        self._tell("clr")
        self._await_reply()
        return True

    def _await_reply(self) -> None:
        self._is_in_reply, self._listens_until = False, 0.0

    def _tell(self, *commands: str) -> None:
        data = "".join(f"++{command}\n" for command in commands).encode()
        self._endpoint.log.traffic(self._endpoint.name, ">", data)
        self._adapter.write(data)
