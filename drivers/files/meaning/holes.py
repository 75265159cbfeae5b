"""The roles of a hole's columns: an angle or a position with a radius or a diameter, or coordinates."""

import re
from collections.abc import Iterator

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.decisions import ITS_HEADING, YOU_SAID, Decision, Meaning, how_to_say
from drivers.files.meaning.diameters import is_named_diameter, radius_or_diameter
from drivers.files.meaning.evidence import goes_round, numbers_places, runs_one_way
from drivers.files.meaning.naming import Statements
from drivers.files.meaning.stated import Role, Stated, Statement
from drivers.files.meaning.units import with_length_unit, with_own_unit, with_stated_scale
from drivers.files.parts import sorts_rows
from drivers.files.table import Column, Table
from drivers.files.vocabulary import words_of
from drivers.files.written_units import WrittenUnit, read_unit
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined
from procedures.roundness.circles import off_circle

AXES: tuple[Role, ...] = ("x", "y", "z")
_MOST_OFF_CIRCLE = 0.2
_MEASURED = vocabulary.Words("meas measured act actual ist факт", "实测")


def as_hole(table: Table, stated: Stated, statements: Statements) -> Meaning:
    said = {column: statements.get(column, Statement()) for column in table.columns}
    decisions = {column: found for column in table.columns if (found := _plain_role(column, said[column]))}
    free = [column for column in table.columns if column not in decisions]
    problem = None
    try:
        for found in _roles_of(free, list(decisions.values()), stated):
            decisions[found.column] = found
    except SpindlewiseError as error:
        problem = error
    unused = _("its role is not settled") if problem else _("other columns describe the hole")
    whole = [decisions.get(column) or Decision(column, "other", "values", unused) for column in table.columns]
    axes = [decision.column.heading.unit for decision in whole if decision.role in AXES]
    shared = next((unit for unit in axes if unit and unit.kind == "length"), None)
    for index, decision in enumerate(whole):
        if decision.role in ("radius", "diameter", *AXES):
            whole[index] = with_stated_scale(with_length_unit(decision, said[decision.column], table, stated, shared))
        elif decision.role == "angle":
            whole[index] = _with_angle_unit(decision, said[decision.column])
    angle = next((decision for decision in whole if decision.role == "angle" and not decision.problem), None)
    whole = [
        radius_or_diameter(decision, angle, table) if decision.role == "radius" else decision for decision in whole
    ]
    return Meaning("points" if axes else "trace", table, stated, tuple(whole), problem=problem)


def is_angle(column: Column) -> bool:
    heading = column.heading
    return heading.unit_kind == "angle" or (heading.says(vocabulary.ANGLE) and heading.unit_kind in (None, "angle"))


def _plain_role(column: Column, said: Statement) -> Decision | None:
    """Of a column that the user has spoken of, or that plainly is no part of the hole."""
    heading = column.heading
    if said.role is not None:
        return Decision(column, said.role, "stated", YOU_SAID)
    if said.unit is not None:
        return Decision(column, "angle", "stated", _("by the unit you gave")) if said.unit.kind == "angle" else None
    if column.cells == "labels":
        return Decision(column, "angle" if heading.unit else "position", "values", _("its labels tell the places"))
    if heading.says(vocabulary.CLOCK_FACE) and len(column.values) > 2 and set(column.values) <= set(range(13)):
        hours = WrittenUnit("hours on a clock face", "deg", 30)
        return Decision(column, "angle", "heading", ITS_HEADING).in_unit(hours, "heading", ITS_HEADING)
    if len(column.values) < 2 or column.cells != "numbers":
        return Decision(column, "other", "values", _("it holds no readings"))
    if heading.certainty != "letter" and heading.unit_kind in ("time", "speed", "other", "force"):
        return Decision(column, "other", "heading", _("its unit is no length and no angle"))
    if heading.says(vocabulary.NOMINAL) and not heading.says(vocabulary.DEVIATION) and not is_angle(column):
        return Decision(column, "other", "heading", _("by its name it is no reading"))
    return None


