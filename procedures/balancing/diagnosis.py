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
from procedures.core.errors import SpindlewiseError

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
        return tuple(real for each in placed if (real := self.really.get(each, each)) is not None)


def implied_grams(before: Influence, earlier: Sequence[Placed], check: Run) -> Complexes:
    """The weights, beyond `earlier`, that would give this run."""
    return np.asarray(np.linalg.lstsq(before.coefficients, check.readings - before.vibration(earlier)[0])[0])


def find_mistake(told: Influence, holes_deg: Sequence[Sequence[float]]) -> Mistake | None:
    """`told` is fitted with all the runs, and its last is the check. Angles are those of the model."""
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
    return min(scores, key=lambda each: each[0])[1] if scores else None


def _candidates(told: Influence, holes_deg: Sequence[Sequence[float]]) -> Iterator[Mistake]:
    *earlier, check = told.runs
    seen = list(dict.fromkeys(each for run in earlier if not run.is_known for each in run.placed))
    new = [each for each in check.placed if each not in seen]
    yield Mistake("mirrored", {each: replace(each, grams=each.grams.conjugate()) for each in seen + new})
    for placed in seen:
        if placed not in check.placed:
            yield Mistake("trial-left-on", stray=placed)
    for first, second in combinations(range(len(told.planes)), 2):
        other = {first: second, second: first}
        yield Mistake(
            "wrong-plane", {each: replace(each, plane=other[each.plane]) for each in new if each.plane in other}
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
