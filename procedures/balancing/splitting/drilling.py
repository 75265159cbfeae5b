"""Taking mass away with a twist drill."""

import math
from collections.abc import Callable
from contextlib import suppress

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.vectors import angle_of, vector
from procedures.machine.settings import Drill, Plane
from procedures.machine.weights import Weight, Weights, hole_size

# Between the centres of two holes, in diameters.
_PITCH = 1.5
_WIDEST_DEG = 120
_FARTHEST_DEG = 80
_DEPTH_STEP_MM = 0.05
_HALVINGS = 50


def drilled_holes(plane: Plane, drill: Drill, heavy_gmm: complex, present: Weights = ()) -> Weights:
    """One hole on the heavy side, or as few side by side as the greatest depth allows, clear of those `present`."""
    heavy_deg, pitch_deg = angle_of(heavy_gmm), _pitch_deg(plane, drill)
    taken_deg = _taken_deg(plane, drill, present)
    most_gmm = math.prod(_removed(drill, _deepest_mm(plane, drill), plane.radius_mm))

    def is_free(angle_deg: float) -> bool:
        return all(abs(math.remainder(round(angle_deg) - at, 360)) > pitch_deg - 1e-6 for at in taken_deg)

    for count in range(1, int(_WIDEST_DEG / pitch_deg) + 2):
        row = [heavy_deg + (index - (count - 1) / 2) * pitch_deg for index in range(count)]
        rows = [row] if all(map(is_free, row)) else _flanks(heavy_deg, pitch_deg, count, is_free)
        shares_gmm = _shares(heavy_gmm, rows)
        if shares_gmm and max(shares_gmm) <= most_gmm:
            depths_mm = [_depth_mm(plane, drill, gmm) for gmm in shares_gmm]
            holes = zip(rows, depths_mm, strict=True)
            return tuple(
                drilled_hole(plane, drill, depth_mm, at) for row, depth_mm in holes for at in row if depth_mm > 1e-6
            )
    if present:
        raise SpindlewiseError(
            _("There is no room for these holes beside those that are there."), _("Add a weight opposite instead.")
        )
    raise SpindlewiseError(
        _("More must come off than these holes can take."), _("Use a larger drill, or add a weight.")
    )


def trial_hole(plane: Plane, drill: Drill, mass_g: float, angle_deg: float, present: Weights) -> Weights:
    """One hole that takes away that mass, or as much as it can, at the nearest place that is clear of those present."""
    pitch_deg, taken_deg = _pitch_deg(plane, drill), _taken_deg(plane, drill, present)
    places_deg = (round(angle_deg) + side * step for step in range(181) for side in (1, -1))
    free = (at for at in places_deg if all(abs(math.remainder(at - other, 360)) >= pitch_deg for other in taken_deg))
    depth_mm = max(_DEPTH_STEP_MM, _depth_mm(plane, drill, mass_g * plane.radius_mm))
    return (to_depth_step(plane, drill, drilled_hole(plane, drill, depth_mm, float(next(free, angle_deg)))),)


def _taken_deg(plane: Plane, drill: Drill, present: Weights) -> list[float]:
    """A job file gives holes as the weight that they act as. That stands for the holes which were advised for it."""
    holes = tuple(weight for weight in present if weight.kind == "drilled")
    others = [weight for weight in present if weight.kind != "drilled"]
    for weight in others:
        with suppress(SpindlewiseError):
            holes += drilled_holes(plane, drill, -weight.vector * weight.radius_mm, holes)
    return [*(round(hole.angle_deg) for hole in holes), *(angle_of(-weight.vector) for weight in others)]


def _pitch_deg(plane: Plane, drill: Drill) -> int:
    """In whole degrees, as angles are told. Holes in a rim run together as they go in, and must not meet."""
    bottom_mm = max(plane.radius_mm - _deepest_mm(plane, drill) * drill.radial, drill.diameter_mm)
    sine = max(_PITCH * drill.diameter_mm / plane.radius_mm, drill.diameter_mm / bottom_mm) / 2
    return math.ceil(2 * math.degrees(math.asin(min(1, sine))))


def _flanks(heavy_deg: float, pitch_deg: int, count: int, is_free: Callable[[float], bool]) -> list[list[float]]:
    """The nearest free places on either side of the heavy one, so many on each. Empty if a side has too few."""
    sides: list[list[float]] = [[], []]
    for step in range(_FARTHEST_DEG):
        for side, angle_deg in zip(
            sides, (math.floor(heavy_deg) - step, math.floor(heavy_deg) + 1 + step), strict=True
        ):
            is_apart = all(abs(angle_deg - chosen) >= pitch_deg for chosen in sides[0] + sides[1])
            if len(side) < count and is_apart and is_free(angle_deg):
                side.append(angle_deg)
    return sides if all(sides) else []


def _shares(heavy_gmm: complex, rows: list[list[float]]) -> list[float]:
    """What each hole of each row must take away. The holes of a row are equally deep."""
    pulls = [sum(vector(1, angle_deg) for angle_deg in row) for row in rows]
    if len(pulls) < 2:
        return [abs(heavy_gmm / pull) for pull in pulls]
    left, right = pulls
    return [(heavy_gmm / right).imag / (left / right).imag, (heavy_gmm / left).imag / (right / left).imag]


def _depth_mm(plane: Plane, drill: Drill, hole_gmm: float) -> float:
    shallow_mm, deep_mm = 0.0, _deepest_mm(plane, drill)
    for _halving in range(_HALVINGS):
        middle_mm = (shallow_mm + deep_mm) / 2
        if math.prod(_removed(drill, middle_mm, plane.radius_mm)) < hole_gmm:
            shallow_mm = middle_mm
        else:
            deep_mm = middle_mm
    return deep_mm


def to_depth_step(plane: Plane, drill: Drill, hole: Weight) -> Weight:
    """The hole at the nearest depth that can be set. One that is too shallow for that takes away nothing."""
    depth_mm = round((hole.depth_mm or 0) / _DEPTH_STEP_MM) * _DEPTH_STEP_MM
    return drilled_hole(plane, drill, min(_deepest_mm(plane, drill), depth_mm), hole.angle_deg)


def _deepest_mm(plane: Plane, drill: Drill) -> float:
    return min(drill.most_depth_mm, plane.radius_mm) if drill.radial else drill.most_depth_mm


def drilled_hole(plane: Plane, drill: Drill, depth_mm: float, angle_deg: float) -> Weight:
    mass_g, radius_mm = _removed(drill, depth_mm, plane.radius_mm) if depth_mm else (0.0, plane.radius_mm)
    label = str(hole_size(drill.diameter_mm, depth_mm))
    return Weight(
        "correction", plane.name, mass_g, angle_deg % 360, radius_mm, "drilled", label, drill.diameter_mm, depth_mm
    )


def _removed(drill: Drill, depth_mm: float, radius_mm: float) -> tuple[float, float]:
    """The grams that a hole takes away, and the radius of their centre."""
    slope = math.tan(math.radians(drill.point_deg / 2))
    cone_mm = min(depth_mm, drill.diameter_mm / 2 / slope)
    shank_mm = depth_mm - cone_mm
    cone, shank = math.pi * (cone_mm * slope) ** 2 * cone_mm / 3, math.pi * drill.diameter_mm**2 / 4 * shank_mm
    centre_depth_mm = (cone * (shank_mm + cone_mm / 4) + shank * shank_mm / 2) / (cone + shank)
    return drill.density_g_cm3 * (cone + shank) / 1000, radius_mm - centre_depth_mm * drill.radial
