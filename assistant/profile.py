"""The machine profile."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assistant.toml_files import (
    Microns,
    Millimetres,
    Name,
    Newtons,
    Positive,
    Rpm,
    Section,
    measured,
    parse_toml,
    unit_of,
)
from drivers.files.text import read_text
from procedures.boring.holes import HEAD_LIMITS_UM
from procedures.guiding.machine import BalancingSettings, BoringSettings, Machine, Phase, Plane, WeightPlane
from procedures.guiding.weights import Angles
from procedures.problems import concerning
from procedures.roundness.analysis import DEFAULT_UPR, Reference
from procedures.vibration.quantities import MOTIONS
from procedures.vibration.recording import Edge

Source = Literal["keyboard", "file", "simulator"]
Cutoff = Annotated[float, Field(ge=2)] | Literal["none"]
LengthUnit = Annotated[str, unit_of("length")]


class VibrationSection(Section):
    source: Source = "keyboard"
    sensors: Annotated[list[Name], Field(min_length=1, max_length=4)] | None = None
    phase: Phase = "lag"
    tach: Name | None = None
    tach_edge: Edge | None = None
    rate_hz: Positive | None = None


class RoundnessSection(Section):
    source: Source = "keyboard"
    upr: Cutoff = DEFAULT_UPR
    reference: Reference = "lsc"
    unit: LengthUnit | None = None
    bore_radius_mm: Millimetres | None = None


class PlaneSection(Section):
    name: Name
    radius_mm: Millimetres


class BalancingSection(Section):
    rpm: Rpm
    limit: Positive
    unit: Annotated[str, unit_of(*MOTIONS, "raw")]
    rotor_mass_kg: Annotated[Positive, measured("mass", "kg")]
    grade: Positive = 2.5
    planes: Annotated[list[PlaneSection], Field(min_length=1, max_length=2)]


class BoringSection(Section):
    """Also the head of an `fc` job."""

    rpm: Rpm
    py_n: Newtons
    limit_um: Microns | None = None
    head: str | None = None
    weight_radius_mm: Millimetres
    weight_plane: WeightPlane = "cutter"
    bar_length_mm: Millimetres | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.head is not None and self.head.upper() not in HEAD_LIMITS_UM:
            raise ValueError(f"head must be one of {', '.join(HEAD_LIMITS_UM)}, not {self.head!r}")
        if (self.limit_um is None) == (self.head is None):
            raise ValueError("give either limit_um or head")
        if self.weight_plane != "cutter" and self.bar_length_mm is None:
            raise ValueError(f"a weight on the {self.weight_plane} needs bar_length_mm")
        return self

    @property
    def limit(self) -> float:
        return self.limit_um or HEAD_LIMITS_UM[str(self.head).upper()]


class SimulatorSection(Section):
    scenario: str
    seed: Annotated[int, Field(ge=0)]


class ProfileFile(Section):
    format: Literal[1] = 1
    name: Name
    max_rpm: Rpm
    max_force_n: Newtons
    angles: Angles = "against-rotation"
    mains_hz: Literal[50, 60] | None = None
    vibration: VibrationSection = VibrationSection()
    roundness: RoundnessSection = RoundnessSection()
    balancing: BalancingSection | None = None
    boring: BoringSection | None = None
    simulator: SimulatorSection | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        jobs = [section for section in (self.balancing, self.boring) if section]
        if not jobs:
            raise ValueError("a profile needs a [balancing] or a [boring] table")
        if any(job.rpm > self.max_rpm for job in jobs):
            raise ValueError(f"a job's rpm is over max_rpm, which is {self.max_rpm:g}")
        if ("simulator" in (self.vibration.source, self.roundness.source)) != (self.simulator is not None):
            raise ValueError('source = "simulator" and a [simulator] table go together')
        planes = [plane.name for plane in self.balancing.planes] if self.balancing else []
        for names in (planes, self.vibration.sensors or []):
            if len({name.lower() for name in names}) < len(names):
                raise ValueError(f"the names {', '.join(names)} are not all different")
        return self


@dataclass(frozen=True)
class Profile:
    """The text is kept for the record, comments and all."""

    text: str
    file: ProfileFile

    @classmethod
    def parse(cls, text: str) -> "Profile":
        return cls(text, parse_toml(text, ProfileFile))

    @classmethod
    def load(cls, path: Path) -> "Profile":
        with concerning(path.name):
            return cls.parse(read_text(path))

    @property
    def machine(self) -> Machine:
        file = self.file
        balancing = boring = None
        if section := file.balancing:
            balancing = BalancingSettings(
                rpm=section.rpm,
                limit=section.limit,
                unit=section.unit,
                planes=tuple(Plane(plane.name, plane.radius_mm) for plane in section.planes),
                sensors=tuple(file.vibration.sensors or [plane.name for plane in section.planes]),
                rotor_mass_kg=section.rotor_mass_kg,
                grade=section.grade,
                typed_phase=file.vibration.phase,
                tach_edge=file.vibration.tach_edge,
                mains_hz=file.mains_hz,
            )
        if file.boring:
            boring = BoringSettings(
                rpm=file.boring.rpm,
                py_n=file.boring.py_n,
                limit_um=file.boring.limit,
                weight_radius_mm=file.boring.weight_radius_mm,
                weight_plane=file.boring.weight_plane,
                bar_length_mm=file.boring.bar_length_mm or 0.0,
                upr=None if file.roundness.upr == "none" else file.roundness.upr,
                reference=file.roundness.reference,
            )
        return Machine(
            max_rpm=file.max_rpm, max_force_n=file.max_force_n, angles=file.angles, balancing=balancing, boring=boring
        )
