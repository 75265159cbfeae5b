"""Whether a hole's readings are radial or diameters. Diameters show an oval twice as large."""

import re
from dataclasses import replace

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.decisions import Decision
from drivers.files.meaning.stated import Role
from drivers.files.meaning.units import is_whole_size
from drivers.files.table import Column, Table
from drivers.files.vocabulary import Words
from procedures.core.messages import Message, _, sentences
from procedures.core.units import scale

_SIZE = Words("bore id od size d", "bohrung istmaß maßabw отверст отвор отвір размер розмір 尺寸")
_OF_A_SIZE = Words("", "abmaß air_gauge air_gage")
_BEYOND_A_DIAL_MM = 8
_RUNOUT = Words("runout tir", "run_out rundlauf биени битт 跳动")
# In "deviation Ø40" the diameter names the part. In "deviation from Ø40" it is what was measured.
_PARTS_SIZE = re.compile(r"(?i)(?<!from )(?<!von )(?<!от )(?<!від )(ø|⌀|∅|dia\w*\.?)\s*=?\s*(\d\d|[5-9])")


def is_named_diameter(column: Column) -> bool:
    heading = column.heading
    stem = _PARTS_SIZE.sub("", heading.stem) if heading.says(vocabulary.DEVIATION) else heading.stem
    is_named = stem in vocabulary.DIAMETER or stem in vocabulary.TWO_POINT_GAUGE
    return is_named and stem not in vocabulary.RADIUS and stem not in _RUNOUT


def radius_or_diameter(reading: Decision, angle: Decision | None, table: Table) -> Decision:
    """Settles it for a column that is named for neither."""
    heading = reading.column.heading
    if reading.basis == "stated" or reading.problem or heading.says(vocabulary.RADIUS) or heading.says(_RUNOUT):
        return reading
    angle_deg = None if angle is None else angle.values * (180 / np.pi if angle.unit_name == "rad" else 1)
    is_half_turn = angle_deg is not None and 90 <= np.ptp(angle_deg) <= 180.01
    if angle_deg is not None and np.ptp(angle_deg) > 250 and _opposites_differ(angle_deg, reading.values):
        return replace(reading, basis="values", reason=_("opposite readings differ, as diameters cannot"))
    is_whole = is_whole_size(reading, str(reading.unit_name)) and not heading.says(vocabulary.DEVIATION)
    if reason := _sign_of_diameters(reading, table, is_whole=is_whole, is_half_turn=is_half_turn):
        taken = replace(reading, role="diameter", basis="guess", reason=reason)
        return _either(taken, _("Column {name} was taken as diameters.", name=reading.name), "radius")
    names_a_size = heading.says(_SIZE) or heading.says(vocabulary.NOMINAL) or re.search(r"\d[.,]\d{2}|Ø", heading.stem)
    if is_whole or is_half_turn or (names_a_size and heading.certainty != "doubtful"):
        message = _(
            "Column {name} was taken as radial. If it holds diameters, the oval is half as large.", name=reading.name
        )
        return _either(replace(reading, basis="guess"), message, "diameter")
    return reading


def _sign_of_diameters(reading: Decision, table: Table, *, is_whole: bool, is_half_turn: bool) -> Message | None:
    heading = reading.column.heading
    others = [column for column in table.columns if column is not reading.column]
    # A heading may run over several rows, of which only the last names the column.
    top_rows = [line for line in table.preamble.split("\n")[-4:] if not re.search(r"\d", line)]
    if any(column.heading.says(vocabulary.RADIUS) for column in others) or any(
        line in vocabulary.RADIUS for line in top_rows
    ):
        return None
    if table.preamble in vocabulary.TWO_POINT_GAUGE or any(line in vocabulary.DIAMETER for line in top_rows):
        return _("the header speaks of diameters or of a bore gauge")
    if any(
        column.heading.says(vocabulary.NOMINAL) and column.values.min() > 1 for column in others if len(column.values)
    ):
        return _("it stands beside a nominal size")
    if (
        heading.says(_OF_A_SIZE)
        or re.search(r"(?<![A-Za-z])d?D\b|^[ΦФ]$", heading.stem)
        or (is_whole and heading.says(_SIZE))
    ):
        return _("its name suggests a bore's size")
    if is_whole and is_half_turn:
        return _("it holds whole sizes over half a turn")
    is_large = is_whole and reading.values.mean() * scale("length", str(reading.unit_name), "mm") > _BEYOND_A_DIAL_MM
    return _("it holds whole sizes, as a bore gauge gives them") if is_large else None


def _opposites_differ(angle_deg: np.ndarray, readings: np.ndarray) -> bool:
    """By the median, so that one mistyped reading does not decide."""
    opposite = np.interp(angle_deg + 180, angle_deg, readings, period=360)
    return bool(np.median(np.abs(readings - opposite)) > 0.25 * np.ptp(readings))


def _either(reading: Decision, taken: Message, other: Role) -> Decision:
    remedy = _('If that is wrong, give --column "{name}={role}".', name=reading.name, role=other)
    return reading.warned("role-assumed", sentences(taken, remedy))
