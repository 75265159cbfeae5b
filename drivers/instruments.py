"""What a source of live measurements must offer."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from procedures.roundness.shapes import Trace
from procedures.vibration.recording import Recording

# Told the share that is done. It may raise, to cancel the measurement.
Progress: TypeAlias = Callable[[float], None]


class Instrument(Protocol):
    @property
    def identity(self) -> str: ...


class Vibrometer(Instrument, Protocol):
    def record(self, progress: Progress) -> Recording: ...


class RoundnessGauge(Instrument, Protocol):
    def trace(self, progress: Progress) -> Trace: ...
