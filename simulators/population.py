"""Machines drawn at random, on which the guides are judged."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Floats
from simulators.drawing import draw_head
from simulators.head import PLANES_Z, Head, Law
from simulators.rotor import tensor

LIMIT_UM = 1.6
PY_N = 50.0
MOST_FC_N = 6 * PY_N
_NOISE_UM = 0.05
_MASS_ERROR, _ANGLE_ERROR_DEG = 0.02, 2.0
_MOST_TOOL_OVAL_UM = 10.0
_ANGLES = np.arange(8) * np.pi / 8
_OUTWARD = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_FORWARD = np.array([-np.sin(_ANGLES), np.cos(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Borer:
    tool: Floats
    part: Floats
    law: Law = "tensor"

    def oval(self, pull_n: float = 0.0, angle_deg: float = 0.0) -> complex:
        """Size times e^(2i·axis), for a weight at that angle from the tip."""
        along, across = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg)) * (self.law == "tensor")
        tool_moves = self.tool @ ((pull_n * along - PY_N) * _OUTWARD + pull_n * across * _FORWARD)
        radius = np.sum((tool_moves - self.part @ (PY_N * _OUTWARD)) * _OUTWARD, axis=0)
        return complex(4 * np.mean(radius * np.exp(2j * _ANGLES)))

    def best_in_line_um(self) -> float:
        bare, step = self.oval(), self.oval(1.0) - self.oval()
        return float(np.abs(bare + step * np.linspace(-MOST_FC_N, MOST_FC_N, 6001)).min())


def draw_borer(random: np.random.Generator, law: Law) -> Borer:
    while True:
        ratio = np.exp(random.uniform(np.log(0.2), np.log(5)))
        tool, part = tensor(2, 1, random.uniform(0, np.pi)), tensor(1 + ratio, 1, random.uniform(0, np.pi))
        size = random.uniform(1.25, 3) * LIMIT_UM / abs(Borer(tool, part).oval())
        if size * PY_N <= _MOST_TOOL_OVAL_UM:
            return Borer(size * tool, size * part, law)


def as_fitted(random: np.random.Generator, pull_n: float, angle_deg: float) -> tuple[float, float]:
    return pull_n * random.normal(1, _MASS_ERROR), random.normal(angle_deg, _ANGLE_ERROR_DEG)


def as_measured(random: np.random.Generator, oval: complex) -> complex:
    return oval + complex(*random.normal(0, _NOISE_UM, 2))


def draw_spindle(random: np.random.Generator) -> tuple[Head, float]:
    """A head on bearings of any usual stiffness, and its speed. It is 5 to 30 times over grade G1 in each plane."""
    head, rpm = draw_head("boring-head", int(random.integers(2**31))), float(random.integers(20, 81) * 100)
    bearings = [
        replace(bearing, compliance=bearing.compliance * random.uniform(0.5, 2)) for bearing in head.rotor.bearings
    ]
    share_kg_m = head.rotor.mass * 1e-3 / (rpm * np.pi / 30) / 2
    unbalances = tuple(
        (PLANES_Z[plane], complex(random.uniform(5, 30) * share_kg_m * np.exp(2j * np.pi * random.random())))
        for plane in ("front", "rear")
    )
    return replace(head, rotor=replace(head.rotor, bearings=(bearings[0], bearings[1])), unbalances=unbalances), rpm
