"""A measured value held against its limit."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.core.quantities import amount, symbol

Status: TypeAlias = Literal["pass", "marginal", "fail", "unconfirmed"]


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


def worst_of(first: Verdict, *others: Verdict | None) -> Verdict:
    order = ("fail", "unconfirmed", "marginal", "pass")
    return min((each for each in (first, *others) if each), key=lambda each: order.index(each.status))
