"""A stepped hollow shaft as exact Timoshenko elements, in N, mm and tonnes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats
from procedures.mechanics.bearings import Bearing

FREEDOMS = 5
"""Of each node: x, y, z, and the section's tilts in the planes xz and yz."""
_ELEMENTS = 48
_SAME_PLACE_MM = 0.01


@dataclass(frozen=True)
class Segment:
    """A length of the shaft with one outer and one inner diameter."""

    length_mm: float
    outer_mm: float
    inner_mm: float = 0.0

    @property
    def area_mm2(self) -> float:
        return math.pi / 4 * (self.outer_mm**2 - self.inner_mm**2)

    @property
    def moment_mm4(self) -> float:
        return math.pi / 64 * (self.outer_mm**4 - self.inner_mm**4)


@dataclass(frozen=True)
class Load:
    """Forces and moments at one place. The moments are right-handed about x and y."""

    at_mm: float
    x_n: float = 0.0
    y_n: float = 0.0
    z_n: float = 0.0
    mx_nm: float = 0.0
    my_nm: float = 0.0


@dataclass(frozen=True)
class Mass:
    at_mm: float
    mass_kg: float
    tilt_inertia_kgm2: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Spindle:
    sections: tuple[Segment, ...]
    bearings: tuple[Bearing, ...]
    loads: tuple[Load, ...] = ()
    belt: Load | None = None
    masses: tuple[Mass, ...] = ()
    bar: Segment | None = None
    """It stands out in front of the nose, where lengths are below 0."""
    e_mpa: float = 2.1e5
    g_mpa: float = 8e4
    shear_factor: float = 2.0
    density_g_cm3: float = 7.85

    @property
    def tip_mm(self) -> float:
        return -self.bar.length_mm if self.bar else 0.0

    @property
    def end_mm(self) -> float:
        return sum(section.length_mm for section in self.sections)

    @property
    def standing_loads(self) -> tuple[Load, ...]:
        return (self.belt,) if self.belt else ()


class Beam:
    """The spindle with no bearings. It has a node at every step, bearing, load and mass, and at `places_mm`."""

    def __init__(self, spindle: Spindle, places_mm: Iterable[float] = ()) -> None:
        self.spindle = spindle
        parts = ((spindle.bar,) if spindle.bar else ()) + spindle.sections
        ends_mm = spindle.tip_mm + np.cumsum([part.length_mm for part in parts])
        things = (*spindle.bearings, *spindle.loads, *spindle.standing_loads, *spindle.masses)
        fixed = np.unique([spindle.tip_mm, *ends_mm, *places_mm, *(item.at_mm for item in things)])
        fixed = fixed[np.diff(fixed, prepend=-np.inf) > _SAME_PLACE_MM]
        counts = np.ceil(np.diff(fixed) / np.ptp(fixed) * _ELEMENTS).astype(int)
        self.at_mm: Floats = np.interp(np.arange(counts.sum() + 1), np.cumsum([0, *counts]), fixed)
        middles = (self.at_mm[1:] + self.at_mm[:-1]) / 2
        self._parts = [parts[index] for index in np.searchsorted(ends_mm[:-1], middles)]
        self.size = FREEDOMS * len(self.at_mm)
        self.stiffness = self._stiffness()

    def shift_of(self, at_mm: float) -> slice:
        """Where x, y and z of the node at that place stand among all freedoms."""
        first = FREEDOMS * int(np.argmin(np.abs(self.at_mm - at_mm)))
        return slice(first, first + 3)

    def forces(self, loads: Iterable[Load]) -> Floats:
        forces = np.zeros(self.size)
        for load in loads:
            first = self.shift_of(load.at_mm).start
            forces[first : first + FREEDOMS] += load.x_n, load.y_n, load.z_n, 1000 * load.my_nm, -1000 * load.mx_nm
        return forces

    def inertias(self) -> Floats:
        """The mass or tilt inertia, lumped at the nodes, for each freedom."""
        lumps = np.zeros((len(self.at_mm), FREEDOMS))
        for index, (part, length) in enumerate(zip(self._parts, np.diff(self.at_mm), strict=True)):
            per_area = 1e-9 * self.spindle.density_g_cm3 * length / 2
            lumps[index : index + 2] += per_area * np.repeat([part.area_mm2, part.moment_mm4], [3, 2])
        for mass in self.spindle.masses:
            node = self.shift_of(mass.at_mm).start // FREEDOMS
            lumps[node] += np.repeat([mass.mass_kg / 1000, 1000 * mass.tilt_inertia_kgm2], [3, 2])
        return lumps.ravel()

    def _stiffness(self) -> Floats:
        spindle, whole = self.spindle, np.zeros((self.size, self.size))
        for index, (part, length) in enumerate(zip(self._parts, np.diff(self.at_mm), strict=True)):
            bending = spindle.e_mpa * part.moment_mm4
            shear = 12 * bending * spindle.shear_factor / (spindle.g_mpa * part.area_mm2 * length**2)
            # An element strains in two ways: its ends tilt apart, or they sway off the line of their mean tilt.
            apart, sway = np.array([0, -1, 0, 1]), np.array([1, length / 2, -1, length / 2])
            element = bending / length * (np.outer(apart, apart) + np.outer(sway, sway) * 12 / length**2 / (1 + shear))
            for plane in (0, 1):
                own = FREEDOMS * index + plane + np.array([0, 3, FREEDOMS, FREEDOMS + 3])
                whole[np.ix_(own, own)] += element
            own = FREEDOMS * index + np.array([2, FREEDOMS + 2])
            whole[np.ix_(own, own)] += spindle.e_mpa * part.area_mm2 / length * np.array([[1, -1], [-1, 1]])
        return whole
