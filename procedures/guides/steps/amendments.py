"""A row of a job's table of runs, and a correction to one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from procedures.core.messages import Message
from procedures.machine.weights import Weight, Weights


@dataclass(frozen=True, eq=False)
class Taken:
    """A measurement that a run rests on: the request, and its answer."""

    request: Any
    answer: Any


@dataclass(frozen=True, eq=False)
class RunRow:
    name: Message
    weights: Weights
    readings: tuple[Message, ...]
    taken: tuple[Taken, ...]
    state: Literal["used", "left-out", "replaced"]
    is_corrected: bool
    why_kept: Message
    """Why it cannot be left out or taken back in. Nothing, if it can."""
    kind: str = ""
    values: Mapping[str, float | str | None] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """One correction to the run at that place in the table: of a typed reading, of a weight, or of its use."""

    run: int
    reading: int = 0
    typed: Any = None
    weight: Weight | None = None
    really: Weight | None = None
    left_out: bool | None = None


def carries(weights: Weights, piece: Weight) -> bool:
    return any(weight.physical == piece.physical for weight in weights)


def span_of(weights_by_run: Sequence[Weights], amendment: Amendment) -> range:
    """The runs that the corrected weight stayed on for."""
    assert amendment.weight is not None
    first = last = amendment.run
    while first and carries(weights_by_run[first - 1], amendment.weight):
        first -= 1
    while last + 1 < len(weights_by_run) and carries(weights_by_run[last + 1], amendment.weight):
        last += 1
    return range(first, last + 1)


def swapped(weights: Weights, amendment: Amendment) -> Weights:
    """The weights with the corrected one as it really is. A trial that has stayed on for good keeps that purpose."""
    told, really = amendment.weight, amendment.really
    for place, weight in enumerate(weights):
        if told and really and weight.physical == told.physical:
            return (*weights[:place], replace(really, purpose=weight.purpose), *weights[place + 1 :])
    return weights
