"""The one solver for borings. The guide and the `fc` command both get their answers here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from procedures.boring.advice import Advice, advise
from procedures.boring.holes import Boring, is_too_rough, judge_hole, judge_roughness, same_weight
from procedures.boring.moves import PASS_SHARE, USUAL_BORINGS, Move, best_weight, is_allowed, next_boring, proven_weight
from procedures.boring.table_moves import by_table_alone, table_move, table_speaks
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.verdict import Status, Verdict, worst_of
from procedures.machine.settings import BoringSettings

_MOST_MOVES = 4
_WORTH_OFFERING = 0.25


@dataclass(frozen=True)
class Recommendation:
    advice: Advice
    final: Move
    """What to make parts with, if no more is bored."""
    moves: tuple[Move, ...]
    """Every way on, with the advised one first."""
    notices: tuple[Notice, ...]

    @property
    def next_boring(self) -> Move | None:
        """None where another test hole would not help."""
        return None if self.moves[0].final else self.moves[0]


def recommend(borings: Sequence[Boring], settings: BoringSettings, cap_n: float, method: str) -> Recommendation:
    """`cap_n` is the greatest force at the cutter, and `method` is "free", "in-line" or "table"."""
    advice = advise(borings, settings, cap_n, method)
    moves = by_table_alone(advice) if method == "table" else _by_fit(advice)
    final, notices = next(move for move in moves if move.final), list(advice.notices)
    notices += doubts_about(advice, final)
    if moves[0].fc_n.imag or final.fc_n.imag:
        message = _("The free-angle weight is our own derivation, not confirmed on a real machine.")
        notices.append(Notice("not-confirmed", message))
    return Recommendation(advice, final, tuple(moves), tuple(notices))


def _by_fit(advice: Advice) -> list[Move]:
    final = best_weight(advice)
    boring, helps = next_boring(advice, final)
    proven = proven_weight(advice)
    endings = [final, proven]
    if helps and len(advice.borings) < USUAL_BORINGS:
        # With a boring to spare, a weight that has passed is given up only for one that has been tried.
        endings.reverse()
    moves = [boring, *endings] if helps else [final, boring, *endings]
    if boring and boring.basis == "trial" and final.bored is None and final.fc_n:
        moves.append(replace(final, final=False))
    if proven and boring and boring.basis != "repeat":
        moves.append(replace(proven, basis="repeat", final=False))
    if table_speaks(advice) and not advice.is_incurable:
        moves.append(table_move(advice))
    in_line = advice.fit.in_line
    if helps and boring and boring.fc_n.imag and in_line and is_allowed(advice, in_line.fc_n):
        is_bored = any(same_weight(earlier.fc_n, in_line.fc_n) for earlier in advice.borings)
        if not is_bored and advice.forecast.at(in_line.fc_n).inside_share >= _WORTH_OFFERING:
            moves.append(Move("fit", in_line.fc_n, final=False))
    distinct: dict[tuple[complex, bool], Move] = {}
    for move in filter(None, moves):
        distinct.setdefault((move.fc_n, move.final), move)
    return list(distinct.values())[:_MOST_MOVES]


def verdict_on(advice: Advice, fc_n: complex, bored: int | None) -> Verdict:
    """The verdict on a weight, by the hole at index `bored`. With no hole it is predicted, and never a pass."""
    settings, forecast = advice.settings, advice.forecast.at(fc_n)
    if bored is None:
        status: Status = "fail" if forecast.inside_share < 0.5 else "unconfirmed"
        what = _("Predicted roundness")
        verdict = Verdict(status, what, forecast.roundness_um, forecast.spread_um, settings.limit_um, "um")
    else:
        verdict = judge_hole(advice.borings[bored], settings.limit_um)
    if verdict.status == "pass" and forecast.inside_share < PASS_SHARE:
        verdict = replace(verdict, status="marginal")
    is_doubted = any(notice.code in ("implausible", "poor-fit", "not-repeatable") for notice in advice.notices)
    if verdict.inside and (is_doubted or _lacks_roughness(advice, fc_n)):
        verdict = replace(verdict, status="unconfirmed")
    return worst_of(verdict, *(judge_roughness(hole, settings.ra_limit_um) for hole in _like(advice, fc_n))) or verdict


def _like(advice: Advice, fc_n: complex) -> list[Boring]:
    """The holes whose roughness speaks for this weight: its own, or else all if every one was too rough."""
    measured = [boring for boring in advice.borings if boring.ra_um is not None]
    own = [boring for boring in measured if same_weight(boring.fc_n, fc_n)]
    is_always_rough = all(is_too_rough(boring, advice.settings.ra_limit_um) for boring in measured)
    return own or (measured if is_always_rough and any(not boring.fc_n for boring in measured) else [])


def _lacks_roughness(advice: Advice, fc_n: complex) -> bool:
    return advice.settings.ra_limit_um is not None and not _like(advice, fc_n)


def doubts_about(advice: Advice, move: Move) -> list[Notice]:
    """Why a weight whose hole is inside the limit is no plain pass."""
    if move.bored is None or advice.borings[move.bored].roundness_um > advice.settings.limit_um:
        return []
    notices, number = [], move.bored + 1
    if (share := advice.forecast.at(move.fc_n).inside_share) < PASS_SHARE:
        message = _(
            "Hole {number} may have passed by luck: parts differ, and about {percent} % would fail with its weight.",
            number=number,
            percent=100 - int(100 * share),
        )
        notices.append(Notice("lucky-hole", message))
    if _lacks_roughness(advice, move.fc_n):
        message = _("There is a limit for Ra, but none was given for hole {number}.", number=number)
        notices.append(Notice("no-roughness", message))
    return notices
