"""A clock for drivers and emulators that skips their sleeps, so that a test need not sit through a measurement."""

import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

_READERS = (
    "drivers.digitisers.dataq",
    "drivers.gauges.gauge",
    "drivers.ieee488",
    "drivers.links.link",
    "drivers.links.prologix",
    "drivers.tracing",
    "drivers.vibration",
    "simulators.emulators.emulator",
    "simulators.emulators.infiniivision",
    "simulators.emulators.rig",
)


class SkippingClock:
    """Stands in for the module `time`. Both ends of a wire read it, so they agree on how long a sleep has taken."""

    def __init__(self, running):
        self._real = time.monotonic if running else lambda: 1000.0
        self._skipped_s = 0.0
        self._lock = threading.Lock()

    def monotonic(self):
        return self._real() + self._skipped_s

    def sleep(self, seconds):
        with self._lock:
            # A real sleep is never exact, and a rest too small to add would never be slept away.
            self._skipped_s += seconds + 1e-6


@contextmanager
def skipping_sleeps(*, running=True):
    """A running clock also counts real time, so that waits on a real port still end. Otherwise only sleeps move it."""
    clock = SkippingClock(running)
    with pytest.MonkeyPatch.context() as patch:
        for module in _READERS:
            patch.setattr(f"{module}.time", clock)
        # pyserial sleeps to give a device server time, which an emulator does not need.
        brief = SimpleNamespace(sleep=lambda seconds: time.sleep(0.002))
        patch.setattr("serial.rfc2217.time", brief)
        patch.setattr("serial.urlhandler.protocol_socket.time", brief)
        yield clock
