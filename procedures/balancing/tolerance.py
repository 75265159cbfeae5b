"""How much unbalance a rotor may have. No conformity with a standard is claimed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.units import STANDARD_GRAVITY_M_S2

Holder: TypeAlias = Literal["hsk", "steep-taper"]


@dataclass(frozen=True)
class Application:
    grade: float
    words: str


# Kalchenko, Tsybulia, Sakhno and Yeroshenko (2021).
APPLICATIONS = {
    "roughing": Application(16, "G16 for roughing and light alloys"),
    "fine-finish": Application(6.3, "G6.3 to G8 for a fine finish at 15,000 to 24,000 rpm"),
    "machining-centre": Application(2.5, "G2.5 for machining centres at ordinary speeds"),
    "high-speed": Application(1, "G1 to G0.4 for high-speed machines"),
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


def lever_shares(first_mm: float, second_mm: float, centre_mm: float) -> Floats:
    share = (second_mm - centre_mm) / (second_mm - first_mm)
    return np.array([share, 1 - share])


def plane_shares(places_mm: Sequence[float | None], centre_mm: float | None) -> Floats:
    """By the lever rule for two planes that straddle the centre of mass, and otherwise alike."""
    known = [each for each in places_mm if each is not None]
    if centre_mm is not None and len(known) == len(places_mm) == 2 and min(known) < centre_mm < max(known):
        return np.clip(lever_shares(known[0], known[1], centre_mm), *_SHARES)
    return np.full(len(places_mm), 1 / len(places_mm))


def static_and_couple(
    unbalances: Complexes, places_mm: Sequence[float | None], centre_mm: float | None
) -> tuple[complex, complex]:
    """The sum, and the first of the equal and opposite pair in the outer planes that makes up the rest."""
    known = np.array([each for each in places_mm if each is not None])
    places = known if len(known) == len(places_mm) and known[0] != known[-1] else np.arange(len(unbalances))
    centre = centre_mm if centre_mm is not None and places is known else (places[0] + places[-1]) / 2
    return complex(unbalances.sum()), complex(unbalances @ (places - centre) / (places[0] - places[-1]))


def planes_needed(length_mm: float, diameter_mm: float) -> int:
    return 1 if length_mm / diameter_mm < _ONE_PLANE_BELOW else 2


def planes_words(length_mm: float, diameter_mm: float) -> str:
    enough = "One plane is enough" if planes_needed(length_mm, diameter_mm) == 1 else "Two planes are advised"
    return (
        f"{enough}: the length is {length_mm / diameter_mm:.2g} of the diameter, "
        f"and one serves below {_ONE_PLANE_BELOW}."
    )


def check_holder(holder: Holder | None, eccentricity_um: float) -> list[Notice]:
    if holder is None or eccentricity_um >= _RECLAMPS_UM[holder][1]:
        return []
    least, most = _RECLAMPS_UM[holder]
    message = (
        f"This grade allows {eccentricity_um:.2g} µm, but the holder re-clamps only to {least} µm to {most} µm. "
        "It will hold until the tool is next changed."
    )
    return [Notice("finer-than-holder", message)]
