"""What a real shop adds to a spindle, as forces and stiffnesses. Unbalances are in kg·m."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Complexes, Floats
from simulators.rotor import Load, Rotor

_NEIGHBOUR_WANDER = 2e-4
_RUMBLE_TURNS = 20
_WARM_UP_STEPS = 20
_HERTZ_PASSES = 8


@dataclass(frozen=True)
class Troubles:
    seating_m: float = 0.0
    """How far off centre the rotor settles in each bearing at a start, as a root mean square."""
    neighbour: float = 0.0
    neighbour_ratio: float = 1.0
    """Another machine's unbalance as it comes through the floor, and its speed over the spindle's."""
    rumble: float = 0.0
    """A random force that a mode of the floor rings with at about the spindle's speed, as an unbalance."""
    bow: complex = 0j
    """The unbalance of the shaft's bend, once it is fully warm."""
    preload_n: float | None = None
    """With a light preload, the balls' contacts stiffen as the turning load grows."""
    speed_ripple: float = 0.0
    """A belt's joint makes the speed swing by this share, once in several turns."""

    def bow_at(self, step: float) -> complex:
        """The machine warms with each step of the session."""
        return complex(self.bow * (1 - np.exp(-step / _WARM_UP_STEPS)))

    def seated(self, rotor: Rotor, random: np.random.Generator) -> list[tuple[float, complex]]:
        """The unbalance that one start adds at each bearing."""
        offsets = random.normal(0, self.seating_m / np.sqrt(2), (2, 2)) @ [1, 1j]
        return [(bearing.z, rotor.mass / 2 * offset) for bearing, offset in zip(rotor.bearings, offsets, strict=True)]

    def loaded(self, rotor: Rotor, loads: list[Load], omega: float) -> Rotor:
        """By Hertz a contact yields as the load to the power 2/3, so its compliance falls as the cube root."""
        if self.preload_n is None:
            return rotor
        stiffened = rotor
        for _pass in range(_HERTZ_PASSES):
            bearings = []
            for light, now in zip(rotor.bearings, stiffened.bearings, strict=True):
                force_n = np.linalg.norm(
                    np.linalg.solve(now.compliance, stiffened.orbit(loads, omega, now.z))
                ) / np.sqrt(2)
                bearings.append(
                    replace(light, compliance=light.compliance * (1 + force_n / self.preload_n) ** (-1 / 3))
                )
            stiffened = replace(rotor, bearings=(bearings[0], bearings[1]))
        return stiffened

    def from_the_floor(self, turns: Floats, random: np.random.Generator) -> Complexes | None:
        """The unbalance that neighbour and rumble come to at each moment, turning. `turns` is time in set turns."""
        if not (self.neighbour or self.rumble):
            return None
        ratio = self.neighbour_ratio + _NEIGHBOUR_WANDER * random.normal()
        shaking = self.neighbour * np.exp(2j * np.pi * (ratio * turns + random.random()))
        # The floor's mode forgets each kick over some turns.
        keep, kicks = np.exp(-1 / _RUMBLE_TURNS), random.normal(0, np.sqrt(0.5), (int(turns[-1]) + 2, 2)) @ [1, 1j]
        for turn in range(1, len(kicks)):
            kicks[turn] = keep * kicks[turn - 1] + np.sqrt(1 - keep**2) * kicks[turn]
        ringing = np.interp(turns, np.arange(len(kicks)), kicks) * np.exp(2j * np.pi * turns)
        return np.asarray(shaking + self.rumble * ringing)
