"""The runs of one job: taken at every speed, with what is no unbalance taken out."""

from dataclasses import replace

import numpy as np

from procedures.balancing.influence import Role, Run
from procedures.balancing.readings import NO_PASS_BESIDE, Reading, joined_readings, run_out, speed_errors, without_part
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice
from procedures.core.messages import Message, _
from procedures.core.vectors import angle_of
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.runs import lasting_notices, take_run
from procedures.guides.steps.figures import Mark, PolarFigure
from procedures.guides.steps.report import Report, merged
from procedures.guides.steps.requests import Steps
from procedures.machine.settings import BalancingSettings

FIRST_LABEL = "0"


class Logbook:
    def __init__(self, settings: BalancingSettings, fitter: Fitter) -> None:
        self.settings, self.fitter = settings, fitter
        self.firsts: list[Reading] = []
        """The first run's reading at each speed."""
        self.ignored: Complexes = np.zeros(len(fitter.job.names), complex)
        """Run-out, or the part of the vibration that is not this job's."""
        self.other_part: Complexes = np.zeros(len(fitter.job.names), complex)
        """That part alone."""
        self.notices: list[Notice] = []
        self._vectors: dict[str, Complexes] = {}

    def slow_roll(self, rpm: float, stage: Message) -> Steps[None]:
        """Measures the shaft's own run-out, which is what a sensor on it reads when nothing vibrates."""
        settings = self.settings
        reading, _report = yield from take_run(
            "slow", stage, replace(settings, rpm=rpm), self.fitter, None, expect_1x=False
        )
        self.ignored = np.concatenate(
            [run_out(reading.vectors, settings.unit, reading.rpm or rpm, speed) for speed in settings.speeds_rpm]
        )
        self.settings = replace(settings, tach_edge=settings.tach_edge or reading.edge)
        self.fitter.job = replace(self.fitter.job, run_out_removed=True)

    def measure(
        self, step: str, stage: Message, label: str, role: Role, *, turned: bool = False
    ) -> Steps[tuple[Run, Report]]:
        """One run at every speed. `label` marks it on the polar plots."""
        speeds_rpm, readings, reports = self.settings.speeds_rpm, [], []
        for position, rpm in enumerate(speeds_rpm):
            at_speed, first = replace(self.settings, rpm=rpm), self.firsts[position] if self.firsts else None
            name = f"{step}-speed{position + 1}" if position else step
            reading, report = yield from take_run(
                name, stage, at_speed, self.fitter, first, turned=turned, is_trial=role == "trial"
            )
            readings.append(reading)
            reports.append(report)
        if not self.firsts:
            self.firsts = readings
            measured_rpm = tuple(reading.rpm or rpm for reading, rpm in zip(readings, speeds_rpm, strict=True))
            self.fitter.job = replace(self.fitter.job, speeds_rpm=measured_rpm)
        reading, report = joined_readings(readings), merged(reports, ["", *(f"{rpm:g}." for rpm in speeds_rpm[1:])])
        self.notices += lasting_notices(report)
        self._vectors[label] = reading.vectors
        errors = speed_errors(readings, self.firsts)
        is_doubted = not report.codes.isdisjoint(NO_PASS_BESIDE)
        placed = self.fitter.rotor.placed
        whole = Run(
            placed,
            reading.vectors,
            reading.uncertainties,
            errors,
            role,
            reading.wanders,
            is_doubted,
            reading.level_mm_s,
        )
        run = without_part(whole, self.ignored)
        spectra, polars = report.figures, self.polar_figures()
        return run, replace(report, figures=spectra + polars if label == FIRST_LABEL else polars + spectra)

    def polar_figures(self) -> tuple[PolarFigure, ...]:
        figures = []
        for index, name in enumerate(self.fitter.job.names):
            vectors = {label: run[index] - self.ignored[index] for label, run in self._vectors.items()}
            marks = tuple(Mark(label, float(abs(vector)), angle_of(vector)) for label, vector in vectors.items())
            figures.append(
                PolarFigure(_("Runs, {sensor}", sensor=name), self.settings.unit, marks, self.settings.limit)
            )
        return tuple(figures)
