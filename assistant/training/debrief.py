"""The hidden truth beside what the trainee did, and a score."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assistant.machines.profile import Profile
from assistant.record.entries import Entry
from assistant.record.history import notes_in, weights_on_rotor
from assistant.session.bench import simulated_head
from procedures.balancing.tolerance import permissible_unbalance_gmm, plane_shares
from procedures.core.vectors import angle_of
from procedures.core.wording import amount, counted, degrees
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import Measurement, ReadMark, TraceHole
from procedures.machine.weights import ON_PRISMS, Weight, Weights, having_purpose, without
from simulators import truth
from simulators.prisms import draw_arbor

CAUSES = {
    "none": "Nothing is wrong with the machine",
    "dirty-tach": "The tach's mark is dirty",
    "loose-fixture": "Something is loose",
    "resonance": "The speed is on a resonance",
    "three-lobes": "The clamping bends the part into three lobes",
    "motor-shaft": "The motor's shaft shakes, not the spindle",
    "worn-bearing": "A bearing is worn",
}
_RESULT, _RUNS, _WRONG_CAUSE, _UNSAFE, _HINT = 70, 30, 20, 30, 2


@dataclass(frozen=True)
class _Finding:
    lines: Sequence[str]
    before: float
    after: float
    """Both as shares of the limit."""

    @property
    def credit(self) -> float:
        """All inside the limit. Outside it, up to half, for the way that was gone."""
        return 1.0 if self.after <= 1 else max(0.0, (self.before - self.after) / max(self.before - 1, 1e-9) / 2)


def debrief(profile: Profile, entries: Sequence[Entry], cause: str) -> Outcome:
    lesson, fault = profile.file.lesson, profile.file.truth.fault if profile.file.truth else None
    assert lesson is not None
    weights = weights_on_rotor(entries)
    measured = [request for each in entries if isinstance(request := each.body.get("request"), Measurement)]
    runs = sum(not isinstance(each, ReadMark) for each in measured)
    unsafe, hints = (notes_in(entries, about) for about in ("unsafe", "hint"))
    right = cause == (fault or "none")
    lines = [f"You said: {CAUSES[cause]}. " + ("Right." if right else f"In truth: {CAUSES[fault or 'none']}.")]
    if fault:
        credit = float(right and runs > 0)
    else:
        lines = lines * (not right or lesson.level == "trap")
        findings = [each for job in lesson.jobs if (each := _finding(profile, job, weights, measured))]
        lines += [line for each in findings for line in each.lines]
        credit = float(np.mean([each.credit for each in findings] or [1])) * (runs > 0)
    parts = {
        "result": round(_RESULT * credit),
        "runs": round(_RUNS * credit * min(1, lesson.runs / max(1, runs))),
        "wrong cause": -_WRONG_CAUSE * (not right and not fault),
        "unsafe acts": -_UNSAFE * len(unsafe),
        "hints": -_HINT * len(hints),
    }
    score = max(0, sum(parts.values()))
    lines += [f"{counted(runs, 'run')}; a good operator needs {lesson.runs}.", *(f"UNSAFE: {each}" for each in unsafe)]
    lines += [
        f"Score: {', '.join(f'{name} {points:+d}' for name, points in parts.items() if points or name == 'result')}."
    ]
    lines += [lesson.moral] * bool(lesson.moral)
    values: Values = {"score": score, "runs_used": runs, "cause": cause, "fault": fault}
    return Outcome(
        headline=f"You scored {score} of 100.", report=Report(lines=tuple(lines), values=values), weights=weights
    )


def _finding(profile: Profile, job: str, weights: Weights, measured: Sequence[Measurement]) -> _Finding | None:
    if job == "choose-fc":
        return _roundness(profile, weights, [each.rpm for each in measured if isinstance(each, TraceHole)])
    if job == "balance-on-prisms":
        return _prisms(profile, weights)
    return _unbalance(profile, job, weights) if job.startswith("balance") else None


def _polar(gmm: complex, radius_mm: float) -> str:
    return f"{amount(abs(gmm) / radius_mm, 'g')} at {degrees(angle_of(gmm))}" if abs(gmm) > 1e-6 else "nothing"


def _compared(name: str, radius_mm: float, before: complex, after: complex, limit_gmm: float) -> str:
    return (
        f"{name}: it needed {_polar(-before, radius_mm)}, and got {_polar(after - before, radius_mm)}. "
        f"That leaves {amount(abs(after), 'gmm', figures=2)}, limit {amount(limit_gmm, 'gmm', figures=2)}."
    )


def _unbalance(profile: Profile, job: str, weights: Weights) -> _Finding:
    machine, head = profile.machine, simulated_head(profile)
    settings = machine.balancing
    assert settings is not None
    weights = without(weights, having_purpose(weights, "fc"))
    planes = [each for each in settings.planes if each.name in {weight.plane for weight in weights}]
    if job not in ("balance-one-plane", "balance-without-phase") or not planes:
        planes = list(settings.planes)
    before, after = (
        truth.unbalance_gmm(head, on, machine.angles, [each.name for each in planes]) for on in ((), weights)
    )
    limits = permissible_unbalance_gmm(settings.grade, settings.rotor_mass_kg, settings.rpm) * plane_shares(
        [each.at_mm for each in planes], settings.centre_mm
    )
    lines = [
        _compared(plane.name, plane.radius_mm, *own) for plane, *own in zip(planes, before, after, limits, strict=True)
    ]
    return _Finding(lines, float(np.max(np.abs(before) / limits)), float(np.max(np.abs(after) / limits)))


def _prisms(profile: Profile, weights: Weights) -> _Finding:
    settings, simulator = profile.machine.prisms, profile.file.simulator
    assert settings is not None
    assert simulator is not None
    arbor, limit_gmm = (
        draw_arbor(simulator.seed),
        permissible_unbalance_gmm(settings.grade, settings.rotor_mass_kg, settings.rpm),
    )
    before, after = arbor.unbalance_with(()), arbor.unbalance_with(weights)
    line = _compared(ON_PRISMS, settings.plane.radius_mm, before, after, limit_gmm)
    return _Finding([line], abs(before) / limit_gmm, abs(after) / limit_gmm)


def _roundness(profile: Profile, weights: Weights, speeds_rpm: Sequence[float]) -> _Finding:
    machine, head = profile.machine, simulated_head(profile)
    settings = machine.boring
    assert settings is not None
    rpm, chosen = (speeds_rpm or [settings.rpm])[-1], having_purpose(weights, "fc")
    others = without(weights, chosen)
    like = chosen[0] if chosen else Weight("fc", settings.weight_plane, 1, 0, settings.weight_radius_mm)
    best = truth.best_fc_weight(head, others, like, machine.angles, rpm)
    before, after = (float(np.ptp(truth.wall_um(head, others + own, machine.angles, rpm))) for own in ((), chosen))
    lines = [
        f"Holes: {amount(before, 'um', figures=2)} with no weight, limit {amount(settings.limit_um, 'um', figures=2)}.",
        f"  The oval would vanish with {best}.",
        f"  You chose {like if chosen else 'no weight'}, for {amount(after, 'um', figures=2)}.",
    ]
    return _Finding(lines, before / settings.limit_um, after / settings.limit_um if speeds_rpm else np.inf)
