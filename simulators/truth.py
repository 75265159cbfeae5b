"""What the simulated head is really like, with no noise, for the debrief."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.machine.weights import Angles, Weight, Weights
from simulators.head import PLANES_Z, Head

_WALL = np.radians(np.arange(360.0))


def unbalance_gmm(head: Head, weights: Weights, angles: Angles, planes: Sequence[str]) -> Complexes:
    """As it acts in these planes, in the operator's angles. One plane takes the static part."""
    loads = head.loads(weights, angles, 1.0)
    whole = [sum(load.force for load in loads), sum(load.force * load.z for load in loads)][: len(planes)]
    levers = np.array([np.ones(len(planes)), [PLANES_Z[plane] for plane in planes]])[: len(whole)]
    shares = 1e6 * np.linalg.lstsq(levers, np.array(whole))[0]
    return np.asarray(shares if angles == "with-rotation" else shares.conj())


def wall_um(head: Head, weights: Weights, angles: Angles, rpm: float) -> Floats:
    omega = rpm * np.pi / 30
    return 1e6 * head.hole(head.loads(weights, angles, omega), omega, _WALL)


def best_fc_weight(head: Head, others: Weights, like: Weight, angles: Angles, rpm: float) -> Weight:
    """The one that leaves the least oval, which is linear in the weight's two components."""

    def oval(*weights: Weight) -> Floats:
        wall = wall_um(head, (*others, *weights), angles, rpm)
        return np.array([wall @ np.cos(2 * _WALL), wall @ np.sin(2 * _WALL)])

    effects = [oval(replace(like, mass_g=0.1, angle_deg=angle_deg)) - oval() for angle_deg in (0.0, 90.0)]
    along, across = 0.1 * np.linalg.lstsq(np.transpose(effects), -oval(), rcond=0.05)[0]
    return replace(
        like, mass_g=float(np.hypot(along, across)), angle_deg=float(np.degrees(np.arctan2(across, along)) % 360)
    )