def _roles_of(free: list[Column], known: list[Decision], stated: Stated) -> Iterator[Decision]:
    """Of those columns among the free ones that the hole is made from."""
    roles = {decision.role for decision in known}
    axes = _named_axes([column for column in free if not is_angle(column)], roles)
    has_reading = not roles.isdisjoint(("radius", "diameter"))
    if not has_reading and stated.kind != "trace" and len(roles.intersection(AXES)) + len(axes) > 1:
        first = axes[0].column.values if axes else None
        # A chart's export calls its angle x and its deviation y.
        if len(axes) != 2 or stated.kind or first is None or not (goes_round(first, 360) and runs_one_way(first)):
            yield from axes
            return
    if roles.intersection(AXES):
        raise SpindlewiseError(_("Points need two coordinates."), _("Say which columns are x and y."))
    in_space = len(free) == 3 and not any(column.counts_rows or column.heading.stem for column in free)
    varying = [column for column in free if np.ptp(column.values)]
    in_space &= len(varying) == 2
    free = varying if len(varying) + len(roles & {"angle", "position", "radius", "diameter"}) > 1 else free
    place = None
    if needs_place := roles.isdisjoint(("angle", "position")):
        place = None if stated.kind == "points" else _place_among(free, stated, has_reading=has_reading)
        if stated.kind == "points" or (place is None and len(free) > 1 and not has_reading):
            yield from _unnamed_points(free, is_stated=stated.kind == "points", in_space=in_space)
            return
    if place is not None:
        yield place
    if not has_reading:
        left = [column for column in free if place is None or column is not place.column]
        yield _reading_among(left, stated, has_place=place is not None or not needs_place)


def _named_axes(columns: list[Column], taken: set[Role]) -> list[Decision]:
    found = []
    for axis in (axis for axis in AXES if axis not in taken):
        named = [
            column
            for column in columns
            if {axis, {"x": "х", "y": "у"}.get(axis)}
            & set(words_of(re.sub(r"[xх](?=\s*[\d.]{2})", "", column.heading.stem)))
            and not column.heading.says(vocabulary.DEVIATION)
            and words_of(column.heading.stem)[0] not in ("d", "n")
        ]
        named = [column for column in named if column.heading.says(_MEASURED)] or named
        if len(named) == 1:
            found.append(Decision(named[0], axis, "heading", ITS_HEADING))
    return found


def _place_among(free: list[Column], stated: Stated, *, has_reading: bool) -> Decision | None:
    """The column that tells where round the hole each reading was taken."""
    if named := [column for column in free if is_angle(column)]:
        return Decision(named[0], "angle", "heading", ITS_HEADING)
    if len(free) < (1 if has_reading else 2):
        return None
    unitless = [column for column in free if column.heading.unit_kind is None and not _is_named_reading(column)]
    numbers = [column for column in unitless if numbers_places(column.values) and not sorts_rows(column.values)]
    for column in unitless:
        is_degrees = goes_round(column.values, 360) and (column not in numbers or np.ptp(column.values) == 360)
        if is_degrees or (column not in numbers and goes_round(column.values, 2 * np.pi)):
            return Decision(column, "angle", "values", _("it goes once round"))
    is_trace = has_reading or stated.kind == "trace" or any(map(_is_named_reading, free))
    others = [column for column in free if column not in numbers[:1] and not sorts_rows(column.values)]
    for column in unitless[:2]:
        # Positions such as 0, 45, 90, 135 are degrees, though they go only halfway.
        is_placed = column.heading.says(vocabulary.POSITION) or (is_trace and column is others[0] if others else False)
        if column not in numbers and is_placed and (len(others) > 1 or has_reading) and np.ptp(column.values) >= 20:
            message = _("Column {name} was taken as angles in degrees.", name=column.name)
            return Decision(column, "angle", "guess", _("it stands beside the readings")).warned(
                "role-assumed", message
            )
    for column in numbers[:1]:
        if is_trace or len(others) < 2 or any(other.heading.stem for other in others):
            return Decision(column, "position", "values", _("it numbers the readings"))
    return None


def _is_named_reading(column: Column) -> bool:
    return any(map(column.heading.says, (vocabulary.RADIUS, vocabulary.DEVIATION, vocabulary.DIAMETER)))


