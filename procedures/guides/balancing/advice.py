"""From a correction to the weights that an operator is told, and from a residual to a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.correction import Correction
from procedures.balancing.tolerance import static_and_couple
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.vectors import angle_of
from procedures.core.verdict import Verdict, judge, worst_of
from procedures.core.wording import amount, degrees, number
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.steps.report import Report, Values
from procedures.machine.settings import Plane
from procedures.machine.weights import Weights, without

# Of what a plane may keep, and of what the worst plane needs.
_NEGLIGIBLE_SHARE = 0.1
_WORTH_TELLING = 0.05


@dataclass(frozen=True)
class Plan:
    keep: Weights
    add: Weights
    report: Report


def plan_for(rotor: Rotor, correction: Correction, keep: Weights, *, anew: bool = False) -> Plan:
    """The correction is for a rotor that carries `keep`."""
    add: Weights = ()
    lines: list[str] = []
    notices: list[Notice] = []
    values: Values = {}
    shares = np.abs(correction.grams) * rotor.radii_mm / rotor.permissible_gmm
    for index, plane in enumerate(rotor.planes):
        grams, error_g, error_deg = correction.grams[index], correction.errors_g[index], correction.errors_deg[index]
        angle_deg = angle_of(rotor.turned(grams))
        own = {"mass_g": abs(grams), "angle_deg": angle_deg, "uncertainty_g": error_g, "uncertainty_deg": error_deg}
        values |= {f"{plane.name}.{key}": float(value) for key, value in own.items()}
        if shares[index] < min(_NEGLIGIBLE_SHARE, _NEGLIGIBLE_SHARE * shares.max()) and not anew:
            lines.append(f"{plane.name}: nothing")
            continue
        fixing = rotor.fixing(index, grams, keep, anew=anew)
        keep = tuple(each for each in keep if each.plane != plane.name) + fixing.kept
        add += fixing.added
        notices += fixing.notices
        lines.append(f"{plane.name}: {amount(abs(grams), 'g', error_g)} at {round(angle_deg) % 360} ± {error_deg:.0f}°")
        values[f"{plane.name}.rounding_gmm"] = left_gmm = abs(fixing.left_g) * plane.radius_mm
        if left_gmm > _WORTH_TELLING * rotor.permissible_gmm[index]:
            lines.append(
                f"  rounding leaves {amount(left_gmm, 'gmm', figures=2)} of "
                f"{amount(rotor.permissible_gmm[index], 'gmm', figures=2)}"
            )
    if correction.capped:
        notices.append(Notice("mass-cap", "The correction is held to a plane's greatest mass, and so leaves more."))
    # Weights that are where they should be need not be touched.
    same = without(add, without(add, without(rotor.weights, keep))) if all(each.kind == "added" for each in add) else ()
    return Plan(keep + same, without(add, same), Report(lines=tuple(lines), values=values, notices=tuple(notices)))


def with_parts(rotor: Rotor, grams: Complexes, centre_mm: float | None, report: Report) -> Report:
    """Adds the static and the couple part of the unbalance that these grams would cancel."""
    if len(rotor.planes) < 2:
        return report
    unbalances = np.array([rotor.turned(-each) for each in grams]) * rotor.radii_mm
    static, couple = static_and_couple(unbalances, [plane.at_mm for plane in rotor.planes], centre_mm)
    line = (
        f"Unbalance: static {number(abs(static), 2)} g·mm at {degrees(angle_of(static))}, "
        f"couple {number(abs(couple), 2)} g·mm."
    )
    values: Values = {"static_gmm": abs(static), "couple_gmm": abs(couple)}
    return replace(report, lines=(*report.lines, line), values=report.values | values)


def judge_residual(rotor: Rotor, residual_g: Floats, errors_g: Floats, grade: float) -> tuple[Verdict, float]:
    return judge_planes(rotor.planes, rotor.permissible_gmm, residual_g, errors_g, grade)


def judge_planes(
    planes: Sequence[Plane], permissible_gmm: Floats, residual_g: Floats, errors_g: Floats, grade: float
) -> tuple[Verdict, float]:
    """On the plane that uses most of its share, with the grade that this amounts to."""
    radii_mm = np.array([plane.radius_mm for plane in planes])
    residuals_gmm, errors_gmm = residual_g * radii_mm, errors_g * radii_mm
    verdicts = [
        judge(f"Unbalance left in {plane.name}", float(left), float(error), float(f"{limit:.3g}"), "gmm")
        for plane, left, error, limit in zip(planes, residuals_gmm, errors_gmm, permissible_gmm, strict=True)
    ]
    verdict = worst_of(*sorted(verdicts, key=lambda each: -each.value / each.limit))
    return verdict, grade * float((residuals_gmm / permissible_gmm).max())


def grade_words(reached: float, grade: float) -> str:
    return f"Grade reached: G{number(reached, 2)}, for G{grade:g}."
