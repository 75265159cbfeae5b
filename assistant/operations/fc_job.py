"""The keys of an `fc` job file."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assistant.machines.boring_section import BoringSection, Cutoff
from assistant.machines.spindle_section import SpindleSection
from drivers.files.toml_files import Columns, Grams, LengthUnit, Microns, Millimetres, Newtons, Section, measured
from procedures.core.messages import _
from procedures.machine.settings import USUAL_SCALE_G, BoringSettings
from procedures.machine.weights import Angles
from procedures.roundness.choices import DEFAULT_UPR, Reference
from procedures.roundness.shapes import Diameters

_DIAMETER_COUNT = Field(min_length=2, max_length=360)


class HoleSection(Section):
    fc_n: Annotated[float, Field(ge=-1e9, le=1e9), measured("force", "N")] | None = None
    weight: str | None = None
    roundness_um: Annotated[float, Field(ge=0, le=1e9), measured("length", "um")] | None = None
    axis_deg: Annotated[float, measured("angle", "deg")] | None = None
    file: str | None = None
    diameters_mm: Annotated[list[Annotated[float, measured("length", "mm")]], _DIAMETER_COUNT] | None = None
    diameters_um: Annotated[list[Annotated[float, measured("length", "um")]], _DIAMETER_COUNT] | None = None
    ra_um: Microns | None = None

    @property
    def diameters(self) -> Diameters | None:
        readings_um = self.diameters_um or [1000 * mm for mm in self.diameters_mm or ()]
        return Diameters(tuple(round(um, 6) for um in readings_um)) if readings_um else None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.fc_n is None) == (self.weight is None):
            raise ValueError(_("Give either fc_n or weight."))
        given = (self.roundness_um, self.file, self.diameters_mm, self.diameters_um)
        if sum(value is not None for value in given) != 1:
            raise ValueError(_("Give either roundness_um, with axis_deg if you have it, or file, or diameters_mm."))
        if self.axis_deg is not None and self.roundness_um is None:
            raise ValueError(_("Give axis_deg only with roundness_um: a file and diameters show the axis themselves."))
        return self


class FcJob(BoringSection):
    method: Literal["free", "in-line", "table"] = "free"
    angles: Angles = "against-rotation"
    max_force_n: Newtons | None = None
    scale_g: Grams = USUAL_SCALE_G
    upr: Cutoff = DEFAULT_UPR
    reference: Reference = "lsc"
    unit: LengthUnit | None = None
    columns: Columns = Field(default_factory=dict)
    bore_radius_mm: Millimetres | None = None
    boring: Annotated[list[HoleSection], Field(min_length=1, max_length=100)]
    spindle: SpindleSection | None = None

    @cached_property
    def modelled(self) -> BoringSettings:
        settings = replace(self.settings(self.upr, self.reference), gauge_angles=self.angles, scale_g=self.scale_g)
        return self.spindle.applied_to(settings) if self.spindle else settings

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        self.modelled  # noqa: B018 - Solves the spindle, which may fail.
        return self
