"""Keep a job off the speeds that the machine's model says to avoid."""

from collections.abc import Iterable
from dataclasses import replace

from procedures.core.errors import Notice
from procedures.guides.steps.report import Outcome, Report
from procedures.guides.steps.requests import Option, Show, Steps
from procedures.machine.settings import Machine
from procedures.mechanics.forcing import nearest_free_rpm

_CAUSES_TOLD = 2


def resonance_notices(machine: Machine, speeds_rpm: Iterable[float]) -> tuple[Notice, ...]:
    causes = {rpm: [each.cause for each in machine.avoided if each.holds(rpm)] for rpm in speeds_rpm}
    return tuple(
        Notice("on-resonance", f"Near {rpm:g} rpm {', and '.join(own[:_CAUSES_TOLD])}, by the machine's model.")
        for rpm, own in causes.items()
        if own
    )


def clear_speed(machine: Machine, rpm: float, stage: str, step: str = "setup.resonance") -> Steps[float]:
    if not (notices := resonance_notices(machine, [rpm])):
        return rpm
    free = nearest_free_rpm(rpm, machine.avoided, max(machine.least_rpm, rpm / 4), machine.max_rpm)
    stay = Option("stay", f"Stay at {rpm:g} rpm")
    choice = yield Show(
        id=step,
        stage=stage,
        instruction=f"{rpm:g} rpm is close to a resonance. "
        + (f"The nearest free speed is {free:g} rpm." if free else "No speed near it is free."),
        reason="Near a resonance a small change of speed swings the amplitude and the phase, so runs do not compare, "
        "and a trial weight shakes the machine hard. "
        "A resonance that was worked out may lie 10 to 20 % off the real one.",
        report=Report(notices=notices),
        options=(Option("free", f"Work at {free:g} rpm"), stay) if free else (stay,),
    )
    return rpm if free is None or choice == stay.key else free


def with_resonances(outcome: Outcome, machine: Machine, speeds_rpm: Iterable[float]) -> Outcome:
    """A warning that was passed over stays with the verdict."""
    notices = (*outcome.report.notices, *resonance_notices(machine, speeds_rpm))
    return replace(outcome, report=replace(outcome.report, notices=notices))
