"""An arbor that rolls on prisms, against a rolling friction that is never twice the same."""

from dataclasses import dataclass

import numpy as np

from procedures.guides.steps.requests import OnPrisms
from procedures.machine.weights import ON_PRISMS, Weights

MASS_KG = 8.0
_FRICTION_SCATTER = 0.04
_READING_DEG = 2.0
_PUTTY_STEP_G = 0.01


@dataclass(frozen=True)
class Arbor:
    unbalance_gmm: complex
    friction_mm: float

    def unbalance_with(self, weights: Weights) -> complex:
        own = (weight for weight in weights if weight.plane == ON_PRISMS)
        signs = {"drilled": -1}
        added = sum(
            signs.get(weight.kind, 1) * weight.mass_g * weight.radius_mm * np.exp(1j * np.radians(weight.angle_deg))
            for weight in own
        )
        return complex(self.unbalance_gmm + added)

    def answer(self, request: OnPrisms, random: np.random.Generator) -> float:
        unbalance = self.unbalance_with(request.weights)
        friction_gmm = 1000 * MASS_KG * self.friction_mm * random.normal(1, _FRICTION_SCATTER)
        off = np.angle(unbalance) - np.radians(request.angle_deg)
        if request.test != "low-point":
            # With that mark level, gravity turns the arbor by the unbalance's part along it.
            held = friction_gmm * (1 if request.test == "starting-mass" else -1) - abs(unbalance) * np.cos(off)
            return float(max(0, np.ceil(held / request.radius_mm / _PUTTY_STEP_G) * _PUTTY_STEP_G))
        low_deg = request.angle_deg
        if abs(unbalance * np.sin(off)) > friction_gmm:
            # It swings to and fro, and stops anywhere that friction can hold it.
            low_deg = np.degrees(np.angle(unbalance) + random.uniform(-1, 1) * np.arcsin(friction_gmm / abs(unbalance)))
        return float(round(random.normal(low_deg, _READING_DEG)) % 360)


def draw_arbor(seed: int) -> Arbor:
    random = np.random.default_rng([seed, 2])
    return Arbor(complex(random.uniform(600, 1500) * np.exp(2j * np.pi * random.random())), random.uniform(0.01, 0.02))
