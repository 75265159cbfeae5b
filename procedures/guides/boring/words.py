"""Fc in an operator's words: grams and a place, never a signed force alone."""

import math

from procedures.boring.fit import NOT_CONFIRMED, Estimate
from procedures.boring.mount import Mount
from procedures.boring.table import TableAdvice
from procedures.core.wording import amount
from procedures.machine.weights import side_of_tip


def weight_words(fc_n: complex, mount: Mount) -> str:
    return f"{amount(mount.mass_g(fc_n), 'g')} {side_of_tip(mount.angle_deg(fc_n))}" if fc_n else "no weight"


def uncertainty_deg(estimate: Estimate) -> float:
    return min(180.0, math.degrees(estimate.fc_uncertainty_n / (abs(estimate.fc_n) or 1e-9)))


def caution_words(fc_n: complex, mount: Mount, compliance_um_n: float | None) -> str:
    shift = f"makes the bore {'larger' if fc_n.real < 0 else 'smaller'}"
    if compliance_um_n is not None:
        shift_um = size_shift_um(fc_n, compliance_um_n)
        shift = (
            f"makes the bore about {amount(abs(shift_um), 'um', figures=2)} {'larger' if shift_um > 0 else 'smaller'}"
        )
    elif mount.plane == "pulley":
        # Behind the rear bearing a weight may tip the cutter either way.
        shift = "shifts the bore's diameter"
    return f"It holds for {mount.rpm:g} rpm and this cut only, and {shift}: check the size."


def size_shift_um(fc_n: complex, compliance_um_n: float) -> float:
    """Of the diameter."""
    return -2 * compliance_um_n * fc_n.real


def table_words(table: TableAdvice, mount: Mount) -> str:
    if table.nearest is None:
        return "Table: it has no row for these forces."
    row = f"row {table.row}" if table.row else f"no row fits; nearest is {table.nearest}"
    if table.fc_n is None:
        return f"Table: {row}, over the force cap."
    return f"Table: {row}: {'use' if table.done else 'try'} {weight_words(table.fc_n, mount)}."


def _oval_words(estimate: Estimate) -> str:
    return f"oval {estimate.oval_um:.2f} ± {estimate.oval_uncertainty_um:.2f} µm"


def _mass_words(estimate: Estimate, mount: Mount) -> str:
    return amount(mount.mass_g(estimate.fc_n), "g", mount.mass_g(estimate.fc_uncertainty_n))


def in_line_words(estimate: Estimate, mount: Mount) -> str:
    side = side_of_tip(mount.angle_deg(estimate.fc_n))
    return f"In line: {_mass_words(estimate, mount)} {side}; {_oval_words(estimate)}."


def free_angle_words(estimate: Estimate, mount: Mount) -> str:
    place = f"at {round(mount.angle_deg(estimate.fc_n)) % 360} ± {uncertainty_deg(estimate):.0f}°"
    return f"Free angle ({NOT_CONFIRMED}): {_mass_words(estimate, mount)} {place}; {_oval_words(estimate)}."
