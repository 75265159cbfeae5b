"""The keys of a balancing job file."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assistant.machines.balancing_section import Catalogue, FixingSection, Place
from drivers.files.toml_files import (
    Amplitude,
    Columns,
    Grams,
    Kilograms,
    Millimetres,
    Name,
    Newtons,
    Positive,
    Pulses,
    Rpm,
    Section,
    Velocity,
    measured,
    unit_of,
)
from procedures.balancing.correction import Method
from procedures.core.amplitudes import Measure
from procedures.core.messages import _, joined
from procedures.machine.settings import USUAL_DANGER_MM_S, Phase
from procedures.machine.weights import ON_PRISMS, Angles
from procedures.vibration.motion import MOTIONS
from procedures.vibration.recording import Edge

Readings = Annotated[list[str | float], Field(min_length=1)]
Written = str | list[str]


class RunSection(Section):
    weights: dict[Name, Written] = Field(default_factory=dict)
    drilled: dict[Name, Written] = Field(default_factory=dict)
    readings: Readings | None = None
    file: str | Annotated[list[str], Field(min_length=1)] | None = None
    tach: Name | Annotated[list[Name], Field(min_length=1)] | None = None
    rpm: Rpm | None = None
    check: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.readings is None) == (self.file is None):
            raise ValueError(_("Give either readings or file."))
        if self.tach is not None and len(listed(self.tach)) != len(self.files):
            raise ValueError(_("Give one tach for each file of the run."))
        return self

    @property
    def planes(self) -> list[str]:
        """Those in which this run has a weight or a new hole."""
        return [*self.weights, *self.drilled]

    @property
    def files(self) -> list[str]:
        return listed(self.file or [])

    @property
    def tachs(self) -> list[str | None]:
        return [*listed(self.tach)] if self.tach else [None] * len(self.files)


def listed(texts: Written) -> list[str]:
    return [texts] if isinstance(texts, str) else texts


class JobPlane(FixingSection):
    radius_mm: Millimetres | None = None
    fit_radius_mm: Millimetres | None = None
    at_mm: Place | None = None


class BalanceJob(Section):
    method: Method = "least-squares"
    phase: Phase = "lag"
    amplitude: Measure = "peak"
    angles: Angles = "against-rotation"
    max_mass_g: Grams | None = None
    importance: list[Annotated[float, Field(ge=0, le=1e9)]] | None = None
    channels: Annotated[list[Name], Field(min_length=1)] | None = None
    columns: Columns = Field(default_factory=dict)
    tach: Name | None = None
    tach_edge: Edge | None = None
    tach_pulses: Pulses = 1
    on_shaft: bool | None = None
    rate_hz: Positive | None = None
    mains_hz: Literal[50, 60] | None = None
    unit: Annotated[str, unit_of(*MOTIONS, "raw")] | None = None
    limit: Amplitude | None = None
    rpm: Rpm | None = None
    rotor_mass_kg: Kilograms | None = None
    grade: Positive | None = None
    centre_mm: Place | None = None
    max_force_n: Newtons | None = None
    critical_rpm: Rpm | None = None
    danger_mm_s: Velocity = USUAL_DANGER_MM_S
    scale_g: Grams | None = None
    planes: dict[Name, JobPlane] = Field(default_factory=dict)
    catalogue: Catalogue = Field(default_factory=dict)
    slow_roll: Readings | None = None
    slow_roll_rpm: Rpm | None = None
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
            raise ValueError(_("[[run]] is missing."))
        if sum(map(bool, sources)) > 1:
            raise ValueError(_("Give only one of run, corrections, static_gmm and starting_masses_g."))
        if self.run and (self.run[0].planes or self.run[0].check):
            raise ValueError(_("The first run has weights or check; list only what is added after it."))
        if self.influence and any(run.planes and not run.check for run in self.run):
            raise ValueError(
                _("[influence] replaces the trial runs, so give only the first run and check runs with it.")
            )
        if any(run.check and not after.check for run, after in pairwise(self.run)):
            raise ValueError(_("Check runs come last."))
        if not self.plane_names:
            raise ValueError(_("No run has weights; add a trial run, or [influence]."))
        if other := {*self.planes, *(name for run in self.run for name in run.planes)} - set(self.plane_names):
            raise ValueError(
                _("There is no plane '{name}'; the job has {planes}.", name=min(other), planes=joined(self.plane_names))
            )
        if (self.grade or self.max_force_n) and not (
            self.rpm and self.has_radii and (self.rotor_mass_kg or not self.grade)
        ):
            raise ValueError(
                _("grade and max_force_n need rpm and each plane's radius_mm, and grade needs rotor_mass_kg.")
            )
        if any((plane.drill or plane.fit_radius_mm) and not plane.radius_mm for plane in self.planes.values()):
            raise ValueError(_("drill and fit_radius_mm need the plane's radius_mm."))
        if any(run.drilled for run in self.run) and any(plane.sliding for plane in self.planes.values()):
            raise ValueError(_("drilled does not go with sliding masses."))
        if self.critical_rpm and not (self.rpm or any(run.rpm or run.file for run in self.run)):
            raise ValueError(_("critical_rpm needs rpm, the speed of the runs."))
        if self.slow_roll_rpm and not self.slow_roll:
            raise ValueError(_("slow_roll_rpm needs slow_roll, the readings at that speed."))
        return self

    @property
    def has_radii(self) -> bool:
        return all(name in self.planes and self.planes[name].radius_mm for name in self.plane_names)

    @property
    def plane_names(self) -> list[str]:
        if self.static_gmm or self.starting_masses_g:
            return list(self.planes)[: 2 if self.static_gmm else 1] or [ON_PRISMS]
        tried = dict.fromkeys(plane for run in self.run if not run.check for plane in run.planes)
        return list(self.corrections or self.influence or tried)
