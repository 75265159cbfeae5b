"""A VISA resource, opened by its name. Nothing is ever searched for.

`clear()` and `flush()` are never called: by back end and resource they hang, do nothing, or send commands of their own.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa
from pyvisa.constants import ControlFlow, Parity, ResourceAttribute, SerialTermination, StatusCode, StopBits

from drivers.links.link import Endpoint, Line, Link
from drivers.links.port_faults import BROKEN, opening_fault
from procedures.core.messages import _

_PARITIES = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
_FLOWS = {"none": ControlFlow.none, "xon-xoff": ControlFlow.xon_xoff, "rts-cts": ControlFlow.rts_cts}


def _serial_attributes(line: Line) -> dict[str, Any]:
    return {
        "baud_rate": line.baud,
        "data_bits": int(line.framing[0]),
        "parity": _PARITIES[line.framing[1]],
        "stop_bits": StopBits.one if line.framing[2] == "1" else StopBits.two,
        "flow_control": _FLOWS[line.flow],
        "end_input": SerialTermination.termination_char,
    }


class VisaLink(Link):
    def __init__(self, endpoint: Endpoint, *, vendor: bool) -> None:
        super().__init__(endpoint)
        try:
            # One manager serves all resources and closes them with itself, so it is left open.
            manager = pyvisa.ResourceManager("@ivi" if vendor else "@py")
        except Exception as error:
            remedy = _("Install the vendor's VISA for this Python's bitness, or set visa = \"py\".")
            raise self.fault(_("No VISA library could be loaded."), remedy) from error
        self._resource: Any = None
        try:
            self._resource = manager.open_resource(endpoint.port, open_timeout=int(1000 * endpoint.timeout_s))
            for name, value in _serial_attributes(endpoint.line).items() if endpoint.line else ():
                setattr(self._resource, name, value)
        except Exception as error:  # PyVISA-py raises a bare Exception for some of these.
            self.close()
            raise self.fault(*opening_fault(error)) from error
        if endpoint.line:
            # A read that times out loses its bytes, so each must fit well inside the timeout.
            self.largest_read = max(1, endpoint.line.baud // 100)

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

    def drain(self, quiet_s: float = 0.05) -> None:
        # Elsewhere a read with no query before it is an error, and a new query replaces an unread reply.
        if self.endpoint.line:
            largest, self.largest_read = self.largest_read, 1
            super().drain(quiet_s)
            self.largest_read = largest

    def _transmit(self, data: bytes) -> None:
        with self._in_use():
            self._resource.timeout = 1000 * self.endpoint.timeout_s
            self._resource.write_raw(data)

    def _receive(self, most: int, end: bytes | None, seconds: float) -> bytes:
        with self._in_use():
            self._resource.timeout = max(1, 1000 * seconds + 1)
            # A block may hold the terminator, so it counts for lines only.
            self._resource.set_visa_attribute(ResourceAttribute.termchar, (end or b"\n")[-1])
            self._resource.set_visa_attribute(ResourceAttribute.termchar_enabled, end is not None)
            try:
                return bytes(self._resource.read_bytes(most, break_on_termchar=True))
            except pyvisa.VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
                return b""

    def _is_waiting(self) -> bool:
        return False

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        try:
            yield
        except ConnectionRefusedError as error:  # A socket opens whether or not anything listens.
            raise self.fault(*opening_fault(error)) from error
        except Exception as error:
            raise self.fault(*BROKEN) from error
