"""The figures of a finished balancing job that its certificate states."""

from dataclasses import dataclass

from procedures.core.messages import Message


@dataclass(frozen=True)
class BearingResult:
    """The 1x at one sensor. An angle is a lag, and None where there is no phase."""

    label: Message
    before: float
    before_deg: float | None
    after: float | None
    """None where the rotor has not been measured as it is left."""
    after_deg: float | None


@dataclass(frozen=True)
class PlaneResult:
    plane: str
    radius_mm: float
    permitted_gmm: float
    left_gmm: float | None
    error_gmm: float | None


@dataclass(frozen=True, kw_only=True)
class BalanceSummary:
    rpm: float
    rotor_mass_kg: float
    grade: float
    planes: tuple[PlaneResult, ...]
    at_most: bool = False
    """What is left in each plane is an upper bound."""
    bearings: tuple[BearingResult, ...] = ()
    unit: str | None = None
    limit: float | None = None
