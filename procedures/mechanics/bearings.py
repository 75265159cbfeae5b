"""A bearing's force and its coupled 3×3 stiffness, in N and mm. x and y are radial, and z runs from the nose."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from procedures.core.arrays import Floats

_BALL_N_MM2 = 1e5
# A ball's load ends in a square root at the edge of the loaded arc. The sine crowds the points there and smooths it.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_ARC = np.sin(np.pi / 4 * (_NODES + 1))
_ARC_WEIGHTS = _WEIGHTS * np.pi / 4 * np.cos(np.pi / 4 * (_NODES + 1))


@dataclass(frozen=True)
class LinearBearing:
    at_mm: float
    radial_n_um: float
    axial_n_um: float = 0.0

    def resists(self, _sense: int) -> bool:
        return self.axial_n_um > 0

    def react(self, shift_mm: Floats) -> tuple[Floats, Floats]:
        stiffness = 1000 * np.diag([self.radial_n_um, self.radial_n_um, self.axial_n_um])
        return stiffness @ shift_mm, stiffness


@dataclass(frozen=True)
class BallBearing:
    at_mm: float
    balls: int
    ball_mm: float
    contact_deg: float = 0.0
    """Above 0 it takes thrust towards the rear, and below 0 towards the nose."""
    preload_n: float = 0.0
    clearance_um: float = 0.0
    """On the diameter. Below 0 it is an interference."""

    def resists(self, sense: int) -> bool:
        """Whether it takes thrust in that sense of z."""
        return self.contact_deg * sense > 0

    def react(self, shift_mm: Floats) -> tuple[Floats, Floats]:
        """The force that the shaft puts on it at this shift of the inner ring, and the tangent stiffness."""
        sin, cos = math.sin(math.radians(self.contact_deg)), math.cos(math.radians(self.contact_deg))
        scale = self.balls * _BALL_N_MM2 * math.sqrt(self.ball_mm)
        preload_mm = (self.preload_n / (scale * abs(sin))) ** (2 / 3) if self.preload_n else 0.0
        even = shift_mm[2] * sin + preload_mm - self.clearance_um / 2000 * cos
        uneven = math.hypot(shift_mm[0], shift_mm[1]) * cos
        if even <= -uneven:
            return np.zeros(3), np.zeros((3, 3))
        half_arc = math.pi if even >= uneven else math.acos(-even / uneven)
        along = np.cos(half_arc * _ARC)
        squeeze = np.maximum(0, even + uneven * along)
        rates = scale * half_arc / np.pi * _ARC_WEIGHTS * np.sqrt(squeeze)
        # In the axes of the shift: along it, across it, and z.
        normals = np.array([cos * along, np.zeros(len(along)), np.full(len(along), sin)])
        stiffness = 1.5 * (normals * rates) @ normals.T
        stiffness[1, 1] = 1.5 * cos**2 * np.dot(rates, 1 - along**2)
        x, y = shift_mm[:2] * cos / uneven if uneven else (1.0, 0.0)
        turn = np.array([[x, -y, 0], [y, x, 0], [0, 0, 1]])
        return turn @ normals @ (rates * squeeze), turn @ stiffness @ turn.T


Bearing: TypeAlias = LinearBearing | BallBearing
