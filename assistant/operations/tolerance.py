"""The `tolerance` command."""

from dataclasses import asdict
from typing import Any

from assistant.operations.result import Result
from procedures.balancing import tolerance as rules
from procedures.core.errors import SpindlewiseError
from procedures.core.verdict import judge
from procedures.core.wording import amount, number
from procedures.machine.force import centrifugal_force_n


def tolerance(
    *,
    mass_kg: float,
    rpm: float,
    grade: float | None = None,
    application: str | None = None,
    radius_mm: float | None = None,
    planes_mm: tuple[float, float] | None = None,
    length_mm: float | None = None,
    diameter_mm: float | None = None,
    holder: rules.Holder | None = None,
    residual_gmm: float | None = None,
    trial_share: float = 0.1,
) -> Result:
    if (grade is None) == (application is None):
        usual = "; ".join(f"{name}: {each.words}" for name, each in rules.APPLICATIONS.items())
        raise SpindlewiseError("Give either --grade or --application.", f"The applications are {usual}.")
    if (length_mm is None) != (diameter_mm is None):
        raise SpindlewiseError("--length-mm and --diameter-mm go together.", "Give both, or neither.")
    grade = grade or rules.APPLICATIONS[str(application)].grade
    whole_gmm = rules.permissible_unbalance_gmm(grade, mass_kg, rpm)
    force_n = centrifugal_force_n(whole_gmm, 1, rpm)
    fields: dict[str, Any] = {
        "grade": grade,
        "unbalance_gmm": whole_gmm,
        "eccentricity_um": whole_gmm / mass_kg,
        "force_n": force_n,
    }
    fields |= dict.fromkeys(("mass_g", "trial", "planes_gmm", "planes_needed", "residual"))
    lines = [f"The usual grade is {rules.APPLICATIONS[application].words}."] if application else []
    lines.append(f"G{grade:g} allows {amount(whole_gmm, 'gmm')} on {mass_kg:g} kg at {rpm:g} rpm.")
    lines.append(f"That is {amount(whole_gmm / mass_kg, 'um')} off centre, and pulls {amount(force_n, 'N')}.")
    if radius_mm is not None:
        by_force_g = rules.unbalance_for_weight_share_gmm(trial_share, mass_kg, rpm) / radius_mm
        by_grade_g = rules.TRIAL_TIMES_PERMISSIBLE * whole_gmm / radius_mm
        fields |= {"mass_g": whole_gmm / radius_mm, "trial": {"by_force_g": by_force_g, "by_grade_g": by_grade_g}}
        lines.append(f"On a radius of {radius_mm:g} mm it is {amount(whole_gmm / radius_mm, 'g')}.")
        lines.append(
            f"A first trial: {amount(by_grade_g, 'g')}, five times that; or {amount(by_force_g, 'g')}, "
            f"which pulls {trial_share:g} of the rotor's weight."
        )
    if planes_mm is not None:
        fields["planes_gmm"] = (whole_gmm * rules.plane_shares([-planes_mm[0], planes_mm[1]], 0)).tolist()
        lines.append(f"The two planes may keep {' and '.join(map(number, fields['planes_gmm']))} g·mm.")
    if length_mm is not None and diameter_mm is not None:
        fields["planes_needed"] = rules.planes_needed(length_mm, diameter_mm)
        lines.append(rules.planes_words(length_mm, diameter_mm))
    if residual_gmm is not None:
        verdict = judge("Unbalance", residual_gmm, None, whole_gmm, "gmm")
        reached, pull_n = grade * residual_gmm / whole_gmm, centrifugal_force_n(residual_gmm, 1, rpm)
        fields["residual"] = asdict(verdict) | {"grade": reached, "force_n": pull_n}
        lines.append(
            f"{verdict.status.upper()}: {amount(residual_gmm, 'gmm')} is G{number(reached, 2)}, "
            f"and pulls {amount(pull_n, 'N')}."
        )
    return Result(fields, lines, rules.check_holder(holder, whole_gmm / mass_kg))
