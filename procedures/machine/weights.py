"""A weight on the rotor."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from procedures.core.quantities import amount, degrees
from procedures.core.vectors import vector

Purpose: TypeAlias = Literal["trial", "correction", "fc"]
WeightKind: TypeAlias = Literal["added", "sliding", "drilled"]
Angles: TypeAlias = Literal["against-rotation", "with-rotation"]

ON_PRISMS = "arbor"
"""The plane of whatever lies on the prisms."""


@dataclass(frozen=True)
class Weight:
    """The angle counts from the tach mark; for an Fc weight, from the cutter tip."""

    purpose: Purpose
    plane: str
    mass_g: float
    angle_deg: float
    radius_mm: float
    kind: WeightKind = "added"
    label: str = ""
    """Its name in the catalogue, or a drilled hole's size."""

    @property
    def vector(self) -> complex:
        return vector(self.mass_g, self.angle_deg) * (-1 if self.kind == "drilled" else 1)

    @property
    def physical(self) -> "Weight":
        """A trial that stays on for good is still the same weight."""
        return replace(self, purpose="correction") if self.purpose == "trial" else self

    @property
    def what(self) -> str:
        if self.kind == "drilled":
            return self.label
        return amount(self.mass_g, "g") + (f" ({self.label})" if self.label else "")

    def place(self, angles: Angles) -> str:
        """Where it goes, in full."""
        if self.purpose == "fc":
            counted = f", counted {angles.replace('-', ' ')}" * bool(round(self.angle_deg) % 180)
            return f"{side_of_tip(self.angle_deg)}{counted}, at the {self.plane}, on a radius of {self.radius_mm:g} mm"
        where = "at the mark (0°)"
        if round(self.angle_deg) % 360:
            where = f"at {degrees(self.angle_deg)} from the mark, counted {angles.replace('-', ' ')}"
        return f"in plane {self.plane} {where}" + f", on a radius of {self.radius_mm:g} mm" * (self.kind == "added")

    def __str__(self) -> str:
        if self.purpose == "fc":
            return f"{amount(self.mass_g, 'g')} {side_of_tip(self.angle_deg)}"
        kind = {"sliding": "sliding ", "drilled": "hole "}.get(self.kind, "trial " if self.purpose == "trial" else "")
        return f"{kind}{self.what} at {degrees(self.angle_deg)} in {self.plane}"


Weights: TypeAlias = tuple[Weight, ...]


def side_of_tip(angle_deg: float) -> str:
    sides = {0: "on the cutter tip's side", 180: "opposite the cutter tip"}
    return sides.get(round(angle_deg) % 360, f"at {degrees(angle_deg)} from the cutter tip")


def without(weights: Weights, others: Weights) -> Weights:
    """Each of `others` takes away one of its like, since two equal weights may sit in one place."""
    rest = list(weights)
    for other in others:
        if (same := next((each for each in rest if each.physical == other.physical), None)) is not None:
            rest.remove(same)
    return tuple(rest)


def having_purpose(weights: Weights, purpose: Purpose) -> Weights:
    return tuple(weight for weight in weights if weight.purpose == purpose)
