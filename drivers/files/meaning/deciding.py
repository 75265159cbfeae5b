"""What kind of measurement a table is, and so what its columns are."""

from dataclasses import replace
from typing import Literal, TypeAlias

from drivers.files import vocabulary
from drivers.files.meaning.decisions import Decision, Meaning
from drivers.files.meaning.holes import AXES, as_hole, is_angle
from drivers.files.meaning.labels import with_labelled_places
from drivers.files.meaning.naming import Statements, statements_about
from drivers.files.meaning.signals import as_time_record
from drivers.files.meaning.spectra import as_spectrum, frequency_axis
from drivers.files.meaning.stated import Stated, Statement
from drivers.files.meaning.units import refuse_unsuited, with_own_unit
from drivers.files.table import Table
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.roundness.circles import off_circle

Wanted: TypeAlias = Literal["vibration", "hole"]

HOLE_ROLES = ("angle", "position", "radius", "diameter", *AXES)
VIBRATION_ROLES = ("time", "tach", "sensor", "speed", "frequency")


def decide(table: Table, stated: Stated, wanted: Wanted | None = None) -> Meaning:
    """Gives each column its role, unit and scale. What the user states beats a heading, and a heading beats a guess.

    Only a statement that cannot hold raises. What is unclear in the table is kept as a problem in the result.
    """
    table = table if wanted == "vibration" else with_labelled_places(table)
    statements, notices = statements_about(table, stated)
    meaning = _of_its_kind(table, stated, statements, wanted)
    foreign = VIBRATION_ROLES[1:] if meaning.kind in ("trace", "points") else HOLE_ROLES
    for decision in meaning.decisions:
        refuse_unsuited(decision, statements.get(decision.column, Statement()))
        if decision.role in foreign:
            raise SpindlewiseError(
                _(
                    "Column {name} cannot have the role {role} in this kind of file.",
                    name=decision.name,
                    role=decision.role,
                ),
                _("Give it another role, or other to leave it out."),
            )
    return replace(meaning, notices=(*meaning.notices, *notices), listed=tuple(statements))


def _of_its_kind(table: Table, stated: Stated, statements: Statements, wanted: Wanted | None) -> Meaning:
    if table.other_kind is not None:
        reason = _("the file is {what}", what=table.other_kind)
        axis = frequency_axis(table, Stated(), {})
        found = (
            axis if axis and axis.column is column else Decision(column, "other", "heading", reason)
            for column in table.columns
        )
        return Meaning("other", table, stated, tuple(with_own_unit(decision, Statement()) for decision in found))
    said_hole = stated.kind is not None or any(said.role in HOLE_ROLES for said in statements.values())
    if said_hole and wanted != "vibration":
        return as_hole(table, stated, statements)
    axis = frequency_axis(table, stated, statements)
    if axis is not None and (wanted != "hole" or axis.basis != "guess"):
        return as_spectrum(table, stated, statements, axis)
    if wanted == "vibration" or (wanted is None and any(said.role in VIBRATION_ROLES for said in statements.values())):
        return as_time_record(table, stated, statements)
    if _is_against_time(table) and not any(map(is_angle, table.columns)):
        return as_time_record(table, stated, {} if wanted else statements)
    hole = as_hole(table, stated, statements)
    return hole if wanted or _is_plainly_a_hole(hole) else as_time_record(table, stated, statements)


def _is_against_time(table: Table) -> bool:
    """A hole's list may have the time of each reading too, but then names its readings for what they are."""
    headings = [column.heading for column in table.columns if len(column.values) > 1]
    has_time = any(column.step_s for column in table.columns) or any(
        heading.unit_kind == "time" or (heading.says(vocabulary.TIME) and len(heading.stem) > 1) for heading in headings
    )
    is_placed = any(heading.says(vocabulary.POSITION) and heading.unit is None for heading in headings)
    return has_time and not (is_placed and any(heading.unit_kind == "length" for heading in headings))


def _is_plainly_a_hole(hole: Meaning) -> bool:
    if hole.problem or any(column.heading.says(vocabulary.TACH) for column in hole.table.columns):
        return False
    if hole.kind == "points":
        # Signals with no time column are not told from coordinates by their names alone.
        x, y = sorted((axis.values for axis in hole.having(*AXES)), key=lambda values: -values.std())[:2]
        return len(x) == len(y) and off_circle(x, y) < 0.2
    (reading, *_others) = hole.having("radius", "diameter")
    is_short = len(reading.values) <= 360 and reading.column.heading.unit_kind == "length"
    return bool(hole.having("angle")) or reading.basis == "heading" or is_short
