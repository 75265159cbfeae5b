"""A VISA resource, opened by its name. Nothing is ever searched for.

`flush()` is never called: by back end and resource it hangs, does nothing, or is missing.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa

from drivers.links.link import Endpoint, Line, Link
from drivers.links.port_faults import BROKEN, opening_fault
from drivers.links.prologix import PrologixPort, is_prologix, route_of
from drivers.links.visa_ports import MessagePort, Port, SerialPort
from procedures.core.messages import _


class VisaLink(Link):
    def __init__(self, endpoint: Endpoint, *, vendor: bool) -> None:
        super().__init__(endpoint)
        self._resource: Any = None
        self._is_on_network = self._has_connected = False
        try:
            if is_prologix(endpoint.port):
                self._port: Port = self._open_prologix(vendor=vendor)
            else:
                self._port = self._open(endpoint.port, endpoint.line, vendor=vendor)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

    def clear_device(self) -> bool:
        with self._in_use():
            is_cleared = self._port.clear_device()
        if is_cleared:
            self.endpoint.log.event(self.endpoint.name, "device clear")
            self._buffer.clear()
        return is_cleared

    def drain(self, quiet_s: float = 0.05) -> None:
        # Elsewhere a read with no query before it is an error, and a new query replaces an unread reply.
        if self.endpoint.line:
            super().drain(quiet_s)

    def _open(self, name: str, line: Line | None, *, vendor: bool) -> Port:
        try:
            # One manager serves all resources and closes them with itself, so it is left open.
            manager = pyvisa.ResourceManager("@ivi" if vendor else "@py")
        except Exception as error:
            remedy = _("Install the vendor's VISA for this Python's bitness, or set visa = \"py\".")
            raise self.fault(_("No VISA library could be loaded."), remedy) from error
        timeout_s = self.endpoint.timeout_s
        self._is_on_network = name.upper().startswith(("TCPIP", "ASRLSOCKET:"))
        with self._in_use():
            self._resource = manager.open_resource(name, open_timeout=int(1000 * timeout_s))
            if line is None:
                return MessagePort(self._resource, timeout_s)
            port = SerialPort(self._resource, timeout_s, line)
        try:
            port.lower_control_lines(line)
        except Exception as error:
            remedy = _("Take dtr and rts out of the profile, or use another port.")
            raise self.fault(_("This port cannot turn DTR or RTS off."), remedy) from error
        return port

    def _open_prologix(self, *, vendor: bool) -> Port:
        if (route := route_of(self.endpoint.port)) is None:
            remedy = _(
                "Write it as {usb} or {lan}, where 10 is the instrument's GPIB address.",
                usb="PRLGX-ASRL::COM7::10::INSTR",
                lan="PRLGX-TCPIP::192.168.1.40::10::INSTR",
            )
            raise self.fault(_("This does not name an instrument behind a Prologix adapter."), remedy)
        port = PrologixPort(self._open(route.adapter, route.line, vendor=vendor), route.gpib_address, self.endpoint)
        with self._in_use():
            has_answered = port.set_up()
        if not has_answered:
            remedy = _("Check that this is the adapter's port, and that no other program has it.")
            raise self.fault(_("No Prologix adapter answers."), remedy)
        self.remedy_for_silence = _(
            "Check that the instrument is on, that its GPIB address is {address}, and the GPIB cable.",
            address=route.gpib_address,
        )
        return port

    def _transmit(self, data: bytes) -> None:
        with self._in_use():
            self._port.write(data)
        self._has_connected = True

    def _receive(self, most: int, end: bytes | None, seconds: float) -> bytes:
        with self._in_use():
            return self._port.read(most, end, seconds)

    def _is_waiting(self) -> bool:
        with self._in_use():
            return self._port.is_waiting()

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # PyVISA-py raises a bare Exception for some faults.
            # A socket opens whether or not anything is there, and only its first write tells.
            if self._has_connected:
                raise self.fault(*BROKEN) from error
            raise self.fault(*opening_fault(error, on_network=self._is_on_network)) from error
