"""The `wheel` command."""

from assistant.operations.result import Result
from procedures.balancing.wheels import USUAL_DENSITY_G_CM3, Wheel, capacity_gmm
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.wording import amount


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
        raise SpindlewiseError("Both --unbalanced-mass-g and --class are given.", "Give one.")
    found, accuracy = Wheel.parse(size), accuracy.upper()
    mass_kg, delivered_gmm = found.mass_kg(density_g_cm3), found.delivered_gmm(unbalanced_mass_g, wheel_class)
    needed_gmm = delivered_gmm and capacity_gmm(delivered_gmm, accuracy)
    each_g = needed_gmm / masses / radius_mm if needed_gmm and radius_mm else None
    lines = [f"The wheel weighs {amount(mass_kg, 'kg')} at {density_g_cm3:g} g/cm³."]
    if delivered_gmm is None or needed_gmm is None:
        lines.append("For its unbalance, give --unbalanced-mass-g or --class.")
    else:
        lines.append(f"As delivered it may have {amount(delivered_gmm, 'gmm')}.")
        lines.append(f"For accuracy class {accuracy}, its balancer must give {amount(needed_gmm, 'gmm')}.")
    if each_g is not None:
        lines.append(f"That is {masses} sliding masses of {amount(each_g, 'g')} on a radius of {radius_mm:g} mm.")
    notices = (
        [] if 2 <= density_g_cm3 <= 3 else [Notice("odd-density", "Most wheels have 2 to 3 g/cm³. Check the unit.")]
    )
    fields = {"mass_kg": mass_kg, "unbalance_gmm": delivered_gmm, "capacity_gmm": needed_gmm, "sliding_g": each_g}
    return Result(fields, lines, notices)
