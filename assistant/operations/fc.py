"""The `fc` command."""

import math
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from assistant.machines.boring_section import BoringSection
from assistant.machines.spindle_section import SpindleSection
from assistant.machines.wiring import Cutoff
from assistant.operations.result import Result
from drivers.files.shapes import read_shape
from drivers.files.toml_files import LengthUnit, Millimetres, Newtons, Section, beside, load_toml, measured
from procedures.boring import findings
from procedures.boring.advice import Advice, advise, recommended
from procedures.boring.fit import NOT_CONFIRMED, Estimate
from procedures.boring.holes import Boring, analyse_hole, traced_boring, typed_boring
from procedures.boring.mount import Mount
from procedures.boring.table import ROW_WORDS
from procedures.core.errors import Notice, SpindlewiseError, concerning, notices_within
from procedures.core.units import parse_polar
from procedures.core.wording import amount
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons, typed_chart
from procedures.guides.steps.figures import Figure, RotorFigure, RoundFigure, round_figure
from procedures.machine.settings import BoringSettings
from procedures.machine.weights import Weight
from procedures.roundness.analysis import DEFAULT_UPR, Reference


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
        _ = self.modelled
        return self


def fc(path: Path) -> Result:
    job = load_toml(path, FcJob)
    settings = job.modelled
    where = (job.weight_radius_mm, job.weight_plane, settings.bar_length_mm)
    mount = Mount(job.rpm, *where, job.max_force_n or math.inf, levers=settings.levers)
    compliance_um_n = settings.size_compliance_um_n
    notices: list[Notice] = []
    borings: list[Boring] = []
    charts: list[Figure] = []
    for position, section in enumerate(job.boring, 1):
        with concerning(f"{path.name}: boring {position}"):
            boring, chart = _boring(job, path, section, mount, f"Hole {position}", notices)
        borings.append(boring)
        charts += chart
    advice = advise(borings, settings.py_n, job.limit, mount, job.method)
    table, fit = advice.table, advice.fit
    choice = recommended(advice, job.limit)
    if job.method == "table":
        choice = None if table.fc_n is None else "table"
    notices += advice.notices
    if choice == "free_angle":
        notices.append(Notice("not-confirmed", f"The free-angle weight is {NOT_CONFIRMED}. Let a boring judge it."))
    estimate = {"free_angle": fit.free_angle, "in_line": fit.in_line}.get(choice or "")
    chosen_n = estimate.fc_n if estimate else table.fc_n if choice else None
    allowed = findings.permissible_for(advice, settings, mount, chosen_n or 0)
    need = findings.need_of_balancing(settings, allowed)
    shift_um = words.size_shift_um(chosen_n, compliance_um_n) if chosen_n and compliance_um_n else None
    fields: dict[str, Any] = {
        "table": _table_fields(advice, mount),
        "in_line": fit.in_line and {"fc_n": fit.in_line.fc_n.real} | _estimate_fields(fit.in_line, mount),
        "free_angle": fit.free_angle and _free_angle_fields(fit.free_angle, mount),
        "recommended": choice,
        "law": fit.law,
        "py_n": settings.py_n,
        "limit_um": job.limit,
        "beyond_oval_um": advice.beyond_oval_um,
        "size_shift_um": shift_um,
        "compliance": fit.line and asdict(findings.compliances_of(fit.line, settings.py_n)),
        "permissible": allowed and asdict(allowed),
        "balancing": need and asdict(need),
    }

    lines = [f"Limit {amount(job.limit, 'um')}. Weights at the {mount.plane}, on a radius of {mount.radius_mm:g} mm."]
    lines += [f"Py is estimated from the cut as {amount(settings.py_n, 'N')}."] * (job.py_n is None)
    lines += [*_answer_lines(advice, mount), "", *findings.finding_lines(advice, settings, allowed)]
    lines += [findings.need_words(need, settings)] if need else []
    figures = list(comparisons(borings, charts, fit, job.limit))
    if chosen_n is not None:
        verb = "Bore the next hole with" if choice == "table" and not table.done else "Recommended:"
        lines += ["", f"{verb} {words.weight_words(chosen_n, mount)}."]
    if chosen_n:
        lines.append(words.caution_words(chosen_n, mount, compliance_um_n))
        weight = Weight("fc", mount.plane, mount.mass_g(chosen_n), mount.angle_deg(chosen_n), mount.radius_mm)
        figures.append(RotorFigure("Where the weight goes", (weight,), None))
    return Result(fields, lines, notices, figures)


def _boring(
    job: FcJob, job_path: Path, section: HoleSection, mount: Mount, title: str, notices: list[Notice]
) -> tuple[Boring, tuple[RoundFigure, ...]]:
    fc_n = complex(section.fc_n or 0)
    if section.weight is not None:
        mass_g, angle_deg = parse_polar(section.weight, "mass", "g")
        if angle_deg is None and mass_g:
            remedy = "Write grams@0 for the tip's side, or grams@180 for opposite the tip."
            raise SpindlewiseError(f"The weight '{section.weight}' has no angle.", remedy)
        fc_n = mount.fc_n(mass_g, angle_deg or 0)
    if section.file is None:
        boring = typed_boring(fc_n, section.roundness_um or 0, section.axis_deg)
        return boring, typed_chart(title, boring, job.limit)
    shape = read_shape(beside(job_path, section.file), unit=job.unit, radius_mm=job.bore_radius_mm)
    traced = analyse_hole(shape, None if job.upr == "none" else job.upr)
    notices += notices_within(section.file, traced.notices)
    return traced_boring(fc_n, traced, job.reference), (round_figure(title, traced),)


def _weight_fields(fc_n: complex, mount: Mount) -> dict[str, float]:
    return {"mass_g": mount.mass_g(fc_n), "angle_deg": mount.angle_deg(fc_n)}


def _table_fields(advice: Advice, mount: Mount) -> dict[str, Any]:
    table = advice.table
    fc_n = table.fc_n if table.row else None
    expected = advice.fit.at(fc_n) if advice.fit.at and fc_n is not None else None
    return {
        "row": table.row,
        "fc_n": fc_n,
        "done": table.done if table.row else None,
        **({"mass_g": None, "angle_deg": None} if fc_n is None else _weight_fields(fc_n, mount)),
        "oval_um": expected and expected.oval_um,
        "uncertainty_um": expected and expected.oval_uncertainty_um,
        "nearest_row": table.nearest,
        "nearest_fc_n": table.fc_n,
    }


def _estimate_fields(estimate: Estimate, mount: Mount) -> dict[str, float]:
    return _weight_fields(estimate.fc_n, mount) | {
        "oval_um": estimate.oval_um,
        "uncertainty_n": estimate.fc_uncertainty_n,
        "uncertainty_g": mount.mass_g(estimate.fc_uncertainty_n),
        "uncertainty_um": estimate.oval_uncertainty_um,
    }


def _free_angle_fields(estimate: Estimate, mount: Mount) -> dict[str, float]:
    own = {"force_n": abs(estimate.fc_n), "uncertainty_deg": words.uncertainty_deg(estimate)}
    return own | _estimate_fields(estimate, mount)


def _answer_lines(advice: Advice, mount: Mount) -> list[str]:
    lines = [words.table_words(advice.table, mount)]
    lines += [f"  Row {row} is: {ROW_WORDS[row]}."] if (row := advice.table.nearest) else []
    if in_line := advice.fit.in_line:
        lines.append(words.in_line_words(in_line, mount))
    if free := advice.fit.free_angle:
        lines += [words.free_angle_words(free, mount), "  Its angle counts from the cutter tip, as the ovals' axes do."]
    return lines
