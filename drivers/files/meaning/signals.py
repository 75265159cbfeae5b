"""The roles of a time record's columns: time, tach, speed, sensors, and what else a logger writes."""

from dataclasses import replace

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.clocks import find_clocks, with_time_unit
from drivers.files.meaning.decisions import ITS_HEADING, YOU_SAID, Basis, Decision, Meaning
from drivers.files.meaning.evidence import is_slow, is_steady, nearly_counts, runs_forward
from drivers.files.meaning.naming import Statements, pulse_file
from drivers.files.meaning.stated import Stated, Statement
from drivers.files.meaning.units import SENSOR_KINDS, with_own_unit, with_sensor_units
from drivers.files.table import Column, Table
from drivers.files.written_units import measure_in, read_unit
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.motion import MOTIONS

LEAST_ROWS = 16


def as_time_record(table: Table, stated: Stated, statements: Statements) -> Meaning:
    clocks = {clock.column: clock for clock in find_clocks(table, statements)}
    decisions = [
        clocks.get(column) or _role_of(column, statements.get(column, Statement())) for column in table.columns
    ]
    decisions = [
        _other(decision.column, _("it is the magnitude of the three before it"))
        if _is_magnitude(decision, decisions[:place])
        else decision
        for place, decision in enumerate(decisions)
    ]
    decisions, problem = _with_one_tach(decisions, table, stated)
    if stated.channels:
        decisions = [
            _other(decision.column, _("it is not among the channels that you chose"), "stated")
            if decision.role == "sensor" and decision.basis != "stated"
            else decision
            for decision in decisions
        ]
    decisions = [_with_unit(decision, statements.get(decision.column, Statement()), stated) for decision in decisions]
    return Meaning("time", table, stated, with_sensor_units(decisions, table, stated, statements), problem=problem)


def lists_times(column: Column, table: Table) -> bool:
    """Whether a tach's column lists the times of its pulses, and is no signal."""
    is_short = 2 * len(column.values) < max(len(other.values) for other in table.columns)
    return is_short and runs_forward(column.values)


def _other(column: Column, reason: Message, basis: Basis = "values") -> Decision:
    return Decision(column, "other", basis, reason)


def _role_of(column: Column, said: Statement) -> Decision:
    heading, values = column.heading, column.values
    kind = heading.unit_kind if heading.certainty != "letter" else None
    if said.role is not None:
        found = Decision(column, said.role, "stated", YOU_SAID)
        if said.role == "sensor" and len(values) >= LEAST_ROWS and np.all(np.diff(values) > 0):
            cause = _("Column {name} keeps rising, so it is no sensor.", name=column.name)
            return found.refused(cause, _("Choose another. A column's number counts the time column too."))
        return found
    if said.unit is not None and said.unit.kind in ("speed", *MOTIONS):
        return Decision(column, "speed" if said.unit.kind == "speed" else "sensor", "stated", _("by the unit you gave"))
    if len(values) < 2:
        return _other(column, _("it is no series of values"))
    is_long = len(values) >= LEAST_ROWS
    if kind == "speed" or (heading.says(vocabulary.SPEED) and kind not in MOTIONS):
        # A logged speed may flicker between two values too, but they are near each other.
        if is_long and looks_like_tach(values) and np.ptp(values) > 0.2 * np.median(values):
            return Decision(column, "tach", "values", _("it is named for the speed, and holds pulses"))
        if kind == "speed" or (values.min() >= 0 and (is_steady(values) or is_slow(values))):
            return Decision(column, "speed", "heading", ITS_HEADING)
    # An analyzer may give its tach's input the unit of the others, and may mark a sensor as its trigger.
    if heading.says(vocabulary.TACH) and (kind not in MOTIONS or "tach" in heading.stem.lower()):
        return Decision(column, "tach", "heading", ITS_HEADING)
    if column.counts_rows or nearly_counts(values):
        return _other(column, _("it counts the rows"))
    if column.cells == "stamps" or (kind == "time" and (runs_forward(values) or is_steady(values))):
        return _other(column, _("another column tells the time better, or it never changes"))
    if kind not in (None, "time", *SENSOR_KINDS):
        return _other(column, _("its unit is not one of vibration"), "heading")
    is_level = measure_in(heading.name) or (heading.unit and heading.unit.measure) or heading.says(vocabulary.MAGNITUDE)
    if is_level and values.min() >= 0 and np.ptp(values):
        return _other(column, _("it is a level, which is never negative, and no waveform"), "heading")
    if (
        kind not in MOTIONS
        and (heading.says(vocabulary.SIDE_FIGURE) or heading.says(vocabulary.TIME))
        and is_slow(values)
    ):
        return _other(column, _("by its name it is no vibration, and it hardly changes"), "heading")
    if is_long and runs_forward(values, 0.002) and np.mean(np.diff(values) > 0) > 0.5:
        return _other(column, _("it keeps rising"))
    if kind in MOTIONS:
        return Decision(column, "sensor", "heading", _("its unit is one of vibration"))
    return Decision(column, "sensor", "values", _("it has no other role"))


