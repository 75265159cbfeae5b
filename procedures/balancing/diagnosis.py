"""When a check run contradicts the instruction: the mistake, if there is one, that explains it."""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal

import numpy as np

from procedures.balancing.explanations import Explanation, explanations
from procedures.balancing.influence import Influence, Placed, Run, fit_influence
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import Quantity, degrees, grams
from procedures.core.vectors import angle_of

MistakeKind = Literal["mirrored", "wrong-angle", "wrong-plane", "missing", "trial-left-on"]

_LEAST_TURN_DEG = 15.0
# The share of jobs that are taken to have each mistake. That of a wrong angle is spread over all the angles.
_SHARE_OF_JOBS = 0.02
_ONE_HOLE_OFF, _ONE_ANGLE = 0.3, 0.02
_LEAST_ODDS = 8.0
_MOST_TRIED_DISTURBED = 3


@dataclass(frozen=True, eq=False)
class Mistake:
    kind: MistakeKind
    really: dict[Placed, Placed | None] = field(default_factory=dict)
    """What each of these weights was in truth."""
    stray: Placed | None = None
    """On the rotor since the last change of weights, though it should not have been."""
    turn_deg: float = 0.0
    likelihood: float = 1.0
    """Of this very form of it, among the mistakes of its kind."""

    def mended(self, runs: Sequence[Run]) -> list[Run]:
        strays = () if self.stray is None else (self.stray,)
        since = _since_last_change(runs)
        return [
            replace(run, placed=self.truly(run.placed) + (strays if index >= since else ()))
            for index, run in enumerate(runs)
        ]

    def truly(self, placed: Sequence[Placed]) -> tuple[Placed, ...]:
        return tuple(real for weight in placed if (real := self.really.get(weight, weight)) is not None)


def _since_last_change(runs: Sequence[Run]) -> int:
    """The index of the first of the check runs that had the weights of the last."""
    since = len(runs) - 1
    while runs[since - 1].role == "check" and set(runs[since - 1].placed) == set(runs[-1].placed):
        since -= 1
    return since


def implied_grams(before: Influence, earlier: Sequence[Placed], check: Run) -> Complexes:
    """The weights, beyond `earlier`, that would give this run."""
    return np.asarray(np.linalg.lstsq(before.coefficients, check.readings - before.vibration(earlier)[0])[0])


def find_mistake(
    told: Influence, others: Sequence[Explanation], holes_deg: Sequence[Sequence[float]]
) -> Mistake | None:
    """The mistake that explains the last run of `told`, if one does so far better than all the innocent causes.

    Angles are those of the model.
    """
    fitted = []
    for mistake in _candidates(told, holes_deg):
        with suppress(SpindlewiseError):
            fitted.append((fit_influence(told.planes, mistake.mended(told.runs), told.disturbance), mistake))
    fitted.sort(key=lambda pair: pair[0].chi_square)
    found = []
    for sound, mistake in fitted[:_MOST_TRIED_DISTURBED]:
        # A machine that drifts a little does not keep its operator from erring.
        models = [Explanation(sound, sound.log_evidence), *explanations(sound, mild=True)]
        if any(explanation.model.fits for explanation in models):
            found.append((_together(models) + math.log(_SHARE_OF_JOBS * mistake.likelihood), mistake))
    log_odds, likeliest = max(found, key=lambda pair: pair[0], default=(-math.inf, None))
    against = _together([explanation for explanation in others if explanation.is_innocent])
    return likeliest if log_odds > against + math.log(_LEAST_ODDS) else None


def _together(found: Sequence[Explanation]) -> float:
    return float(np.logaddexp.reduce([explanation.log_odds for explanation in found]))


def _candidates(told: Influence, holes_deg: Sequence[Sequence[float]]) -> Iterator[Mistake]:
    earlier, check = told.runs[: _since_last_change(told.runs)], told.runs[-1]
    seen = list(dict.fromkeys(weight for run in earlier if not run.is_known for weight in run.placed))
    new = [weight for weight in check.placed if weight not in seen]
    # Once a mirror has been put down to a slip, the earlier weights are in the runs as they really acted.
    for mirrored in [seen + new, *([new] if any(run.role == "check" for run in earlier) else [])]:
        yield Mistake("mirrored", {weight: replace(weight, grams=weight.grams.conjugate()) for weight in mirrored})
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
            likelihood = _ONE_ANGLE
            if holes:
                likelihood = _ONE_HOLE_OFF if abs(turn_deg) < 1.5 * 360 / len(holes) else _ONE_HOLE_OFF / len(holes)
            yield Mistake("wrong-angle", {placed: turned}, turn_deg=turn_deg, likelihood=likelihood)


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
