"""The roles of a hole's columns: an angle or a position with a radius or a diameter, or coordinates."""

import re
from dataclasses import replace

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.decisions import ITS_HEADING, YOU_SAID, Decision, Meaning, how_to_say
from drivers.files.meaning.evidence import goes_round, numbers_places, runs_one_way
from drivers.files.meaning.naming import Statements
from drivers.files.meaning.stated import Role, Stated, Statement
from drivers.files.meaning.units import is_whole_size, with_length_unit, with_own_unit
from drivers.files.parts import sorts_rows
from drivers.files.table import Column, Table
from drivers.files.vocabulary import Words, words_of
from drivers.files.written_units import read_unit
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined, sentences
from procedures.roundness.circles import off_circle

AXES: tuple[Role, ...] = ("x", "y", "z")
_MOST_OFF_CIRCLE = 0.2
_BORE = Words("bore id od size d", "bohrung istmaß отверст отвор отвір размер розмір 尺寸")
# In "deviation Ø40" the diameter is the part's.
_PARTS_SIZE = re.compile(r"(?i)(ø|⌀|∅|dia\w*\.?)\s*=?\s*(\d\d|[5-9])")
_NOT_USED = _("other columns describe the hole")


def as_hole(table: Table, stated: Stated, statements: Statements) -> Meaning:
    said = {column: statements.get(column, Statement()) for column in table.columns}
    decisions = {column: found for column in table.columns if (found := _plain_role(column, said[column]))}
    free = [column for column in table.columns if column not in decisions]
    problem = None
    try:
        decisions |= {found.column: found for found in _roles_of(free, list(decisions.values()), stated)}
    except SpindlewiseError as error:
        problem = error
    whole = [decisions.get(column) or Decision(column, "other", "values", _NOT_USED) for column in table.columns]
    axes = [decision.column.heading.unit for decision in whole if decision.role in AXES]
    shared = next((unit for unit in axes if unit and unit.kind == "length"), None)
    for index, decision in enumerate(whole):
        if decision.role in ("radius", "diameter", *AXES):
            whole[index] = with_length_unit(decision, said[decision.column], table, stated, shared)
        elif decision.role == "angle":
            whole[index] = _with_angle_unit(decision, said[decision.column])
    angle = next((decision for decision in whole if decision.role == "angle" and not decision.problem), None)
    whole = [
        _radius_or_diameter(decision, angle, table) if decision.role == "radius" else decision for decision in whole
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
    if len(column.values) < 2 or column.cells != "numbers":
        return Decision(column, "other", "values", _("it holds no readings"))
    if heading.certainty != "letter" and heading.unit_kind in ("time", "speed", "other", "force"):
        return Decision(column, "other", "heading", _("its unit is no length and no angle"))
    if heading.says(vocabulary.NOMINAL) and not heading.says(vocabulary.DEVIATION) and not is_angle(column):
        return Decision(column, "other", "heading", _("by its name it is no reading"))
    return None


def _roles_of(free: list[Column], known: list[Decision], stated: Stated) -> list[Decision]:
    """Of those columns among the free ones that the hole is made from."""
    roles = {decision.role for decision in known}
    axes = _named_axes([column for column in free if not is_angle(column)], roles)
    has_reading = not roles.isdisjoint(("radius", "diameter"))
    if not has_reading and stated.kind != "trace" and len(roles.intersection(AXES)) + len(axes) > 1:
        first = axes[0].column.values if axes else None
        # A chart's export calls its angle x and its deviation y.
        if len(axes) != 2 or stated.kind or first is None or not (goes_round(first, 360) and runs_one_way(first)):
            return axes
    if roles.intersection(AXES):
        raise SpindlewiseError(_("Points need two coordinates."), _("Say which columns are x and y."))
    in_space = len(free) == 3 and not any(column.counts_rows or column.heading.stem for column in free)
    varying = [column for column in free if np.ptp(column.values)]
    in_space &= len(varying) == 2
    free = varying if len(varying) + len(roles & {"angle", "position", "radius", "diameter"}) > 1 else free
    places: list[Decision] = []
    if roles.isdisjoint(("angle", "position")):
        if stated.kind == "points":
            return _unnamed_points(free, is_stated=True, in_space=in_space)
        place = _place_among(free, stated, has_reading=has_reading)
        if place is None and len(free) > 1 and not has_reading:
            return _unnamed_points(free, is_stated=False, in_space=in_space)
        places = [place] if place else []
    left = [column for column in free if all(column is not place.column for place in places)]
    has_place = bool(places) or not roles.isdisjoint(("angle", "position"))
    return places if has_reading else [*places, _reading_among(left, stated, has_place=has_place)]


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
            "Name them (angle_deg, deviation_um or x_mm, y_mm), or give --kind trace or --kind points. "
            "Each reading needs a row of its own."
        ),
    )


