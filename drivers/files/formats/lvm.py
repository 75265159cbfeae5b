"""LabVIEW's text files."""

import re
from dataclasses import replace

import numpy as np

from drivers.files import progress
from drivers.files.headings import Heading, distinct, heading_of
from drivers.files.table import Column, Table, checked_column, unusable_cell
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import NUMBER

SIGNATURE = "LabVIEW Measurement"
_X = "X_Value"
_ROWS_PER_REPORT = 50_000


def parse_lvm(text: str) -> Table:
    """Reads all the segments of a LabVIEW file. Each goes on where the one before ended."""
    separator = "," if re.search(r"(?m)^Separator,", text[:1000]) else "\t"
    lines = text.split("\n")
    header: dict[str, list[str]] = {}
    names: list[str] = []
    rows: list[tuple[int, list[str]]] = []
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
        elif cells[0][:1].isalpha() or cells[0].startswith("***"):
            header.setdefault(cells[0], cells[1:])
        elif names and any(cells):
            rows.append((number, cells))
    if not rows:
        raise SpindlewiseError(
            _("This LabVIEW file holds no rows of numbers."), _("Check that the recording was written.")
        )

    def stated(key: str, index: int) -> str:
        return (header.get(key, []) + [""] * index)[index - 1]

    in_time = stated("X_Dimension", 1) in ("Time", "")
    columns: list[Column] = []
    for index, name in enumerate(names):
        step = stated("Delta_X", index).replace(",", ".") if index else ""
        if index == 0:
            heading = (
                Heading(_X, "s", ("time",)) if in_time else Heading(stated("X_Dimension", 1), "Hz", ("frequency",))
            )
            columns += [column] if len((column := _column(heading, rows, 0)).values) else []
        elif name not in (_X, "Comment", ""):
            column = _column(heading_of(name, stated("Y_Unit_Label", index), strict=False), rows, index)
            columns.append(
                replace(column, step_s=float(step) or None) if in_time and NUMBER.fullmatch(step) else column
            )
    # Where each channel has times of its own, the first column's are not the others'.
    if len({column.step_s for column in columns if column.step_s and len(column.values)}) > 1:
        columns = [column for column in columns if column.heading.name != _X]
    columns = [
        replace(column, heading=heading)
        for column, heading in zip(columns, distinct([column.heading for column in columns]), strict=True)
    ]
    other = None if in_time else _("a table against {axis}", axis=stated("X_Dimension", 1).lower())
    return Table(tuple(columns), [number for number, _cells in rows], other_kind=other)


def _column(heading: Heading, rows: list[tuple[int, list[str]]], index: int) -> Column:
    cells = [row[index].replace(",", ".") if index < len(row) else "" for _number, row in rows]
    while cells and not cells[-1]:
        cells.pop()
    for (number, _row), cell in zip(rows, cells, strict=False):
        if not NUMBER.fullmatch(cell):
            raise unusable_cell(number, heading.name, cell)
    return checked_column(heading, np.array(cells, dtype=float))
