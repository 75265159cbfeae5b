"""Numbers that know their unit, so that a reader can be shown them in another."""

from dataclasses import dataclass

GRAM = "gram"
"""The unit of a mass. A plain "g" is always an acceleration."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str | None = None
    uncertainty: float | None = None
    figures: int = 3
    bare: bool = False
    """The sentence names the unit elsewhere, as in "5 to 10 µm"."""


@dataclass(frozen=True)
class Unit:
    """A unit with no number, as beside a field or on an axis."""

    name: str | None
    is_chosen: bool = False
    """The user has named it, so it is not turned into an inch unit. A record does not keep this."""


def amount(
    value: float, unit: str | None, uncertainty: float | None = None, *, figures: int = 3, bare: bool = False
) -> Quantity:
    """A value in a unit. With an uncertainty, it is shown to the same decimal as that."""
    return Quantity(float(value), unit, None if uncertainty is None else float(uncertainty), figures, bare)


def grams(mass_g: float, uncertainty_g: float | None = None, *, figures: int = 3) -> Quantity:
    return amount(mass_g, GRAM, uncertainty_g, figures=figures)


def number(value: float, figures: int = 3) -> Quantity:
    """A value with no unit, to so many significant figures."""
    return amount(value, None, figures=figures)


def degrees(angle_deg: float, period: int = 360, *, uncertainty_deg: float | None = None) -> Quantity:
    """An angle in whole degrees, within one period."""
    return amount(round(angle_deg) % period, "deg", uncertainty_deg)
