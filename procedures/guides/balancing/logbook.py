"""The runs of one job: taken at every speed, with what is no unbalance taken out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from procedures.balancing.diagnosis import Mistake
from procedures.balancing.influence import Run
from procedures.balancing.readings import (
    NO_PASS_BESIDE,
    Reading,
    joined_readings,
    run_out,
    speed_errors,
    tool_and_spindle,
    without_part,
)
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, _
from procedures.core.vectors import angle_of
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.logged_run import LoggedRun, reweighed
from procedures.guides.balancing.runs import lasting_notices, take_run
from procedures.guides.steps.amendments import Amendment, Taken, carries, swapped
from procedures.guides.steps.figures import Mark, PolarFigure
from procedures.guides.steps.measuring import heed_danger
from procedures.guides.steps.report import Report, merged
from procedures.guides.steps.requests import Steps
from procedures.guides.steps.run_table import RunTable
from procedures.machine.danger import AFTER_OVERRULING, check_danger
from procedures.machine.settings import BalancingSettings
from procedures.machine.weights import Weights

Kind: TypeAlias = Literal["slow", "first", "index", "trial", "check"]

FIRST_LABEL = "0"
_NAMES: dict[Kind, Message] = {
    "slow": _("slow roll"),
    "first": _("first run"),
    "index": _("holder turned"),
    "trial": _("trial"),
    "check": _("check run"),
}


class Logbook(RunTable[LoggedRun]):
    def __init__(self, settings: BalancingSettings, fitter: Fitter, *, with_phase: bool = True) -> None:
        super().__init__()
        self.settings, self.fitter, self.with_phase = settings, fitter, with_phase
        self.firsts: list[Reading] = []
        """The first run's reading at each speed."""
        self.ignored: Complexes = np.zeros(len(fitter.job.names), complex)
        """Run-out, or the part of the vibration that is not this job's."""
        self.other_part: Complexes = np.zeros(len(fitter.job.names), complex)
        """That part alone."""
        self.notices: list[Notice] = []
        self._corrected_at: int | None = None
        """How many runs there were when the latest correction was fitted."""

    def of_kind(self, kind: Kind) -> list[LoggedRun]:
        return [logged for logged in self.runs if logged.kind == kind and not logged.left_out]

    def in_role(self, role: str) -> list[LoggedRun]:
        """The runs that the solver is given in that role. A check run becomes the first of a new series of trials."""
        return [logged for logged in self.used if logged.run.role == role and logged.kind not in ("slow", "index")]

    @property
    def last(self) -> LoggedRun:
        """The latest run with no trial weight on."""
        return [*self.in_role("first"), *self.in_role("check")][-1]

    @property
    def unchecked(self) -> Weights:
        """The corrections on the rotor that were on in no run which is used."""
        seen = {placed for logged in self.used for placed in logged.rotor.placed}
        on = self.fitter.rotor.on
        return tuple(weight for weight, placed in on if weight.purpose == "correction" and placed not in seen)

    @property
    def is_unchecked(self) -> bool:
        """Whether a correction has been fitted, and no run that is used has been made since."""
        return self._corrected_at is not None and not any(logged.is_used for logged in self.runs[self._corrected_at :])

    @property
    def is_corrected(self) -> bool:
        """Whether a correction has been fitted since the run that the trials are compared with."""
        return self._corrected_at is not None

    def note_correction(self) -> None:
        self._corrected_at = len(self.runs)

    def begin_series(self) -> None:
        """Sets aside all runs but the latest with no trial weight on, which new trials are then compared with."""
        last = self.last
        for logged in self.runs:
            logged.replaced = logged is not last and logged.kind not in ("slow", "index")
        last.run, self._corrected_at = replace(last.run, role="first"), None

    def slow_roll(self, rpm: float, stage: Message) -> Steps[None]:
        """Measures the shaft's own run-out, which is what a sensor on it reads when nothing vibrates."""
        settings, fitter = self.settings, self.fitter
        self.begin_run(is_advised=False)
        reading, report = yield from take_run("slow", stage, replace(settings, rpm=rpm), fitter, None, expect_1x=False)
        self.ignored = self._run_out(reading)
        self.settings = replace(settings, tach_edge=settings.tach_edge or reading.edge)
        fitter.job = replace(fitter.job, run_out_removed=True)
        self._log("slow", 0, "", [reading], Run(fitter.rotor.placed, reading.vectors, role="first"), report)

    def measure(self, step: str, stage: Message, label: str, kind: Kind, slot: int = 0) -> Steps[LoggedRun]:
        """One run at every speed."""
        speeds_rpm, readings, reports = self.settings.speeds_rpm, [], []
        self.begin_run(is_advised=kind == "check")
        for position, rpm in enumerate(speeds_rpm):
            at_speed, first = replace(self.settings, rpm=rpm), self.firsts[position] if self.firsts else None
            name = f"{step}-speed{position + 1}" if position else step
            reading, report = yield from take_run(
                name,
                stage,
                at_speed,
                self.fitter,
                first,
                turned=kind == "index",
                # With no phase, one of the trials may well cancel most of the vibration.
                is_trial=kind == "trial" and self.with_phase,
                with_phase=self.with_phase,
            )
            readings.append(reading)
            reports.append(report)
        if not self.firsts:
            self.firsts = readings
            measured_rpm = tuple(reading.rpm or rpm for reading, rpm in zip(readings, speeds_rpm, strict=True))
            self.fitter.job = replace(self.fitter.job, speeds_rpm=measured_rpm)
        report = merged(reports, ["", *(f"{rpm:g}." for rpm in speeds_rpm[1:])])
        self.notices += lasting_notices(report)
        blank = Run(
            self.fitter.rotor.placed,
            self.ignored,
            role=kind if kind in ("trial", "check") else "first",
            is_doubted=not report.codes.isdisjoint(NO_PASS_BESIDE),
        )
        return self._log(kind, slot, label, readings, self._with_readings(blank, readings), report)

    def report_of(self, logged: LoggedRun) -> Report:
        """A run's report, with the polar plots of all runs so far."""
        spectra, polars = logged.report.figures, self.polar_figures()
        return replace(logged.report, figures=spectra + polars if logged.label == FIRST_LABEL else polars + spectra)

    def polar_figures(self) -> tuple[PolarFigure, ...]:
        latest = {logged.label: logged.vectors for logged in self.runs if logged.label and not logged.left_out}
        figures = []
        for index, name in enumerate(self.fitter.job.names if self.with_phase else ()):
            vectors = {label: run[index] - self.ignored[index] for label, run in latest.items()}
            marks = tuple(Mark(label, float(abs(vector)), angle_of(vector)) for label, vector in vectors.items())
            figures.append(
                PolarFigure(_("Runs, {sensor}", sensor=name), self.settings.unit, marks, self.settings.limit)
            )
        return tuple(figures)

    def allow_for(self, mistake: Mistake) -> None:
        """From now on the runs have their weights as they really acted."""
        kept = [*self.in_role("first"), *self.in_role("trial"), *self.in_role("check")]
        for logged, run in zip(kept, mistake.mended([logged.run for logged in kept]), strict=True):
            on = tuple((weight, mistake.really.get(placed) or placed) for weight, placed in logged.rotor.on)
            logged.run, logged.rotor = run, replace(logged.rotor, on=on)

    def heed_danger(self) -> Steps[None]:
        """Stops the job if a corrected reading shows that the machine shook too hard."""
        fitter = self.fitter
        for logged in self.runs:
            level_mm_s = logged.run.level_mm_s
            if logged.is_corrected and not logged.left_out and level_mm_s > fitter.accepted_mm_s:
                report = logged.report.warned(*check_danger(level_mm_s, fitter.job.danger_mm_s))
                if "danger" in report.codes:
                    request = replace(logged.report.taken[0].request, weights=fitter.weights)
                    logged.report = yield from heed_danger(request, report)
                    self.notices += lasting_notices(logged.report)
                    fitter.accepted_mm_s = AFTER_OVERRULING * level_mm_s

    def why_kept(self, run: LoggedRun) -> Message:
        if run.kind in ("slow", "index") or (run.run.role == "first" and self.of_kind("index")):
            return _("It is taken out of every other run.")
        if run.run.role == "first" and not run.left_out and self.in_role("first") == [run]:
            is_drilled = any(weight.kind == "drilled" for weight in self.fitter.added)
            if self.is_corrected or is_drilled or run.kind == "check":
                return _("Every other run is compared with it, and the rotor is no longer as it was then.")
        elif run.kind == "trial" and self.is_corrected and not self.with_phase:
            return _("The correction rests on it. To trim, make new trials after a check run.")
        return NOTHING

    def retype(self, run: LoggedRun, old: Taken, new: Taken) -> None:
        run.retype(self.settings, old, new, self.fitter.job.danger_mm_s)
        self.fitter.accepted_mm_s = 0.0

    def reweigh(self, runs: Sequence[LoggedRun], amendment: Amendment) -> None:
        told, really, fitter = amendment.weight, amendment.really, self.fitter
        assert told is not None
        assert really is not None
        placed = fitter.job.placed(really) if really.plane in fitter.job.plane_names else None

        for logged in runs:
            logged.reweigh(amendment, placed)
        if runs[0] is self.runs[0] and carries(fitter.found, told):
            fitter.found = swapped(fitter.found, amendment)
        if runs[-1] is self.runs[-1]:
            fitter.rotor = reweighed(fitter.rotor, amendment, placed)

    def rework(self) -> None:
        firsts, slow, index = self.of_kind("first"), self.of_kind("slow"), self.of_kind("index")
        self.firsts = firsts[0].readings if firsts else []
        self.ignored = self._run_out(slow[0].readings[0]) if slow else np.zeros_like(self.ignored)
        if (part := self.fitter.job.part) != "both":
            first, turned = firsts[0].vectors - self.ignored, index[0].vectors - self.ignored
            self.other_part = first - tool_and_spindle(first, turned)[part]
            self.ignored = self.ignored + self.other_part
        for logged in self.runs:
            if logged.kind != "slow":
                logged.run = self._with_readings(logged.run, logged.readings)
        # A run that was too hard on the machine has taken place, whether it is used or not.
        lasting = [
            notice
            for logged in self.runs
            for notice in lasting_notices(logged.report)
            if not logged.left_out or notice.code == "danger-overruled"
        ]
        self.notices[:] = [*lasting, *(notice for notice in self.notices if notice.code == "mirrored-angles")]

    def _log(self, kind: Kind, slot: int, label: str, readings: list[Reading], run: Run, report: Report) -> LoggedRun:
        rotor = self.fitter.rotor
        logged = LoggedRun(
            name=_NAMES[kind],
            weights=rotor.weights,
            report=report,
            kind=kind,
            slot=slot,
            label=label,
            readings=readings,
            rotor=rotor,
            run=run,
        )
        self.add(logged)
        return logged

    def _with_readings(self, run: Run, readings: list[Reading]) -> Run:
        whole = joined_readings(readings)
        run = replace(
            run,
            readings=whole.vectors,
            uncertainties=whole.uncertainties,
            other_errors=speed_errors(readings, self.firsts or readings),
            wanders=whole.wanders,
            level_mm_s=whole.level_mm_s,
        )
        return without_part(run, self.ignored)

    def _run_out(self, reading: Reading) -> Complexes:
        settings = self.settings
        slow_rpm = reading.rpm or settings.slow_roll_rpm
        assert slow_rpm is not None
        return np.concatenate([run_out(reading.vectors, settings.unit, slow_rpm, rpm) for rpm in settings.speeds_rpm])
