"""A serial port through pyserial: a local one, or one behind `socket://` or `rfc2217://`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.tools import list_ports

from drivers.links.link import LONGEST_LINE, Endpoint, Link
from drivers.links.port_faults import BROKEN, opening_fault
from procedures.core.messages import _

# Set once and waited for in a loop, because changing a port's timeout reconfigures it, which some ports refuse.
_TICK_S = 0.02
# pyserial sleeps for 0.3 s after closing a port behind a network, for the server's sake. Only a reopening need wait.
_closing: dict[str, threading.Thread] = {}


class SerialLink(Link):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        line = endpoint.line
        assert line is not None
        if closer := _closing.pop(endpoint.port, None):
            closer.join()
        try:
            port = serial.serial_for_url(
                endpoint.port,
                line.baud,
                int(line.framing[0]),
                line.framing[1],
                int(line.framing[2]),
                timeout=_TICK_S,
                xonxoff=line.flow == "xon-xoff",
                rtscts=line.flow == "rts-cts",
                write_timeout=None if endpoint.port.startswith("rfc2217:") else endpoint.timeout_s,
                exclusive=True,
                do_not_open=True,
            )
            # Before opening, so that a cable that lives on these lines never sees the wrong ones.
            port.dtr, port.rts = line.dtr, line.rts
            port.open()
        except Exception as error:  # termios.error is no OSError, and Windows has no termios to name it by.
            raise self.fault(*opening_fault(error, on_network="://" in endpoint.port)) from error
        self._port = port

    def set_dtr(self, on: bool) -> None:
        self.endpoint.log.event(self.endpoint.name, f"DTR {'on' if on else 'off'}")
        with self._in_use():
            self._port.dtr = on

    def close(self) -> None:
        if "://" in self.endpoint.port:
            closer = threading.Thread(target=self._close_port, name=f"closing {self.endpoint.port}", daemon=True)
            closer.start()
            _closing[self.endpoint.port] = closer
        else:
            self._close_port()

    def _close_port(self) -> None:
        with suppress(Exception):
            self._port.close()

    def _transmit(self, data: bytes) -> None:
        with self._in_use():
            self._port.write(data)

    def _receive(self, most: int, end: bytes | None, seconds: float) -> bytes:
        with self._in_use():
            return self._port.read_until(end, most) if end and most <= LONGEST_LINE else self._port.read(most)

    def _is_waiting(self) -> bool:
        with self._in_use():
            return bool(self._port.in_waiting)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            raise self.fault(_("It takes no data."), _("Check the cable and the flow setting.")) from error
        except Exception as error:
            raise self.fault(*BROKEN) from error


@dataclass(frozen=True)
class FoundPort:
    name: str
    description: str


def serial_ports() -> list[FoundPort]:
    """This PC's own ports, those on USB first. None is opened."""
    # These names stay the same when a cable is plugged in again; /dev/ttyUSB0 does not.
    lasting = {str(path.resolve()): str(path) for path in Path("/dev/serial/by-id").glob("*")}
    ports = sorted(list_ports.comports(), key=lambda port: (port.vid is None, port))
    return [FoundPort(lasting.get(port.device, port.device), port.description.replace("n/a", "")) for port in ports]
