"""A hole as it is measured: a gauge's trace, coordinates, or figures typed from a tester's printout."""

from dataclasses import dataclass

from procedures.arrays import Floats
from procedures.problems import Notice


@dataclass(frozen=True, eq=False)
class Trace:
    """Deviation against angle. A positive deviation is a larger radius."""

    angle_deg: Floats
    deviation: Floats
    unit: str
    radius: float | None = None
    """The part's mean radius, in the same unit, where it is known."""
    notices: tuple[Notice, ...] = ()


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
