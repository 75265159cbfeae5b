"""The real balancing guides on simulated spindles, from raw samples, with an operator who fits weights only roughly."""

from dataclasses import dataclass, field, replace

import numpy as np

from assistant.session.playback import advance
from assistant.session.scripted import advised_answer
from assistant.training.profiles import training_profile
from procedures.guides.balancing.with_phase import ONE_PLANE, TWO_PLANES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import FitWeights, Measurement, Show
from procedures.machine.account import Account
from procedures.machine.gate import Gate, Limits
from simulators import truth
from simulators.machine import SimulatedMachine
from simulators.population import as_fitted, draw_spindle

PLANES = ("front", "rear")
REGION_95 = -2 * np.log(0.05)
MACHINE = training_profile(seed=0).machine
TROUBLES = {
    "none": {},
    "neighbour": {"neighbour": 0.2},
    "rumble": {"rumble": 0.1},
    "warming": {"warming": 0.3},
    "Hertzian bearings": {"preload_n": 20},
}
MISTAKES = {
    "mirrored": lambda weights: [replace(weight, angle_deg=-weight.angle_deg) for weight in weights],
    "one left off": lambda weights: [replace(weights[0], mass_g=0), *weights[1:]],
    "one 90° off": lambda weights: [replace(weights[0], angle_deg=weights[0].angle_deg + 90), *weights[1:]],
    "one 30° off": lambda weights: [replace(weights[0], angle_deg=weights[0].angle_deg + 30), *weights[1:]],
    "planes swapped": lambda weights: [replace(w, plane=PLANES[w.plane == PLANES[0]]) for w in weights],
}


@dataclass
class Balanced:
    removed: float = 0.0
    """By the first correction, as a share of the unbalance."""
    inside: bool = False
    """In truth, as warm as the machine was in the last run."""
    status: str | None = None
    covered: list[bool] = field(default_factory=list)
    blamed: bool = False
    runs: int = 0
    shown: list[Show] = field(default_factory=list)
    codes: set[str] = field(default_factory=set)

    @property
    def false_pass(self):
        return self.status == "pass" and not self.inside


def balance(seed, trouble="none", *, mistake=None, one_plane=False, longest=12):
    """Does as advised, but denies any mistake. One that is made is made with the first correction, and ends the job."""
    random = np.random.default_rng([seed, 9])
    head, rpm = draw_spindle(random, **TROUBLES[trouble])
    simulated, job = SimulatedMachine(head, seed, "against-rotation"), Balanced()
    settings = replace(MACHINE.balancing, rpm=rpm, grade=1, limit=None, longest=longest)
    machine = replace(MACHINE, max_rpm=rpm, max_force_n=1000, balancing=settings)
    share_gmm = 1000 * head.rotor.mass / (rpm * np.pi / 30) / 2
    really, last_take = {}, 0

    def left_gmm(weights, take):
        warm = replace(head, unbalances=(*head.unbalances, (head.unbalances[0][0], head.troubles.bow_at(take))))
        return truth.unbalance_gmm(warm, tuple(really[weight] for weight in weights), "against-rotation", PLANES)

    steps = (ONE_PLANE if one_plane else TWO_PLANES).steps(machine, Account(), Gate(Limits.of(machine)))
    request = advance(steps)
    for take in range(200):
        if isinstance(request, Outcome):
            break
        if isinstance(request, Measurement):
            simulated.set_up(tuple(really[weight] for weight in request.weights), rpm, take)
            answer, last_take = simulated.record(lambda _: None, request.length), take
            job.runs += 1
            if request.id == "check1.measure":
                job.removed = 1 - np.abs(left_gmm(request.weights, take)).sum() / np.abs(left_gmm((), 0)).sum()
        elif request.id.endswith((".trouble", ".mistake")):
            answer = request.options[-1].key
            job.blamed |= request.id.endswith(".mistake")
        elif request.id == "correction.advice" and one_plane and len(request.options) > 1:
            answer = "fit"
        else:
            answer = advised_answer(request)
        if isinstance(request, Show):
            job.shown.append(request)
        if mistake and (job.blamed or request.id.startswith("trim")):
            return job
        if isinstance(request, FitWeights):
            fitted = MISTAKES[mistake](request.add) if mistake and request.id == "correction.fit" else request.add
            for told, weight in zip(request.add, fitted, strict=True):
                grams = as_fitted(random, weight.vector)
                really[told] = replace(weight, mass_g=abs(grams), angle_deg=np.angle(grams, deg=True))
        if request.id == "correction.advice" and "rear.mass_g" in request.report.values:
            job.covered = _covered(request.report.values, -left_gmm((), 0))
        request = advance(steps, answer)
    job.inside = bool(np.all(np.abs(left_gmm(request.weights, last_take)) <= share_gmm))
    job.status, job.codes = request.report.verdict and request.report.verdict.status, request.report.codes
    return job


def _covered(values, needed_gmm):
    """For each plane, whether the truth lies in the 95 % region of its correction."""
    covered = []
    for plane, truth_gmm in zip(MACHINE.balancing.planes, needed_gmm, strict=True):
        mass_g, angle_deg, error_g, error_deg = (
            values[f"{plane.name}.{key}"] for key in ("mass_g", "angle_deg", "uncertainty_g", "uncertainty_deg")
        )
        off_deg = (np.angle(truth_gmm, deg=True) - angle_deg + 180) % 360 - 180
        covered.append(
            ((abs(truth_gmm) / plane.radius_mm - mass_g) / error_g) ** 2 + (off_deg / error_deg) ** 2 <= REGION_95
        )
    return covered
