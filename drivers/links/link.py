"""Whole lines and blocks within a deadline, over any transport. A part of a reply is never handed on."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from drivers.links.wire_log import WireLog
from procedures.core.errors import SpindlewiseError, within
from procedures.core.messages import Message, _

Flow: TypeAlias = Literal["none", "xon-xoff", "rts-cts"]

LONGEST_LINE = 256
_QUIET_S = 0.05
_NETWORK_S_PER_BYTE = 2e-5
_CHECK_LINK = _("Check the cable, the power and the port settings, then try again.")


@dataclass(frozen=True)
class Line:
    """The settings of a serial port."""

    baud: int
    framing: str = "8N1"
    flow: Flow = "none"
    dtr: bool = True
    rts: bool = True


@dataclass(frozen=True)
class Endpoint:
    name: str
    port: str
    timeout_s: float
    line: Line | None = None
    """None where the port is not serial."""
    log: WireLog = field(default_factory=WireLog)
    watch: Callable[[], None] = lambda: None
    """Called during every wait. It may raise, to cancel."""


def quoted(reply: str | bytes) -> str:
    """The start of a reply, in quotes and safe to print."""
    text = reply.decode("latin-1") if isinstance(reply, bytes) else reply
    return ascii(text) if len(text) <= 48 else f"{text[:48]!a}…"


class Link(ABC):
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.largest_read = 4096
        self.remedy_for_silence = _CHECK_LINK
        self._buffer = bytearray()
        self._last_sent = b""
        # Twice the time of a 10-bit character, since instruments pause between values.
        self._s_per_byte = 20 / endpoint.line.baud if endpoint.line else _NETWORK_S_PER_BYTE

    @abstractmethod
    def _transmit(self, data: bytes) -> None: ...

    @abstractmethod
    def _receive(self, most: int, end: bytes | None, seconds: float) -> bytes:
        """What arrives within `seconds`, or less. It need not wait for more once `end` has come."""

    @abstractmethod
    def _is_waiting(self) -> bool:
        """Whether unread bytes may have come."""

    @abstractmethod
    def close(self) -> None:
        """Closes the port, and never raises."""

    def set_dtr(self, on: bool) -> None:
        raise self.fault(_("This port has no DTR line."), _("Use a serial port."))

    def clear_device(self) -> bool:
        """Stops what the instrument is doing and empties its buffers. False where the port has no device clear."""
        return False

    def fault(self, cause: Message, remedy: Message = _CHECK_LINK) -> SpindlewiseError:
        """Logs a fault, and gives the error to raise, which names the instrument and its port."""
        self.endpoint.log.event(self.endpoint.name, str(cause))
        place = _("{instrument} on {port}", instrument=self.endpoint.name, port=self.endpoint.port)
        return SpindlewiseError(within(place, cause), remedy, bad_input=False)

    def garbled(self, reply: str | bytes, wanted: Message) -> SpindlewiseError:
        """The error for a reply that is not what was `wanted`, such as "a number"."""
        remedy = _("Check that the right instrument is on this port, and the port settings. Then try again.")
        return self.fault(_("It answered {reply}, which is not {wanted}.", reply=quoted(reply), wanted=wanted), remedy)

    def send(self, data: bytes) -> None:
        self.endpoint.log.traffic(self.endpoint.name, ">", data)
        self._last_sent = data
        self._transmit(data)

    def pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            self.endpoint.watch()
            time.sleep(min(left, _QUIET_S))

    def read_line(
        self, end: bytes, *, most: int = LONGEST_LINE, extra_s: float = 0, seen: Callable[[int], None] | None = None
    ) -> str:
        """Reads one line, and gives it without its ending. `extra_s` is for a reply that is known to be slow."""
        self._fill_until(lambda: end in self._buffer, most, end, extra_s, seen)
        return self._take(self._buffer.index(end) + len(end))[: -len(end)].decode("latin-1")

    def read_bytes(self, count: int) -> bytes:
        self._fill_until(lambda: len(self._buffer) >= count, count, None, 0, None)
        return self._take(count)

    def read_some(self, most: int = 4096, seconds: float = _QUIET_S) -> bytes:
        """Whatever comes in a moment, which may be nothing."""
        self.hears_within(seconds, most)
        return self._take(most)

    def hears_within(self, seconds: float, most: int = 1) -> bool:
        """Whether anything comes in that time. It is kept for the next read."""
        until = time.monotonic() + seconds
        while not self._buffer and (left := until - time.monotonic()) > 0:
            self._fill(most, None, left)
        return bool(self._buffer)

    def has_unasked(self) -> bool:
        """Whether more has come than the tail of the last line."""
        while not self._buffer.lstrip(b"\r\n\0") and len(self._buffer) < LONGEST_LINE and self._is_waiting():
            if not self._fill(1, None, _QUIET_S):
                break
        self._buffer = self._buffer.lstrip(b"\r\n\0")
        return bool(self._buffer)

    def discard(self) -> None:
        """Throw away what came unasked or late, so that it cannot pass for the next reply."""
        if self.has_unasked():
            self.drain()

    def skip_waiting(self) -> None:
        """Throw away what has piled up from an instrument that never falls quiet."""
        deadline = time.monotonic() + self.endpoint.timeout_s
        self._buffer.clear()
        while self._is_waiting() and time.monotonic() < deadline:
            self._fill(1, None, _QUIET_S)
            self._buffer.clear()

    def drain(self, quiet_s: float = _QUIET_S) -> None:
        """Read until the line has been quiet for so long."""
        deadline = time.monotonic() + self.endpoint.timeout_s
        while self.read_some(seconds=quiet_s):
            if time.monotonic() > deadline:
                remedy = _(
                    "Turn its continuous output off, check that the right instrument is on this port, and retry."
                )
                raise self.fault(_("It keeps sending unasked."), remedy)

    def _fill_until(
        self, done: Callable[[], bool], most: int, end: bytes | None, extra_s: float, seen: Callable[[int], None] | None
    ) -> None:
        patience_s = self.endpoint.timeout_s + extra_s
        silent_at = time.monotonic() + patience_s
        deadline = silent_at + most * self._s_per_byte
        while not done():
            left = min(silent_at, deadline) - time.monotonic()
            if len(self._buffer) >= most:
                raise self.garbled(bytes(self._buffer), _("a reply that ends"))
            if left <= 0 and self._buffer:
                raise self.fault(_("Its reply broke off after {reply}.", reply=quoted(bytes(self._buffer[-48:]))))
            if left <= 0:
                raise self.fault(
                    _(
                        "No reply to {command} within {patience_s:.2g} s.",
                        command=quoted(self._last_sent.strip()),
                        patience_s=patience_s,
                    ),
                    self.remedy_for_silence,
                )
            if self._fill(most - len(self._buffer), end, left):
                silent_at = time.monotonic() + self.endpoint.timeout_s
                if seen is not None:
                    seen(len(self._buffer))

    def _fill(self, most: int, end: bytes | None, seconds: float) -> bool:
        self.endpoint.watch()
        data = self._receive(min(most, self.largest_read), end, seconds)
        if data:
            self.endpoint.log.traffic(self.endpoint.name, "<", data)
            self._buffer += data
        return bool(data)

    def _take(self, count: int) -> bytes:
        data = bytes(self._buffer[:count])
        del self._buffer[:count]
        return data