def _is_magnitude(decision: Decision, before: list[Decision]) -> bool:
    parts = [other.values[:200] for other in before[-3:] if len(other.values) == len(decision.values)]
    if decision.role != "sensor" or decision.basis == "stated" or len(parts) < 3:
        return False
    own = decision.values[:200]
    return bool(np.abs(np.linalg.norm(parts, axis=0) - own).max() < 0.05 * np.ptp(own))


def _with_one_tach(
    decisions: list[Decision], table: Table, stated: Stated
) -> tuple[list[Decision], SpindlewiseError | None]:
    """Settles which column is the tach. Any other column of pulses or flags is no sensor either."""
    said = [decision for decision in decisions if decision.role == "tach" and decision.basis == "stated"]
    named = [decision for decision in decisions if decision.role == "tach" and decision not in said]
    free = [
        decision
        for decision in decisions
        if decision.role == "sensor" and decision.basis != "stated" and len(decision.values) >= LEAST_ROWS
    ]
    pulsing = [decision for decision in (*named, *free) if _holds_pulses(decision, is_needed=not (said or named))]
    likely = said or (named if len(named) == 1 else [tach for tach in named if looks_like_tach(tach.values)] or named)
    likely = likely or [tach for tach in pulsing if _pulse_count(tach) > 2] or pulsing
    is_unwanted = not said and ((stated.tach or "").lower() == "none" or pulse_file(table, stated) is not None)
    likely = [] if is_unwanted else likely

    def settled(decision: Decision) -> Decision:
        if decision in likely:
            is_found = decision.role == "sensor"
            return Decision(decision.column, "tach", "values", _("it rests at two levels")) if is_found else decision
        if decision in named or decision in pulsing or (decision in free and decision.column.cells == "flags"):
            return _other(decision.column, _("it holds pulses or flags, and is not used as the tach"))
        return decision

    problem = None
    if len(likely) > 1:
        *others, last = (tach.name for tach in likely)
        problem = SpindlewiseError(
            _("{others} and {last} could each be the tach.", others=joined(others), last=last),
            _("Name it with --tach (tach in a job or profile)."),
        )
    return [settled(decision) for decision in decisions], problem


def _holds_pulses(decision: Decision, *, is_needed: bool) -> bool:
    """A sensor that is badly clipped also rests at two levels, so beside a known tach only 0 and 1 count."""
    is_digital = decision.column.cells == "flags" or set(np.unique(decision.values[:5000])) <= {0, 1}
    return (is_needed or is_digital) and looks_like_tach(decision.values)


def _pulse_count(tach: Decision) -> int:
    return int(np.count_nonzero(np.diff(tach.values > (tach.values.min() + tach.values.max()) / 2))) // 2


def _with_unit(decision: Decision, said: Statement, stated: Stated) -> Decision:
    """The units of all but the sensors."""
    if decision.role == "time":
        return with_time_unit(decision, said.unit, stated.rate_hz)
    if decision.role == "sensor":
        return decision
    decision = with_own_unit(decision, said)
    if decision.role == "speed" and (decision.unit is None or decision.unit.kind != "speed"):
        is_rpm = (
            "rpm" in decision.name.lower()
            or (decision.unit is None and np.median(decision.values) > 200)
            or decision.basis == "stated"
        )
        return decision.in_unit(read_unit("rpm"), "heading", ITS_HEADING) if is_rpm else replace(decision, unit=None)
    return decision
