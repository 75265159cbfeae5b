"""A result as a guide shows it and a record keeps it."""

from dataclasses import dataclass, field
from typing import TypeAlias

from procedures.core.errors import Notice
from procedures.core.messages import Message
from procedures.core.verdict import Verdict
from procedures.guides.steps.figures import Figure
from procedures.machine.settings import StoredInfluence
from procedures.machine.weights import Weights

Values: TypeAlias = dict[str, float | str | None]


@dataclass(frozen=True, kw_only=True)
class Report:
    lines: tuple[Message, ...] = ()
    values: Values = field(default_factory=dict)
    """The numbers behind the lines, in full precision. A replay recomputes and compares these."""
    notices: tuple[Notice, ...] = ()
    verdict: Verdict | None = None
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a guide ends."""

    headline: Message
    report: Report
    weights: Weights
    """All that is to stay on the rotor."""
    learnt: StoredInfluence | None = None
