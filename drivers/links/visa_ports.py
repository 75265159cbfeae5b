"""Bytes through an open VISA resource. The errors are PyVISA's own, and `VisaLink` puts them in words."""

import time
from abc import ABC, abstractmethod
from typing import Any

import pyvisa
from pyvisa.constants import (
    ControlFlow,
    LineState,
    Parity,
    ResourceAttribute,
    SerialTermination,
    StatusCode,
    StopBits,
)

from drivers.links.link import Line

_PARITIES = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
_FLOWS = {"none": ControlFlow.none, "xon-xoff": ControlFlow.xon_xoff, "rts-cts": ControlFlow.rts_cts}
_TICK_S = 0.002


class Port(ABC):
    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def read(self, most: int, end: bytes | None, seconds: float) -> bytes:
        """What arrives within `seconds`, or less."""

    def is_waiting(self) -> bool:
        """Whether unread bytes are known to have come."""
        return False

    def clear_device(self) -> bool:
        """Sends a device clear, and says whether this kind of port has one."""
        return False


class MessagePort(Port):
    """GPIB, USB, VXI-11, HiSLIP or a raw socket. A read that times out loses its bytes."""

    def __init__(self, resource: Any, timeout_s: float) -> None:
        self._resource, self._timeout_s = resource, timeout_s

    def write(self, data: bytes) -> None:
        self._resource.timeout = 1000 * self._timeout_s
        self._resource.write_raw(data)

    def read(self, most: int, end: bytes | None, seconds: float) -> bytes:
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

    def clear_device(self) -> bool:
        # On a socket `clear()` tells the instrument nothing, and never returns if the other end has closed.
        if isinstance(self._resource, pyvisa.resources.TCPIPSocket):
            return False
        self._resource.timeout = 1000 * self._timeout_s
        try:
            self._resource.clear()
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_nonsupported_operation:
                raise
            return False
        return True


class SerialPort(Port):
    """A serial port. It is set up once, since a new timeout reconfigures it, which can spoil a byte on Windows."""

    def __init__(self, resource: Any, timeout_s: float, line: Line) -> None:
        self._resource = resource
        resource.timeout = 1000 * timeout_s
        resource.baud_rate = line.baud
        resource.data_bits = int(line.framing[0])
        resource.parity = _PARITIES[line.framing[1]]
        resource.stop_bits = StopBits.one if line.framing[2] == "1" else StopBits.two
        resource.flow_control = _FLOWS[line.flow]
        resource.end_input = SerialTermination.none

    def lower_control_lines(self, line: Line) -> None:
        """Turns off those of DTR and RTS that `line` wants off. A port opens with both on."""
        for name, on, attribute in (
            ("dtr", line.dtr, ResourceAttribute.asrl_dtr_state),
            ("rts", line.rts, ResourceAttribute.asrl_rts_state),
        ):
            if on:
                continue
            # PyVISA-py lacks VISA's attributes for the lines, but the pyserial port of its session has them.
            if sessions := getattr(self._resource.visalib, "sessions", None):
                setattr(sessions[self._resource.session].interface, name, False)
            else:
                self._resource.set_visa_attribute(attribute, LineState.unasserted)

    def write(self, data: bytes) -> None:
        self._resource.write_raw(data)

    def read(self, most: int, end: bytes | None, seconds: float) -> bytes:
        # Only bytes that have come are asked for, so no read waits, and none needs a timeout of its own.
        data = b""
        while len(data) < most and not (end and end in data) and (count := self._resource.bytes_in_buffer):
            data += self._resource.read_bytes(min(count, most - len(data)))
        if not data:
            time.sleep(min(seconds, _TICK_S))
        return data

    def is_waiting(self) -> bool:
        return bool(self._resource.bytes_in_buffer)
