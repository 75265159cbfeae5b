"""Small motions about a state: compliance by direction, the leverage of a weight, and bending frequencies."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.mechanics.shaft import FREEDOMS, Beam
from procedures.mechanics.statics import State, solve

_SLACK_N_MM = 10.0
# Keeps a shaft that nothing holds along its axis from floating.
_TETHER_SHARE = 1e-9
_WORST_CONDITION = 1e14
_SAME_MODE = 0.01


@dataclass(frozen=True)
class Compliance:
    """How far a place yields at its softest and stiffest, in µm/N. The soft direction counts from x towards y."""

    soft: float
    stiff: float
    soft_deg: float

    @property
    def mean(self) -> float:
        return (self.soft + self.stiff) / 2

    def towards(self, angle_deg: Floats) -> Floats:
        return np.asarray(self.mean + (self.soft - self.stiff) / 2 * np.cos(2 * np.radians(angle_deg - self.soft_deg)))


class Response:
    def __init__(self, state: State, *, loaded: bool) -> None:
        self.state, self.beam = state, state.beam
        self.loaded = loaded
        """The bearings are slack at idle, so they are taken as the loads press them."""
        self._bearings = np.zeros_like(self.beam.stiffness)
        for bearing, stiffness in zip(self.beam.spindle.bearings, state.stiffnesses, strict=True):
            own = self.beam.shift_of(bearing.at_mm)
            self._bearings[own, own] += stiffness
        self._stiffness = self.beam.stiffness + self._bearings
        self._stiffness[2, 2] += _TETHER_SHARE * self._stiffness[2, 2]

    @property
    def is_slack(self) -> bool:
        """Whether the shaft can move sideways or tilt as a whole with next to no force."""
        at_mm = self.beam.at_mm - self.beam.at_mm.mean()
        rigid = np.zeros((len(at_mm), FREEDOMS, 5))
        rigid[:, :3, :3] = np.eye(3)
        rigid[:, 0, 3] = rigid[:, 1, 4] = at_mm / np.ptp(at_mm)
        modes = rigid.reshape(-1, 5)
        stiffness = modes.T @ self._bearings @ modes
        stiffness[2, 2] += 2 * _SLACK_N_MM
        return bool(np.linalg.eigvalsh(stiffness)[0] < _SLACK_N_MM)

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        """The squares of the angular frequencies, rising, and a shape in each column."""
        root = np.sqrt(self.beam.inertias())
        return np.linalg.eigh(self._stiffness / np.outer(root, root))

    def refuse_if_ill_conditioned(self) -> None:
        squares, _shapes = self._modes
        if squares[1] < squares[-1] / _WORST_CONDITION:
            raise SpindlewiseError(
                _("Its parts differ too much in stiffness to be solved."), _("Check the sizes and units.")
            )

    def _pushed(self, at_mm: float) -> Floats:
        """The freedoms under 1 N along x, and along y."""
        return np.asarray(np.linalg.solve(self._stiffness, np.eye(self.beam.size)[:, self.beam.shift_of(at_mm)][:, :2]))

    def compliance(self, at_mm: float) -> Compliance:
        (stiff, soft), axes = np.linalg.eigh(1000 * self._pushed(at_mm)[self.beam.shift_of(at_mm)][:2])
        soft_deg = math.degrees(math.atan2(axes[1, 1], axes[0, 1])) if soft > stiff * (1 + 1e-6) else 0.0
        return Compliance(float(soft), float(stiff), round(soft_deg, 4) % 180)

    def cross_compliance_um_n(self, seen_mm: float, pushed_mm: float) -> float:
        """How far one place yields to a force at another, as the mean over a turn."""
        return float(500 * np.trace(self._pushed(pushed_mm)[self.beam.shift_of(seen_mm)]))

    def leverage(self, cutter_mm: float, weight_mm: float) -> float:
        """The force there that changes the oval as 1 N at the cutter does. Below 0 it must pull the other way.

        Shaft and bar are round and turn with the force, so only the supports can leave an oval. Each is taken to
        differ by direction by the same share.
        """
        cutter = self._pushed(cutter_mm)
        own, cross = (np.trace(cutter.T @ self._bearings @ pushed) for pushed in (cutter, self._pushed(weight_mm)))
        return float(own / math.copysign(max(abs(cross), 1e-3 * own), cross))

    def bending_hz(self, count: int = 3) -> list[float]:
        """The lowest bending frequencies at standstill. A mode that differs between two directions gives two."""
        squares, shapes = self._modes
        sideways = np.sum(shapes[2::FREEDOMS] ** 2, axis=0) < 0.5
        found_hz = np.sqrt(squares[sideways][: 2 * count]) / (2 * np.pi)
        return [float(hz) for hz in found_hz[np.diff(found_hz, prepend=0) > _SAME_MODE * found_hz]]


def response_of(beam: Beam) -> Response | None:
    """The response at idle, under preload and belt, or else under the loads too. None if it is slack even then."""
    spindle = beam.spindle
    for loads in (spindle.standing_loads, spindle.standing_loads + spindle.loads):
        response = Response(solve(beam, loads), loaded=len(loads) > len(spindle.standing_loads))
        if not response.is_slack:
            response.refuse_if_ill_conditioned()
            return response
    return None