def _reading_among(columns: list[Column], stated: Stated, *, has_place: bool) -> Decision:
    for is_beside in (
        is_angle,
        lambda column: (
            column.counts_rows or (column.heading.says(vocabulary.POSITION) and numbers_places(column.values))
        ),
        lambda column: (
            not _is_named_reading(column)
            and (
                column.heading.says(vocabulary.HEIGHT)
                or sorts_rows(column.values)
                or column.heading.says(vocabulary.SIDE_FIGURE)
            )
        ),
        lambda column: not _is_named_reading(column),
    ):
        columns = [column for column in columns if not is_beside(column)] or columns
    if len(columns) > 1:
        # Beside diameters, a deviation is the diameter's. Beside radii it is the same with more digits.
        radii, diameters = (
            [c for c in columns if c.heading.says(vocabulary.RADIUS)],
            [c for c in columns if _is_diameter(c)],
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
            how_to_say(columns[0].name, "diameter" if _is_diameter(columns[0]) else "radius"),
        )
    (column,) = columns
    if not (has_place or stated.kind or _is_named_reading(column) or column.heading.unit_kind == "length"):
        raise SpindlewiseError(
            _("The file has one column, and no angles."),
            _("If its readings go evenly round the hole, give --kind trace, or name the column deviation_um."),
        )
    if _is_diameter(column):
        return Decision(column, "diameter", "heading", ITS_HEADING)
    if _is_named_reading(column):
        return Decision(column, "radius", "heading", ITS_HEADING)
    return Decision(column, "radius", "values", _("it is the only reading"))


def _is_diameter(column: Column) -> bool:
    stem = (
        _PARTS_SIZE.sub("", column.heading.stem) if column.heading.says(vocabulary.DEVIATION) else column.heading.stem
    )
    is_named = stem in vocabulary.DIAMETER or stem in vocabulary.TWO_POINT_GAUGE
    return is_named and stem not in vocabulary.RADIUS


def _radius_or_diameter(reading: Decision, angle: Decision | None, table: Table) -> Decision:
    """Readings that are not named for either may be both, and diameters show an oval twice as large."""
    heading = reading.column.heading
    if reading.basis == "stated" or reading.problem or heading.says(vocabulary.RADIUS):
        return reading
    is_whole = is_whole_size(reading, str(reading.unit_name)) and not heading.says(vocabulary.DEVIATION)
    span_deg = np.ptp(angle.values) * (180 / np.pi if angle.unit_name == "rad" else 1) if angle else 360
    is_half_turn = 90 <= span_deg <= 180.01
    by_gauge = table.preamble in vocabulary.TWO_POINT_GAUGE
    if (
        (is_whole and (is_half_turn or heading.says(_BORE)))
        or by_gauge
        or re.search(r"(?<![A-Za-z])d?D\b", heading.stem)
    ):
        reason = (
            _("the text above the header names a bore gauge")
            if by_gauge
            else _("it looks like a bore gauge's readings")
        )
        taken = replace(reading, role="diameter", basis="guess", reason=reason)
        return taken.warned(
            "role-assumed",
            _either(reading.name, _("Column {name} was taken as diameters.", name=reading.name), "radius"),
        )
    if is_whole or is_half_turn or heading.says(_BORE):
        message = _(
            "Column {name} was taken as radial. If it holds diameters, the oval is half as large.", name=reading.name
        )
        return replace(reading, basis="guess").warned("role-assumed", _either(reading.name, message, "diameter"))
    return reading


def _either(name: str, taken: Message, other: Role) -> Message:
    return sentences(
        taken, _('To say otherwise, give --column "{name}={role}" (columns in a job).', name=name, role=other)
    )


def _with_angle_unit(angle: Decision, said: Statement) -> Decision:
    angle = with_own_unit(angle, said)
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
