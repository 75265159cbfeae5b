"""A roundness trace or a set of points from a file."""

from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from drivers.files.reading import read_table
from drivers.files.recordings import time_column
from drivers.files.spectra import frequency_column
from drivers.files.table import Column, Table
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import Message, _, joined, ngettext
from procedures.core.units import SIZES, known_unit, scale, unit_of_kind
from procedures.roundness.shapes import Points, Trace

ShapeKind: TypeAlias = Literal["trace", "points"]

_ANGLE_WORDS = frozenset(
    {"angle", "theta", "phi", "θ", "φ", "deg", "degrees", "winkel", "angulo", "ángulo", "угол", "кут"}
)
_RADIUS_WORDS = frozenset({"r", "radius", "радиус", "радіус"})
_DEVIATION_WORDS = frozenset({"deviation", "dev", "delta", "d", "error", "abweichung", "отклонение", "відхилення"})
_AXIS_WORDS = frozenset("xyz")


def read_shape(
    path: Path, *, kind: ShapeKind | None = None, unit: str | None = None, radius_mm: float | None = None
) -> Trace | Points:
    """Reads the shape of a hole from a file. `unit` serves a file that states none."""
    with concerning(path.name):
        table = read_table(path)
        if what := _not_a_shape(table):
            raise SpindlewiseError(
                _("This is {what}, not a hole.", what=what), _("Give a file of angle and deviation, or of x and y.")
            )
        columns = _two_columns([column for column in table.columns if len(column.values) > 1])
        if (kind or _kind_of(columns, _in_space(table))) == "points":
            return _points(columns, unit)
        return _trace(columns, unit, radius_mm)


def plain_kind(table: Table) -> ShapeKind | None:
    """Whether this is plainly a hole."""
    try:
        columns = _two_columns(list(table.columns))
        kind = None if _not_a_shape(table) else _kind_of(columns, _in_space(table))
    except SpindlewiseError:
        return None
    if kind != "points":
        return kind
    # Two signals with no time column are not told from x and y by their names alone.
    reach = np.abs(
        sum((column.values - column.values.mean()) * way for column, way in zip(columns, (1, 1j), strict=True))
    )
    return kind if _in_space(table) or np.std(reach) < 0.3 * np.mean(reach) else None


def _in_space(table: Table) -> bool:
    alike = len(table.columns) == 3 and len({len(column.values) for column in table.columns}) == 1
    return alike and any(len(column.values) and np.ptp(column.values) == 0 for column in table.columns)


def _not_a_shape(table: Table) -> Message | None:
    if table.other_kind or frequency_column(table):
        return table.other_kind or _("a spectrum")
    time = time_column(table.columns)
    in_time = any(column.step_s for column in table.columns) or (
        time is not None and time.heading.unit_or_name in SIZES["time"]
    )
    return _("a time record") if in_time and not any(map(_is_angle, table.columns)) else None


def _is_angle(column: Column) -> bool:
    heading = column.heading
    return heading.says(_ANGLE_WORDS) or heading.unit_or_name in SIZES["angle"]


def _two_columns(columns: list[Column]) -> list[Column]:
    if len(columns) > 2:
        # Beside the two that matter there may be a row number, and the constant height of the section.
        columns = [
            column
            for column in columns
            if _is_angle(column) or (len(column.values) and np.ptp(column.values) > 0 and not column.counts_rows)
        ]
    if len(columns) > 2 and any(map(_is_angle, columns)):
        columns = [column for column in columns if column.heading.unit_or_name not in SIZES["time"]]
    if len(columns) != 2 or len(columns[0].values) != len(columns[1].values) or not len(columns[0].values):
        names = joined(column.heading.name for column in columns) or _("none")
        raise SpindlewiseError(
            ngettext(
                "Two columns are needed, and the file has {count} that varies ({names}).",
                "Two columns are needed, and the file has {count} that vary ({names}).",
                len(columns),
                names=names,
            ),
            _("Keep only angle and deviation, or x and y."),
        )
    if all(column.heading.says(_AXIS_WORDS) for column in columns):
        return sorted(columns, key=lambda column: min(_AXIS_WORDS.intersection(column.heading.words)))
    return sorted(columns, key=lambda column: not _is_angle(column))


def _kind_of(columns: list[Column], in_space: bool) -> ShapeKind:
    if _is_angle(columns[0]):
        return "trace"
    if all(column.heading.says(_AXIS_WORDS) for column in columns):
        return "points"
    first, second = (column.values for column in columns)
    if _goes_round(first, 360) or _goes_round(first, 2 * np.pi):
        return "trace"
    if in_space or not (_runs_one_way(first) or _goes_round(second, 360)):
        return "points"
    raise SpindlewiseError(
        _("It is not clear whether the columns are angle and deviation, or x and y."),
        _("Name them (angle_deg, deviation_um or x_mm, y_mm), or give --kind trace or --kind points."),
    )


def _runs_one_way(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(len(steps) > 1 and (np.all(steps >= 0) or np.all(steps <= 0)))


def _goes_round(values: Floats, turn: float) -> bool:
    """Whether these are angles that cover one turn in order, from any start."""
    unwrapped = np.unwrap(values, period=turn)
    if len(values) < 5 or not _runs_one_way(unwrapped) or np.ptp(values) < turn / 2:
        return False
    return bool(abs(np.ptp(unwrapped) - turn) <= 1.5 * np.abs(np.diff(unwrapped)).max())


def _length_unit(column: Column, given: str | None, usual: str) -> tuple[str, tuple[Notice, ...]]:
    stated = column.heading.unit or (column.heading.name if known_unit(column.heading.name) else None) or given
    if stated is not None:
        return unit_of_kind(stated, "length"), ()
    message = _("The file states no unit, so {usual} was assumed. Put it in the header, or give --unit.", usual=usual)
    return usual, (Notice("unit-assumed", message),)


def _points(columns: list[Column], given: str | None) -> Points:
    x, y = columns
    unit, notices = _length_unit(x, y.heading.unit or given, "mm")
    return Points(x.values, y.values * scale("length", _length_unit(y, unit, unit)[0], unit), unit, notices)


def _trace(columns: list[Column], given: str | None, radius_mm: float | None) -> Trace:
    angle, reading = columns
    named_radius = reading.heading.says(_RADIUS_WORDS) and not reading.heading.says(_DEVIATION_WORDS)
    unit, notices = _length_unit(reading, given, "mm" if named_radius and _is_whole_radius(reading, "mm") else "um")
    radius = None if radius_mm is None else radius_mm * scale("length", "mm", unit)
    if radius is None and named_radius and _is_whole_radius(reading, unit):
        distance = float(reading.values.mean())
        radius = distance + float(reading.values.var()) / (2 * distance)
    return Trace(_degrees(angle), reading.values, unit, radius, notices)


def _is_whole_radius(column: Column, unit: str) -> bool:
    mean = float(column.values.mean())
    return bool(mean * scale("length", unit, "mm") > 0.5 and mean > 5 * np.ptp(column.values))


def _degrees(column: Column) -> Floats:
    stated = column.heading.unit_or_name
    if stated is not None:
        return column.values * scale("angle", unit_of_kind(stated, "angle"), "deg")
    if _goes_round(column.values, 2 * np.pi):
        return np.degrees(column.values)
    if np.ptp(column.values) < 20:
        raise SpindlewiseError(
            _("The angles span only {span:.3g}, in no stated unit.", span=float(np.ptp(column.values))),
            _("Name the column angle_deg or angle_rad."),
        )
    return column.values
