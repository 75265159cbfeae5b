"""Taking mass away with a twist drill."""

import math

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.vectors import angle_of
from procedures.machine.settings import Drill, Plane
from procedures.machine.weights import Weight, Weights, hole_size

_PITCH = 1.5
_WIDEST_DEG = 120
_DEPTH_STEP_MM = 0.05
_HALVINGS = 50


def drilled_holes(plane: Plane, drill: Drill, heavy_gmm: complex) -> Weights:
    """One hole on the heavy side, or as few side by side as the greatest depth allows."""
    radius_mm, deepest_mm = plane.radius_mm, _deepest_mm(plane, drill)
    pitch = _PITCH * drill.diameter_mm / radius_mm
    for count in range(1, int(math.radians(_WIDEST_DEG) / pitch) + 2):
        offsets = [(index - (count - 1) / 2) * pitch for index in range(count)]
        per_hole_gmm = abs(heavy_gmm) / sum(map(math.cos, offsets))
        if math.prod(_removed(drill, deepest_mm, radius_mm)) >= per_hole_gmm:
            break
    else:
        raise SpindlewiseError(
            _("More must come off than these holes can take."), _("Use a larger drill, or add a weight.")
        )
    shallow_mm, deep_mm = 0.0, deepest_mm
    for _halving in range(_HALVINGS):
        middle_mm = (shallow_mm + deep_mm) / 2
        if math.prod(_removed(drill, middle_mm, radius_mm)) < per_hole_gmm:
            shallow_mm = middle_mm
        else:
            deep_mm = middle_mm
    if deep_mm < 1e-6:
        return ()
    return tuple(_hole(plane, drill, deep_mm, angle_of(heavy_gmm) + math.degrees(offset)) for offset in offsets)


def to_depth_step(plane: Plane, drill: Drill, hole: Weight) -> Weight:
    """The hole at the nearest depth that can be set. One that is too shallow for that takes away nothing."""
    depth_mm = round((hole.depth_mm or 0) / _DEPTH_STEP_MM) * _DEPTH_STEP_MM
    return _hole(plane, drill, min(_deepest_mm(plane, drill), depth_mm), hole.angle_deg)


def _deepest_mm(plane: Plane, drill: Drill) -> float:
    return min(drill.most_depth_mm, plane.radius_mm) if drill.radial else drill.most_depth_mm


def _hole(plane: Plane, drill: Drill, depth_mm: float, angle_deg: float) -> Weight:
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
