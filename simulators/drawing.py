"""Heads drawn from a seed."""

from dataclasses import replace

import numpy as np

from simulators.head import PLANES_Z, Head
from simulators.parts import Batch
from simulators.ringing import FrameMode, Race
from simulators.rotor import Bearing, Rotor, tensor
from simulators.scenarios import Truth, truth_of
from simulators.tach import Tach
from simulators.troubles import Troubles

CUTTING_FORCE_N = 50.0
ROTOR_MASS_KG = 12.0
_MICRON = 1e-6
_SPAN = 0.25
_OUT_OF_ROUND = 0.15
_MOTOR_RATIO = 0.725
_DAMPING_AT_RESONANCE = 0.04
_FRAME_HZ = ((150, 230), (780, 950))
_NEIGHBOUR_WITHIN = 0.02


def draw_head(scenario: str | Truth, seed: int, rpm: float = 4000.0) -> Head:
    """`rpm` is where a resonance goes, if the scenario has one."""
    truth = truth_of(scenario) if isinstance(scenario, str) else scenario
    random = np.random.default_rng([seed, 0])

    def between(ends: list[float]) -> float:
        return random.uniform(ends[0], ends[1])

    def anywhere(least: float, most: float) -> complex:
        return complex(random.uniform(least, most) * np.exp(2j * np.pi * random.random()))

    soft_direction = random.uniform(0, np.pi)
    pz_ratio = np.random.default_rng([seed, 5]).uniform(truth.pz_ratio[0], truth.pz_ratio[1])
    tool_spread = between(truth.tool_oval_um) * _MICRON / (CUTTING_FORCE_N * np.hypot(1, pz_ratio))
    bearing_spread = tool_spread / (1 + PLANES_Z["cutter"] / _SPAN) ** 2
    front_stiff, rear = random.uniform(0.008, 0.012) * _MICRON, random.uniform(0.015, 0.022) * _MICRON
    bearings = (
        Bearing(0.0, tensor(front_stiff + bearing_spread, front_stiff, soft_direction), random.uniform(5e3, 9e3)),
        Bearing(-_SPAN, tensor(1.05 * rear, rear, random.uniform(0, np.pi)), random.uniform(5e3, 9e3)),
    )
    part_spread = tool_spread * between(truth.spread_ratio)
    part_direction = soft_direction + np.radians(between(truth.skew_deg))
    harmonic = truth.harmonics * _MICRON
    head = Head(
        rotor=Rotor(ROTOR_MASS_KG, tilt_inertia=0.16, spin_inertia=0.008, centre_z=-0.09, bearings=bearings),
        unbalances=((0.03, 1e-6 * anywhere(*truth.front_gmm)), (-0.27, 1e-6 * anywhere(*truth.rear_gmm))),
        tip_angle=random.uniform(0, 2 * np.pi),
        bar_compliance=0.05 * _MICRON,
        part_compliance=tensor(0.02 * _MICRON + part_spread, 0.02 * _MICRON, part_direction),
        cutting_force_n=CUTTING_FORCE_N * random.uniform(0.95, 1.05),
        harmonics={2: anywhere(0.02, 0.035) * harmonic, 3: anywhere(0.008, 0.016) * harmonic},
        sensor_angle=random.uniform(0, 2 * np.pi),
        tool_unbalance=anywhere(200e-6, 400e-6),
        tangential_force_n=pz_ratio * CUTTING_FORCE_N,
        tach=Tach(truth.tach, truth.tach_marks, truth.mark_deg),
        batch=Batch(truth.force_scatter, truth.seating_deg, truth.uneven_stock, _OUT_OF_ROUND * truth.uneven_stock),
    )
    head = replace(head, troubles=_troubles(truth, head, np.random.default_rng([seed, 7])))
    head = _ringing(truth, head, np.random.default_rng([seed, 8]))
    match truth.fault:
        case "worn-bearing":
            return replace(head, modulation=(0.6, 0.15))
        case "three-lobes":
            return replace(head, clamping=anywhere(0.9, 1.3) * _MICRON)
        case "motor-shaft":
            return replace(head, strays=((_MOTOR_RATIO, random.uniform(1.5, 2.5) * _MICRON),))
        case "loose-fixture":
            rattle = random.uniform(0.7, 1.0) * _MICRON
            return replace(head, strays=((0.5, rattle), (1.5, rattle / 4), (2.5, rattle / 10)), restart_scatter=0.3)
        case "dirty-tach":
            return replace(head, tach=replace(head.tach, smear_deg=random.uniform(110, 250)))
        case "resonance":
            # As it warms, the resonance creeps past the speed, so no two runs are alike.
            return replace(head, rotor=_resonant(head.rotor, rpm * np.pi / 30), restart_scatter=0.25)
    return head


def _ringing(truth: Truth, head: Head, random: np.random.Generator) -> Head:
    frame = tuple(
        FrameMode(random.uniform(*hz), random.uniform(0.01, 0.03), random.uniform(60, 120)) for hz in _FRAME_HZ
    )
    race: Race = "outer" if random.random() < 0.5 else "inner"
    return replace(head, frame=frame, pit=(race, truth.knock_mm_s / 1000) if truth.knock_mm_s else None)


def _troubles(truth: Truth, head: Head, random: np.random.Generator) -> Troubles:
    """The sizes are shares of the head's own unbalance."""
    own = sum(abs(unbalance) for _z, unbalance in head.unbalances)
    return Troubles(
        seating_m=truth.repeats_um * _MICRON,
        neighbour=truth.neighbour * own,
        neighbour_ratio=1 + random.uniform(-_NEIGHBOUR_WITHIN, _NEIGHBOUR_WITHIN),
        rumble=truth.rumble * own,
        bow=truth.warming * own * complex(np.exp(2j * np.pi * random.random())),
        preload_n=truth.preload_n,
        speed_ripple=truth.speed_ripple,
    )


def _resonant(rotor: Rotor, omega: float) -> Rotor:
    """On supports so soft that it bounces at that speed, and so placed that it does not tilt in doing so."""
    front, rear = rotor.bearings

    def soft(bearing: Bearing, other: Bearing) -> Bearing:
        mass = rotor.mass * abs((other.z - rotor.centre_z) / (other.z - bearing.z))
        return Bearing(bearing.z, np.eye(2) / (mass * omega**2), 2 * _DAMPING_AT_RESONANCE * mass * omega)

    return replace(rotor, bearings=(soft(front, rear), soft(rear, front)))
