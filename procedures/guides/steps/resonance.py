"""Keep a job off the speeds that the machine's model, or a measured resonance, says to avoid."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from procedures.core.errors import Notice
from procedures.core.messages import _, sentences
from procedures.core.quantities import number
from procedures.guides.steps.report import Outcome, Report
from procedures.guides.steps.requests import SETUP_STAGE, Option, Show, Steps
from procedures.machine.settings import NEAR_RESONANCE, Avoided, Machine, Resonance
from procedures.mechanics.forcing import nearest_free_rpm

_CAUSES_TOLD = 2


def _around(resonance: Resonance) -> Avoided:
    hz, rpm = number(resonance.hz), 60 * resonance.hz
    cause = _("A coast-down found a resonance at {rpm:.0f} rpm.", rpm=rpm)
    if resonance.how == "bump":
        cause = _("A bump test found a resonance at {hz} Hz, which is {rpm:.0f} rpm.", hz=hz, rpm=rpm)
    return Avoided((1 - NEAR_RESONANCE) * rpm, (1 + NEAR_RESONANCE) * rpm, cause)


def measured_resonances(resonances: Iterable[Resonance], rpm: float) -> list[Notice]:
    near = (speeds for speeds in map(_around, resonances) if speeds.holds(rpm))
    close = _("{rpm:.0f} rpm is close to it.", rpm=rpm)
    return [Notice("on-resonance", sentences(speeds.cause, close)) for speeds in near][:_CAUSES_TOLD]


def resonance_notices(machine: Machine, speeds_rpm: Iterable[float]) -> tuple[Notice, ...]:
    notices = []
    for rpm in dict.fromkeys(speeds_rpm):
        notices += measured_resonances(machine.memory.resonances, rpm)
        if causes := [band.cause for band in machine.avoided if band.holds(rpm)][:_CAUSES_TOLD]:
            cause = reduce(lambda one, other: _("{one}, and {other}", one=one, other=other), causes)
            notices.append(
                Notice("on-resonance", _("Near {rpm} rpm {cause}, by the machine's model.", rpm=rpm, cause=cause))
            )
    return tuple(notices)


def clear_speed(machine: Machine, rpm: float, max_rpm: float, step: str = "setup.resonance") -> Steps[float]:
    """The speed to work at: this one, or a free one that the operator takes in its place."""
    if not (notices := resonance_notices(machine, [rpm])):
        return rpm
    avoided = (*machine.avoided, *map(_around, machine.memory.resonances))
    free = nearest_free_rpm(rpm, avoided, max(machine.least_rpm, rpm / 4), max_rpm)
    options = [Option("stay", _("Stay at {rpm} rpm", rpm=rpm))]
    instruction = _("{rpm} rpm is close to a resonance. No speed near it is free.", rpm=rpm)
    if free:
        options.insert(0, Option("free", _("Work at {rpm} rpm", rpm=free)))
        instruction = _("{rpm} rpm is close to a resonance. The nearest free speed is {free} rpm.", rpm=rpm, free=free)
    choice = yield Show(
        id=step,
        stage=SETUP_STAGE,
        instruction=instruction,
        reason=_(
            "Near a resonance a small change of speed swings the amplitude and the phase, so runs do not compare, "
            "and a trial weight shakes the machine hard. "
            "A resonance that was worked out may lie 10 to 20 % off the real one."
        ),
        report=Report(notices=notices),
        options=tuple(options),
    )
    return free if free and choice == "free" else rpm


def with_resonances(outcome: Outcome, machine: Machine, speeds_rpm: Iterable[float]) -> Outcome:
    """The outcome with any warning of a resonance that was passed over."""
    return replace(outcome, report=outcome.report.warned(*resonance_notices(machine, speeds_rpm)))
