"""The `tolerance` command."""

from dataclasses import asdict
from typing import Any

from assistant.operations.result import Result
from procedures.balancing import tolerance as rules
from procedures.core.errors import SpindlewiseError, within
from procedures.core.messages import _, joined
from procedures.core.quantities import amount, grams, number
from procedures.core.verdict import STATUS_NAMES, judge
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
        usual = joined((within(name, use.words) for name, use in rules.APPLICATIONS.items()), "; ")
        raise SpindlewiseError(
            _("Give either --grade or --application."), _("The applications are {applications}.", applications=usual)
        )
    if (length_mm is None) != (diameter_mm is None):
        raise SpindlewiseError(_("--length-mm and --diameter-mm go together."), _("Give both, or neither."))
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
    lines = [_("The usual grade is {grade}.", grade=rules.APPLICATIONS[application].words)] if application else []
    lines += [
        _(
            "G{grade:g} allows {unbalance} on {mass:g} at {rpm:g} rpm.",
            grade=grade,
            unbalance=amount(whole_gmm, "gmm"),
            mass=amount(mass_kg, "kg"),
            rpm=rpm,
        ),
        _(
            "That is {eccentricity} off centre, and pulls {force}.",
            eccentricity=amount(whole_gmm / mass_kg, "um"),
            force=amount(force_n, "N"),
        ),
    ]
    if radius_mm is not None:
        by_force_g = rules.unbalance_for_weight_share_gmm(trial_share, mass_kg, rpm) / radius_mm
        by_grade_g = rules.TRIAL_TIMES_PERMISSIBLE * whole_gmm / radius_mm
        fields |= {"mass_g": whole_gmm / radius_mm, "trial": {"by_force_g": by_force_g, "by_grade_g": by_grade_g}}
        lines += [
            _(
                "On a radius of {radius:g} it is {mass}.",
                radius=amount(radius_mm, "mm"),
                mass=grams(whole_gmm / radius_mm),
            ),
            _(
                "A first trial: {by_grade}, five times that; or {by_force}, "
                "which pulls {share:g} of the rotor's weight.",
                by_grade=grams(by_grade_g),
                by_force=grams(by_force_g),
                share=trial_share,
            ),
        ]
    if planes_mm is not None:
        fields["planes_gmm"] = (whole_gmm * rules.plane_shares([-planes_mm[0], planes_mm[1]], 0)).tolist()
        first, second = fields["planes_gmm"]
        lines.append(
            _(
                "The two planes may keep {first} and {second}.",
                first=amount(first, "gmm", bare=True),
                second=amount(second, "gmm"),
            )
        )
    if length_mm is not None and diameter_mm is not None:
        fields["planes_needed"] = rules.planes_needed(length_mm, diameter_mm)
        lines.append(rules.planes_words(length_mm, diameter_mm))
    if residual_gmm is not None:
        verdict = judge(_("Unbalance"), residual_gmm, None, whole_gmm, "gmm")
        reached, pull_n = grade * residual_gmm / whole_gmm, centrifugal_force_n(residual_gmm, 1, rpm)
        fields["residual"] = asdict(verdict) | {"grade": reached, "force_n": pull_n}
        lines.append(
            _(
                "{status}: {unbalance} is G{grade}, and pulls {force}.",
                status=STATUS_NAMES[verdict.status],
                unbalance=amount(residual_gmm, "gmm"),
                grade=number(reached, 2),
                force=amount(pull_n, "N"),
            )
        )
    return Result(fields, lines, rules.check_holder(holder, whole_gmm / mass_kg))
