"""A plan and a finished job, as the operator reads them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from procedures.balancing.job import Job
from procedures.balancing.plan import Plan
from procedures.balancing.solver import static_and_couple
from procedures.balancing.verdicts import Judgement
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _, indented, joined
from procedures.core.quantities import amount, degrees, grams
from procedures.core.vectors import angle_of
from procedures.guides.steps.report import Report, Values
from procedures.machine.weights import in_plane, plane_name

_WORTH_TELLING = 0.05


def plan_report(job: Job, plan: Plan) -> Report:
    assert job.permissible_gmm is not None
    correction, lines, values = plan.correction, [], Values()
    for index, own in enumerate(plan.planes):
        name, wanted_g = own.plane.name, job.turned(correction.grams[index])
        error_g, error_deg = float(correction.errors_g[index]), float(correction.errors_deg[index])
        values |= {f"{name}.mass_g": abs(wanted_g), f"{name}.angle_deg": angle_of(wanted_g)}
        values |= {f"{name}.uncertainty_g": error_g, f"{name}.uncertainty_deg": error_deg}
        if own.negligible:
            lines.append(_("{plane}: nothing", plane=plane_name(name)))
            continue
        mass, angle = grams(abs(wanted_g), error_g), degrees(angle_of(wanted_g), uncertainty_deg=error_deg)
        lines.append(_("{plane}: {mass} at {angle}", plane=plane_name(name), mass=mass, angle=angle))
        if (added := in_plane(plan.add, name)) and all(weight.kind == "drilled" for weight in added):
            places = joined(degrees(weight.angle_deg) for weight in added)
            lines.append(indented(_("by drilling on the other side, at {angle}", angle=places)))
        elif len(added) == 1 and added[0].kind == "added" and not 0.8 < added[0].mass_g / abs(wanted_g) < 1.25:
            lines.append(indented(_("in effect: the next step tells which weights to change")))
        values[f"{name}.rounding_gmm"] = left_gmm = abs(own.told.left_g) * own.plane.radius_mm
        if left_gmm > _WORTH_TELLING * (permissible_gmm := job.permissible_gmm[index]):
            left, permissible = amount(left_gmm, "gmm", figures=2), amount(permissible_gmm, "gmm", figures=2)
            lines.append(indented(_("rounding leaves {left} of {permissible}", left=left, permissible=permissible)))
    return Report(lines=tuple(lines), values=values, notices=plan.notices)


def with_static_and_couple(report: Report, job: Job, needed_g: Complexes) -> Report:
    if len(job.planes) < 2:
        return report
    static, couple = static_and_couple(job, needed_g)
    line = _(
        "Unbalance: static {static} at {angle}, couple {couple}.",
        static=amount(abs(static), "gmm", figures=2),
        angle=degrees(angle_of(static)),
        couple=amount(abs(couple), "gmm", figures=2),
    )
    values: Values = {"static_gmm": abs(static), "couple_gmm": abs(couple)}
    return replace(report, lines=(*report.lines, line), values=report.values | values)


UNCHECKED_LIMIT = _("The grade is met. The limit of vibration was not checked.")


def no_correction(error: SpindlewiseError) -> Report:
    return Report(notices=(Notice("no-correction", error.message),))


def grade_lines(job: Job, judgement: Judgement) -> tuple[Message, ...]:
    return (words,) if job.grade and (words := judgement.grade_words(job.grade.mm_s)) else ()


def before_and_now(job: Job, before: float, now: float) -> Message:
    was, left = amount(before, job.unit), amount(now, job.unit)
    if job.part == "both":
        return _("Vibration {before} before, {now} now.", before=was, now=left)
    return _("Its share of the vibration: {before} before, {now} now.", before=was, now=left)


def headline_for(job: Job, judgement: Judgement) -> Message:
    verdict = judgement.verdict
    if verdict is None:
        return _("The job was stopped.")
    if verdict.status == "unconfirmed":
        return _("It is not shown to be balanced.")
    if not verdict.inside:
        return (
            _("The tool is not balanced to its limit.")
            if job.part == "tool"
            else _("The spindle is not balanced to its limit.")
        )
    if job.has_unchecked_limit:
        return UNCHECKED_LIMIT
    if judgement.grade is None:
        return _("The vibration is inside its limit.")
    return _("The tool is balanced.") if job.part == "tool" else _("The spindle is balanced.")


def latest_of_each_kind(notices: Iterable[Notice]) -> Sequence[Notice]:
    return list({notice.code: notice for notice in notices}.values())
