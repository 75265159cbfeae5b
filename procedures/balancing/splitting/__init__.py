"""From a correction to what an operator can really fit."""

from dataclasses import dataclass, replace

from procedures.balancing.splitting.drilling import drilled
from procedures.balancing.splitting.holes import between_holes
from procedures.balancing.splitting.screws import fewest_screws
from procedures.balancing.splitting.sliding import sliding_angles
from procedures.core.errors import Notice
from procedures.core.vectors import angle_of
from procedures.core.wording import amount
from procedures.machine.force import weighable_g
from procedures.machine.settings import Plane
from procedures.machine.weights import Purpose, Weight, Weights

# A screw is not worth its trouble once the miss is this share of what the plane may keep.
CLOSE_ENOUGH = 0.25


@dataclass(frozen=True)
class Split:
    kept: Weights
    added: Weights
    left_g: complex
    """What the rounding to holes, sizes and degrees leaves of the correction."""
    notices: tuple[Notice, ...] = ()


def grams_in(plane: Plane, weights: Weights) -> complex:
    """At the plane's own radius."""
    return sum((each.vector * each.radius_mm / plane.radius_mm for each in weights if each.plane == plane.name), 0j)


def split_weight(
    plane: Plane,
    wanted_g: complex,
    present: Weights = (),
    *,
    enough_g: float = 0.0,
    purpose: Purpose = "correction",
    anew: bool = False,
    exact: bool = False,
) -> Split:
    """Add `wanted_g` to a plane that carries `present`. With `anew`, those come off and the fewest take their place.

    `enough_g` is the miss at which no further screw is worth it. `exact` leaves masses and angles unrounded.
    """
    target = grams_in(plane, present) + wanted_g
    kept = tuple(each for each in present if each.kind == "drilled" or (each.kind == "added" and not anew))
    rest = target - grams_in(plane, kept)
    blank = Weight(purpose, plane.name, 0, 0, plane.radius_mm)

    def weight(mass_g: float, angle_deg: float) -> Weight:
        return replace(blank, mass_g=mass_g if exact else weighable_g(mass_g), angle_deg=angle_deg)

    def rounded(angle_deg: float) -> float:
        return angle_deg % 360 if exact else float(round(angle_deg) % 360)

    notices = []
    if plane.sliding:
        angles = sliding_angles(rest / plane.sliding_g, plane.sliding)
        added = [replace(blank, mass_g=plane.sliding_g, angle_deg=rounded(each), kind="sliding") for each in angles]
        if abs(rest) > plane.sliding * plane.sliding_g:
            message = f"{plane.name} needs {amount(abs(rest), 'g')}, more than its sliding masses give together."
            notices.append(Notice("over-capacity", message))
    elif plane.drill is not None and purpose == "correction":
        holes = drilled(plane.drill, -rest * plane.radius_mm, plane.radius_mm, exact=exact)
        added = [
            replace(
                blank,
                mass_g=each.mass_g,
                angle_deg=rounded(each.angle_deg),
                radius_mm=each.radius_mm,
                kind="drilled",
                label=each.label,
            )
            for each in holes
        ]
    elif plane.catalogue:
        taken = {each.angle_deg for each in kept}
        free = [hole for hole in plane.holes_deg if hole not in taken]
        names = {mass_g: name for name, mass_g in plane.catalogue}
        screws = fewest_screws(
            rest,
            list(names),
            free if plane.holes_deg else [rounded(angle_of(rest))],
            enough_g,
            stacked=not plane.holes_deg,
        )
        added = [replace(blank, mass_g=mass_g, angle_deg=at, label=names[mass_g]) for mass_g, at in screws]
    elif plane.holes_deg:
        added = [weight(*part) for part in between_holes(abs(rest), angle_of(rest), plane.holes_deg)]
    else:
        added = [weight(abs(rest), rounded(angle_of(rest)))] if rest else []
    split = Split(kept, tuple(added), target - grams_in(plane, (*kept, *added)), tuple(notices))
    if plane.catalogue and kept and not anew and abs(split.left_g) > enough_g:
        # The screws that are in may be in the way, or a trim may be lighter than the lightest.
        other = split_weight(plane, wanted_g, present, enough_g=enough_g, purpose=purpose, anew=True)
        return min(split, other, key=lambda each: abs(each.left_g))
    return split
