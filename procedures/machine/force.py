"""The centrifugal force of a weight: F = m·r·ω²."""

import math


def centrifugal_force_n(mass_g: float, radius_mm: float, rpm: float) -> float:
    return mass_g * radius_mm * 1e-6 * (rpm * math.pi / 30) ** 2


def mass_for_force_g(force_n: float, radius_mm: float, rpm: float) -> float:
    return force_n / centrifugal_force_n(1.0, radius_mm, rpm)


def weighable_g(mass_g: float, most_g: float = math.inf, *, scale_g: float) -> float:
    """The mass as it is told: to three figures, in steps of the scale, and never rounded to more than `most_g`."""
    # NumPy rounds a half otherwise than Python does, and a replay has Python's numbers.
    mass_g = float(min(mass_g, most_g))
    if mass_g <= 0:
        return 0.0
    decimals = 2 - math.floor(math.log10(mass_g))
    step_g = 10.0**-decimals
    rounded = round(mass_g, decimals)
    if abs(math.remainder(step_g, scale_g)) > 1e-9 * step_g:
        step_g = scale_g
        rounded = round(round(mass_g / step_g) * step_g, 9)
    return rounded if rounded <= most_g else round(rounded - step_g, 9)
