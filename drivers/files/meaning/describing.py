"""A decision about a column in words, for `inspect` and for the screen."""

from drivers.files.meaning.decisions import Decision
from drivers.files.meaning.stated import Role
from drivers.files.written_units import WrittenUnit
from procedures.core.messages import Message, _
from procedures.core.reader import symbol

ROLE_NAMES: dict[Role, Message] = {
    "time": _("time"),
    "tach": _("tach"),
    "sensor": _("sensor"),
    "speed": _("speed"),
    "frequency": _("frequency"),
    "angle": _("angle"),
    "position": _("position number"),
    "radius": _("radius"),
    "diameter": _("diameter"),
    "x": _("coordinate x"),
    "y": _("coordinate y"),
    "z": _("coordinate z"),
    "other": _("not used"),
}
TICKS = "ticks"
"""The unit of a clock that is known only through the sample rate."""
_UNITLESS = ("tach", "position", "other")


def unit_words(unit: WrittenUnit | None) -> str:
    if unit is None or unit.unit is None or unit.form != "linear" or unit.text == TICKS:
        return unit.text if unit else ""
    return symbol(unit.unit) if unit.factor == 1 else f"{unit.factor:.6g} {symbol(unit.unit)}"


def is_guess(decision: Decision) -> bool:
    return decision.role != "other" and "guess" in (decision.basis, decision.unit_basis)


def role_words(decision: Decision) -> Message:
    """As in "sensor, in mm/s"."""
    role = ROLE_NAMES[decision.role]
    if decision.role in _UNITLESS:
        return role
    if decision.unit is None:
        return _("{role}, no unit", role=role)
    return _("{role}, in {unit}", role=role, unit=unit_words(decision.unit))


def reason_words(decision: Decision) -> Message:
    reason = _("a guess: {reason}", reason=decision.reason) if decision.basis == "guess" else decision.reason
    if decision.role in _UNITLESS or not decision.unit_reason or decision.unit_reason == decision.reason:
        return reason
    if decision.unit_basis == "guess":
        return _("{reason}; the unit is a guess: {unit_reason}", reason=reason, unit_reason=decision.unit_reason)
    return _("{reason}; unit: {unit_reason}", reason=reason, unit_reason=decision.unit_reason)
