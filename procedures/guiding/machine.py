"""What the guides know about the machine. A record stores it, so a replay needs no profile."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.guiding.weights import Angles
from procedures.roundness.analysis import Reference
from procedures.vibration.recording import Edge

Phase: TypeAlias = Literal["lag", "lead"]
WeightPlane: TypeAlias = Literal["cutter", "flange", "pulley"]


@dataclass(frozen=True)
class Plane:
    name: str
    radius_mm: float
    holes_deg: tuple[float, ...] = ()
    """Where weights can go. With none, anywhere."""


@dataclass(frozen=True, kw_only=True)
class BalancingSettings:
    rpm: float
    limit: float
    unit: str
    planes: tuple[Plane, ...]
    sensors: tuple[str, ...]
    rotor_mass_kg: float
    grade: float
    typed_phase: Phase
    tach_edge: Edge | None
    mains_hz: float | None
    passes: tuple[tuple[str, ...], ...] = ()
    """The sensors that are read together, where one has to be moved from place to place. Empty: all at once."""


@dataclass(frozen=True, kw_only=True)
class BoringSettings:
    rpm: float
    py_n: float
    limit_um: float
    weight_radius_mm: float
    weight_plane: WeightPlane
    bar_length_mm: float
    upr: float | None
    reference: Reference


@dataclass(frozen=True, kw_only=True)
class Machine:
    max_rpm: float
    max_force_n: float
    angles: Angles
    balancing: BalancingSettings | None
    boring: BoringSettings | None
