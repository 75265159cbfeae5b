"""Inputs that send their samples without a break, on one fixed range."""

import math
import time
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span
from drivers.driver import Progress, Settings
from drivers.links.link import Link
from drivers.links.streaming import StreamLink
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _

_MOST_BYTES = 1 << 30
_WAIT_S = 0.05
_PIECE_S, _PIECE_TURNS = 0.5, 16
_MOST_LAG = 4


class Streamer(Digitiser):
    """Keeps the stream as rows: the time in seconds, and then each channel."""

    streams = True
    ranges_v = (math.inf,)
    couplings = ("dc", "ac", "iepe")
    link: StreamLink
    own_noise = 0.0
    """An input with nothing plugged in may give this RMS."""
    settling_s: float
    """So much of the start of a stream is thrown away."""

    def __init__(self, link: Link, settings: Settings) -> None:
        super().__init__(link, settings)
        self._blocks: deque[Floats] = deque()
        self._inputs: tuple[Input, ...] | None = None
        self._keep_from_s: float | None = None
        self.arrivals: deque[tuple[float, float]] = deque(maxlen=2000)
        """For each block, when it came by the PC's clock, and the time of its last sample."""

    @abstractmethod
    def open_stream(self, inputs: Sequence[Input]) -> None: ...

    @abstractmethod
    def close_stream(self) -> None: ...

    @abstractmethod
    def decode(self, data: bytes) -> Floats:
        """The rows that these bytes complete."""

    @abstractmethod
    def finish(self, rows: Floats, inputs: Sequence[Input], span: Span) -> Capture:
        """Makes a capture of the rows, and raises if they cannot be trusted."""

    @abstractmethod
    def silence(self) -> tuple[Message, Message]:
        """The cause and the remedy where no samples come."""

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        """A record of any length. It starts afresh, so that nothing from before the call is in it."""
        inputs = tuple(ranges_v)
        self._start(inputs)
        try:
            self._gather(span.seconds, progress)
        finally:
            self.stop()
        rows, self._blocks = np.concatenate(self._blocks), deque()
        return self.finish(rows[: np.searchsorted(rows[:, 0], rows[0, 0] + span.seconds) + 1], inputs, span)

    def capture(self, inputs: Sequence[Input], span: Span, progress: Progress) -> Capture:
        return self.acquire(dict.fromkeys(inputs, math.inf), span, progress)

    def latest(self, inputs: Sequence[Input], span: Span, progress: Progress) -> Capture:
        """The end of a stream that goes on from call to call, until `stop`."""
        if self._inputs != tuple(inputs):
            self._start(tuple(inputs))
        if self.link.has_data:
            self._add(self.link.read_some(_MOST_BYTES))
        self._gather(span.seconds, progress)
        while len(self._blocks) > 1 and self._blocks[-1][-1, 0] - self._blocks[1][0, 0] > span.seconds:
            self._blocks.popleft()
        rows = np.concatenate(self._blocks)
        if time.monotonic() > self.link.arrived_at + self.settings.timeout_s:
            raise self._broken_off()
        count = len(rows) - max(0, int(np.searchsorted(rows[:, 0], rows[-1, 0] - span.seconds)) - 1)
        return self.finish(rows[-_quick_length(count) :], inputs, span)

    def follow(
        self, inputs: Sequence[Input], span: Span, progress: Progress, hear: Callable[[Capture], bool]
    ) -> Capture:
        """Records until `hear`, which is given each new piece, has had enough. The span is the longest it takes."""
        # A piece is not refused for what it lacks. The whole is checked at the end.
        lenient = replace(span, is_at_rest=True)
        piece_s = _PIECE_S if span.is_at_rest else max(_PIECE_S, _PIECE_TURNS * span.turn_s)
        pieces: list[Floats] = []
        self._start(tuple(inputs))
        try:
            while not pieces or pieces[-1][-1, 0] - pieces[0][0, 0] < span.seconds:
                self._gather(piece_s, progress)
                rows, self._blocks = np.concatenate(self._blocks), deque()
                end = int(np.searchsorted(rows[:, 0], rows[0, 0] + piece_s))
                self._blocks.append(rows[min(end, len(rows) - 1) :])
                pieces.append(rows[: min(end, len(rows) - 1)])
                if hear(self.finish(pieces[-1], inputs, lenient)):
                    break
        finally:
            self.stop()
        return self.finish(np.concatenate(pieces), inputs, span)

    def stop(self) -> None:
        if self._inputs is not None:
            self._inputs = None
            self.close_stream()

    def close(self) -> None:
        with suppress(SpindlewiseError):
            self.stop()
        super().close()

    @property
    def is_settled(self) -> bool:
        return bool(self._blocks)

    def _start(self, inputs: tuple[Input, ...]) -> None:
        self.stop()
        self._blocks.clear()
        self.arrivals.clear()
        self._keep_from_s = None
        self.open_stream(inputs)
        self._inputs = inputs

    def _gather(self, seconds: float, progress: Progress) -> None:
        deadline = time.monotonic() + self.settings.timeout_s
        overdue = deadline + _MOST_LAG * (seconds + self.settling_s)
        while (held_s := self._blocks[-1][-1, 0] - self._blocks[0][0, 0] if self._blocks else 0.0) < seconds:
            progress(float(held_s / seconds))
            if self._add(self.link.read_some(_MOST_BYTES, _WAIT_S)):
                deadline = time.monotonic() + self.settings.timeout_s
                if time.monotonic() > overdue and not self.link.has_data:
                    raise self.link.fault(
                        _("Its time runs far slower than the PC's."), _("Check time_unit or rate_hz in the profile.")
                    )
            elif time.monotonic() > deadline:
                raise self._broken_off() if self.arrivals else self.link.fault(*self.silence())

    def _add(self, data: bytes) -> bool:
        rows = self.decode(data)
        if not len(rows):
            return False
        self.arrivals.append((self.link.arrived_at, float(rows[-1, 0])))
        if self._keep_from_s is None:
            self._keep_from_s = float(rows[0, 0]) + self.settling_s
        if len(kept := rows[rows[:, 0] >= self._keep_from_s]):
            self._blocks.append(kept)
        return True

    def _broken_off(self) -> SpindlewiseError:
        return self.link.fault(_("Its stream broke off."), _("Check that its cable is in, and try again."))


def _quick_length(count: int) -> int:
    """The most samples, up to this count, whose FFT is quick. One of a prime length takes eight times as long."""
    odd: list[int] = [3**threes * 5**fives for threes in range(5) for fives in range(4)]
    return max(part << int(math.log2(count / part)) for part in odd if part <= count)
