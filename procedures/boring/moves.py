"""What may follow a boring."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.boring.advice import Advice, needs_free_angle
from procedures.boring.fit import Estimate
from procedures.boring.holes import Boring, worst_repeat
from procedures.boring.table import LARGE_MULTIPLE
from procedures.core.verdict import status_of

Basis: TypeAlias = Literal["fit", "free", "trial", "table", "keep"]

MOST_BORINGS = 3
# Forces that differ by less than this share of the first trial are the table's same force.
_SAME_FORCE = 0.1
# In standard errors: a weight must beat no weight by this much, or the hole might end worse than it began.
_CLEARLY = 2.5
_WORTH_A_CHANGE_UM = 0.01
# A hole measured inside the limit is given up for an untried weight only for a real gain.
_WORTH_A_RISK_UM = 0.1


@dataclass(frozen=True)
class Move:
    basis: Basis
    fc_n: complex
    final: bool
    """The job ends with this force; otherwise another hole is bored with it."""
    bored: int | None = None
    """The index of the hole that was bored with this force, if one was."""


def next_moves(
    borings: Sequence[Boring], advice: Advice, py_n: float, limit_um: float, most_fc_n: float, *, table_alone: bool
) -> list[Move]:
    """Every way on that stays under the cap, with the advised one first."""
    best = _best(borings, limit_um, most_fc_n)
    keep = [] if best is None else [Move("keep", borings[best].fc_n, final=True, bored=best)]
    status = "fail" if best is None else status_of(borings[best].roundness_um, borings[best].uncertainty_um, limit_um)
    published = []
    if table_alone or (len(borings) > 1 and table_speaks(borings, advice)):
        published = [move for move in _by_table(borings, advice, py_n, most_fc_n) if best is None or move.bored != best]
    if table_alone:
        known_worse = any(move.bored is not None for move in published)
        return keep + published if known_worse or status != "fail" else published + keep
    if advice.fit.in_line is None:
        own = _trial(borings, py_n, most_fc_n)
        promising = bool(own)
    else:
        own, promising = _by_fit(borings, advice, limit_um, keep[0].fc_n if keep else 0, status)
    return own + published + keep if promising and status != "pass" else keep + own + published


def best_passed(borings: Sequence[Boring], limit_um: float, most_fc_n: float) -> Boring | None:
    """The roundest hole that is inside the limit, of those whose weight is under the cap."""
    best = _best(borings, limit_um, most_fc_n)
    return borings[best] if best is not None and borings[best].roundness_um <= limit_um else None


def is_same_force(one_n: complex, other_n: complex, py_n: float, most_fc_n: float) -> bool:
    return abs(one_n - other_n) <= _SAME_FORCE * min(py_n, most_fc_n)


def _bored_with(borings: Sequence[Boring], fc_n: float, py_n: float, most_fc_n: float) -> int | None:
    nearest = min(range(len(borings)), key=lambda index: abs(borings[index].fc_n - fc_n))
    return worst_repeat(borings, nearest) if is_same_force(borings[nearest].fc_n, fc_n, py_n, most_fc_n) else None


def _by_table(borings: Sequence[Boring], advice: Advice, py_n: float, most_fc_n: float) -> list[Move]:
    if (fc_n := advice.table.fc_n) is None:
        return []
    bored = _bored_with(borings, fc_n, py_n, most_fc_n)
    if bored is not None and not _is_allowed(borings[bored], most_fc_n):
        bored = None
    # With a boring to spare, the table's answer is tried before it is trusted.
    return [Move("table", fc_n, final=len(borings) >= MOST_BORINGS or bored is not None, bored=bored)]


def _trial(borings: Sequence[Boring], py_n: float, most_fc_n: float) -> list[Move]:
    if len(borings) >= MOST_BORINGS:
        return []
    trial_n = max(-most_fc_n, min(most_fc_n, _trial_multiple(borings) * py_n))
    if _bored_with(borings, trial_n, py_n, most_fc_n) is not None:
        # The cap holds this trial to the one before, and half of it at least gives a new point.
        trial_n /= 2
    return [Move("trial", trial_n, final=False)]


def _by_fit(
    borings: Sequence[Boring], advice: Advice, limit_um: float, kept_n: complex, status: str
) -> tuple[list[Move], bool]:
    """The fitted weights that should beat the one that would be kept, and whether the first is worth going on with."""
    fit, is_last = advice.fit, len(borings) >= MOST_BORINGS
    assert fit.in_line is not None
    assert fit.at is not None
    estimates: dict[Basis, Estimate] = {"fit": fit.in_line}
    if fit.free_angle and needs_free_angle(advice, limit_um):
        estimates = {"free": fit.free_angle, "fit": fit.in_line}
    elif fit.free_angle and fit.in_line.oval_um - fit.free_angle.oval_um > fit.free_angle.oval_uncertainty_um:
        estimates["free"] = fit.free_angle
    # Both by the fit, whose error is then common to the two.
    kept_um, first = fit.at(kept_n).oval_um, next(iter(estimates.values()))
    moves = [
        Move(basis, estimate.fc_n, final=is_last)
        for basis, estimate in estimates.items()
        if kept_um - estimate.oval_um > _WORTH_A_CHANGE_UM
    ]
    error_um = math.hypot(first.oval_uncertainty_um, borings[0].uncertainty_um)
    gains = kept_um - first.oval_um > (_WORTH_A_RISK_UM if is_last and status != "fail" else _WORTH_A_CHANGE_UM)
    beats_none = borings[0].oval_um - first.oval_um > (_CLEARLY if is_last else 1) * error_um
    return moves, gains and (beats_none or status == "marginal")


def _is_allowed(boring: Boring, most_fc_n: float) -> bool:
    return abs(boring.fc_n) <= most_fc_n * (1 + 1e-9)


def _best(borings: Sequence[Boring], limit_um: float, most_fc_n: float) -> int | None:
    """The hole whose weight is worth keeping: the first, unless another is clearly rounder or inside the limit."""
    judged = (worst_repeat(borings, index) for index in range(len(borings)))
    allowed = [index for index in judged if _is_allowed(borings[index], most_fc_n)]
    if not allowed:
        return None
    first, best = allowed[0], min(allowed, key=lambda index: borings[index].roundness_um)
    gain_um = borings[first].roundness_um - borings[best].roundness_um
    clear = gain_um > _CLEARLY * math.hypot(borings[first].uncertainty_um, borings[best].uncertainty_um)
    return best if clear or borings[best].roundness_um <= limit_um else first


def table_speaks(borings: Sequence[Boring], advice: Advice) -> bool:
    """Whether the table's row is about the latest boring."""
    return (advice.table.nearest or "").startswith(str(len(borings)))


def _trial_multiple(borings: Sequence[Boring]) -> float:
    """The table's forces: −Py first, then further to whichever side made the hole rounder."""
    if len(borings) == 1:
        return -1
    before, after = borings[0].oval_um, borings[1].oval_um
    if after < 0.75 * before:
        return -2
    return -LARGE_MULTIPLE if after <= before else LARGE_MULTIPLE
