"""A roundness trace or a set of points from a file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.deciding import decide
from drivers.files.meaning.decisions import Decision, Meaning
from drivers.files.meaning.holes import AXES
from drivers.files.meaning.stated import Stated
from drivers.files.meaning.units import is_whole_size
from drivers.files.parts import part_names
from drivers.files.reading import read_table
from drivers.files.table import Table
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import _, joined
from procedures.core.units import scale
from procedures.roundness.circles import off_circle
from procedures.roundness.diameters import ODD_LOBES
from procedures.roundness.listing import even_angles, in_one_plane
from procedures.roundness.repeats import DisagreementError, checked_points, checked_trace, with_slips_named
from procedures.roundness.shapes import Points, Trace

_NOT_HOLES = {"time": _("a time record"), "spectrum": _("a spectrum")}


def read_shape(path: Path, stated: Stated | None = None, radius_mm: float | None = None) -> Trace | Points:
    with concerning(path.name):
        return shape_of(decide(read_table(path), stated or Stated(), "hole"), radius_mm)


def shape_of(meaning: Meaning, radius_mm: float | None) -> Trace | Points:
    if what := meaning.table.other_kind or _NOT_HOLES.get(meaning.kind):
        raise SpindlewiseError(
            _("This is {what}, not a hole.", what=what), _("Give a file of angle and deviation, or of x and y.")
        )
    places, readings = meaning.having("angle", "position"), meaning.having("radius", "diameter")
    used = sorted(meaning.having(*AXES), key=lambda axis: axis.role) or [*places, *readings]
    notices = meaning.relied_on(*used)
    roles = [decision.role for decision in used]
    if len(places) > 1 or len(readings) > 1 or len(set(roles)) < len(roles) or (readings and meaning.kind == "points"):
        raise SpindlewiseError(
            _("A hole is one reading at each angle, or one set of coordinates."),
            _("Give the other columns the role other."),
        )
    if len({len(decision.values) for decision in used}) > 1:
        cause = _("The columns {names} differ in length.", names=joined(decision.name for decision in used))
        raise SpindlewiseError(cause, _("Give each reading its place."))
    try:
        if meaning.kind == "points":
            points = checked_points(_points(used, notices))
            _refuse_nominal_points(points, meaning)
            return points
        return _trace(meaning.table, places[0] if places else None, readings[0], radius_mm, notices)
    except DisagreementError as error:
        if not (names := part_names(meaning.table)):
            raise
        remedy = _(
            "It seems to hold several holes or heights: {names}. Name one after the file, as in 'FILE#{part}'.",
            names=joined(names),
            part=names[0],
        )
        raise SpindlewiseError(error.cause_message, remedy) from None


def _refuse_nominal_points(points: Points, meaning: Meaning) -> None:
    """A measuring machine may list where each point should lie, and beside it how far off it was."""
    for other in meaning.having("other"):
        if other.basis != "stated" and other.column.heading.says(vocabulary.DEVIATION) and len(other.values) > 4:
            unit = other.column.heading.unit
            size = unit.factor * scale("length", str(unit.unit), points.unit) if unit and unit.kind == "length" else 1
            if off_circle(points.x, points.y) * np.ptp(points.x) < 0.5 * size * np.std(other.values):
                raise SpindlewiseError(
                    _(
                        "The points are rounder than column {name} says, so they seem to be the nominal ones.",
                        name=other.name,
                    ),
                    _("Export the measured coordinates, or each point's angle beside its deviation."),
                )


def _points(axes: list[Decision], notices: tuple[Notice, ...]) -> Points:
    unit = str(axes[0].unit_name)
    coordinates = [axis.values * scale("length", str(axis.unit_name), unit) for axis in axes]
    points = (
        Points(coordinates[0], coordinates[1], unit) if len(axes) == 2 else in_one_plane(np.array(coordinates), unit)
    )
    return replace(points, notices=(*notices, *points.notices))


def _trace(
    table: Table, place: Decision | None, reading: Decision, radius_mm: float | None, notices: tuple[Notice, ...]
) -> Trace:
    unit, is_diameter = str(reading.unit_name), reading.role == "diameter"
    values = reading.values / 2 if is_diameter else reading.values
    if place is not None and place.role == "angle":
        angle_deg = place.values * scale("angle", str(place.unit_name), "deg")
    else:
        numbers = _row_numbers(table, len(values)) if place is None else place.values
        angle_deg, assumed = even_angles(numbers, values, are_diameters=is_diameter)
        notices += (assumed,)
    radius = None if radius_mm is None else radius_mm * scale("length", "mm", unit)
    heading = reading.column.heading
    is_radius = heading.says(vocabulary.RADIUS) and not heading.says(vocabulary.DEVIATION)
    if radius is None and is_radius and is_whole_size(reading, unit):
        distance = float(values.mean())
        radius = distance + float(values.var()) / (2 * distance)
    if not is_diameter:
        return with_slips_named(checked_trace(Trace(angle_deg, values, unit, radius, notices)), (1, 2, 3))
    # A diameter is the same from either end, so half a turn of them is the whole hole.
    half = checked_trace(Trace(angle_deg, values, unit, None, (*notices, ODD_LOBES)), period_deg=180)
    half = with_slips_named(half, (2,))
    return replace(
        half, angle_deg=np.append(half.angle_deg, half.angle_deg + 180), deviation=np.tile(half.deviation, 2)
    )


def _row_numbers(table: Table, count: int) -> Floats:
    """With no angles, an empty line may be a missing reading or may set off a summary. Either shifts every angle."""
    for name, labels in table.labels.items():
        if all(labels) and len(set(labels)) > 1:
            raise SpindlewiseError(
                _("The labels in column {name} do not tell the readings' angles.", name=name),
                _(
                    "Write each reading's angle. If they name several holes, choose one, as in 'FILE#{part}'.",
                    part=labels[0],
                ),
            )
    skips = np.diff(table.line_numbers)
    if len(skips) and np.ptp(skips):
        raise SpindlewiseError(
            _(
                "The readings have no angles, and break off before {place}.",
                place=table.place(int(np.argmax(skips)) + 1),
            ),
            _("Keep only the readings of one turn, with no line between them, or add their angles."),
        )
    return np.arange(count, dtype=float)
