"""A rigid rotor on two anisotropic, damped bearings, in SI units.

The spindle turns from x towards y. z runs along it towards the cutter, from the front bearing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Complexes, Floats


def tensor(soft: float, stiff: float, soft_direction: float) -> Floats:
    """A 2×2 tensor from its two principal values and the direction of the first."""
    c, s = np.cos(soft_direction), np.sin(soft_direction)
    axes = np.array([[c, -s], [s, c]])
    return np.asarray(axes @ np.diag([soft, stiff]) @ axes.T)


@dataclass(frozen=True, eq=False)
class Bearing:
    z: float
    compliance: Floats
    damping: float


@dataclass(frozen=True)
class Load:
    """A force that turns with the rotor. `force` is x + iy at the moment when the mark passes the tach."""

    z: float
    force: complex


@dataclass(frozen=True, eq=False)
class Rotor:
    mass: float
    tilt_inertia: float
    spin_inertia: float
    centre_z: float
    bearings: tuple[Bearing, Bearing]

    def orbit(self, loads: Iterable[Load], omega: float, z: float) -> Complexes:
        """The steady motion at z, as phasors: (x, y) = Re(orbit·e^(iωt))."""
        # The unknowns are x, y at the centre of mass, and the slopes of x and y along z.
        dynamic = -(omega**2) * np.diag([self.mass, self.mass, self.tilt_inertia, self.tilt_inertia]).astype(complex)
        dynamic[2:, 2:] += 1j * omega**2 * self.spin_inertia * np.array([[0, 1], [-1, 0]])
        for bearing in self.bearings:
            support = np.linalg.inv(bearing.compliance) + 1j * omega * bearing.damping * np.eye(2)
            dynamic += self._lever(bearing.z).T @ support @ self._lever(bearing.z)
        forcing = sum((self._lever(load.z).T @ (load.force * np.array([1, -1j])) for load in loads), np.zeros(4))
        return np.asarray(self._lever(z) @ np.linalg.solve(dynamic, forcing))

    def receptance(self, omegas: Floats, direction: float, pushed_z: float, z: float) -> Complexes:
        """At a standstill: the motion at z for a newton at `pushed_z`, both along this direction."""
        along, omega = np.array([np.cos(direction), np.sin(direction)]), omegas[:, None, None]
        dynamic = -(omega**2) * np.diag([self.mass, self.mass, self.tilt_inertia, self.tilt_inertia]) + 0j
        for bearing in self.bearings:
            support = np.linalg.inv(bearing.compliance) + 1j * omega * bearing.damping * np.eye(2)
            dynamic += self._lever(bearing.z).T @ support @ self._lever(bearing.z)
        return np.asarray(np.linalg.inv(dynamic) @ (along @ self._lever(pushed_z)) @ (along @ self._lever(z)))

    def _lever(self, z: float) -> Floats:
        return np.hstack([np.eye(2), (z - self.centre_z) * np.eye(2)])
