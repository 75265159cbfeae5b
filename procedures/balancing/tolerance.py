"""How much unbalance a rotor may have."""

import math


def permissible_unbalance_gmm(grade_mm_s: float, mass_kg: float, rpm: float) -> float:
    return 1000 * grade_mm_s * mass_kg / (rpm * math.pi / 30)
