"""How much unbalance a rotor may have. No conformity with a standard is claimed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.messages import Message, _
from procedures.core.quantities import amount
from procedures.core.units import STANDARD_GRAVITY_M_S2

Holder: TypeAlias = Literal["hsk", "steep-taper"]


@dataclass(frozen=True)
class Application:
    grade: float
    words: Message


# Kalchenko, Tsybulia, Sakhno and Yeroshenko (2021).
TOOLS = {
    "roughing": Application(16, _("G16 for roughing and light alloys")),
    "fine-finish": Application(6.3, _("G6.3 to G8 for a fine finish at 15000 to 24000 rpm")),
    "machining-centre": Application(2.5, _("G2.5 for machining centres at ordinary speeds")),
    "high-speed": Application(1, _("G1 to G0.4 for high-speed machines")),
}
# As makers of balancing machines commonly list them.
APPLICATIONS = TOOLS | {
    "fan": Application(6.3, _("G6.3 for fans, pumps, pulleys and flywheels")),
    "drive": Application(2.5, _("G2.5 for the drives of machine tools")),
    "grinder": Application(1, _("G1 for the drives of grinding machines")),
    "precision": Application(0.4, _("G0.4 for precision spindles")),
}
TRIAL_TIMES_PERMISSIBLE = 5
_RECLAMPS_UM = {"hsk": (2, 3), "steep-taper": (5, 10)}
_ONE_PLANE_BELOW = 0.2
_SHARES = (0.3, 0.7)


def permissible_unbalance_gmm(grade_mm_s: float, mass_kg: float, rpm: float) -> float:
    return 1000 * grade_mm_s * mass_kg / (rpm * math.pi / 30)


def unbalance_for_weight_share_gmm(share: float, mass_kg: float, rpm: float) -> float:
    """The unbalance that pulls with this share of the rotor's weight."""
    return 1e6 * share * mass_kg * STANDARD_GRAVITY_M_S2 / (rpm * math.pi / 30) ** 2


def usual_cap_n(grade_mm_s: float, mass_kg: float, rpm: float) -> float:
    """A first cap on a weight's pull, to two figures: twice the rotor's weight, or 25 times what the grade allows."""
    allowed_n = grade_mm_s / 1000 * mass_kg * rpm * math.pi / 30
    return float(f"{max(2 * mass_kg * STANDARD_GRAVITY_M_S2, 25 * allowed_n):.2g}")


def lever_shares(first_mm: float, second_mm: float, centre_mm: float) -> Floats:
    share = (second_mm - centre_mm) / (second_mm - first_mm)
    return np.array([share, 1 - share])


def plane_shares(places_mm: Sequence[float | None], centre_mm: float | None) -> Floats:
    """Each plane's share of the tolerance: by the lever rule for two that straddle the centre of mass, else alike."""
    known = [place_mm for place_mm in places_mm if place_mm is not None]
    if centre_mm is not None and len(known) == len(places_mm) == 2 and min(known) < centre_mm < max(known):
        return np.clip(lever_shares(known[0], known[1], centre_mm), *_SHARES)
    return np.full(len(places_mm), 1 / len(places_mm))


def static_and_couple(
    unbalances: Complexes, places_mm: Sequence[float | None], centre_mm: float | None
) -> tuple[complex, complex]:
    """The sum, and the first of the equal and opposite pair in the outer planes that makes up the rest."""
    known = np.array([place_mm for place_mm in places_mm if place_mm is not None])
    places = known if len(known) == len(places_mm) and known[0] != known[-1] else np.arange(len(unbalances))
    centre = centre_mm if centre_mm is not None and places is known else (places[0] + places[-1]) / 2
    return complex(unbalances.sum()), complex(unbalances @ (places - centre) / (places[0] - places[-1]))


def planes_needed(length_mm: float, diameter_mm: float) -> int:
    return 1 if length_mm / diameter_mm < _ONE_PLANE_BELOW else 2


def planes_words(length_mm: float, diameter_mm: float) -> Message:
    ratio, below = length_mm / diameter_mm, _ONE_PLANE_BELOW
    if planes_needed(length_mm, diameter_mm) == 1:
        return _(
            "One plane is enough: the length is {ratio:.2g} of the diameter, and one serves below {below}.",
            ratio=ratio,
            below=below,
        )
    return _(
        "Two planes are advised: the length is {ratio:.2g} of the diameter, and one serves below {below}.",
        ratio=ratio,
        below=below,
    )


def check_holder(holder: Holder | None, eccentricity_um: float) -> list[Notice]:
    if holder is None or eccentricity_um >= _RECLAMPS_UM[holder][1]:
        return []
    least_um, most_um = _RECLAMPS_UM[holder]
    message = _(
        "This grade allows {allowed:.2g}, but the holder re-clamps only to {least:g} to {most:g}. "
        "It will hold until the tool is next changed.",
        allowed=amount(eccentricity_um, "um"),
        least=amount(least_um, "um"),
        most=amount(most_um, "um"),
    )
    return [Notice("finer-than-holder", message)]
