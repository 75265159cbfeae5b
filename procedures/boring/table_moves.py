"""What may follow a boring by the published table."""

import math

from procedures.boring.advice import Advice
from procedures.boring.holes import worst_repeat
from procedures.boring.moves import USUAL_BORINGS, Move, is_allowed, proven_weight

# Forces that differ by less than this share of Py are the table's same force.
_SAME_FORCE = 0.1
# In standard errors: a hole must beat the first by this much for its weight to be kept.
_CLEARLY = 2.5


def table_speaks(advice: Advice) -> bool:
    """Whether the table's row is about the latest boring."""
    return (advice.table.nearest or "").startswith(str(len(advice.borings)))


def is_the_tables(advice: Advice, fc_n: complex) -> bool:
    table_n, py_n = advice.table.fc_n, advice.settings.py_n
    return table_n is not None and abs(table_n - fc_n) <= _SAME_FORCE * min(py_n, advice.most_fc_n)


def table_move(advice: Advice) -> Move | None:
    fc_n, borings = advice.table.fc_n, advice.borings
    if fc_n is None or not is_allowed(advice, fc_n):
        return None
    nearest = min(range(len(borings)), key=lambda index: abs(borings[index].fc_n - fc_n))
    bored = worst_repeat(borings, nearest)
    if is_the_tables(advice, borings[nearest].fc_n) and is_allowed(advice, borings[bored].fc_n):
        return Move("table", borings[bored].fc_n, final=True, bored=bored)
    # With a boring to spare, the table's answer is tried before it is trusted.
    return Move("table", complex(fc_n), final=len(borings) >= USUAL_BORINGS)


def by_table_alone(advice: Advice) -> list[Move]:
    """The table's move and the best hole's weight, which is first if it passed or has beaten the table's."""
    proven, published = proven_weight(advice), table_move(advice)
    keep = proven or _roundest(advice)
    if published is None or (published.bored is not None and published.bored == keep.bored):
        return [keep]
    return [keep, published] if proven or published.bored is not None else [published, keep]


def _roundest(advice: Advice) -> Move:
    """The weight of the first hole, unless another is clearly rounder."""
    borings = advice.borings
    judged = (worst_repeat(borings, index) for index in range(len(borings)))
    allowed = [index for index in judged if is_allowed(advice, borings[index].fc_n)]
    if not allowed:
        return Move("keep", 0j, final=True)
    first, best = allowed[0], min(allowed, key=lambda index: borings[index].roundness_um)
    gain_um = borings[first].roundness_um - borings[best].roundness_um
    is_clear = gain_um > _CLEARLY * math.hypot(borings[first].uncertainty_um, borings[best].uncertainty_um)
    kept = best if is_clear else first
    return Move("keep", borings[kept].fc_n, final=True, bored=kept)
