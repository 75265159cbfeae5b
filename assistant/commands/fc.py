"""The `fc` command."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from assistant.commands.result import Result
from assistant.profile import BoringSection
from assistant.wiring import Cutoff
from drivers.files.shapes import read_shape
from drivers.files.toml_files import LengthUnit, Millimetres, Newtons, Section, beside, load_toml, measured
from procedures.boring.advice import (
    Advice,
    advise,
    caution_words,
    in_line_words,
    recommended,
    table_words,
    weight_words,
)
from procedures.boring.fit import NOT_CONFIRMED, Estimate
from procedures.boring.holes import Boring, analyse_hole, traced_boring, typed_boring
from procedures.boring.mount import Mount, angle_from_tip_deg
from procedures.guiding.figures import RotorFigure
from procedures.guiding.weights import Weight
from procedures.problems import Notice, SpindlewiseError, concerning, notices_within
from procedures.roundness.analysis import DEFAULT_UPR, Reference
from procedures.units import parse_polar
from procedures.wording import amount


class HoleSection(Section):
    fc_n: Annotated[float, Field(ge=-1e9, le=1e9), measured("force", "N")] | None = None
    weight: str | None = None
    roundness_um: Annotated[float, Field(ge=0, le=1e9), measured("length", "um")] | None = None
    axis_deg: Annotated[float, measured("angle", "deg")] | None = None
    file: str | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.fc_n is None) == (self.weight is None):
            raise ValueError("give either fc_n or weight")
        if (self.roundness_um is None) == (self.file is None) or (self.file and self.axis_deg is not None):
            raise ValueError("give either roundness_um, with axis_deg if you have it, or file")
        return self


class FcJob(BoringSection):
    max_force_n: Newtons | None = None
    upr: Cutoff = DEFAULT_UPR
    reference: Reference = "lsc"
    unit: LengthUnit | None = None
    bore_radius_mm: Millimetres | None = None
    boring: Annotated[list[HoleSection], Field(min_length=1)]


def fc(path: Path) -> Result:
    job = load_toml(path, FcJob)
    mount = Mount(job.rpm, job.weight_radius_mm, job.weight_plane, job.bar_length_mm or 0, job.max_force_n or math.inf)
    notices: list[Notice] = []
    borings = []
    for position, section in enumerate(job.boring, 1):
        with concerning(f"{path.name}: boring {position}"):
            borings.append(_boring(job, path, section, mount, notices))
    advice = advise(borings, job.py_n, job.limit, mount)
    table, in_line, free = advice.table, advice.fit.in_line, advice.fit.free_angle
    choice = recommended(advice, job.limit)
    notices += advice.notices
    if choice == "free_angle":
        notices.append(Notice("not-confirmed", f"{NOT_CONFIRMED} Let a boring judge it."))
    fitting_n = table.fc_n if table.row else None
    fields: dict[str, Any] = {
        "table": {"row": table.row, "fc_n": fitting_n, "done": table.done if table.row else None}
        | (_weight_fields(fitting_n, mount) if fitting_n is not None else {"mass_g": None, "angle_deg": None})
        | {"nearest_row": table.nearest, "nearest_fc_n": table.fc_n},
        "in_line": in_line and {"fc_n": in_line.fc_n.real} | _estimate_fields(in_line, mount),
        "free_angle": free and {"force_n": abs(free.fc_n)} | _estimate_fields(free, mount),
        "recommended": choice,
        "limit_um": job.limit,
        "beyond_oval_um": advice.beyond_oval_um,
    }
    estimate = free if choice == "free_angle" else in_line if choice == "in_line" else None
    chosen_n = estimate.fc_n if estimate else fitting_n
    figures = []
    if chosen_n:
        weight = Weight("fc", mount.plane, mount.mass_g(chosen_n), angle_from_tip_deg(chosen_n), mount.radius_mm)
        figures.append(RotorFigure("Where the weight goes", (weight,), None))
    return Result(fields, _lines(advice, mount, job.limit, chosen_n), notices, figures)


def _boring(job: FcJob, job_path: Path, section: HoleSection, mount: Mount, notices: list[Notice]) -> Boring:
    fc_n = complex(section.fc_n or 0)
    if section.weight is not None:
        mass_g, angle_deg = parse_polar(section.weight, "mass", "g")
        if angle_deg is None and mass_g:
            remedy = "Write grams@0 for the tip's side, or grams@180 for opposite the tip."
            raise SpindlewiseError(f"The weight '{section.weight}' has no angle.", remedy)
        fc_n = mount.fc_n(mass_g, angle_deg or 0)
    if section.file is None:
        return typed_boring(fc_n, section.roundness_um or 0, section.axis_deg)
    shape = read_shape(beside(job_path, section.file), unit=job.unit, radius_mm=job.bore_radius_mm)
    traced = analyse_hole(shape, None if job.upr == "none" else job.upr)
    notices += notices_within(section.file, traced.notices)
    return traced_boring(fc_n, traced, job.reference)


def _weight_fields(fc_n: complex, mount: Mount) -> dict[str, float]:
    return {"mass_g": mount.mass_g(fc_n), "angle_deg": angle_from_tip_deg(fc_n)}


def _estimate_fields(estimate: Estimate, mount: Mount) -> dict[str, float]:
    return _weight_fields(estimate.fc_n, mount) | {
        "oval_um": estimate.oval_um,
        "uncertainty_n": estimate.fc_uncertainty_n,
        "uncertainty_um": estimate.oval_uncertainty_um,
    }


def _lines(advice: Advice, mount: Mount, limit_um: float, chosen_n: complex | None) -> list[str]:
    lines = [f"Limit {amount(limit_um, 'um')}. Weights at the {mount.plane}, on a radius of {mount.radius_mm:g} mm."]
    lines.append(table_words(advice.table, mount))
    if in_line := advice.fit.in_line:
        lines.append(in_line_words(in_line, mount))
    if free := advice.fit.free_angle:
        weight = weight_words(free.fc_n, mount)
        lines.append(f"Free angle: {weight}, counted as the ovals' axes are, should cancel the oval. {NOT_CONFIRMED}")
    if advice.beyond_oval_um is not None:
        lines.append(f"{amount(advice.beyond_oval_um, 'um')} of the error is not an oval, and no Fc cures it.")
    if chosen_n is not None:
        lines.append(f"Recommended: {weight_words(chosen_n, mount)}.")
    if chosen_n:
        lines.append(caution_words(mount))
    return lines
