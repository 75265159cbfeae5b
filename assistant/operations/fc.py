"""The `fc` command: a job's borings, through the solver, as a result."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from assistant.operations.fc_fields import boring_fields, weight_fields
from assistant.operations.fc_job import FcJob, HoleSection
from assistant.operations.result import Result
from drivers.files.toml_files import beside, load_toml
from procedures.boring import findings
from procedures.boring.advice import Advice
from procedures.boring.holes import Boring
from procedures.boring.mount import Mount
from procedures.boring.moves import Move
from procedures.boring.solver import Recommendation, recommend, verdict_on
from procedures.core.errors import Notice, SpindlewiseError, concerning, notices_within
from procedures.core.messages import NOTHING, Message, _, indented
from procedures.core.quantities import amount
from procedures.core.units import parse_polar
from procedures.core.verdict import Verdict
from procedures.guides.boring import words
from procedures.guides.boring.charts import comparisons
from procedures.guides.boring.finding_words import finding_lines, need_words
from procedures.guides.boring.holes import interpret_hole
from procedures.guides.steps.figures import Figure, RotorFigure
from procedures.machine.gate import Gate, Limits
from procedures.machine.weights import plane_name
from procedures.roundness.shapes import Hole, TypedHole


def fc(path: Path) -> Result:
    return advice_for(load_toml(path, FcJob), path)


def advice_for(job: FcJob, path: Path) -> Result:
    """The job's traces are looked for beside `path`."""
    settings = job.modelled
    mount = Mount.of(settings, Gate(Limits(max_force_n=job.max_force_n or math.inf)))
    borings, charts, notices = _borings(job, path, mount)
    recommendation = recommend(borings, settings, mount.most_fc_n, job.method)
    advice, final, compliance_um_n = recommendation.advice, recommendation.final, settings.size_compliance_um_n
    told_n = final.fc_n if final.bored is not None else mount.force_of((mount.weight_for(final.fc_n),))
    verdict = verdict_on(advice, told_n, final.bored)
    found = findings.compliances_of(advice.fit, settings)
    allowed = findings.permissible_for(advice, found, mount, final.fc_n)
    need = findings.need_of_balancing(settings, allowed)
    shift_um = findings.size_shift_um(final.fc_n, compliance_um_n) if final.fc_n and compliance_um_n else None
    fields: dict[str, Any] = {
        **weight_fields(recommendation, mount, job.method),
        "verdict": asdict(verdict),
        "law": advice.fit.law,
        "py_n": settings.py_n,
        "limit_um": job.limit,
        "scatter": advice.scatter,
        "beyond_oval_um": advice.beyond_oval_um,
        "size_shift_um": shift_um,
        "compliance": found and asdict(found),
        "permissible": allowed and asdict(allowed),
        "balancing": need and asdict(need),
        "borings": [boring_fields(boring, mount) for boring in borings],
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
    lines += [*_roughness_lines(borings), *_answer_lines(advice, mount)]
    found_lines = [*finding_lines(advice, found, allowed), *([need_words(need, settings)] if need else [])]
    lines += [NOTHING, *found_lines] if found_lines else []
    lines += [NOTHING, *_advice_lines(recommendation, verdict, mount)]
    figures = list(comparisons(borings, charts, advice.fit, job.limit))
    if advised_n := recommendation.moves[0].fc_n:
        figures.append(RotorFigure(_("Where the weight goes"), (mount.weight_for(advised_n),), None))
    return Result(fields, lines, [*notices, *recommendation.notices], figures)


def _borings(job: FcJob, path: Path, mount: Mount) -> tuple[list[Boring], list[Figure], list[Notice]]:
    borings: list[Boring] = []
    charts: list[Figure] = []
    notices: list[Notice] = []
    for position, section in enumerate(job.boring, 1):
        with concerning(path.name), concerning(_("boring {number}", number=position)):
            fc_n = _force_n(section, mount)
            boring, report = interpret_hole(job.modelled, borings, fc_n, _hole(section, job, path))
        borings.append(replace(boring, ra_um=section.ra_um))
        charts += report.figures
        notices += notices_within(section.file, report.notices) if section.file else report.notices
        if abs(fc_n) > mount.most_fc_n * (1 + 1e-9):
            message = _("The weight of boring {number} is over the force cap, so it is not advised.", number=position)
            notices.append(Notice("force-cap", message))
    return borings, charts, list(dict.fromkeys(notices))


def _hole(section: HoleSection, job: FcJob, path: Path) -> Hole:
    if section.file is None:
        return section.diameters or TypedHole(section.roundness_um or 0, section.axis_deg)
    # A job of typed holes need not wait for the readers.
    from drivers.files.meaning.stated import Stated
    from drivers.files.shapes import read_shape

    return read_shape(beside(path, section.file), Stated(job.columns, usual_unit=job.unit), job.bore_radius_mm)


def _force_n(section: HoleSection, mount: Mount) -> complex:
    if section.weight is None:
        return complex(section.fc_n or 0)
    mass_g, angle_deg = parse_polar(section.weight, "mass", "g")
    if angle_deg is None and mass_g:
        remedy = _("Write grams@0 for the tip's side, or grams@180 for opposite the tip.")
        raise SpindlewiseError(_("The weight '{text}' has no angle.", text=section.weight), remedy)
    return mount.fc_n(mass_g, angle_deg or 0)


def _roughness_lines(borings: list[Boring]) -> list[Message]:
    return [
        _(
            "Hole {number}: roundness {roundness}, roughness Ra {ra:g}.",
            number=number,
            roundness=amount(boring.roundness_um, "um"),
            ra=amount(boring.ra_um, "um"),
        )
        for number, boring in enumerate(borings, 1)
        if boring.ra_um is not None
    ]


def _answer_lines(advice: Advice, mount: Mount) -> list[Message]:
    if advice.is_incurable:
        return []
    lines = [words.table_words(advice.table, mount)]
    if advice.table.nearest:
        lines.append(indented(words.row_words(advice.table.nearest)))
    if in_line := advice.fit.in_line:
        lines.append(words.in_line_words(in_line, mount))
    if free := advice.fit.free_angle:
        lines.append(words.free_angle_words(free, mount, warned=False))
        lines.append(indented(_("Its angle counts from the cutter tip, as the ovals' axes do.")))
    return lines


def _advice_lines(recommendation: Recommendation, verdict: Verdict, mount: Mount) -> list[Message]:
    advice, final, boring = recommendation.advice, recommendation.final, recommendation.next_boring
    lines = []
    if boring is not None:
        lines.append(_next_words(boring, mount))
        if boring.fc_n and boring.bored is None and not advice.forecast.at(boring.fc_n).is_likely:
            lines.append(indented(words.trial_caution(boring.fc_n, mount)))
    weight = words.weight_words(final.fc_n, mount)
    if final.bored is not None:
        weight = _("{weight}, as in boring {number}", weight=weight, number=final.bored + 1)
    lines.append(
        _("If you bore no more: {weight}.", weight=weight) if boring else _("Recommended: {weight}.", weight=weight)
    )
    lines += [indented(words.share_words(advice.forecast.at(final.fc_n).inside_share)), indented(verdict.message)]
    if final.fc_n:
        lines.append(indented(words.caution_words(final.fc_n, mount, advice.settings.size_compliance_um_n)))
    return lines


def _next_words(boring: Move, mount: Mount) -> Message:
    weight = words.weight_words(boring.fc_n, mount)
    if boring.bored is not None:
        return _("Bore another hole as in boring {number}, with {weight}.", number=boring.bored + 1, weight=weight)
    return _("Bore the next hole with {weight}.", weight=weight)
