"""What may follow a boring."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from procedures.boring.advice import Advice
from procedures.boring.holes import Boring
from procedures.boring.table import LARGE_MULTIPLE

MOST_BORINGS = 3
# Forces that differ by less than this share of the first trial make the same hole.
_SAME_FORCE = 0.1


@dataclass(frozen=True)
class Move:
    source: Literal["fit", "trial", "table", "keep"]
    fc_n: float
    final: bool
    """The job ends with this force; otherwise another hole is bored with it."""
    bored: int | None = None
    """The index of the hole that was bored with this force, if one was."""


def next_moves(borings: Sequence[Boring], advice: Advice, py_n: float, most_fc_n: float, *, enough: bool) -> list[Move]:
    """The advised move comes first. `enough` says that the best hole so far will do."""
    last = len(borings) >= MOST_BORINGS
    best = min(range(len(borings)), key=lambda index: borings[index].roundness_um)
    keep = Move("keep", borings[best].fc_n.real, final=True, bored=best)

    def bored_with(fc_n: float) -> int | None:
        nearest = min(range(len(borings)), key=lambda index: abs(borings[index].fc_n - fc_n))
        return nearest if abs(borings[nearest].fc_n - fc_n) <= _SAME_FORCE * min(py_n, most_fc_n) else None

    own, promising = [], False
    in_line, table = advice.fit.in_line, advice.table
    if in_line is not None and bored_with(in_line.fc_n.real) is None:
        own = [Move("fit", in_line.fc_n.real, final=last)]
        promising = in_line.oval_um + in_line.oval_uncertainty_um < borings[best].oval_um
    elif in_line is None and not last:
        trial_n = max(-most_fc_n, min(most_fc_n, _trial_multiple(borings) * py_n))
        # Where the cap holds this trial to the one before, half of it at least gives a new point.
        own, promising = [Move("trial", trial_n if bored_with(trial_n) is None else trial_n / 2, final=False)], True

    published = []
    if table.fc_n is not None and len(borings) > 1 and table_speaks(borings, advice):
        bored = bored_with(table.fc_n)
        if bored != best:
            # With a boring to spare, the table's answer is tried before it is trusted.
            published = [Move("table", table.fc_n, final=last or bored is not None, bored=bored)]
    return [*own, *published, keep] if promising and not enough else [keep, *own, *published]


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
