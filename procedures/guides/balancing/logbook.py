"""The runs of one job: taken at every speed, with what is no unbalance taken out."""

from dataclasses import replace

import numpy as np

from procedures.balancing.influence import Run, speed_error
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.vectors import angle_of
from procedures.core.verdict import Verdict, judge
from procedures.guides.balancing.readings import Reading
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.balancing.runs import KEPT, joined, merged, take_run
from procedures.guides.steps.figures import Mark, PolarFigure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Steps
from procedures.machine.settings import BalancingSettings
from procedures.vibration.motion import MOTIONS, motion_of


class Logbook:
    def __init__(self, settings: BalancingSettings, rotor: Rotor) -> None:
        self.settings, self.rotor = settings, rotor
        several = len(settings.speeds_rpm) > 1
        self.names = [
            f"{each} at {rpm:g} rpm" if several else each for rpm in settings.speeds_rpm for each in settings.sensors
        ]
        self.firsts: list[Reading] = []
        """One for each speed."""
        self.ignored: Complexes = np.zeros(len(self.names), complex)
        """Run-out, or the part of the vibration that is not this job's."""
        self.errors: Floats = np.zeros(len(self.names))
        """That every later run has too."""
        self.notices: list[Notice] = []
        self._vectors: dict[str, Complexes] = {}

    def slow_roll(self, rpm: float, stage: str) -> Steps[None]:
        """What a sensor on the shaft reads when nothing vibrates is the shaft's own run-out."""
        slow = replace(self.settings, rpm=rpm)
        reading, _ = yield from take_run("slow", stage, slow, self.rotor.weights, None, expect_1x=False)
        # It is a displacement, so as a velocity it grows with the speed.
        power = MOTIONS.index(motion_of(self.settings.unit) or "length")
        self.ignored = np.concatenate(
            [reading.vectors * (each / (reading.rpm or rpm)) ** power for each in self.settings.speeds_rpm]
        )
        self.settings = replace(self.settings, tach_edge=self.settings.tach_edge or reading.edge)

    def measure(self, step: str, stage: str, label: str, *, turned: bool = False) -> Steps[tuple[Run, Report]]:
        taken = []
        for position, rpm in enumerate(self.settings.speeds_rpm):
            at_speed, first = replace(self.settings, rpm=rpm), self.firsts[position] if self.firsts else None
            name = f"{step}-speed{position + 1}" if position else step
            taken.append((yield from take_run(name, stage, at_speed, self.rotor.weights, first, turned=turned)))
        readings = [reading for reading, _ in taken]
        self.firsts = self.firsts or readings
        self.rotor.rpm = max([self.rotor.rpm, *(reading.rpm or 0 for reading in readings)])
        reading = joined(readings)
        report = merged(
            [report for _, report in taken], [f"{rpm:g}." * bool(n) for n, rpm in enumerate(self.settings.speeds_rpm)]
        )
        self.notices += [notice for notice in report.notices if notice.code in KEPT]
        self._vectors[label] = reading.vectors
        off_speed = [
            speed_error(each.vectors, each.rpm, first.rpm) for each, first in zip(readings, self.firsts, strict=True)
        ]
        errors = np.hypot(np.concatenate(off_speed), self.errors)
        run = Run(self.rotor.all_placed, reading.vectors - self.ignored, reading.uncertainties, errors)
        spectra, polars = report.figures, self.polar_figures()
        return run, replace(report, figures=spectra + polars if label == "0" else polars + spectra)

    def verdict_on(self, run: Run) -> Verdict | None:
        if self.settings.limit is None:
            return None
        worst = int(np.argmax(np.abs(run.readings)))
        error = None if run.uncertainties is None else float(run.uncertainties[worst])
        size = float(abs(run.readings[worst]))
        return judge(f"1x vibration at {self.names[worst]}", size, error, self.settings.limit, self.settings.unit)

    def polar_figures(self) -> tuple[PolarFigure, ...]:
        figures = []
        for index, name in enumerate(self.names):
            vectors = {label: each[index] - self.ignored[index] for label, each in self._vectors.items()}
            marks = tuple(Mark(label, float(abs(each)), angle_of(each)) for label, each in vectors.items())
            figures.append(PolarFigure(f"Runs, {name}", self.settings.unit, marks, self.settings.limit))
        return tuple(figures)
