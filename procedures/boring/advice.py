"""What the borings so far say, by the table and by the fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from procedures.boring.fit import Estimate, Fit, fit_borings
from procedures.boring.holes import Boring, check_repeats
from procedures.boring.mount import Mount
from procedures.boring.table import TableAdvice, consult_table
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.verdict import status_of


@dataclass(frozen=True)
class Advice:
    table: TableAdvice
    fit: Fit
    beyond_oval_um: float | None
    notices: tuple[Notice, ...]

    def roundness_um(self, estimate: Estimate) -> float:
        """At worst: the oval and the other lobes add where their peaks meet."""
        return estimate.oval_um + (self.beyond_oval_um or 0)


def advise(borings: Sequence[Boring], py_n: float, limit_um: float, mount: Mount, method: str = "free") -> Advice:
    fit = fit_borings(borings, mount.most_fc_n)
    fit = replace(fit, free_angle=None) if method in ("in-line", "table") else fit
    table = consult_table(borings, py_n, limit_um)
    notices = [*check_repeats(borings), *fit.notices]
    if table.fc_n is not None and abs(table.fc_n) > mount.most_fc_n:
        if method == "table" or fit.in_line is None:
            notices.append(
                Notice(
                    "force-cap", _("The force of table row {row} is over this machine's cap.", row=str(table.nearest))
                )
            )
        table = TableAdvice(table.row, table.nearest)
    others = [boring.beyond_oval_um for boring in borings if boring.beyond_oval_um is not None]
    beyond_oval_um = sum(others) / len(others) if others else None
    best = fit.free_angle or fit.in_line
    if beyond_oval_um is not None and beyond_oval_um > limit_um:
        message = _(
            "{size} of the error is not an oval, and that alone is over the limit. "
            "No Fc can cure it: look at the clamping, the bearings and the cutter.",
            size=amount(beyond_oval_um, "um"),
        )
        notices.append(Notice("not-oval", message))
    elif best is not None and best.oval_um - 2 * best.oval_uncertainty_um > limit_um:
        message = _(
            "No weight in line with the cutter reaches the limit. Stiffen the fixture, or turn it on the table."
        )
        if fit.free_angle:
            message = _(
                "No weight under the force cap reaches the limit. Stiffen the fixture, or turn it on the table."
            )
        notices.append(Notice("cannot-reach-limit", message))
    return Advice(table, fit, beyond_oval_um, tuple(notices))


def needs_free_angle(advice: Advice, limit_um: float) -> bool:
    """False if the weight in line should pass with margin, or if one at an angle would do no better."""
    in_line, free = advice.fit.in_line, advice.fit.free_angle
    if in_line is None or free is None or advice.table.row == "1a":
        return False
    if status_of(advice.roundness_um(in_line), in_line.oval_uncertainty_um, limit_um) == "pass":
        return False
    return in_line.oval_um - free.oval_um > free.oval_uncertainty_um
