"""Links on which data come all the time, and pile up in memory until they are read."""

import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace

from drivers.links.link import Endpoint, Link
from drivers.links.wire_log import WireLog
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_MOST_BYTES = 20_000_000
_POLL_S = 0.01


class StreamLink(Link):
    """Another thread feeds it, so that nothing is lost while the screen is drawn or a reading is worked out."""

    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        self.largest_read = _MOST_BYTES
        self.arrived_at = 0.0
        """When the last of the bytes that have been read came in."""
        self.is_awaited = False
        self._chunks: deque[tuple[float, bytes, bool]] = deque()
        self._fed = self._read = 0
        self._is_listening = False
        self._error: SpindlewiseError | None = None

    def listen(self) -> None:
        """From now on what comes is kept. All that came before is dropped."""
        self._chunks.clear()
        self._buffer.clear()
        self._read, self._is_listening = self._fed, True

    def stop_listening(self) -> None:
        self._is_listening = False

    def feed(self, data: bytes, *, after_loss: bool = False) -> None:
        # With nobody reading it would grow without end.
        is_full = self._fed - self._read > _MOST_BYTES
        if self._is_listening:
            self._is_listening = not is_full
            self._fed += len(data)
            self._chunks.append((time.monotonic(), data, after_loss or is_full))

    def fail(self, error: SpindlewiseError) -> None:
        self._error = error

    @property
    def has_data(self) -> bool:
        """Whether a read would give something at once, be it a fault."""
        return bool(self._chunks) or self._error is not None

    def _is_waiting(self) -> bool:
        return bool(self._chunks)

    def _receive(self, most: int, end: bytes | None, seconds: float) -> bytes:
        if not self._chunks:
            if self._error is not None:
                raise self._error
            self.is_awaited = True
            time.sleep(min(seconds, _POLL_S))
            return b""
        self.is_awaited, parts = False, []
        for _waiting in range(len(self._chunks)):
            self.arrived_at, data, after_loss = self._chunks.popleft()
            if after_loss:
                raise self.fault(
                    _("Samples were lost, because the PC did not take them in time."),
                    _("Close other programs, plug it into the PC itself and not a hub, and try again."),
                )
            parts.append(data)
        self._read += sum(map(len, parts))
        return b"".join(parts)


class PumpedLink(StreamLink):
    """A serial port that is read all the time. The system's own buffer holds only a few hundredths of a second."""

    def __init__(self, endpoint: Endpoint) -> None:
        from drivers.links.serial_port import SerialLink

        super().__init__(endpoint)
        try:
            # Cancelling and logging are for the thread that waits for a measurement.
            self._port = SerialLink(replace(endpoint, watch=lambda: None, log=WireLog()))
        except SpindlewiseError as error:
            endpoint.log.event(endpoint.name, error.cause)
            raise
        self._port.largest_read = 65536
        self._closing = threading.Event()
        self._pump = threading.Thread(target=self._run, name=f"reading {endpoint.port}", daemon=True)
        self._pump.start()

    def close(self) -> None:
        self._closing.set()
        with suppress(RuntimeError):
            self._pump.join()
        self._port.close()

    def _transmit(self, data: bytes) -> None:
        self._port.send(data)

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                if data := self._port.read_some(65536):
                    self.feed(data)
        except SpindlewiseError as error:
            self.fail(error)
