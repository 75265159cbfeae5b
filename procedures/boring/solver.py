"""The one solver for borings. The guide and the `fc` command both get their answers here."""

from collections.abc import Sequence
from dataclasses import dataclass

from procedures.boring.advice import Advice, advise
from procedures.boring.holes import Boring
from procedures.boring.mount import Mount
from procedures.boring.moves import Move, next_moves
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.verdict import Status, Verdict
from procedures.machine.settings import BoringSettings


@dataclass(frozen=True)
class Recommendation:
    advice: Advice
    moves: tuple[Move, ...]
    """Every way on, with the advised one first. None is left only if every boring was over the cap."""
    notices: tuple[Notice, ...]


def recommend(borings: Sequence[Boring], settings: BoringSettings, mount: Mount, method: str) -> Recommendation:
    advice = advise(borings, settings.py_n, settings.limit_um, mount, method)
    moves = next_moves(
        borings, advice, settings.py_n, settings.limit_um, mount.most_fc_n, table_alone=method == "table"
    )
    notices = advice.notices
    if moves and moves[0].fc_n.imag:
        message = _("The free-angle weight is our own derivation, not confirmed on a real machine.")
        notices += (Notice("not-confirmed", message),)
    return Recommendation(advice, tuple(moves), notices)


def predicted(advice: Advice, fc_n: complex, limit_um: float) -> Verdict | None:
    """The verdict on a weight that no hole was bored with, which is never a pass."""
    if advice.fit.at is None:
        return None
    estimate = advice.fit.at(fc_n)
    roundness_um = advice.roundness_um(estimate)
    status: Status = "fail" if roundness_um > limit_um else "unconfirmed"
    return Verdict(status, _("Predicted roundness"), roundness_um, estimate.oval_uncertainty_um, limit_um, "um")
