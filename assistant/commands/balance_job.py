"""A balancing job file, as runs."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from drivers.files.recordings import read_recording
from drivers.files.toml_files import Grams, Name, Positive, Rpm, Section, beside
from procedures.arrays import Complexes
from procedures.balancing.conventions import as_against_rotation, as_lag
from procedures.balancing.correction import Method
from procedures.balancing.influence import Run
from procedures.guiding.machine import Phase
from procedures.guiding.weights import Angles
from procedures.problems import Notice, SpindlewiseError, concerning, notices_within
from procedures.units import parse_polar
from procedures.vectors import vector
from procedures.vibration.analysis import Harmonics, analyse_vibration
from procedures.vibration.quantities import in_unit
from procedures.vibration.recording import Edge, Recording

Readings = Annotated[list[str | float], Field(min_length=1)]


class RunSection(Section):
    weights: dict[Name, str | list[str]] = Field(default_factory=dict)
    readings: Readings | None = None
    file: str | None = None
    rpm: Rpm | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.readings is None) == (self.file is None):
            raise ValueError("give either readings or file")
        return self


class BalanceJob(Section):
    method: Method = "least-squares"
    phase: Phase = "lag"
    angles: Angles = "against-rotation"
    max_mass_g: Grams | None = None
    channels: Annotated[list[Name], Field(min_length=1)] | None = None
    tach: Name | None = None
    tach_edge: Edge | None = None
    rate_hz: Positive | None = None
    influence: dict[Name, Readings] = Field(default_factory=dict)
    run: Annotated[list[RunSection], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_trials(self) -> Self:
        if self.run[0].weights:
            raise ValueError("the first run has weights; list only what is added after it")
        if self.influence and len(self.run) > 1:
            raise ValueError("[influence] replaces the trial runs, so give only the first run with it")
        if not self.planes:
            raise ValueError("no run has weights; add a trial run, or [influence]")
        return self

    @property
    def planes(self) -> list[str]:
        return list(self.influence or dict.fromkeys(plane for run in self.run for plane in run.weights))


@dataclass(frozen=True)
class Measured:
    runs: list[Run]
    has_phase: bool
    unit: str | None
    notices: list[Notice]


def measured_runs(job: BalanceJob, job_path: Path) -> Measured:
    runs: list[Run] = []
    notices: list[Notice] = []
    phases = set()
    first: Harmonics | None = None
    for position, section in enumerate(job.run, 1):
        with concerning(f"run {position}"):
            weights = np.array([_weight(section.weights.get(plane, []), job.angles) for plane in job.planes])
            if section.file is None:
                readings, has_phase = typed_vectors(section.readings or [], job.phase)
                run = Run(weights, readings, None, section.rpm)
            else:
                found = _analyse(job, beside(job_path, section.file), section.rpm, first)
                first = first or found
                notices += notices_within(section.file, (each for each in found.notices if _matters(each, position)))
                orders = [channel.orders[0] for channel in found.channels]
                errors = np.array([order.uncertainty for order in orders])
                # Phase from a recording is always a lag, whatever the meter behind any typed readings shows.
                run = Run(weights, np.array([each.vector for each in orders]), errors, found.rpm)
                has_phase = found.edge is not None
            phases.add(has_phase)
            if len(phases) > 1:
                raise SpindlewiseError("Some runs have a phase and some have none.", "Give all the same way.")
            if runs and len(run.readings) != len(runs[0].readings):
                cause = f"The number of readings is {len(run.readings)}, and in run 1 it is {len(runs[0].readings)}."
                raise SpindlewiseError(cause, "Give the same sensors, in the same order, in every run.")
            runs.append(run)
    units = {channel.unit for channel in first.channels} if first else set()
    return Measured(runs, phases.pop(), units.pop() if len(units) == 1 else None, notices)


def typed_vectors(readings: list[str | float], phase: Phase) -> tuple[Complexes, bool]:
    """The readings as lags, and whether they have a phase."""
    pairs = [parse_polar(str(reading)) for reading in readings]
    with_phase = {angle is not None for _, angle in pairs}
    if len(with_phase) > 1:
        raise SpindlewiseError("Some readings have a phase and some have none.", "Write each as amplitude@phase.")
    return np.array([as_lag(vector(size, angle or 0), phase) for size, angle in pairs]), with_phase.pop()


def _weight(texts: str | list[str], angles: Angles) -> complex:
    total = 0j
    for text in [texts] if isinstance(texts, str) else texts:
        mass_g, angle_deg = parse_polar(text, "mass", "g")
        if angle_deg is None:
            raise SpindlewiseError(f"The weight '{text}' has no angle.", "Write it as grams@degrees, such as 1.5@90.")
        total += vector(mass_g, angle_deg)
    return as_against_rotation(total, angles)


def _matters(notice: Notice, position: int) -> bool:
    return notice.code != "weak-signal" or position == 1


def _analyse(job: BalanceJob, path: Path, rpm: float | None, first: Harmonics | None) -> Harmonics:
    """Later recordings are read with the channels, units and tach edge of the first."""
    recording = read_recording(path, tach=job.tach, rate_hz=job.rate_hz)
    with concerning(path.name):
        names = [channel.name for channel in first.channels] if first else job.channels
        edge = job.tach_edge or (first.edge if first else None)
        found = analyse_vibration(_chosen(recording, names), rpm=rpm, edge=edge)
        for notice in found.notices:
            if notice.code == "dead-sensor":
                raise SpindlewiseError(f"Dead sensor: {notice.message}", "Mend it, or list the others in channels.")
        if first is None:
            return found
        pairs = zip(found.channels, first.channels, strict=True)
        return replace(
            found, channels=tuple(in_unit(each, found.rpm, was.unit) if was.unit else each for each, was in pairs)
        )


def _chosen(recording: Recording, names: list[str] | None) -> Recording:
    if names is None:
        return recording
    channels = recording.find(names)
    if channels is None:
        have = ", ".join(channel.name for channel in recording.channels)
        raise SpindlewiseError(
            f"The channels are {have}, not {', '.join(names)}.", "Name the columns alike in every file."
        )
    return replace(recording, channels=channels)
