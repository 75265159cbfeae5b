"""What may follow a boring."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.boring.advice import Advice, recommended
from procedures.boring.fit import Estimate
from procedures.boring.holes import Boring
from procedures.boring.table import LARGE_MULTIPLE
from procedures.core.verdict import judge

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
    source: Basis
    fc_n: complex
    final: bool
    """The job ends with this force; otherwise another hole is bored with it."""
    bored: int | None = None
    """The index of the hole that was bored with this force, if one was."""


def next_moves(
    borings: Sequence[Boring], advice: Advice, py_n: float, limit_um: float, most_fc_n: float, *, table_alone: bool
) -> list[Move]:
    """The advised move comes first."""
    last = len(borings) >= MOST_BORINGS
    best = _best(borings, limit_um)
    keep = Move("keep", borings[best].fc_n, final=True, bored=best)
    status = judge("", borings[best].roundness_um, borings[best].uncertainty_um, limit_um, "um").status

    def bored_with(fc_n: float) -> int | None:
        nearest = min(range(len(borings)), key=lambda index: abs(borings[index].fc_n - fc_n))
        return nearest if abs(borings[nearest].fc_n - fc_n) <= _SAME_FORCE * min(py_n, most_fc_n) else None

    published = []
    if (table_n := advice.table.fc_n) is not None and (
        table_alone or (len(borings) > 1 and table_speaks(borings, advice))
    ):
        bored = bored_with(table_n)
        if bored != best:
            # With a boring to spare, the table's answer is tried before it is trusted.
            published = [Move("table", table_n, final=last or bored is not None, bored=bored)]
    if table_alone:
        known_worse = any(move.bored is not None for move in published)
        return [keep, *published] if known_worse or status != "fail" else [*published, keep]

    fit = advice.fit
    own: list[Move] = []
    promising = False
    if fit.in_line is not None and fit.at is not None:
        choices: list[tuple[Basis, Estimate | None]] = [("fit", fit.in_line), ("free", fit.free_angle)]
        choices = choices[::-1] if recommended(advice, limit_um) == "free_angle" else choices
        # Both by the fit, whose error is then common to the two.
        gains = [(source, each, fit.at(keep.fc_n).oval_um - each.oval_um) for source, each in choices if each]
        if fit.free_angle and fit.in_line.oval_um - fit.free_angle.oval_um <= fit.free_angle.oval_uncertainty_um:
            gains = [each for each in gains if each[0] != "free"]
        own = [Move(source, each.fc_n, final=last) for source, each, gain in gains if gain > _WORTH_A_CHANGE_UM]
        _, first, gain_um = gains[0]
        error_um = math.hypot(first.oval_uncertainty_um, borings[0].uncertainty_um)
        promising = gain_um > (_WORTH_A_RISK_UM if last and status != "fail" else _WORTH_A_CHANGE_UM)
        promising &= borings[0].oval_um - first.oval_um > (_CLEARLY if last else 1) * error_um or status == "marginal"
    elif not last:
        trial_n = max(-most_fc_n, min(most_fc_n, _trial_multiple(borings) * py_n))
        # Where the cap holds this trial to the one before, half of it at least gives a new point.
        own, promising = [Move("trial", trial_n if bored_with(trial_n) is None else trial_n / 2, final=False)], True
    return [*own, *published, keep] if promising and status != "pass" else [keep, *own, *published]


def _best(borings: Sequence[Boring], limit_um: float) -> int:
    best = min(range(len(borings)), key=lambda index: borings[index].roundness_um)
    gain_um = borings[0].roundness_um - borings[best].roundness_um
    clear = gain_um > _CLEARLY * math.hypot(borings[0].uncertainty_um, borings[best].uncertainty_um)
    return best if clear or borings[best].roundness_um <= limit_um else 0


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
