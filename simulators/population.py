"""Machines and shops drawn at random, on which the guides are judged."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Floats
from simulators.drawing import ROTOR_MASS_KG, draw_head
from simulators.head import PLANES_Z, Head, Law
from simulators.parts import ALL_ALIKE, USUAL_PART, Batch, Part
from simulators.rotor import tensor
from simulators.scenarios import Truth

ShopKind: TypeAlias = Literal["ideal", "careful", "rough"]

LIMIT_UM = 1.6
PY_N = 50.0
MOST_FC_N = 15 * PY_N
"""Leaves room for the ideal weight of every machine."""
_MASS_ERROR, _ANGLE_ERROR_DEG = 0.02, 2.0
# A spindle that is held to G1 has better bearings than the lessons' head.
_PRECISION_REPEATS_UM = 0.15
_MOST_TOOL_OVAL_UM = 10.0
_ANGLES = np.arange(72) * np.pi / 36
_OUTWARD = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
# Angles count against the rotation, so the cutter moves towards smaller ones.
_BACKWARD = np.array([-np.sin(_ANGLES), np.cos(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Borer:
    """A head and a fixture, in µm/N. A pull is newtons along the cutter, plus i times those across it."""

    tool: Floats
    fixture: Floats
    law: Law = "tensor"
    pz_n: float = 0.0
    unbalance_n: complex = 0j
    batch: Batch = ALL_ALIKE
    gauge_noise_um: float = 0.05

    def wall_um(self, pull_n: complex = 0j, part: Part = USUAL_PART) -> Floats:
        """The hole about its own centre."""
        radial, tangential = part.force_shares(_ANGLES)
        feels_across = self.law == "tensor"
        cut = -PY_N * radial * _OUTWARD + feels_across * self.pz_n * tangential * _BACKWARD
        pull_n += self.unbalance_n
        spin = pull_n.real * _OUTWARD + feels_across * pull_n.imag * _BACKWARD
        lobes = np.fft.rfft(np.sum((self.tool @ (cut + spin) + self.fixture @ cut) * _OUTWARD, axis=0))
        lobes[:2] = 0
        return np.fft.irfft(lobes)

    def oval(self, pull_n: complex = 0j) -> complex:
        """That of the usual part: its size times e^(2i·axis)."""
        return _oval_of(self.wall_um(pull_n))

    def ideal_pull_n(self, *, in_line: bool = False) -> complex:
        """The pull that leaves the least oval, under any cap."""
        bare = self.oval()
        effects = np.array([self.oval(pull_n) - bare for pull_n in (1, 1j)]) * [1, not in_line]
        along, across = np.linalg.lstsq([effects.real, effects.imag], [-bare.real, -bare.imag], rcond=1e-6)[0]
        return complex(along, across)

    def measure(self, random: np.random.Generator, pull_n: complex) -> tuple[float, float]:
        """Bores one part, and gives the roundness and the long axis that the gauge shows."""
        part, noise = self.batch.draw(random), complex(*random.normal(0, self.gauge_noise_um, 2))
        wall = self.wall_um(pull_n, part) + np.real(noise * np.exp(-2j * _ANGLES)) / 2
        return float(np.ptp(wall)), float(np.degrees(np.angle(_oval_of(wall)) / 2 + part.seating))


def _oval_of(wall_um: Floats) -> complex:
    return complex(4 * np.mean(wall_um * np.exp(2j * _ANGLES)))


def draw_borer(random: np.random.Generator, law: Law = "tensor", shop: ShopKind = "ideal") -> Borer:
    """A machine whose usual part comes out 1.25 to 3 times over the limit."""
    borer = Borer(np.eye(2), np.eye(2), law)
    if shop != "ideal":
        force_scatter, seating_deg = (0.05, 3.0) if shop == "careful" else (random.uniform(0.1, 0.2), 10.0)
        borer = replace(
            borer,
            pz_n=2 * PY_N,
            unbalance_n=complex(random.uniform(0, 15) * np.exp(2j * np.pi * random.random())),
            batch=Batch(force_scatter, seating_deg, off_centre=20 / 150, out_of_round=3 / 150),
            gauge_noise_um=random.uniform(0.1, 0.3),
        )
    while True:
        ratio = np.exp(random.uniform(np.log(0.2), np.log(5)))
        tool, fixture = tensor(2, 1, random.uniform(0, np.pi)), tensor(1 + ratio, 1, random.uniform(0, np.pi))
        size = random.uniform(1.25, 3) * LIMIT_UM / abs(replace(borer, tool=tool, fixture=fixture).oval())
        if size * PY_N <= _MOST_TOOL_OVAL_UM:
            return replace(borer, tool=size * tool, fixture=size * fixture)


def as_fitted(random: np.random.Generator, pull_n: complex) -> complex:
    """A weight or its pull, as a hand really fits it."""
    return complex(pull_n * random.normal(1, _MASS_ERROR) * np.exp(1j * np.radians(random.normal(0, _ANGLE_ERROR_DEG))))


def draw_spindle(random: np.random.Generator, **troubles: Any) -> tuple[Head, float]:
    """A head on bearings of any usual stiffness, and its speed. It is 5 to 30 times over grade G1 in each plane.

    `troubles` are keys of a scenario's [truth].
    """
    seed, rpm = int(random.integers(2**31)), float(random.integers(20, 81) * 100)
    share_gmm = 1000 * ROTOR_MASS_KG / (rpm * np.pi / 30) / 2
    over = [5 * share_gmm, 30 * share_gmm]
    truth = {"front_gmm": over, "rear_gmm": over, "repeats_um": _PRECISION_REPEATS_UM} | troubles
    head = draw_head(Truth.model_validate(truth), seed)
    front, rear = (
        replace(bearing, compliance=bearing.compliance * random.uniform(0.5, 2)) for bearing in head.rotor.bearings
    )
    unbalances = tuple(
        (PLANES_Z[plane], own) for plane, (_z, own) in zip(("front", "rear"), head.unbalances, strict=True)
    )
    return replace(head, rotor=replace(head.rotor, bearings=(front, rear)), unbalances=unbalances), rpm
