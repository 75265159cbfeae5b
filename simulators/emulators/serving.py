"""An emulator on a loopback socket or a pseudo-terminal: bare, or behind RFC 2217, VXI-11 or a Prologix adapter."""

import os
import select
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, Literal, TypeAlias

from simulators.emulators.emulator import Emulator, PortSettings, now
from simulators.emulators.gateway import Gateway
from simulators.emulators.prologix import GPIB_ADDRESS, PrologixGateway
from simulators.emulators.vxi11 import Vxi11Gateway
from simulators.hands import LOOPBACK

Transport: TypeAlias = Literal["visa", "socket", "rfc2217", "pty", "visa-pty", "vxi11", "prologix", "prologix-pty"]

_TICK_S = 0.004
_IDLE_TICK_S = 0.5
_PORT_NAMES: dict[Transport, str] = {
    "visa": "TCPIP::{host}::{place}::SOCKET",
    "socket": "socket://{host}:{place}",
    "rfc2217": "rfc2217://{host}:{place}",
    "pty": "{place}",
    "visa-pty": "ASRL{place}::INSTR",
    # With a port after the comma, PyVISA-py asks no portmapper.
    "vxi11": "TCPIP::{host},{place}::INSTR",
    "prologix": "PRLGX-TCPIP::{host},{place}::{address}::INSTR",
    "prologix-pty": "PRLGX-ASRL::{place}::{address}::INSTR",
}
_GATEWAYS: dict[Transport, type[Gateway]] = {
    "vxi11": Vxi11Gateway,
    "prologix": PrologixGateway,
    "prologix-pty": PrologixGateway,
}


class Server:
    """Serves one client at a time, from its own thread. Like a real instrument, it keeps its state between them."""

    def __init__(self, emulator: Emulator, transport: Transport) -> None:
        self.emulator = emulator
        self.spoil: Callable[[bytes], bytes] = lambda reply: reply
        """Stands between the instrument and the wire."""
        self._late: list[tuple[float, bytes]] = []
        self._closing, self._unplugged = threading.Event(), threading.Event()
        if "pty" in transport:
            self._wire: _Socket | _Terminal = _Terminal()
            place = self._wire.name
        else:
            self._wire = _Socket(telnet=transport == "rfc2217")
            self.number = self._wire.number
            place = str(self.number)
        self.port = _PORT_NAMES[transport].format(host=LOOPBACK, place=place, address=GPIB_ADDRESS)
        self._gateway = _GATEWAYS[transport](emulator, self._talk) if transport in _GATEWAYS else None
        self._thread = threading.Thread(target=self._serve, name=f"emulator {self.port}", daemon=True)
        self._thread.start()

    def send_later(self, reply: bytes, seconds: float) -> bytes:
        """For `spoil`: the reply goes out late, to whoever is connected by then."""
        self._late.append((now() + seconds, reply))
        return b""

    def unplug(self) -> None:
        """Drop the client. A socket takes the next one; a pseudo-terminal is gone for good."""
        self._unplugged.set()

    def close(self) -> None:
        self._closing.set()
        self._wire.wake()
        self._thread.join()
        self._wire.close()

    def _serve(self) -> None:
        while not self._closing.is_set():
            if self._unplugged.is_set():
                self._wire.drop()
                self._unplugged.clear()
            data = self._wire.receive()
            if not self._is_line_right():
                # At the wrong speed an instrument hears noise, and an unpowered cable passes nothing.
                if data:
                    self.emulator.rejected.append(f"{data!r}: wrong port settings")
                continue
            if self._gateway and not self._wire.has_client:
                self._gateway.hang_up()
            if reply := self._gateway.exchange(data) if self._gateway else self._talk(data):
                self._wire.send(reply)

    def _talk(self, data: bytes) -> bytes:
        reply = (self.emulator.receive(data) if data else b"") + self.emulator.unasked()
        reply = self.spoil(reply) if reply else b""
        while self._late and self._late[0][0] <= now():
            reply = self._late.pop(0)[1] + reply
        return reply

    def _is_line_right(self) -> bool:
        wanted, line = self.emulator.port_settings, self._wire.line()
        if wanted is None or line is None:
            return True
        settings, controls = line
        return (controls is None or self.emulator.is_powered(*controls)) and settings == wanted


