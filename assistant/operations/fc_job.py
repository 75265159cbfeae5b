"""The keys of an `fc` job file."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assistant.machines.boring_section import BoringSection, Cutoff
from assistant.machines.spindle_section import SpindleSection
from drivers.files.toml_files import LengthUnit, Millimetres, Newtons, Section, measured
from procedures.core.messages import _
from procedures.machine.settings import BoringSettings
from procedures.roundness.choices import DEFAULT_UPR, Reference


class HoleSection(Section):
    fc_n: Annotated[float, Field(ge=-1e9, le=1e9), measured("force", "N")] | None = None
    weight: str | None = None
    roundness_um: Annotated[float, Field(ge=0, le=1e9), measured("length", "um")] | None = None
    axis_deg: Annotated[float, measured("angle", "deg")] | None = None
    file: str | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.fc_n is None) == (self.weight is None):
            raise ValueError(_("Give either fc_n or weight."))
        if (self.roundness_um is None) == (self.file is None) or (self.file and self.axis_deg is not None):
            raise ValueError(_("Give either roundness_um, with axis_deg if you have it, or file."))
        return self


class FcJob(BoringSection):
    method: Literal["free", "in-line", "table"] = "free"
    max_force_n: Newtons | None = None
    upr: Cutoff = DEFAULT_UPR
    reference: Reference = "lsc"
    unit: LengthUnit | None = None
    bore_radius_mm: Millimetres | None = None
    boring: Annotated[list[HoleSection], Field(min_length=1)]
    spindle: SpindleSection | None = None

    @cached_property
    def modelled(self) -> BoringSettings:
        settings = self.settings(self.upr, self.reference)
        return self.spindle.applied_to(settings) if self.spindle else settings

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        self.modelled  # noqa: B018 - Solves the spindle, which may fail.
        return self
