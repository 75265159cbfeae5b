"""A result as a guide shows it and a record keeps it."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from procedures.guiding.figures import Figure
from procedures.guiding.machine import StoredInfluence
from procedures.guiding.weights import Weights
from procedures.problems import Notice
from procedures.wording import amount, symbol

Status: TypeAlias = Literal["pass", "marginal", "fail", "unconfirmed"]
Values: TypeAlias = dict[str, float | str | None]

_MARGIN = 0.9


@dataclass(frozen=True)
class Verdict:
    status: Status
    what: str
    value: float
    uncertainty: float | None
    limit: float
    unit: str

    @property
    def inside(self) -> bool:
        return self.status in ("pass", "marginal")

    @property
    def measure(self) -> str:
        return f"{amount(self.value, self.unit, self.uncertainty)}, limit {self.limit:g} {symbol(self.unit)}"

    def __str__(self) -> str:
        return f"{self.status.upper()}: {self.what} {self.measure}"


def judge(what: str, value: float, uncertainty: float | None, limit: float, unit: str) -> Verdict:
    """Marginal is inside the limit, but by less than a tenth of it or than twice the uncertainty."""
    status: Status = "pass"
    if value > limit:
        status = "fail"
    elif value > _MARGIN * limit or value + 2 * (uncertainty or 0) > limit:
        status = "marginal"
    return Verdict(status, what, value, uncertainty, limit, unit)


@dataclass(frozen=True, kw_only=True)
class Report:
    lines: tuple[str, ...] = ()
    values: Values = field(default_factory=dict)
    """The numbers behind the lines, in full precision. A replay recomputes and compares these."""
    notices: tuple[Notice, ...] = ()
    verdict: Verdict | None = None
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a guide ends."""

    headline: str
    report: Report
    weights: Weights
    """All that is to stay on the rotor."""
    learnt: StoredInfluence | None = None
