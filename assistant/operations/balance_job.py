"""A balancing job file, as runs."""

from dataclasses import dataclass, replace
from itertools import cycle, pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assistant.machines.balancing_section import Catalogue, FixingSection, Place
from drivers.files.recordings import read_recording
from drivers.files.toml_files import (
    Grams,
    Kilograms,
    Millimetres,
    Name,
    Newtons,
    Positive,
    Rpm,
    Section,
    beside,
    measured,
)
from procedures.balancing.checks import check_speeds
from procedures.balancing.conventions import as_against_rotation, as_lag
from procedures.balancing.correction import Method
from procedures.balancing.influence import Placed, Run, speed_error
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError, concerning, notices_within
from procedures.core.units import parse_polar
from procedures.core.vectors import vector
from procedures.machine.settings import Phase
from procedures.machine.weights import ON_PRISMS, Angles
from procedures.vibration.analysis import Harmonics, analyse_vibration
from procedures.vibration.motion import in_unit
from procedures.vibration.recording import Edge, Recording

Readings = Annotated[list[str | float], Field(min_length=1)]
Written = str | list[str]


class RunSection(Section):
    weights: dict[Name, Written] = Field(default_factory=dict)
    readings: Readings | None = None
    file: str | Annotated[list[str], Field(min_length=1)] | None = None
    rpm: Rpm | None = None
    check: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.readings is None) == (self.file is None):
            raise ValueError("give either readings or file")
        return self


class JobPlane(FixingSection):
    radius_mm: Millimetres | None = None
    fit_radius_mm: Millimetres | None = None
    at_mm: Place | None = None


class BalanceJob(Section):
    method: Method = "least-squares"
    phase: Phase = "lag"
    angles: Angles = "against-rotation"
    max_mass_g: Grams | None = None
    importance: list[Annotated[float, Field(ge=0, le=1e9)]] | None = None
    channels: Annotated[list[Name], Field(min_length=1)] | None = None
    tach: Name | None = None
    tach_edge: Edge | None = None
    rate_hz: Positive | None = None
    rpm: Rpm | None = None
    rotor_mass_kg: Kilograms | None = None
    grade: Positive | None = None
    centre_mm: Place | None = None
    max_force_n: Newtons | None = None
    planes: dict[Name, JobPlane] = Field(default_factory=dict)
    catalogue: Catalogue = Field(default_factory=dict)
    slow_roll: Readings | None = None
    turned: Readings | None = None
    part: Literal["tool", "spindle", "both"] = "tool"
    influence: dict[Name, Readings] = Field(default_factory=dict)
    run: list[RunSection] = Field(default_factory=list)
    corrections: dict[Name, Written] = Field(default_factory=dict)
    static_gmm: str | None = None
    starting_masses_g: list[Annotated[float, Field(ge=0, le=1e9), measured("mass", "g")]] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sources = [self.run, self.corrections, self.static_gmm, self.starting_masses_g]
        if not any(sources):
            raise ValueError("[[run]] is missing")
        if sum(map(bool, sources)) > 1:
            raise ValueError("give only one of run, corrections, static_gmm and starting_masses_g")
        if self.run and (self.run[0].weights or self.run[0].check):
            raise ValueError("the first run has weights or check; list only what is added after it")
        if self.influence and any(run.weights and not run.check for run in self.run):
            raise ValueError("[influence] replaces the trial runs, so give only the first run and check runs with it")
        if any(run.check and not after.check for run, after in pairwise(self.run)):
            raise ValueError("check runs come last")
        if not self.plane_names:
            raise ValueError("no run has weights; add a trial run, or [influence]")
        if other := {*self.planes, *(name for run in self.run for name in run.weights)} - set(self.plane_names):
            raise ValueError(f"there is no plane '{min(other)}'; the job has {', '.join(self.plane_names)}")
        has_radii = all(name in self.planes and self.planes[name].radius_mm for name in self.plane_names)
        if (self.grade or self.max_force_n) and not (self.rpm and has_radii and (self.rotor_mass_kg or not self.grade)):
            raise ValueError("grade and max_force_n need rpm and each plane's radius_mm, and grade needs rotor_mass_kg")
        if any((each.drill or each.fit_radius_mm) and not each.radius_mm for each in self.planes.values()):
            raise ValueError("drill and fit_radius_mm need the plane's radius_mm")
        return self

    @property
    def plane_names(self) -> list[str]:
        if self.static_gmm or self.starting_masses_g:
            return list(self.planes)[: 2 if self.static_gmm else 1] or [ON_PRISMS]
        tried = dict.fromkeys(plane for run in self.run if not run.check for plane in run.weights)
        return list(self.corrections or self.influence or tried)