_Line: TypeAlias = tuple[PortSettings, tuple[bool, bool] | None] | None


class _Socket:
    def __init__(self, *, telnet: bool) -> None:
        self._listener = socket.create_server((LOOPBACK, 0))
        self.number: int = self._listener.getsockname()[1]
        self._client: socket.socket | None = None
        self._telnet = telnet
        self._manager: Any = None
        self._bell, self._bell_push = socket.socketpair()
        self._has_caller = False

    @property
    def has_client(self) -> bool:
        return self._client is not None

    def wake(self) -> None:
        """Ends the wait for a client."""
        self._bell_push.close()

    def receive(self) -> bytes:
        if self._client is None:
            self._await_client()
            return b""
        if not select.select([self._client], [], [], _TICK_S)[0]:
            return b""
        data = b""
        with suppress(OSError):
            data = self._client.recv(4096)
            if sys.platform == "linux":
                # A delayed acknowledgement would hold each command back for 40 ms.
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        if not data:
            self.drop()
        return b"".join(self._manager.filter(data)) if self._manager else data

    def send(self, data: bytes) -> None:
        self._write(data.replace(b"\xff", b"\xff\xff") if self._manager else data)

    def line(self) -> _Line:
        if self._manager is None:
            return None
        port = self._manager.serial
        return PortSettings(port.baudrate, f"{port.bytesize}{port.parity}{port.stopbits}"), (port.dtr, port.rts)

    def drop(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = self._manager = None

    def close(self) -> None:
        self.drop()
        self._listener.close()
        self._bell.close()

    def _await_client(self) -> None:
        """Accepts a caller one turn after it has come, so that what the emulator sent before then is lost."""
        if self._has_caller:
            self._has_caller = False
            self._accept()
        else:
            self._has_caller = self._listener in select.select([self._listener, self._bell], [], [], _IDLE_TICK_S)[0]

    def _accept(self) -> None:
        self._client = self._listener.accept()[0]
        self._client.settimeout(5)
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._telnet:
            from serial.rfc2217 import PortManager

            lines = dict.fromkeys(("cts", "dsr", "ri", "cd", "rts", "xonxoff", "rtscts"), False)
            port: Any = SimpleNamespace(baudrate=0, bytesize=8, parity="N", stopbits=1, dtr=True, **lines)
            port.reset_input_buffer = port.reset_output_buffer = lambda: None
            connection: Any = SimpleNamespace(write=self._write)
            self._manager = PortManager(port, connection)

    def _write(self, data: bytes) -> None:
        if self._client is not None:
            with suppress(OSError):
                self._client.sendall(data)


class _Terminal:
    """Not on Windows. It shows the speed and the stop bits, but always has 8 bits and no parity."""

    has_client = True

    def __init__(self) -> None:
        self._ends: list[int] = []
        self.name = ""
        if sys.platform == "win32":
            raise OSError("Windows has no pseudo-terminals")
        import tty

        self._ends += os.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self.name = os.ttyname(self._ends[1])

    def wake(self) -> None:
        """Does nothing, since a terminal never waits for longer than a tick."""

    def receive(self) -> bytes:
        return os.read(self._ends[0], 4096) if select.select(self._ends[:1], [], [], _TICK_S)[0] else b""

    def send(self, data: bytes) -> None:
        # With nobody reading, the rest is lost, as on a real line.
        while data and self._ends and select.select([], self._ends[:1], [], 1)[1]:
            data = data[os.write(self._ends[0], data) :]

    def line(self) -> _Line:
        if sys.platform == "win32" or not self._ends:
            return None
        import termios

        _, _, flags, _, speed, *_ = termios.tcgetattr(self._ends[1])
        baud = next((rate for rate in (2400, 4800, 9600, 115200) if getattr(termios, f"B{rate}") == speed), 0)
        return PortSettings(baud, "8N2" if flags & termios.CSTOPB else "8N1"), None

    def drop(self) -> None:
        while self._ends:
            os.close(self._ends.pop())

    close = drop
