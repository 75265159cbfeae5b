"""Taking mass away with a twist drill."""

import math
from dataclasses import dataclass

from procedures.core.errors import SpindlewiseError
from procedures.core.vectors import angle_of
from procedures.machine.settings import Drill

_PITCH = 1.5
_WIDEST_DEG = 120
_DEPTH_STEP_MM = 0.05


@dataclass(frozen=True)
class Drilled:
    mass_g: float
    angle_deg: float
    radius_mm: float
    """Of the removed metal's centre."""
    label: str


def drilled(drill: Drill, heavy_gmm: complex, radius_mm: float, *, exact: bool) -> list[Drilled]:
    """One hole on the heavy side, or as few side by side as the greatest depth allows."""
    pitch = _PITCH * drill.diameter_mm / radius_mm
    deepest_mm = min(drill.most_depth_mm, radius_mm) if drill.radial else drill.most_depth_mm
    for count in range(1, int(math.radians(_WIDEST_DEG) / pitch) + 2):
        offsets = [(index - (count - 1) / 2) * pitch for index in range(count)]
        each_gmm = abs(heavy_gmm) / sum(map(math.cos, offsets))
        if math.prod(_removed(drill, deepest_mm, radius_mm)) >= each_gmm:
            break
    else:
        raise SpindlewiseError("More must come off than these holes can take.", "Use a larger drill, or add a weight.")
    shallow, deep = 0.0, deepest_mm
    for _ in range(50):
        middle = (shallow + deep) / 2
        shallow, deep = (
            (middle, deep) if math.prod(_removed(drill, middle, radius_mm)) < each_gmm else (shallow, middle)
        )
    depth_mm = deep if exact else min(deepest_mm, round(deep / _DEPTH_STEP_MM) * _DEPTH_STEP_MM)
    if depth_mm < 1e-6:
        return []
    mass_g, centre_mm = _removed(drill, depth_mm, radius_mm)
    label = f"Ø{drill.diameter_mm:g} mm, {depth_mm:.2f} mm deep to its point"
    return [Drilled(mass_g, angle_of(heavy_gmm) + math.degrees(offset), centre_mm, label) for offset in offsets]


def _removed(drill: Drill, depth_mm: float, radius_mm: float) -> tuple[float, float]:
    """The grams, and the radius of their centre."""
    slope = math.tan(math.radians(drill.point_deg / 2))
    cone_mm = min(depth_mm, drill.diameter_mm / 2 / slope)
    shank_mm = depth_mm - cone_mm
    cone, shank = math.pi * (cone_mm * slope) ** 2 * cone_mm / 3, math.pi * drill.diameter_mm**2 / 4 * shank_mm
    centre_depth_mm = (cone * (shank_mm + cone_mm / 4) + shank * shank_mm / 2) / (cone + shank)
    return drill.density_g_cm3 * (cone + shank) / 1000, radius_mm - centre_depth_mm * drill.radial
