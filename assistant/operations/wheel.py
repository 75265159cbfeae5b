"""The `wheel` command."""

from assistant.operations.result import Result
from procedures.balancing.wheels import USUAL_DENSITY_G_CM3, Wheel, capacity_gmm
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.quantities import amount, grams


def wheel(
    size: str,
    *,
    unbalanced_mass_g: float | None = None,
    wheel_class: int | None = None,
    accuracy: str = "B",
    density_g_cm3: float = USUAL_DENSITY_G_CM3,
    radius_mm: float | None = None,
    masses: int = 3,
) -> Result:
    if unbalanced_mass_g is not None and wheel_class is not None:
        raise SpindlewiseError(_("Both --unbalanced-mass-g and --class are given."), _("Give one."))
    found, accuracy = Wheel.parse(size), accuracy.upper()
    mass_kg, delivered_gmm = found.mass_kg(density_g_cm3), found.delivered_gmm(unbalanced_mass_g, wheel_class)
    needed_gmm = delivered_gmm and capacity_gmm(delivered_gmm, accuracy)
    sliding_g = needed_gmm / masses / radius_mm if needed_gmm and radius_mm else None
    lines = [_("The wheel weighs {mass} at {density:g} g/cm³.", mass=amount(mass_kg, "kg"), density=density_g_cm3)]
    if delivered_gmm is None or needed_gmm is None:
        lines.append(_("For its unbalance, give --unbalanced-mass-g or --class."))
    else:
        lines.append(_("As delivered it may have {unbalance}.", unbalance=amount(delivered_gmm, "gmm")))
        lines.append(
            _(
                "For accuracy class {accuracy}, its balancer must give {unbalance}.",
                accuracy=accuracy,
                unbalance=amount(needed_gmm, "gmm"),
            )
        )
    if sliding_g is not None and radius_mm is not None:
        lines.append(
            ngettext(
                "That is {count} sliding mass of {mass} on a radius of {radius:g}.",
                "That is {count} sliding masses of {mass} on a radius of {radius:g}.",
                masses,
                mass=grams(sliding_g),
                radius=amount(radius_mm, "mm"),
            )
        )
    notices = []
    if not 2 <= density_g_cm3 <= 3:
        notices.append(Notice("odd-density", _("Most wheels have 2 to 3 g/cm³. Check the unit.")))
    fields = {"mass_kg": mass_kg, "unbalance_gmm": delivered_gmm, "capacity_gmm": needed_gmm, "sliding_g": sliding_g}
    return Result(fields, lines, notices)
