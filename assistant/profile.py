"""The machine profile."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from assistant.boring_section import BoringSection
from assistant.wiring import InstrumentSettings, RoundnessSection, VibrationSection, check_wiring
from drivers.files.text import read_text
from drivers.files.toml_files import (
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
from procedures.guiding.machine import BalancingSettings, Machine, Plane
from procedures.guiding.weights import Angles
from procedures.problems import concerning
from procedures.vibration.quantities import MOTIONS, motion_of
from simulators.head import Law


def _holes(holes: Any) -> int | list[float]:
    if type(holes) is int and 3 <= holes <= 360:
        return holes
    if isinstance(holes, list) and all(type(angle) in (int, float) and abs(angle) <= 360 for angle in holes):
        angles = sorted(angle % 360 for angle in holes)
        if len(angles) >= 3 and all(b - a < 180 for a, b in pairwise([*angles, angles[0] + 360])):
            return [float(angle) for angle in angles]
    raise ValueError("must be a count of 3 or more, or a list of angles with no gap of 180° or more")


Holes = Annotated[int | list[float], PlainValidator(_holes)]


class PlaneSection(Section):
    name: Name
    radius_mm: Millimetres
    holes: Holes | None = None

    @property
    def plane(self) -> Plane:
        holes = self.holes or []
        angles = [360 * index / holes for index in range(holes)] if isinstance(holes, int) else holes
        return Plane(self.name, self.radius_mm, tuple(sorted({angle % 360 for angle in angles})))


class BalancingSection(Section):
    rpm: Rpm
    limit: Positive
    unit: Annotated[str, unit_of(*MOTIONS, "raw")]
    rotor_mass_kg: Annotated[Positive, measured("mass", "kg")]
    grade: Positive = 2.5
    planes: Annotated[list[PlaneSection], Field(min_length=1, max_length=2)]


class SimulatorSection(Section):
    scenario: str
    seed: Annotated[int, Field(ge=0)]
    law: Law = "tensor"
    mirrored_gauge: bool = False


class EmulatorSection(Section):
    """Where `emulate` listens, on this PC, to be told what the operator's hands have done."""

    hands_port: Annotated[int, Field(ge=1, le=65535)]


class ProfileFile(Section):
    format: Literal[1] = 1
    name: Name
    max_rpm: Rpm
    max_force_n: Newtons
    angles: Angles = "against-rotation"
    mains_hz: Literal[50, 60] | None = None
    visa: Literal["py", "vendor"] = "py"
    instruments: dict[Name, InstrumentSettings] = Field(default_factory=dict)
    vibration: VibrationSection = VibrationSection()
    roundness: RoundnessSection = RoundnessSection()
    balancing: BalancingSection | None = None
    boring: BoringSection | None = None
    simulator: SimulatorSection | None = None
    emulator: EmulatorSection | None = None

    @property
    def is_simulated(self) -> bool:
        return self.simulator is not None or self.emulator is not None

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
        check_wiring(self.instruments, self.vibration, self.roundness)
        if self.balancing and self.vibration.inputs:
            if self.vibration.tach_channel is None:
                raise ValueError("balancing needs a phase, so [vibration] needs a tach_channel")
            if motion_of(self.balancing.unit) is None:
                raise ValueError(
                    "with instruments, the unit in [balancing] must be of length, velocity or acceleration"
                )
        for names in (planes, self.vibration.names):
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
                planes=tuple(plane.plane for plane in section.planes),
                sensors=tuple(file.vibration.names or [plane.name for plane in section.planes]),
                rotor_mass_kg=section.rotor_mass_kg,
                grade=section.grade,
                typed_phase=file.vibration.phase,
                tach_edge=file.vibration.tach_edge,
                mains_hz=file.mains_hz,
                passes=file.vibration.passes,
            )
        if file.boring:
            boring = replace(
                file.boring.settings(file.roundness.upr, file.roundness.reference),
                gauge_angles=file.roundness.angles,
                sensor=next(iter(balancing.sensors if balancing else file.vibration.names), "front"),
                mains_hz=file.mains_hz,
            )
        return Machine(
            max_rpm=file.max_rpm, max_force_n=file.max_force_n, angles=file.angles, balancing=balancing, boring=boring
        )
