"""What every emulator is: bytes in, bytes out, and a list of what it had to reject."""

import re
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from simulators.emulators.rig import Rig

_LONGEST_COMMAND = 4096


class RejectedError(Exception):
    """The real instrument would not take this."""


@dataclass(frozen=True)
class PortSettings:
    baud: int
    framing: str = "8N1"


class Emulator(ABC):
    command_end: ClassVar[bytes]
    """A regular expression."""
    port_settings: PortSettings | None = None
    """What a serial line must be set to. None where any will do, or the line is not serial."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.rejected: list[str] = []
        self._unfinished = b""

    @abstractmethod
    def obey(self, command: str) -> bytes:
        """The reply, with its terminator."""

    def refuse(self, command: str, reason: str) -> bytes:
        """The reply to what it does not take. Most instruments give none."""
        return b""

    def receive(self, data: bytes) -> bytes:
        *commands, self._unfinished = re.split(self.command_end, self._unfinished[-_LONGEST_COMMAND:] + data)
        return b"".join(self.carry_out(command.decode("latin-1")) for command in commands)

    def carry_out(self, command: str) -> bytes:
        try:
            return self.obey(command)
        except (RejectedError, ValueError, LookupError) as error:
            self.rejected.append(f"{command}: {error}")
            return self.refuse(command, str(error))

    def unasked(self) -> bytes:
        """What it sends by itself. Called every few milliseconds while a client is connected."""
        return b""

    def clear_device(self) -> None:
        """Told of a device clear, which only GPIB and its like can send."""
        self._unfinished = b""

    def is_powered(self, dtr: bool, rts: bool) -> bool:
        """Told the control lines whenever they can be seen."""
        return True


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


def now() -> float:
    return time.monotonic()
