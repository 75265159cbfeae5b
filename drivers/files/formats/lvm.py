"""LabVIEW's text files."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from drivers.files import progress
from drivers.files.formats.cells import kind_of, values_of
from drivers.files.headings import distinct, heading_of, own_heading
from drivers.files.table import Column, Table, checked_column
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import NUMBER

SIGNATURE = "LabVIEW Measurement"
_X = "X_Value"
_ROWS_PER_REPORT = 50_000
# Where the starts of segments are read from the PC's clock, they are known no better.
_CLOCK_STEP_S = 0.02


@dataclass
class _Segment:
    header: dict[str, list[str]]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def stated(self, key: str, index: int) -> str:
        return (self.header.get(key, []) + [""] * index)[index - 1]

    def number(self, key: str, index: int) -> float:
        text = self.stated(key, index)
        return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else 0.0

    def clock_s(self, index: int) -> float:
        """The time of day that a channel's X0 counts from."""
        stamp = self.stated("Time", index)
        return float(values_of([stamp], [0], "", stamp)[0]) if kind_of(stamp) == "stamp" else 0.0

    def values(self, name: str, index: int) -> Floats:
        cells = [row[index].replace(",", ".") if index < len(row) else "" for _number, row in self.rows]
        while cells and not cells[-1]:
            cells.pop()
        lines = [number for number, _row in self.rows[: len(cells)]]
        return values_of(cells, lines, name, "0") if cells else np.empty(0)


def parse_lvm(text: str) -> Table:
    """Reads all the segments of a LabVIEW file."""
    names, segments = _segments(text)
    first = segments[0]
    in_time = first.stated("X_Dimension", 1) in ("Time", "")
    columns: list[Column] = []
    for index, name in enumerate(names):
        if name in ("Comment", ""):
            continue
        values = np.concatenate([segment.values(name, index) for segment in segments])
        if name != _X:
            heading = heading_of(name, first.stated("Y_Unit_Label", index), strict=False)
            step_s = first.number("Delta_X", index) if in_time else None
            start_s = first.clock_s(index) - first.clock_s(1)
            # A column of times has its own channel's X0 in it.
            if names[index - 1] != _X or not len(first.values(_X, index - 1)):
                start_s += first.number("X0", index) - (
                    first.number("X0", 1) if columns and columns[0].name == _X else 0
                )
            columns.append(checked_column(heading, values, step_s, start_s))
        elif len(values) and (in_time or not columns):
            heading = own_heading(_X, "s") if in_time else own_heading("Frequency", "Hz")
            columns.append(checked_column(heading, values))
    has_times = any(column.name == _X for column in columns)
    # One column of times serves the first channel, and only such others as keep its pace.
    if names.count(_X) == 1 and len({column.step_s for column in columns if column.step_s and len(column.values)}) > 1:
        columns, has_times = [column for column in columns if column.name != _X], False
    if in_time and not has_times:
        _refuse_gaps(segments)
    headings = distinct([column.heading for column in columns])
    return Table(
        tuple(replace(column, heading=heading) for column, heading in zip(columns, headings, strict=True)),
        [number for segment in segments for number, _cells in segment.rows],
        other_kind=None if in_time else _("a table against {axis}", axis=first.stated("X_Dimension", 1).lower()),
    )


def _segments(text: str) -> tuple[list[str], list[_Segment]]:
    separator = "," if re.search(r"(?m)^Separator,", text[:1000]) else "\t"
    lines = text.split("\n")
    header: dict[str, list[str]] = {}
    names: list[str] = []
    segments: list[_Segment] = []
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line.split(separator)]
        if number % _ROWS_PER_REPORT == 0:
            progress.report(number / len(lines))
        if cells[0] == _X:
            if names not in ([], cells):
                raise SpindlewiseError(
                    _("The channels change at line {line}.", line=number), _("Save each segment as a file of its own.")
                )
            names = cells
            segments.append(_Segment(dict(header)))
        elif cells[0][:1].isalpha() or cells[0].startswith("***"):
            header[cells[0]] = cells[1:]
        elif segments and any(cells):
            segments[-1].rows.append((number, cells))
    if not (segments := [segment for segment in segments if segment.rows]):
        raise SpindlewiseError(
            _("This LabVIEW file holds no rows of numbers."), _("Check that the recording was written.")
        )
    return names, segments


def _refuse_gaps(segments: list[_Segment]) -> None:
    """Each segment must go on where the one before it ended, if their headers tell."""
    for before, segment in pairwise(segments):
        step_s = before.number("Delta_X", 1)
        by_x0 = segment.number("X0", 1) - before.number("X0", 1)
        by_clock = (segment.clock_s(1) - before.clock_s(1)) % 86400
        length_s = step_s * len(before.values("", 1))
        if by_x0:
            goes_on = abs(by_x0 - length_s) <= step_s / 2
        else:
            goes_on = not by_clock or abs(by_clock - length_s) <= max(step_s, _CLOCK_STEP_S)
        if not goes_on or segment.number("Delta_X", 1) != step_s:
            raise SpindlewiseError(
                _(
                    "There is a gap of {gap:.3g} s, or a change of rate, before the segment at line {line}.",
                    gap=(by_x0 or by_clock or length_s) - length_s,
                    line=segment.rows[0][0],
                ),
                _("Record without a break, or save one segment as a file of its own."),
            )
