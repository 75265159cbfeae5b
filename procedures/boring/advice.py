"""What the borings so far say, by the table and by the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from procedures.boring.fit import Estimate, Fit, fit_borings
from procedures.boring.holes import Boring
from procedures.boring.mount import Mount, angle_from_tip_deg
from procedures.boring.table import TableAdvice, consult_table
from procedures.guiding.report import judge
from procedures.guiding.weights import side_of_tip
from procedures.problems import Notice
from procedures.wording import amount


@dataclass(frozen=True)
class Advice:
    table: TableAdvice
    fit: Fit
    beyond_oval_um: float | None
    notices: tuple[Notice, ...]

    def roundness_um(self, estimate: Estimate) -> float:
        """At worst: the oval and the other lobes add where their peaks meet."""
        return estimate.oval_um + (self.beyond_oval_um or 0)


def advise(borings: Sequence[Boring], py_n: float, limit_um: float, mount: Mount) -> Advice:
    fit = fit_borings(borings, mount.most_fc_n)
    table = consult_table(borings, py_n, limit_um)
    notices = list(fit.notices)
    if table.fc_n is not None and abs(table.fc_n) > mount.most_fc_n:
        notices.append(Notice("force-cap", f"The force of table row {table.nearest} is over this machine's force cap."))
        table = TableAdvice(table.row, table.nearest)
    others = [boring.beyond_oval_um for boring in borings if boring.beyond_oval_um is not None]
    beyond_oval_um = sum(others) / len(others) if others else None
    if beyond_oval_um is not None and beyond_oval_um > limit_um:
        message = (
            f"{amount(beyond_oval_um, 'um')} of the error is not an oval, and that alone is over the limit. "
            "No Fc can cure it: look at the clamping, the bearings and the cutter."
        )
        notices.append(Notice("not-oval", message))
    elif fit.in_line is not None and fit.in_line.oval_um - 2 * fit.in_line.oval_uncertainty_um > limit_um:
        message = "No weight in line with the cutter reaches the limit. Stiffen the fixture, or turn it on the table."
        notices.append(Notice("cannot-reach-limit", message))
    return Advice(table, fit, beyond_oval_um, tuple(notices))


def recommended(advice: Advice, limit_um: float) -> Literal["table", "in_line", "free_angle"] | None:
    """In line if that should pass with margin, or if the free angle would do no better."""
    in_line, free = advice.fit.in_line, advice.fit.free_angle
    if in_line is None or advice.table.row == "1a":
        return "table" if advice.table.row and advice.table.fc_n is not None else None
    verdict = judge("", advice.roundness_um(in_line), in_line.oval_uncertainty_um, limit_um, "um")
    if verdict.status == "pass" or free is None or in_line.oval_um <= free.oval_uncertainty_um:
        return "in_line"
    return "free_angle"


def weight_words(fc_n: complex, mount: Mount) -> str:
    """Grams and a place: an operator is never given a signed force alone."""
    return f"{amount(mount.mass_g(fc_n), 'g')} {side_of_tip(angle_from_tip_deg(fc_n))}" if fc_n else "no weight"


def caution_words(mount: Mount) -> str:
    return f"It holds for {mount.rpm:g} rpm and this cut only, and it shifts the bore's size: check it."


def table_words(table: TableAdvice, mount: Mount) -> str:
    if table.nearest is None:
        return "Table: it has no row for these forces."
    row = f"row {table.row}" if table.row else f"no row fits; the nearest is {table.nearest}"
    if table.fc_n is None:
        return f"Table: {row}."
    return f"Table: {row}: {'use' if table.done else 'bore with'} {weight_words(table.fc_n, mount)}."


def in_line_words(estimate: Estimate, mount: Mount) -> str:
    force = amount(estimate.fc_n.real, "N", estimate.fc_uncertainty_n)
    return (
        f"In-line fit: {weight_words(estimate.fc_n, mount)} (Fc {force}) "
        f"leaves an oval of {estimate.oval_um:.2f} ± {estimate.oval_uncertainty_um:.2f} µm."
    )
