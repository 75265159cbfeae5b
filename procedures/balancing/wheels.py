"""Grinding wheels, after Kalchenko, Tsybulia, Sakhno and Yeroshenko (2021)."""

import math
import re
from dataclasses import dataclass

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined
from procedures.core.units import parse_value

USUAL_DENSITY_G_CM3 = 2.5
GROWTH_BY_ACCURACY = {"AA": 1.1, "A": 1.14, "B": 1.2}
SPINDLE_SIZES_MM = (*range(50, 101, 5), *range(110, 181, 10))
# For classes 2, 3 and 4. The print has the first two figures of the last row the other way round.
_DELIVERED_GMM: dict[tuple[float, float, float], tuple[int, int, int]] = {
    (250, 40, 76): (3135, 4375, 7500),
    (400, 40, 127): (8000, 13000, 18000),
    (600, 50, 305): (13500, 22500, 36000),
    (600, 63, 305): (15000, 24000, 37500),
    (750, 75, 305): (26250, 41250, 65625),
    (900, 80, 305): (45000, 72000, 117000),
}


@dataclass(frozen=True)
class Wheel:
    diameter_mm: float
    width_mm: float
    bore_mm: float

    @classmethod
    def parse(cls, size: str) -> "Wheel":
        parts = re.split("[x×*х]", size.lower())
        remedy = _("Write diameter x width x bore in mm, as in 600x75x305.")
        if len(parts) != 3:
            raise SpindlewiseError(_("'{size}' is no wheel size.", size=size), remedy)
        wheel = cls(*(parse_value(part, "length", "mm") for part in parts))
        if not (0 <= wheel.bore_mm < wheel.diameter_mm and wheel.width_mm > 0):
            raise SpindlewiseError(_("No wheel has the size {size}.", size=size), remedy)
        return wheel

    def mass_kg(self, density_g_cm3: float = USUAL_DENSITY_G_CM3) -> float:
        return density_g_cm3 * math.pi * (self.diameter_mm**2 - self.bore_mm**2) * self.width_mm / 4e6

    def delivered_gmm(self, unbalanced_mass_g: float | None, wheel_class: int | None) -> float | None:
        """The greatest unbalance that the wheel may have as delivered."""
        if unbalanced_mass_g is not None:
            return unbalanced_mass_g * self.diameter_mm / 2
        if wheel_class is None:
            return None
        row = _DELIVERED_GMM.get((self.diameter_mm, self.width_mm, self.bore_mm))
        if row is None or wheel_class not in (2, 3, 4):
            sizes = joined("x".join(map(str, size)) for size in _DELIVERED_GMM)
            cause = _("Only classes 2 to 4 of these wheels are known: {sizes}.", sizes=sizes)
            raise SpindlewiseError(cause, _("Give the permissible unbalanced mass from the wheel's standard."))
        return row[wheel_class - 2]


def capacity_gmm(delivered_gmm: float, accuracy: str) -> float:
    """What a balancer must give, since an unbalance grows as the wheel is mounted and worn."""
    return GROWTH_BY_ACCURACY[accuracy] * delivered_gmm
