"""One run of a balancing job, and how it changes when its reading or its weight is corrected."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.influence import Placed, Run
from procedures.balancing.job import Rotor
from procedures.balancing.readings import Reading, typed_reading
from procedures.core.arrays import Complexes
from procedures.guides.balancing.readings import interpreter
from procedures.guides.steps.amendments import Amendment, Taken, swapped
from procedures.guides.steps.run_table import KeptRun
from procedures.machine.settings import BalancingSettings


@dataclass(eq=False, kw_only=True)
class LoggedRun(KeptRun):
    slot: int
    """Of a trial, its place among the trials. Of a check run, its round."""
    label: str
    """Marks it on the polar plots."""
    readings: list[Reading]
    """As measured, one for each speed."""
    rotor: Rotor
    run: Run
    """As the solver takes it."""
    is_settled: bool = False
    """The operator has seen its result, and has chosen to go on."""

    @property
    def vectors(self) -> Complexes:
        return np.concatenate([reading.vectors for reading in self.readings])

    def retype(self, settings: BalancingSettings, old: Taken, new: Taken, danger_mm_s: float) -> None:
        """Puts a typed answer in the place of another, in the readings and in the report. `run` is left as it was."""
        request, speeds_rpm = new.request, settings.speeds_rpm
        own = replace(settings, rpm=request.rpm, sensors=request.sensors)
        interpret = interpreter(with_phase=request.with_phase)
        (_was, before), (typed, after) = interpret(own, None, old.answer), interpret(own, None, new.answer)
        position = speeds_rpm.index(request.rpm) if self.kind != "slow" else 0
        reading = self.readings[position]
        vectors = reading.vectors.copy()
        vectors[[settings.sensors.index(sensor) for sensor in request.sensors]] = typed.vectors
        level_mm_s = typed_reading(vectors, settings.unit, request.rpm).level_mm_s
        self.readings[position] = replace(reading, vectors=vectors, level_mm_s=level_mm_s)
        lines, prefix = dict(zip(before.lines, after.lines, strict=True)), f"{request.rpm:g}." if position else ""
        report = self.report if level_mm_s > danger_mm_s else self.report.without("danger-overruled")
        self.report = replace(
            report,
            values=report.values | {prefix + key: value for key, value in after.values.items() if key != "rpm"},
            lines=tuple(lines.get(line, line) for line in report.lines),
            measured=tuple(lines.get(line, line) for line in report.measured),
            readings=tuple(lines.get(line, line) for line in report.readings),
        )

    def reweigh(self, amendment: Amendment, placed: Placed | None) -> None:
        rotor = reweighed(self.rotor, amendment, placed)
        anew = dict(zip(self.rotor.placed, rotor.placed, strict=True))
        self.run = replace(self.run, placed=tuple(anew.get(own, own) for own in self.run.placed))
        self.rotor = rotor


def reweighed(rotor: Rotor, amendment: Amendment, placed: Placed | None) -> Rotor:
    """The rotor with the corrected weight, which is `placed` in the model, or None in a plane of another job."""
    pairs = zip(swapped(tuple(weight for weight, _own in rotor.on), amendment), rotor.on, strict=True)
    on = tuple(pair if weight == pair[0] or not placed else (weight, placed) for weight, pair in pairs)
    return Rotor(on, swapped(rotor.elsewhere, amendment))
