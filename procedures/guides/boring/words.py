"""Fc in an operator's words: grams and a place, never a signed force alone."""

from procedures.boring.advice import Advice
from procedures.boring.findings import size_shift_um
from procedures.boring.fit import Estimate
from procedures.boring.mount import Mount
from procedures.boring.table import TableAdvice
from procedures.core.messages import Message, _
from procedures.core.quantities import Quantity, amount, degrees, grams
from procedures.machine.weights import side_of_tip

_BORINGS_FOR_SCATTER = 4
ROW_WORDS = {
    "1a": _("round enough with no weight"),
    "1b": _("over the limit with no weight"),
    "2a": _("round enough at −Py, which points to a soft tool"),
    "2b": _("0.7 times as oval and turned by 15 to 30°, which points to two sides that are askew"),
    "2c": _("half as oval and not turned, which points to two sides that are alike"),
    "2d": _("0.9 times as oval and not turned, which points to a soft fixture"),
    "2e": _("1.1 times as oval and not turned, which points to a fixture soft across the tool"),
    "3a": _("as oval as the second hole and turned by 15 to 30°"),
    "3b": _("as oval as the first hole and turned by 15 to 30°"),
    "3c": _("round enough with the large weight on the tip's side"),
    "3d": _("round enough with the large weight opposite the tip"),
}


def weight_words(fc_n: complex, mount: Mount) -> Message:
    return mount.weight_for(fc_n).message if fc_n else _("no weight")


def share_words(inside_share: float) -> Message:
    """No forecast is good to the last part in a hundred."""
    if inside_share < 0.05:
        return _("Hardly any parts should be round enough with it.")
    return _("About {percent} % of parts should be round enough with it.", percent=percent_of(inside_share))


def percent_of(share: float) -> int:
    return min(99, int(100 * share))


def trial_caution(fc_n: complex, mount: Mount) -> Message:
    if fc_n.real < 0 and mount.plane != "pulley":
        return _("This test hole may come out worse than the first, and oversize. Use a part that can be spared.")
    return _("This test hole may come out worse than the first, and off size. Use a part that can be spared.")


def scatter_words(advice: Advice) -> list[Message]:
    """What the borings have shown of the shop, once there are enough of them to show anything."""
    if len(advice.borings) < _BORINGS_FOR_SCATTER:
        return []
    return [_("The cutting force varies by about {percent:.0f} % from part to part.", percent=100 * advice.scatter)]


def caution_words(fc_n: complex, mount: Mount, compliance_um_n: float | None) -> Message:
    rpm = mount.rpm
    if compliance_um_n is not None:
        shift_um = size_shift_um(fc_n, compliance_um_n)
        shift = amount(abs(shift_um), "um", figures=2)
        if shift_um > 0:
            return _(
                "It holds for {rpm} rpm and this cut only, and makes the bore about {shift} larger: check the size.",
                rpm=rpm,
                shift=shift,
            )
        return _(
            "It holds for {rpm} rpm and this cut only, and makes the bore about {shift} smaller: check the size.",
            rpm=rpm,
            shift=shift,
        )
    if mount.plane == "pulley":
        # Behind the rear bearing a weight may tip the cutter either way.
        return _("It holds for {rpm} rpm and this cut only, and shifts the bore's diameter: check the size.", rpm=rpm)
    if fc_n.real < 0:
        return _("It holds for {rpm} rpm and this cut only, and makes the bore larger: check the size.", rpm=rpm)
    return _("It holds for {rpm} rpm and this cut only, and makes the bore smaller: check the size.", rpm=rpm)


def table_words(table: TableAdvice, mount: Mount) -> Message:
    if table.nearest is None:
        return _("Table: it has no row for these forces.")
    row = _("row {row}", row=table.row) if table.row else _("no row fits; nearest is {row}", row=table.nearest)
    if table.fc_n is None:
        return _("Table: {row}, over the force cap.", row=row)
    weight = weight_words(table.fc_n, mount)
    if table.done:
        return _("Table: {row}: use {weight}.", row=row, weight=weight)
    return _("Table: {row}: try {weight}.", row=row, weight=weight)


def row_words(row: str) -> Message:
    return _("Row {row} is: {meaning}.", row=row, meaning=ROW_WORDS[row])


def in_line_words(estimate: Estimate, mount: Mount) -> Message:
    side = side_of_tip(mount.angle_deg(estimate.fc_n))
    return _("In line: {mass} {side}; oval {oval:.2f}.", mass=_mass(estimate, mount), side=side, oval=_oval(estimate))


def free_angle_words(estimate: Estimate, mount: Mount, *, warned: bool) -> Message:
    """`warned` says that a warning beside it tells that the free angle is not confirmed."""
    mass, oval = _mass(estimate, mount), _oval(estimate)
    angle = degrees(mount.angle_deg(estimate.fc_n), uncertainty_deg=estimate.uncertainty_deg)
    if warned:
        return _("Free angle: {mass} at {angle}; oval {oval:.2f}.", mass=mass, angle=angle, oval=oval)
    return _(
        "Free angle (our own derivation, not confirmed on a real machine): {mass} at {angle}; oval {oval:.2f}.",
        mass=mass,
        angle=angle,
        oval=oval,
    )


def _oval(estimate: Estimate) -> Quantity:
    return amount(estimate.oval_um, "um", estimate.oval_uncertainty_um)


def _mass(estimate: Estimate, mount: Mount) -> Quantity:
    return grams(mount.mass_g(estimate.fc_n), mount.mass_g(estimate.fc_uncertainty_n))
