"""When a check run contradicts the instruction: the mistake, if there is one, that explains it."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

import numpy as np

from procedures.balancing.influence import Influence, Placed, Run, fit_influence
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import Quantity, degrees, grams
from procedures.core.vectors import angle_of

MistakeKind = Literal["mirrored", "wrong-angle", "wrong-plane", "missing", "trial-left-on"]

_CLEARLY_BETTER = 12.0
# A free angle fits more easily than a whole mistake, so it must fit this much better to be preferred.
_FREE_ANGLE_COST = 4.0
_LEAST_TURN_DEG = 15.0


@dataclass(frozen=True, eq=False)
class Mistake:
    kind: MistakeKind
    really: dict[Placed, Placed | None] = field(default_factory=dict)
    """What each of these weights was in truth."""
    stray: Placed | None = None
    """On the rotor in the last run, though it should not have been."""
    turn_deg: float = 0.0

    def mended(self, runs: Sequence[Run]) -> list[Run]:
        mended = [replace(run, placed=self.truly(run.placed)) for run in runs]
        if self.stray is not None:
            mended[-1] = replace(mended[-1], placed=(*mended[-1].placed, self.stray))
        return mended

    def truly(self, placed: Sequence[Placed]) -> tuple[Placed, ...]:
        return tuple(real for weight in placed if (real := self.really.get(weight, weight)) is not None)


def implied_grams(before: Influence, earlier: Sequence[Placed], check: Run) -> Complexes:
    """The weights, beyond `earlier`, that would give this run."""
    return np.asarray(np.linalg.lstsq(before.coefficients, check.readings - before.vibration(earlier)[0])[0])


def find_mistake(told: Influence, holes_deg: Sequence[Sequence[float]]) -> Mistake | None:
    """The mistake that best explains the last run of `told`, if one clearly does. Angles are those of the model."""
    if told.fits:
        return None
    scores = []
    for mistake in _candidates(told, holes_deg):
        try:
            fitted = fit_influence(told.planes, mistake.mended(told.runs))
        except SpindlewiseError:
            continue
        if fitted.fits and fitted.chi_square < told.chi_square - _CLEARLY_BETTER:
            scores.append((fitted.chi_square + _FREE_ANGLE_COST * (mistake.kind == "wrong-angle"), mistake))
    return min(scores, key=lambda score: score[0])[1] if scores else None


def _candidates(told: Influence, holes_deg: Sequence[Sequence[float]]) -> Iterator[Mistake]:
    *earlier, check = told.runs
    seen = list(dict.fromkeys(weight for run in earlier if not run.is_known for weight in run.placed))
    new = [weight for weight in check.placed if weight not in seen]
    yield Mistake("mirrored", {weight: replace(weight, grams=weight.grams.conjugate()) for weight in seen + new})
    for placed in seen:
        if placed not in check.placed:
            yield Mistake("trial-left-on", stray=placed)
    for first, second in combinations(range(len(told.planes)), 2):
        other = {first: second, second: first}
        yield Mistake(
            "wrong-plane",
            {weight: replace(weight, plane=other[weight.plane]) for weight in new if weight.plane in other},
        )
    surplus = implied_grams(fit_influence(told.planes, earlier), check.placed, check)
    for placed in new:
        yield Mistake("missing", {placed: None})
        angle_deg = math.degrees(cmath.phase(placed.grams + surplus[placed.plane]))
        if holes := holes_deg[placed.plane]:
            angle_deg = min(holes, key=lambda hole: abs(math.remainder(hole - angle_deg, 360)))
        turn_deg = math.remainder(angle_deg - math.degrees(cmath.phase(placed.grams)), 360)
        if abs(turn_deg) >= (1 if holes else _LEAST_TURN_DEG):
            turned = replace(placed, grams=placed.grams * cmath.rect(1, math.radians(turn_deg)))
            yield Mistake("wrong-angle", {placed: turned}, turn_deg=turn_deg)


def mistake_notice(mistake: Mistake, planes: Sequence[str], *, mirrored: bool) -> Notice:
    """The mistake in the operator's own angles, which run the other way than the model's if `mirrored`."""

    def where(placed: Placed) -> Quantity:
        return degrees(angle_of(placed.grams.conjugate() if mirrored else placed.grams))

    if mistake.kind == "mirrored":
        message = _(
            "The weights act as their mirror images: angles were counted the other way, or lag and lead are swapped."
        )
        return Notice("mirrored-angles", message)
    if mistake.kind == "wrong-plane":
        swapped = sorted({planes[weight.plane] for pair in mistake.really.items() for weight in pair if weight})
        message = _(
            "The weights act as if the planes {first} and {second} had been swapped.",
            first=swapped[0],
            second=swapped[-1],
        )
        return Notice("wrong-plane", message)
    told, real = (mistake.stray, None) if mistake.stray else next(iter(mistake.really.items()))
    mass, plane, angle = grams(abs(told.grams)), planes[told.plane], where(told)
    if real is not None:
        message = _(
            "The {mass} in {plane} for {angle} acts as if it were at {real}.",
            mass=mass,
            plane=plane,
            angle=angle,
            real=where(real),
        )
        return Notice("wrong-place", message)
    if mistake.stray:
        message = _(
            "The {mass} in {plane} for {angle}, which should be off, acts as if it were still on.",
            mass=mass,
            plane=plane,
            angle=angle,
        )
        return Notice("trial-left-on", message)
    message = _(
        "The {mass} in {plane} for {angle} has no effect. It was not fitted, or HAS COME OFF.",
        mass=mass,
        plane=plane,
        angle=angle,
    )
    return Notice("weight-missing", message)
