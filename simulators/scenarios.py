"""Heads drawn from a seed."""

from dataclasses import dataclass

import numpy as np

from procedures.problems import SpindlewiseError
from simulators.head import PLANES_Z, Head
from simulators.rotor import Bearing, Rotor, tensor

_MICRON = 1e-6
_SPAN = 0.25


@dataclass(frozen=True)
class Scenario:
    title: str
    spread_ratio: tuple[float, float]
    """The fixture's spread of compliance over the tool's."""
    skew_deg: tuple[float, float]
    """The angle between their soft directions."""
    tool_oval_um: tuple[float, float]
    """What the tool's side alone would leave in the hole."""
    modulation: tuple[float, float] = (0.0, 0.0)


SCENARIOS = {
    "boring-head": Scenario("An unbalanced head that bores oval holes", (0.8, 1.5), (-6, 6), (1.2, 1.6)),
    "soft-fixture": Scenario(
        "The fixture is the soft part, so the weight goes the other way", (3.3, 3.9), (87, 93), (0.8, 0.9)
    ),
    "skewed-fixture": Scenario(
        "No weight in line with the cutter makes this hole round", (0.9, 1.2), (40, 50), (1.8, 2.2)
    ),
    "worn-bearing": Scenario(
        "A worn bearing puts side bands beside a2 and a3", (0.8, 1.5), (-6, 6), (1.2, 1.6), (0.6, 0.15)
    ),
}
DEFAULT_SCENARIO = "boring-head"
CUTTING_FORCE_N = 50.0
ROTOR_MASS_KG = 12.0


def find_scenario(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise SpindlewiseError(f"There is no scenario '{name}'.", f"Choose from {', '.join(SCENARIOS)}.")
    return SCENARIOS[name]


def draw_head(name: str, seed: int) -> Head:
    scenario = find_scenario(name)
    random = np.random.default_rng([seed, 0])

    def anywhere(least: float, most: float) -> complex:
        return complex(random.uniform(least, most) * np.exp(2j * np.pi * random.random()))

    soft_direction = random.uniform(0, np.pi)
    tool_spread = random.uniform(*scenario.tool_oval_um) * _MICRON / CUTTING_FORCE_N
    bearing_spread = tool_spread / (1 + PLANES_Z["cutter"] / _SPAN) ** 2
    front_stiff, rear = random.uniform(0.008, 0.012) * _MICRON, random.uniform(0.015, 0.022) * _MICRON
    bearings = (
        Bearing(0.0, tensor(front_stiff + bearing_spread, front_stiff, soft_direction), random.uniform(5e3, 9e3)),
        Bearing(-_SPAN, tensor(1.05 * rear, rear, random.uniform(0, np.pi)), random.uniform(5e3, 9e3)),
    )
    part_spread = tool_spread * random.uniform(*scenario.spread_ratio)
    part_direction = soft_direction + np.radians(random.uniform(*scenario.skew_deg))
    return Head(
        rotor=Rotor(ROTOR_MASS_KG, tilt_inertia=0.16, spin_inertia=0.008, centre_z=-0.09, bearings=bearings),
        unbalances=((0.03, anywhere(350e-6, 550e-6)), (-0.27, anywhere(250e-6, 450e-6))),
        tip_angle=random.uniform(0, 2 * np.pi),
        bar_compliance=0.05 * _MICRON,
        part_compliance=tensor(0.02 * _MICRON + part_spread, 0.02 * _MICRON, part_direction),
        cutting_force_n=CUTTING_FORCE_N * random.uniform(0.95, 1.05),
        harmonics={2: anywhere(0.02, 0.035) * _MICRON, 3: anywhere(0.008, 0.016) * _MICRON},
        sensor_angle=random.uniform(0, 2 * np.pi),
        modulation=scenario.modulation,
        tool_unbalance=anywhere(200e-6, 400e-6),
    )
