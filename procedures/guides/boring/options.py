"""The ways on from a boring, as the operator chooses among them."""

from procedures.boring.advice import Advice
from procedures.boring.mount import Mount
from procedures.boring.moves import Move
from procedures.core.messages import _
from procedures.guides.boring.words import percent_of, weight_words
from procedures.guides.steps.requests import Option


def key_of(move: Move) -> str:
    """The same weight can be offered both for a test hole and for good."""
    return "finish" if move.final and move.basis not in ("keep", "table") else move.basis


def option_for(move: Move, advice: Advice, mount: Mount) -> Option:
    weight, percent = weight_words(move.fc_n, mount), percent_of(advice.forecast.at(move.fc_n).inside_share)
    if move.basis == "table":
        label = _("Table: finish with {weight}", weight=weight)
        if not move.final:
            label = _("Table: bore with {weight}", weight=weight)
    elif move.bored is not None and move.final:
        label = _(
            "Finish as hole {number}: {weight} ({percent} % round)",
            number=move.bored + 1,
            weight=weight,
            percent=percent,
        )
    elif move.bored is not None:
        label = _("Bore again as hole {number}: {weight}", number=move.bored + 1, weight=weight)
    elif move.final:
        label = _("Finish untried with {weight} ({percent} % round)", weight=weight, percent=percent)
    elif move.basis == "trial":
        label = _("Trial: bore with {weight}", weight=weight)
    else:
        label = _("Bore with {weight} ({percent} % round)", weight=weight, percent=percent)
    return Option(key_of(move), label, advises_weight=move.bored is None or move.basis == "table")