@dataclass(frozen=True)
class Measured:
    runs: list[Run]
    has_phase: bool
    unit: str | None
    rpm: float | None
    notices: list[Notice]


def measured_runs(job: BalanceJob, job_path: Path) -> Measured:
    runs: list[Run] = []
    notices: list[Notice] = []
    phases = set()
    firsts: list[Harmonics] = []
    speeds: list[list[float | None]] = []
    known: dict[tuple[str, complex, int], Placed] = {}
    for position, section in enumerate(job.run, 1):
        with concerning(f"run {position}"):
            # A weight that is written alike in two runs has stayed on.
            placed: list[Placed] = []
            for plane, texts in section.weights.items():
                grams = written_weights(texts, job.angles)
                for n, each in enumerate(grams):
                    placed.append(
                        known.setdefault(
                            (plane, each, grams[:n].count(each)), Placed(job.plane_names.index(plane), each)
                        )
                    )
            known = {key: each for key, each in known.items() if each in placed}
            if section.file is None:
                readings, has_phase = typed_vectors(section.readings or [], job.phase)
                speeds.append([section.rpm])
                run = Run(tuple(placed), readings, None, speed_error(readings, section.rpm, speeds[0][0]))
            else:
                names = [section.file] if isinstance(section.file, str) else section.file
                found = [
                    _analyse(job, beside(job_path, name), section.rpm, firsts[0] if firsts else None) for name in names
                ]
                firsts = firsts or found
                speeds.append([each.rpm for each in found])
                for name, one in zip(names, found, strict=True):
                    notices += notices_within(name, (notice for notice in one.notices if _matters(notice, position)))
                run, has_phase = _recorded(tuple(placed), found, speeds[0]), all(each.edge for each in found)
            phases.add(has_phase)
            if len(phases) > 1:
                raise SpindlewiseError("Some runs have a phase and some have none.", "Give all the same way.")
            if runs and len(run.readings) != len(runs[0].readings):
                cause = f"The number of readings is {len(run.readings)}, and in run 1 it is {len(runs[0].readings)}."
                raise SpindlewiseError(cause, "Give the same sensors, in the same order, in every run.")
            runs.append(run)
    notices += [notice for same in zip(*speeds, strict=False) for notice in check_speeds(same)]
    units = {channel.unit for first in firsts for channel in first.channels}
    rpm = speeds[0][0] if len(speeds[0]) == 1 else None
    return Measured(runs, phases.pop(), units.pop() if len(units) == 1 else None, rpm, notices)


def _recorded(placed: tuple[Placed, ...], found: list[Harmonics], first_speeds: list[float | None]) -> Run:
    """Phase from a recording is always a lag, whatever the meter behind any typed readings shows."""
    vectors = [np.array([channel.orders[0].vector for channel in each.channels]) for each in found]
    errors = np.array([channel.orders[0].uncertainty for each in found for channel in each.channels])
    off_speed = [speed_error(own, each.rpm, first) for own, each, first in zip(vectors, found, cycle(first_speeds))]
    return Run(placed, np.concatenate(vectors), errors, np.concatenate(off_speed))


def typed_vectors(readings: list[str | float], phase: Phase) -> tuple[Complexes, bool]:
    """The readings as lags, and whether they have a phase."""
    pairs = [parse_polar(str(reading)) for reading in readings]
    with_phase = {angle is not None for _, angle in pairs}
    if len(with_phase) > 1:
        raise SpindlewiseError("Some readings have a phase and some have none.", "Write each as amplitude@phase.")
    return np.array([as_lag(vector(size, angle or 0), phase) for size, angle in pairs]), with_phase.pop()


def written_weights(texts: str | list[str], angles: Angles, kind: str = "mass", unit: str = "g") -> list[complex]:
    weights = []
    for text in [texts] if isinstance(texts, str) else texts:
        size, angle_deg = parse_polar(text, kind, unit)
        if angle_deg is None:
            raise SpindlewiseError(f"The weight '{text}' has no angle.", "Write it as size@degrees, such as 1.5@90.")
        weights.append(as_against_rotation(vector(size, angle_deg), angles))
    return weights


def _matters(notice: Notice, position: int) -> bool:
    return notice.code != "weak-signal" or position == 1


def _analyse(job: BalanceJob, path: Path, rpm: float | None, first: Harmonics | None) -> Harmonics:
    """Later recordings are read with the channels, units and tach edge of the first."""
    recording = read_recording(path, tach=job.tach, rate_hz=job.rate_hz, channels=job.channels)
    with concerning(path.name):
        names = [channel.name for channel in first.channels] if first else None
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
