"""A correction where weights can go in fixed holes only."""

import math
from collections.abc import Sequence

# A second weight this small against the first is not worth fitting.
_NEGLIGIBLE = 0.02


def between_holes(mass_g: float, angle_deg: float, holes_deg: Sequence[float]) -> list[tuple[float, float]]:
    """Shares a weight between the two holes beside its angle, which must be under 180° apart."""
    before = min(holes_deg, key=lambda hole: (angle_deg - hole) % 360)
    after = min((hole for hole in holes_deg if hole != before), key=lambda hole: (hole - angle_deg) % 360)
    into, gap = math.radians((angle_deg - before) % 360), math.radians((after - before) % 360)
    parts = [(mass_g * math.sin(gap - into) / math.sin(gap), before), (mass_g * math.sin(into) / math.sin(gap), after)]
    return [part for part in parts if part[0] > _NEGLIGIBLE * mass_g]
