"""What stands between a wire and an instrument that speaks only when it is read from."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from simulators.emulators.emulator import Emulator


class Gateway(ABC):
    def __init__(self, instrument: Emulator, talk: Callable[[bytes], bytes]) -> None:
        """`talk` gives the instrument some bytes, or none, and returns what it has to say by then."""
        self.instrument = instrument
        self._talk = talk
        self.unread = b""

    @abstractmethod
    def exchange(self, data: bytes) -> bytes:
        """What goes back on the wire. Called every few milliseconds, with or without data."""

    @abstractmethod
    def hang_up(self) -> None:
        """Forgets what a client that has gone had begun."""

    def write(self, message: bytes) -> None:
        # By IEEE 488.2 a new message throws away a reply that was not read.
        self.unread = self._talk(message)

    def listen(self) -> None:
        self.unread += self._talk(b"")

    def clear_device(self) -> None:
        self.unread = b""
        self.instrument.clear_device()
