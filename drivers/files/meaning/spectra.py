"""The roles of a spectrum's columns: its frequencies, and the amplitudes against them."""

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.decisions import ITS_HEADING, YOU_SAID, Decision, Meaning, how_to_say
from drivers.files.meaning.evidence import looks_like_spectrum
from drivers.files.meaning.naming import Statements
from drivers.files.meaning.stated import Stated, Statement
from drivers.files.meaning.units import with_own_unit, with_sensor_units
from drivers.files.table import Column, Table
from drivers.files.written_units import read_unit
from procedures.core.messages import _, sentences


def frequency_axis(table: Table, stated: Stated, statements: Statements) -> Decision | None:
    """The column that is a rising frequency, unless the table is against time."""
    roles = {statement.role: column for column, statement in statements.items()}
    if "frequency" in roles:
        return Decision(roles["frequency"], "frequency", "stated", YOU_SAID)
    columns = [column for column in table.columns if len(column.values) > 2]
    if len(columns) < 2 or "time" in roles or "tach" in roles:
        return None
    for column in columns:
        heading = column.heading
        if heading.unit_kind == "time" or column.cells == "stamps" or heading.says(vocabulary.TIME):
            return None
        is_first = all(other.counts_rows for other in columns[: columns.index(column)])
        has_unit = heading.unit_kind == "speed" and heading.unit and (heading.unit.unit == "Hz" or is_first)
        is_named = heading.says(vocabulary.FREQUENCY) or (is_first and heading.says(vocabulary.ORDER))
        if (has_unit or is_named) and _rises(column):
            return Decision(column, "frequency", "heading", ITS_HEADING)
    first, *others = columns
    if first.heading.unit or not _rises(first) or first.values[0] < 0 or (first.step_s and not first.position):
        return None
    if stated.measure is not None and all(column.values.min() >= 0 for column in others) and stated.rate_hz is None:
        return Decision(first, "frequency", "stated", _("you said that this is a spectrum"))
    if all(looks_like_spectrum(column.values) for column in others):
        return Decision(first, "frequency", "guess", _("it rises, beside a floor with a few peaks"))
    return None


def _rises(column: Column) -> bool:
    return bool(np.all(np.diff(column.values) > 0))


def as_spectrum(table: Table, stated: Stated, statements: Statements, axis: Decision) -> Meaning:
    decisions = [
        _with_hertz(axis, said) if column is axis.column else _role_of(column, said, stated)
        for column in table.columns
        for said in [statements.get(column, Statement())]
    ]
    return Meaning(
        "spectrum", table, stated, tuple(map(_checked, with_sensor_units(decisions, table, stated, statements)))
    )


def _with_hertz(axis: Decision, said: Statement) -> Decision:
    axis = with_own_unit(axis, said)
    if axis.unit is None and not axis.column.heading.says(vocabulary.ORDER):
        message = _("Column {name} was taken as frequency in Hz.", name=axis.name)
        hint = _('If it is time, give --column "{name}=time".', name=axis.name) if axis.basis == "guess" else None
        return axis.in_unit(read_unit("Hz"), "guess", _("the file states none")).warned(
            "unit-assumed", sentences(message, hint)
        )
    if axis.unit is None or axis.unit.kind != "speed":
        return axis.refused(
            _("The unit of {name} is not one of frequency.", name=axis.name), _("Export the spectrum against Hz.")
        )
    return axis


def _role_of(column: Column, said: Statement, stated: Stated) -> Decision:
    heading = column.heading
    if said.role is not None:
        return Decision(column, said.role, "stated", YOU_SAID)
    if stated.channels:
        return Decision(column, "other", "stated", _("it is not among the channels that you chose"))
    if len(column.values) < 3 or column.counts_rows or _rises(column) or column.cells != "numbers":
        return Decision(column, "other", "values", _("it holds no amplitudes"))
    if heading.says(vocabulary.PHASE) or heading.unit_kind == "angle" or heading.says(vocabulary.COMPLEX_PART):
        return Decision(column, "other", "heading", _("it holds no amplitudes"))
    return Decision(column, "sensor", "values", _("it has no other role"))


def _checked(decision: Decision) -> Decision:
    if decision.role != "sensor":
        return decision
    heading, unit = decision.column.heading, decision.unit
    form = unit.form if unit else "linear"
    is_said = decision.unit_basis == "stated" and form == "decibel"
    is_power = heading.says(vocabulary.POWER) and heading.unit_kind is None
    if form == "unusable" or is_power or (heading.says(vocabulary.DECIBELS) and form != "decibel" and not is_said):
        cause = _(
            "{name} is a power or a density, or in decibels above no stated level, so it gives no amplitude.",
            name=decision.name,
        )
        return decision.refused(cause, _("Export the linear spectrum."))
    if form != "decibel" and np.mean(decision.values < 0) > 0.05:
        cause = _("{name} has negative values, so it holds no amplitudes.", name=decision.name)
        return decision.refused(cause, how_to_say(decision.name, "dBV"))
    return decision
