"""What a job takes over from the one before it in a session."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.record.history import Procedure
from procedures.guides.balancing.on_prisms import PRISMS
from procedures.machine.settings import Machine


def with_last_grade(machine: Machine, earlier: Sequence[Procedure]) -> Machine:
    """The machine with the grade that was last typed at the spindle, and that at the prisms, as its defaults."""
    for procedure in earlier:
        for entry in procedure.answers:
            if entry.body["request"].id != "setup" or "grade" not in entry.body["answer"]:
                continue
            grade = entry.body["answer"]["grade"]
            if procedure.guide_name == PRISMS.name and machine.prisms:
                machine = replace(machine, prisms=replace(machine.prisms, grade=grade))
            elif machine.balancing:
                machine = replace(machine, balancing=replace(machine.balancing, grade=grade))
    return machine