def _unnamed_points(free: list[Column], *, is_stated: bool, in_space: bool) -> list[Decision]:
    columns = [column for column in free if not column.counts_rows] if len(free) > 2 else free
    axes = list(zip(columns, AXES, strict=False))
    if len(columns) in (2, 3) and len({len(column.values) for column in columns}) == 1:
        if is_stated:
            return [Decision(column, axis, "stated", YOU_SAID) for column, axis in axes]
        x, y = (column.values for column in sorted(columns, key=lambda column: -np.ptp(column.values))[:2])
        # A trace over part of a turn is as near a straight line as a short arc is.
        is_no_trace = in_space or (not runs_one_way(columns[0].values) and np.ptp(y) > 0.1 * np.ptp(x))
        if is_no_trace and off_circle(x, y) < _MOST_OFF_CIRCLE and not any(map(_is_named_reading, columns)):
            return [Decision(column, axis, "values", _("the columns together form a circle")) for column, axis in axes]
    raise SpindlewiseError(
        _(
            "It is not clear whether the columns ({names}) are angle and deviation, or x and y.",
            names=joined(column.name for column in columns[:8]),
        ),
        _(
            "Each reading needs a row of its own. Name the columns (angle_deg, deviation_um or x_mm, y_mm), or say "
            "what they are, as in --column 1=angle --column 2=radius. For two columns --kind will do."
        ),
    )


def _tells_places(column: Column) -> bool:
    is_numbering = column.counts_rows or (column.heading.says(vocabulary.POSITION) and numbers_places(column.values))
    return is_angle(column) or is_numbering


def _is_side_figure(column: Column) -> bool:
    heading = column.heading
    return heading.says(vocabulary.HEIGHT) or heading.says(vocabulary.SIDE_FIGURE) or sorts_rows(column.values)


def _reading_among(columns: list[Column], stated: Stated, *, has_place: bool) -> Decision:
    columns = [column for column in columns if not _tells_places(column)]
    likely = [column for column in columns if not _is_side_figure(column)]
    columns = [column for column in columns if _is_named_reading(column)] or likely or columns
    if len(columns) > 1:
        # Beside diameters, a deviation is the diameter's. Beside radii it is the same with more digits.
        radii, diameters = (
            [c for c in columns if c.heading.says(vocabulary.RADIUS)],
            [c for c in columns if is_named_diameter(c)],
        )
        deviations = [column for column in columns if column not in radii + diameters]
        if max(map(len, (radii, diameters, deviations))) == 1:
            columns = radii if diameters and radii else diameters or deviations
    if len(columns) != 1:
        if not columns:
            raise SpindlewiseError(
                _("No column holds the hole's readings."), _("Give angle and deviation, or x and y.")
            )
        raise SpindlewiseError(
            _("Several columns could be the reading: {names}.", names=joined(column.name for column in columns[:8])),
            _(
                'Choose one with --column "{name}=radius" or "{name}=diameter" (in a job, the key columns).',
                name=columns[0].name,
            ),
        )
    (column,) = columns
    if not (has_place or stated.kind or _is_named_reading(column) or column.heading.unit_kind == "length"):
        raise SpindlewiseError(
            _("The file has one column, and no angles."),
            _(
                "If it holds radial readings at even steps, name it deviation_um or give --kind trace. "
                "If it holds diameters, name it diameter_mm."
            ),
        )
    if is_named_diameter(column):
        return Decision(column, "diameter", "heading", ITS_HEADING)
    if _is_named_reading(column):
        return Decision(column, "radius", "heading", ITS_HEADING)
    return Decision(column, "radius", "values", _("it is the only reading"))


def _with_angle_unit(angle: Decision, said: Statement) -> Decision:
    angle = angle if angle.unit else with_own_unit(angle, said)
    if angle.unit is not None and angle.unit.kind == "angle":
        if angle.unit.unit == "deg" and angle.unit_basis == "heading" and goes_round(angle.values, 2 * np.pi):
            cause = _(
                "Column {name} says degrees, but spans only {span:.3g}.",
                name=angle.name,
                span=float(np.ptp(angle.values)),
            )
            return angle.refused(cause, how_to_say(angle.name, "rad"))
        return angle
    values = angle.column.values
    if goes_round(values, 2 * np.pi) and not numbers_places(values):
        return angle.in_unit(read_unit("rad"), "values", _("it spans 2π"))
    if np.ptp(values) >= 20:
        return angle.in_unit(read_unit("deg"), "values", _("it spans {span:.0f}", span=float(np.ptp(values))))
    return angle.refused(
        _("The angles span only {span:.3g}, in no stated unit.", span=float(np.ptp(values))),
        _("Name the column angle_deg or angle_rad, or position if it numbers the readings."),
    )
