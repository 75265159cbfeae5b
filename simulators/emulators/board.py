"""A microcontroller with two accelerometers and a tach, which prints a line for each sample without being asked."""

import numpy as np

from simulators.emulators.emulator import Emulator, RejectedError, now
from simulators.emulators.rig import Rig

AIMED_CHANNEL, REAR_CHANNEL, TACH_CHANNEL = 1, 2, 3
COUNTS_PER_G = 16384
_RATE_HZ, _STEP_US = 4000, 250
_MM_S2_PER_G = 9806.65
_LONGEST_BACKLOG_S = 0.9
_BANNER = b"Accelerometers found: 2\r\n"


class BoardEmulator(Emulator):
    command_end = rb"\n"

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._started_at, self._count = now(), 0
        # Its clock of 32 bits is about to wrap round, as it does every 72 minutes.
        self._first_us = 2**32 - 2_000_000
        self._cells: list[str] = []
        self._acts, self._since = -1, 0

    def obey(self, command: str) -> bytes:
        raise RejectedError("it takes no commands")

    def unasked(self) -> bytes:
        if self._acts != self.rig.acts:
            self._acts, self._cells, self._since = self.rig.acts, self._measure(), self._count
        first, self._count = self._count, int((now() - self._started_at) * _RATE_HZ)
        if self._count - first > _LONGEST_BACKLOG_S * _RATE_HZ:
            return b""  # Nobody has been listening.
        lines = (
            f"{n % 2**16},{(self._first_us + n * _STEP_US) % 2**32},{self._cell(n)}\r\n"
            for n in range(first, self._count)
        )
        return (b"" if first else _BANNER) + "".join(lines).encode()

    def _cell(self, count: int) -> str:
        return self._cells[(count - self._since) % len(self._cells)]

    def _measure(self) -> list[str]:
        *velocities, tach = self.rig.whole_turns(_RATE_HZ)
        # Gravity lies along the sensors.
        in_g = (1 + np.gradient(mm_s) * _RATE_HZ / _MM_S2_PER_G for mm_s in velocities)
        aimed, rear = (np.clip(np.round(COUNTS_PER_G * each), -(2**15), 2**15 - 1) for each in in_g)
        return [
            f"{one:.0f},{other:.0f},{volts > 2.5:d}"
            for one, other, volts in zip(aimed, rear, tach.tolist(), strict=True)
        ]
