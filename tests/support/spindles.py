"""The real two-plane guide on simulated spindles, from raw samples, with an operator who fits weights only roughly."""

from dataclasses import dataclass, replace

import numpy as np

from assistant.session.playback import advance
from assistant.session.scripted import advised_answer
from assistant.training.profiles import training_profile
from procedures.guides.balancing.with_phase import TWO_PLANES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import FitWeights, Measurement
from procedures.machine.account import Account
from procedures.machine.gate import Gate, Limits
from simulators.machine import SimulatedMachine
from simulators.population import as_fitted, draw_spindle

PLANES = ("front", "rear")
REGION_95 = -2 * np.log(0.05)
MACHINE = training_profile(seed=0).machine


@dataclass
class Balanced:
    removed: float
    """By the first correction, as a share of the unbalance."""
    inside: bool
    """In truth, after one trim at most."""
    covered: list[bool]
    false_pass: bool
    blamed: bool


def balance(seed):
    random = np.random.default_rng([seed, 9])
    head, rpm = draw_spindle(random)
    simulated = SimulatedMachine(head, seed, "against-rotation")
    machine = replace(
        MACHINE, max_rpm=rpm, max_force_n=1000, balancing=replace(MACHINE.balancing, rpm=rpm, grade=1, limit=None)
    )
    share_gmm = 1000 * head.rotor.mass / (rpm * np.pi / 30) / 2
    # The simulator counts angles with rotation.
    bare_gmm = np.array([1e6 * each.conjugate() for _, each in head.unbalances])
    really, covered, first, blamed = {}, [], None, False

    def left_gmm(weights):
        fitted = [really[each] for each in weights]
        return np.abs(
            bare_gmm + [sum(each.vector * each.radius_mm for each in fitted if each.plane == name) for name in PLANES]
        )

    steps = TWO_PLANES.steps(machine, Account(), Gate(Limits.of(machine)))
    request = advance(steps)
    for take in range(100):
        if isinstance(request, Outcome):
            break
        if isinstance(request, Measurement):
            simulated.set_up(tuple(really[each] for each in request.weights), rpm, take)
            answer = simulated.record(lambda _: None)
            if request.id == "check1.measure":
                first = left_gmm(request.weights)
        elif request.id == "trim2.advice":
            answer = "stop"
        elif request.id.endswith(".trouble"):
            answer = request.options[-1].key
        elif request.id.endswith(".mistake"):
            answer, blamed = "as-told", True
        else:
            answer = advised_answer(request)
        if isinstance(request, FitWeights):
            for each in request.add:
                grams = as_fitted(random, each.vector)
                really[each] = replace(each, mass_g=abs(grams), angle_deg=np.angle(grams, deg=True))
        if request.id == "correction.advice" and "front.mass_g" in (values := request.report.values):
            for plane, truth_gmm in zip(machine.balancing.planes, -bare_gmm, strict=True):
                mass_g, angle_deg, error_g, error_deg = (
                    values[f"{plane.name}.{key}"] for key in ("mass_g", "angle_deg", "uncertainty_g", "uncertainty_deg")
                )
                off_deg = (np.angle(truth_gmm, deg=True) - angle_deg + 180) % 360 - 180
                covered.append(
                    ((abs(truth_gmm) / plane.radius_mm - mass_g) / error_g) ** 2 + (off_deg / error_deg) ** 2
                    <= REGION_95
                )
        request = advance(steps, answer)
    inside = bool(np.all(left_gmm(request.weights) <= share_gmm))
    passed = request.report.verdict is not None and request.report.verdict.status == "pass"
    removed = 0 if first is None else 1 - first.sum() / np.abs(bare_gmm).sum()
    return Balanced(removed, inside, covered, passed and not inside, blamed)
