"""Sizes at angles, as complex numbers."""

import cmath
import math


def vector(size: float, angle_deg: float) -> complex:
    return cmath.rect(size, math.radians(angle_deg))


def angle_of(value: complex) -> float:
    """Degrees in 0…360. Rounding comes first, so that a hair under zero is 0 and not 360."""
    return round(math.degrees(cmath.phase(value)), 9) % 360
