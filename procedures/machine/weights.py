"""A weight on the rotor, and the words for it."""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from procedures.core.messages import Message, _, verbatim
from procedures.core.quantities import amount, degrees, grams
from procedures.core.vectors import vector

Purpose: TypeAlias = Literal["trial", "correction", "fc"]
WeightKind: TypeAlias = Literal["added", "sliding", "drilled"]
Angles: TypeAlias = Literal["against-rotation", "with-rotation"]
Rotation: TypeAlias = Literal["clockwise", "anticlockwise"]

ON_PRISMS = "arbor"
"""The plane of whatever lies on the prisms."""
FROM_PRISMS = "from prisms"
"""The plane of those weights, once their rotor is on the spindle."""
ANGLES_NAMES: dict[Angles, Message] = {"against-rotation": _("against rotation"), "with-rotation": _("with rotation")}
_OWN_PLANES = {
    ON_PRISMS: _("arbor"),
    FROM_PRISMS: _("the part from the prisms"),
    "cutter": _("cutter"),
    "flange": _("flange"),
    "pulley": _("pulley"),
}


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
    """Its name in the catalogue, or a drilled hole's size in English."""
    drill_mm: float | None = field(default=None, compare=False)
    depth_mm: float | None = field(default=None, compare=False)

    @property
    def vector(self) -> complex:
        return vector(self.mass_g, self.angle_deg) * (-1 if self.kind == "drilled" else 1)

    @property
    def physical(self) -> "Weight":
        """The piece of metal itself: a trial that stays on for good is still the same weight."""
        return replace(self, purpose="correction") if self.purpose == "trial" else self

    @property
    def what(self) -> Message:
        """Its size: the mass with any name, or a hole's diameter and depth."""
        if self.drill_mm is not None and self.depth_mm is not None:
            return hole_size(self.drill_mm, self.depth_mm)
        if self.kind == "drilled":
            return verbatim(self.label) or _("of {mass}", mass=grams(self.mass_g))
        if self.label:
            return _("{mass} ({name})", mass=grams(self.mass_g), name=self.label)
        return verbatim(grams(self.mass_g))

    def place(self, angles: Angles) -> Message:
        """Where it goes, in full."""
        plane, radius, way = plane_name(self.plane), amount(self.radius_mm, "mm"), ANGLES_NAMES[angles]
        if self.purpose == "fc":
            side = side_of_tip(self.angle_deg)
            if round(self.angle_deg) % 180:
                side = _("{side}, counted {way}", side=side, way=way)
            return _("{side}, at the {plane}, on a radius of {radius:g}", side=side, plane=plane, radius=radius)
        place = _("in plane {plane} at the mark (0°)", plane=plane)
        if round(self.angle_deg) % 360:
            place = _(
                "in plane {plane} at {angle} from the mark, counted {way}",
                plane=plane,
                angle=degrees(self.angle_deg),
                way=way,
            )
        return _("{place}, on a radius of {radius:g}", place=place, radius=radius) if self.kind == "added" else place

    @property
    def message(self) -> Message:
        """Its size and place, in brief."""
        what, angle, plane = self.what, degrees(self.angle_deg), plane_name(self.plane)
        if self.purpose == "fc":
            return _("{mass} {side}", mass=grams(self.mass_g), side=side_of_tip(self.angle_deg))
        if self.kind == "sliding":
            return _("sliding {what} at {angle} in {plane}", what=what, angle=angle, plane=plane)
        if self.kind == "drilled":
            return _("hole {what} at {angle} in {plane}", what=what, angle=angle, plane=plane)
        if self.purpose == "trial":
            return _("trial {what} at {angle} in {plane}", what=what, angle=angle, plane=plane)
        return _("{what} at {angle} in {plane}", what=what, angle=angle, plane=plane)

    @property
    def with_radius(self) -> Message:
        return _("{weight}, on a radius of {radius:g}", weight=self.message, radius=amount(self.radius_mm, "mm"))

    def __str__(self) -> str:
        return str(self.message)


Weights: TypeAlias = tuple[Weight, ...]


def counts_clockwise(angles: Angles, rotation: Rotation) -> bool:
    """Whether angles run clockwise for an operator who sees the spindle turn that way."""
    return (angles == "with-rotation") == (rotation == "clockwise")


def counting_words(angles: Angles, rotation: Rotation) -> Message:
    if counts_clockwise(angles, rotation):
        return _("From where you stand, count CLOCKWISE.")
    return _("From where you stand, count ANTICLOCKWISE.")


def plane_name(plane: str) -> Message:
    """The product's own planes have a name in each language. Any other is the user's."""
    return _OWN_PLANES.get(plane) or verbatim(plane)


def hole_size(drill_mm: float, depth_mm: float) -> Message:
    return _("Ø{drill:g}, {depth:.2f} deep to its point", drill=amount(drill_mm, "mm"), depth=amount(depth_mm, "mm"))


def side_of_tip(angle_deg: float) -> Message:
    sides = {0: _("on the cutter tip's side"), 180: _("opposite the cutter tip")}
    return sides.get(round(angle_deg) % 360) or _("at {angle} from the cutter tip", angle=degrees(angle_deg))


def fitted_line(weight: Weight) -> Message:
    return _("Fitted: {weight}", weight=weight.message)


def without(weights: Weights, others: Weights) -> Weights:
    """Each of `others` takes away one of its like, since two equal weights may sit in one place."""
    rest = list(weights)
    for other in others:
        piece = other.physical
        same = next((weight for weight in rest if weight.mass_g == piece.mass_g and weight.physical == piece), None)
        if same is not None:
            rest.remove(same)
    return tuple(rest)


def are_same(weights: Weights, others: Weights) -> bool:
    """Whether the two are the same pieces in the same places, in any order."""
    return len(weights) == len(others) and not without(weights, others)


def having_purpose(weights: Weights, purpose: Purpose) -> Weights:
    return tuple(weight for weight in weights if weight.purpose == purpose)


def in_plane(weights: Weights, plane: str) -> Weights:
    return tuple(weight for weight in weights if weight.plane == plane)
