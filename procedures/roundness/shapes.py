"""A hole as it is measured: a gauge's trace, coordinates, or figures typed from a tester's printout."""

from dataclasses import dataclass
from typing import TypeAlias

from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.vibration.recording import Recording


@dataclass(frozen=True, eq=False)
class Trace:
    """Deviation against angle. A positive deviation is a larger radius."""

    angle_deg: Floats
    deviation: Floats
    unit: str
    radius: float | None = None
    """The part's mean radius, in the same unit, where it is known."""
    notices: tuple[Notice, ...] = ()
    uncertainty: float = 0.0
    """Of the peak-to-valley, from the gauge's step and drift."""


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    unit: str
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class TypedHole:
    roundness_um: float
    axis_deg: float | None


@dataclass(frozen=True)
class Diameters:
    """A bore gauge's readings, from any zero."""

    um: tuple[float, ...]


@dataclass(frozen=True)
class Probe:
    """How the readings of a bare probe become a trace."""

    reversed: bool = False
    """A larger reading is a smaller radius."""
    radius_um: float | None = None


@dataclass(frozen=True)
class ProbeValue:
    um: float
    step_um: float | None = None


@dataclass(frozen=True)
class Marks:
    """Says that the hole will be read at so many even marks, one step for each."""

    count: int
    probe: Probe


@dataclass(frozen=True, eq=False)
class ProbeSeries:
    """Readings in the order taken. The angles rise past one turn, so that the start is measured twice."""

    angle_deg: Floats
    readings: Floats
    step_um: float | None
    probe: Probe
    unit: str = "um"


@dataclass(frozen=True, eq=False)
class ProbeRecording:
    """One channel in µm, with the table's index pulse as the tach."""

    recording: Recording
    step_um: float
    probe: Probe


Hole: TypeAlias = Trace | Points | TypedHole | Diameters | ProbeSeries | ProbeRecording
