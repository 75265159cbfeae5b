"""The `fc` command: the solver's answer as JSON fields and as lines."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from assistant.operations.fc_job import FcJob, HoleSection
from assistant.operations.result import Result
from drivers.files.toml_files import beside, load_toml
from procedures.boring import findings
from procedures.boring.advice import Advice
from procedures.boring.fit import FITTING_ERROR, Estimate
from procedures.boring.holes import Boring, analyse_hole, judge_hole, traced_boring, typed_boring
from procedures.boring.mount import Mount
from procedures.boring.moves import Move, best_passed, is_same_force
from procedures.boring.solver import predicted, recommend
from procedures.core.errors import Notice, SpindlewiseError, concerning, notices_within
from procedures.core.messages import NOTHING, Message, _, indented
from procedures.core.quantities import amount
from procedures.core.units import parse_polar
from procedures.core.verdict import Verdict
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons, traced_chart, typed_chart
from procedures.guides.boring.finding_words import finding_lines, need_words
from procedures.guides.steps.figures import Figure, RotorFigure
from procedures.machine.gate import Gate, Limits
from procedures.machine.weights import plane_name


def fc(path: Path) -> Result:
    job = load_toml(path, FcJob)
    settings = job.modelled
    mount = Mount.of(settings, Gate(Limits(max_force_n=job.max_force_n or math.inf)))
    borings, charts, notices = _borings(job, path, mount)
    recommendation = recommend(borings, settings, mount, job.method)
    advice, move = recommendation.advice, next(iter(recommendation.moves), None)
    fit, chosen_n, compliance_um_n = advice.fit, move.fc_n if move else 0, settings.size_compliance_um_n
    proven, verdict = (
        best_passed(borings, job.limit, mount.most_fc_n),
        _verdict(move, borings, advice, mount, job.limit),
    )
    allowed = findings.permissible_for(advice, settings, mount, chosen_n)
    need = findings.need_of_balancing(settings, allowed)
    fields: dict[str, Any] = {
        "table": _table_fields(advice, mount),
        "in_line": fit.in_line and {"fc_n": fit.in_line.fc_n.real} | _estimate_fields(fit.in_line, mount),
        "free_angle": fit.free_angle and _angled_fields(fit.free_angle, mount),
        "proven": proven and {"fc_n": proven.fc_n.real} | _angled_fields(_as_bored(proven), mount),
        "next": _told_fields(move.fc_n, advice, mount) if move and not move.final else None,
        "final": _told_fields(move.fc_n, advice, mount) if move and move.final else None,
        "recommended": move and _name_of(move, advice, job, mount, proven),
        "verdict": verdict and asdict(verdict),
        "law": fit.law,
        "py_n": settings.py_n,
        "limit_um": job.limit,
        "beyond_oval_um": advice.beyond_oval_um,
        "size_shift_um": findings.size_shift_um(chosen_n, compliance_um_n) if chosen_n and compliance_um_n else None,
        "compliance": fit.line and asdict(findings.compliances_of(fit.line, settings.py_n)),
        "permissible": allowed and asdict(allowed),
        "balancing": need and asdict(need),
    }

    limit, radius = amount(job.limit, "um"), amount(mount.radius_mm, "mm")
    lines = [
        _(
            "Limit {limit}. Weights at the {plane}, on a radius of {radius:g}.",
            limit=limit,
            plane=plane_name(mount.plane),
            radius=radius,
        )
    ]
    if job.py_n is None:
        lines.append(_("Py is estimated from the cut as {force}.", force=amount(settings.py_n, "N")))
    lines += [*_answer_lines(advice, mount), NOTHING, *finding_lines(advice, settings, allowed)]
    if need is not None:
        lines.append(need_words(need, settings))
    figures = list(comparisons(borings, charts, fit, job.limit))
    if move is not None:
        lines += [NOTHING, _move_words(move, mount), *([verdict.message] if verdict else [])]
    if chosen_n:
        lines.append(words.caution_words(chosen_n, mount, compliance_um_n))
        figures.append(RotorFigure(_("Where the weight goes"), (mount.weight_for(chosen_n),), None))
    return Result(fields, lines, [*notices, *recommendation.notices], figures)


def _borings(job: FcJob, path: Path, mount: Mount) -> tuple[list[Boring], list[Figure], list[Notice]]:
    borings: list[Boring] = []
    charts: list[Figure] = []
    notices: list[Notice] = []
    for position, section in enumerate(job.boring, 1):
        with concerning(path.name), concerning(_("boring {number}", number=position)):
            fc_n = _force_n(section, mount)
            if section.file is None:
                borings.append(typed_boring(fc_n, section.roundness_um or 0, section.axis_deg))
                charts += typed_chart(position, borings[-1], job.limit)
            else:
                from drivers.files.shapes import read_shape  # A job of typed holes need not wait for the readers.

                shape = read_shape(beside(path, section.file), unit=job.unit, radius_mm=job.bore_radius_mm)
                traced = analyse_hole(shape, job.modelled.upr)
                borings.append(traced_boring(fc_n, traced, job.reference))
                charts.append(traced_chart(position, traced, 0))
                notices += notices_within(section.file, traced.notices)
        if abs(fc_n) > mount.most_fc_n * (1 + 1e-9):
            message = _("The weight of boring {number} is over the force cap, so it is not advised.", number=position)
            notices.append(Notice("force-cap", message))
    return borings, charts, notices


def _force_n(section: HoleSection, mount: Mount) -> complex:
    if section.weight is None:
        return complex(section.fc_n or 0)
    mass_g, angle_deg = parse_polar(section.weight, "mass", "g")
    if angle_deg is None and mass_g:
        remedy = _("Write grams@0 for the tip's side, or grams@180 for opposite the tip.")
        raise SpindlewiseError(_("The weight '{text}' has no angle.", text=section.weight), remedy)
    return mount.fc_n(mass_g, angle_deg or 0)


def _verdict(move: Move | None, borings: list[Boring], advice: Advice, mount: Mount, limit_um: float) -> Verdict | None:
    """The verdict on the weight that the job ends with, if it ends here."""
    if move is None or not move.final:
        return None
    if move.bored is not None:
        return judge_hole(borings[move.bored], limit_um)
    return predicted(advice, mount.force_of((mount.weight_for(move.fc_n),)), limit_um)


def _name_of(move: Move, advice: Advice, job: FcJob, mount: Mount, proven: Boring | None) -> str:
    """The field that holds the advised weight. Where several do, the one that says most about it."""
    table, in_line = advice.table, advice.fit.in_line
    if move.basis in ("fit", "free"):
        return "in_line" if move.basis == "fit" else "free_angle"
    is_the_tables = table.fc_n is not None and is_same_force(table.fc_n, move.fc_n, job.modelled.py_n, mount.most_fc_n)
    if table.row and is_the_tables and (job.method == "table" or move.basis != "keep" or table.row == "1a"):
        return "table"
    if proven is not None and move.bored is not None and proven.fc_n == move.fc_n:
        return "proven"
    if in_line is not None and abs(in_line.fc_n - move.fc_n) <= FITTING_ERROR * abs(move.fc_n):
        return "in_line"
    return "final" if move.final else "next"


def _told_fields(fc_n: complex, advice: Advice, mount: Mount) -> dict[str, float | None]:
    """A weight as the guide would tell it, with the oval that the fit expects of it."""
    weight, expected = mount.weight_for(fc_n), advice.fit.at(fc_n) if advice.fit.at else None
    return {
        "mass_g": weight.mass_g,
        "angle_deg": weight.angle_deg,
        "fc_n": fc_n.real,
        "force_n": abs(fc_n),
        "oval_um": expected.oval_um if expected else None,
        "uncertainty_um": expected.oval_uncertainty_um if expected else None,
    }


def _as_bored(boring: Boring) -> Estimate:
    return Estimate(boring.fc_n, boring.oval_um, FITTING_ERROR * abs(boring.fc_n), boring.uncertainty_um)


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


def _angled_fields(estimate: Estimate, mount: Mount) -> dict[str, float]:
    return {"force_n": abs(estimate.fc_n), "uncertainty_deg": estimate.uncertainty_deg} | _estimate_fields(
        estimate, mount
    )


def _answer_lines(advice: Advice, mount: Mount) -> list[Message]:
    lines = [words.table_words(advice.table, mount)]
    if advice.table.nearest:
        lines.append(indented(words.row_words(advice.table.nearest)))
    if in_line := advice.fit.in_line:
        lines.append(words.in_line_words(in_line, mount))
    if free := advice.fit.free_angle:
        lines.append(words.free_angle_words(free, mount, warned=False))
        lines.append(indented(_("Its angle counts from the cutter tip, as the ovals' axes do.")))
    return lines


def _move_words(move: Move, mount: Mount) -> Message:
    weight = words.weight_words(move.fc_n, mount)
    if move.bored is not None:
        return _("Recommended: {weight}, as in boring {number}.", weight=weight, number=move.bored + 1)
    if move.final:
        return _("Recommended: {weight}.", weight=weight)
    if move.basis in ("fit", "free"):
        return _("Recommended: {weight}. Bore the next hole with it.", weight=weight)
    return _("Bore the next hole with {weight}.", weight=weight)
