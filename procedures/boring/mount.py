"""Between the force Fc at the cutter and a weight on the bar.

Fc > 0 acts as Py does, away from the wall, so its weight sits opposite the cutter tip. As a complex number, a weight
of force W at angle β from the tip is F = −W·e^(−iβ).
"""

import math
from dataclasses import dataclass

from procedures.core.vectors import angle_of, vector
from procedures.machine.force import centrifugal_force_n, mass_for_force_g
from procedures.machine.settings import Lever, WeightPlane

_LEVERAGE_PER_MM = 0.003


@dataclass(frozen=True)
class Mount:
    rpm: float
    radius_mm: float
    plane: WeightPlane = "cutter"
    bar_length_mm: float = 0.0
    max_force_n: float = math.inf
    mirrored: bool = False
    """The gauge counts its angles the other way than weights are counted."""
    levers: tuple[Lever, ...] = ()

    def leverage_at(self, plane: WeightPlane) -> float:
        """How much more force a weight needs there than at the cutter. Below 0 it must pull the other way.

        With no model of the spindle, the paper's rule serves for both the flange and the pulley.
        """
        by_rule = 1.0 if plane == "cutter" else 1 + _LEVERAGE_PER_MM * self.bar_length_mm
        return next((lever.leverage for lever in self.levers if lever.plane == plane), by_rule)

    @property
    def leverage(self) -> float:
        return self.leverage_at(self.plane)

    @property
    def most_fc_n(self) -> float:
        """The cap is on the weight's own pull."""
        return self.max_force_n / abs(self.leverage)

    def mass_g(self, fc_n: complex) -> float:
        return mass_for_force_g(abs(fc_n * self.leverage), self.radius_mm, self.rpm)

    def angle_deg(self, fc_n: complex) -> float:
        """From the cutter tip."""
        pull = complex(fc_n if self.leverage > 0 else -fc_n)
        return angle_of(-(pull if self.mirrored else pull.conjugate())) if fc_n else 0.0

    def fc_n(self, mass_g: float, angle_deg: float) -> complex:
        force = -vector(
            centrifugal_force_n(mass_g, self.radius_mm, self.rpm) / self.leverage,
            angle_deg if self.mirrored else -angle_deg,
        )
        return complex(force.real) if angle_deg % 180 == 0 else force
