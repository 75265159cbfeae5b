"""From a correction to what an operator can really fit."""

import math
from dataclasses import dataclass, replace

from procedures.balancing.splitting.drilling import drilled_holes, to_depth_step
from procedures.balancing.splitting.holes import between_holes
from procedures.balancing.splitting.screws import fewest_screws
from procedures.balancing.splitting.sliding import sliding_angles
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import grams
from procedures.core.vectors import angle_of
from procedures.machine.force import weighable_g
from procedures.machine.settings import Plane
from procedures.machine.weights import Weight, Weights, in_plane, plane_name


@dataclass(frozen=True)
class Split:
    kept: Weights
    added: Weights
    left_g: complex
    """What the holes, the sizes and any rounding leave of the correction."""
    notices: tuple[Notice, ...] = ()


def grams_in(plane: Plane, weights: Weights) -> complex:
    """What the weights in a plane come to, as grams at its own radius."""
    return sum((weight.vector * weight.radius_mm / plane.radius_mm for weight in in_plane(weights, plane.name)), 0j)


def split_weight(
    plane: Plane,
    wanted_g: complex,
    present: Weights = (),
    *,
    enough_g: float = 0.0,
    anew: bool = False,
    merged: Weights = (),
) -> Split:
    """Adds `wanted_g` to a plane that carries `present`. With `anew`, those come off and the fewest take their place.

    Those in `merged` come off in any case, and the new weight does their work too.
    `enough_g` is the miss at which no further screw is worth it. Nothing is rounded: see `as_told`.
    """
    target = grams_in(plane, present) + wanted_g
    all_anew = anew or bool(plane.sliding)
    kept = tuple(weight for weight in present if weight.kind == "drilled" or not (all_anew or weight in merged))
    rest = target - grams_in(plane, kept)
    added = _pieces(plane, rest, kept, enough_g)
    notices = []
    if plane.sliding and abs(rest) > plane.sliding * plane.sliding_g:
        message = _(
            "{plane} needs {mass}, more than its sliding masses give together.",
            plane=plane_name(plane.name),
            mass=grams(abs(rest)),
        )
        notices.append(Notice("over-capacity", message))
    split = Split(kept, added, target - grams_in(plane, kept + added), tuple(notices))
    if plane.catalogue and kept and not anew and abs(split.left_g) > enough_g:
        # The screws that are in may be in the way, or a trim may be lighter than the lightest.
        afresh = split_weight(plane, wanted_g, present, enough_g=enough_g, anew=True)
        return afresh if abs(afresh.left_g) < abs(split.left_g) else split
    return split


def _pieces(plane: Plane, wanted_g: complex, kept: Weights, enough_g: float) -> Weights:
    blank = Weight("correction", plane.name, 0, 0, plane.radius_mm)
    if plane.sliding:
        angles_deg = sliding_angles(wanted_g / plane.sliding_g, plane.sliding)
        return tuple(replace(blank, mass_g=plane.sliding_g, angle_deg=at % 360, kind="sliding") for at in angles_deg)
    if plane.drill is not None:
        return drilled_holes(plane, plane.drill, -wanted_g * plane.radius_mm, kept)
    if plane.catalogue:
        names = {mass_g: name for name, mass_g in plane.catalogue}
        taken = {weight.angle_deg for weight in kept}
        places = [hole for hole in plane.holes_deg if hole not in taken] if plane.holes_deg else [angle_of(wanted_g)]
        screws = fewest_screws(wanted_g, list(names), places, enough_g, stacked=not plane.holes_deg)
        return tuple(replace(blank, mass_g=mass_g, angle_deg=at, label=names[mass_g]) for mass_g, at in screws)
    parts = [(abs(wanted_g), angle_of(wanted_g))] if wanted_g else []
    if plane.holes_deg:
        parts = between_holes(abs(wanted_g), angle_of(wanted_g), plane.holes_deg)
    return tuple(replace(blank, mass_g=mass_g, angle_deg=at) for mass_g, at in parts)


def as_told(plane: Plane, split: Split, *, down: bool = False) -> Split:
    """The split in whole degrees, and in masses that can be weighed. With `down`, no mass is rounded up."""
    added = []
    for weight in split.added:
        if weight.kind == "drilled" and plane.drill is not None:
            weight = to_depth_step(plane, plane.drill, weight)
        elif weight.kind == "added" and not weight.label:
            most_g = weight.mass_g if down else math.inf
            weight = replace(weight, mass_g=weighable_g(weight.mass_g, most_g, scale_g=plane.scale_g))
        if not plane.holes_deg:
            weight = replace(weight, angle_deg=float(round(weight.angle_deg) % 360))
        if weight.mass_g > 0:
            added.append(weight)
    left_g = split.left_g + grams_in(plane, split.added) - grams_in(plane, tuple(added))
    return replace(split, added=tuple(added), left_g=left_g)


def spread_evenly(plane: Plane) -> Weights:
    """A plane's sliding masses, where they cancel each other."""
    return as_told(plane, split_weight(plane, 0)).added if plane.sliding else ()
