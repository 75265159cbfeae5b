"""Delimited text as named columns of numbers."""

import csv
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from drivers.files import progress
from drivers.files.headings import headings_from
from drivers.files.table import Column, Table, refuse_too_many, unusable_cell
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.units import NUMBER

# None is any run of blanks. The comma comes after the separators that go with decimal commas.
_SEPARATORS = ("\t", ";", "|", ",", None)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NUMBER_LIKE = re.compile(r"[(+-]?[.,]?\d")
_DATE_OR_CLOCK = re.compile(r"\d+(:\d\d|([-./])\d\d?\2\d)")
# A spreadsheet's #DIV/0! or #N/A is a damaged value, and no comment.
_COMMENT = re.compile(r"\s*#(?![A-ZА-Я/0]{3,}[!?]?[,;\t])")
_SAMPLED_LINES = 40
_MOST_HEADER_LINES = 1000
_PIECE = 300_000


def parse_table(text: str, first_line: int = 1) -> Table:
    text = text.replace("−", "-").replace("\u00a0", " ").replace("\u202f", " ")
    head, *pieces = _pieces(text)
    lines = _numbered(head, first_line)
    body = [(number, line) for number, line in lines if not _COMMENT.match(line)]
    separator, layout = _layout([line for _number, line in body])
    rows = [(number, _cells(line, separator)) for number, line in body]
    first = _first_data_row([cells for _number, cells in rows[:_MOST_HEADER_LINES]], layout)
    above = [line.lstrip("# ") for number, line in lines if number < rows[first][0]][-3:]
    if separator == "," and layout == (True, True) and above and _is_one_column(above[-1], body[first:]):
        separator, layout = ";", (True,)
        rows = [(number, [line.strip()]) for number, line in body]
    rows = rows[first:]

    headings = headings_from([_heading_cells(line, separator, len(layout)) for line in above], len(layout))
    _check_widths(rows, len(layout), len(headings))
    wanted = {
        index: headings[index].name for index, numeric in enumerate(layout) if numeric or _holds_numbers(rows, index)
    }
    parts: list[tuple[Any, Floats]] = [([number for number, _row in rows], _values(rows, wanted))]
    marks = _decimal_marks(
        "".join(cell for _number, cells in rows for index, cell in enumerate(cells) if index in wanted)
    )
    line, done = first_line + head.count("\n") + 1, len(head)
    for piece in pieces:
        progress.report(done / len(text))
        count = piece.count("\n") + 1
        values = _quickly(piece, separator, marks, (count, len(layout))) if all(layout) else None
        if values is None:
            rows = [
                (number, _cells(row, separator)) for number, row in _numbered(piece, line) if not _COMMENT.match(row)
            ]
            _check_widths(rows, len(layout), len(headings))
        parts.append(
            ([number for number, _row in rows], _values(rows, wanted))
            if values is None
            else (np.arange(line, line + count), values)
        )
        line, done = line + count, done + len(piece)
        refuse_too_many((line - first_line) * len(wanted))
    columns = np.hstack([values for _lines, values in parts])
    numbers = np.concatenate([np.asarray(part, dtype=np.int64) for part, _part_values in parts])
    return Table(tuple(Column(headings[index], values) for index, values in zip(wanted, columns, strict=True)), numbers)


def _pieces(text: str) -> list[str]:
    """Cuts the text into pieces of whole lines. The first is read with care, and shows how to read the others."""
    pieces, start, text = [], 0, text.rstrip()
    while (end := text.find("\n", start + _PIECE)) >= 0:
        pieces.append(text[start:end])
        start = end + 1
    return [*pieces, text[start:]]


def _numbered(text: str, first: int) -> list[tuple[int, str]]:
    return [(number, line) for number, line in enumerate(text.split("\n"), first) if line.strip(' \t;,|"')]


def _values(rows: list[tuple[int, list[str]]], wanted: dict[int, str]) -> Floats:
    return np.array([_numbers(rows, index, name) if rows else [] for index, name in wanted.items()])


def _decimal_marks(text: str) -> str:
    return "".join(mark for mark in ".," if mark in text)


def _quickly(piece: str, separator: str | None, marks: str, shape: tuple[int, int]) -> Floats | None:
    """Reads a piece with NumPy. Gives None if it is anything but plain rows like the first ones."""
    if separator != ",":
        if _decimal_marks(piece) not in (marks, "") or len(marks) > 1:
            return None
        piece = piece.replace(",", ".")
    if separator and piece.rstrip(" ").endswith(separator):
        piece = re.sub(rf"(?m){re.escape(separator)} *$", "", piece)
    try:
        with warnings.catch_warnings(action="ignore"):
            values = np.loadtxt(piece.split("\n"), delimiter=separator, comments=None, ndmin=2)
    except ValueError:
        return None
    return values.T if values.shape == shape and "_" not in piece and np.all(np.abs(values) < 1e30) else None


def _cells(line: str, separator: str | None) -> list[str]:
    if '"' in line:
        quoted = line if separator else line.strip().replace("\t", " ")
        try:
            cells = next(csv.reader([quoted], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _heading_cells(line: str, separator: str | None, width: int) -> list[str]:
    cells = _cells(line, separator)
    if separator is None and len(cells) > width:
        # Blanks also stand inside names: before a unit in brackets, or singly where the columns are set wider.
        attempts = (re.split(r"\s+(?![\[(\s])", line.strip()), re.split(r"\s{2,}", line.strip()))
        return next((attempt for attempt in attempts if len(attempt) == width), [])
    return cells


def _numeric(cells: list[str]) -> tuple[bool, ...]:
    return tuple(NUMBER.fullmatch(cell) is not None for cell in cells)


def _layout(lines: list[str]) -> tuple[str | None, tuple[bool, ...]]:
    """The separator, and which cells of a row of data are numbers."""
    later = lines[len(lines) // 3 :]
    sample = later[:: max(1, len(later) // _SAMPLED_LINES)]
    best: tuple[float, str | None, tuple[bool, ...]] = (0, None, ())
    for separator in _SEPARATORS:
        rows = [_cells(line, separator) for line in sample]
        layouts = Counter(layout for layout in map(_numeric, rows) if any(layout))
        if not layouts:
            continue
        layout, count = max(layouts.items(), key=lambda item: (item[1], sum(item[0])))
        # The right separator leaves nothing but numbers; one that splits decimal commas leaves scraps.
        score = count * (sum(layout) / len(layout)) ** 2 * (1 if len(layout) > 1 else 0.9)
        if separator in ("\t", ";", "|") and len(layout) > 1:
            score = 2 * count
        if score > best[0]:
            best = (score, separator, layout)
    if not best[0]:
        raise SpindlewiseError(
            _("The file holds no rows of numbers."), _("Give a text table with one column a signal.")
        )
    return best[1], best[2]


def _first_data_row(rows: list[list[str]], layout: tuple[bool, ...]) -> int:
    """Finds where the header ends. Damaged first rows count as data, so that they are reported."""
    first = next((index for index, cells in enumerate(rows) if _numeric(cells) == layout), None)
    if first is None:
        raise SpindlewiseError(
            _("No rows of numbers start in the first {most} lines.", most=_MOST_HEADER_LINES), _("Cut the header.")
        )
    # Oscilloscopes name their channels 1, 2, 3.
    names = {str(number) for number in range(1, len(layout) + 1)}
    while first:
        above = rows[first - 1]
        damaged = len(above) == len(layout) and any(NUMBER.fullmatch(cell) and cell not in names for cell in above)
        cut_short = first > 1 and len(above) < len(layout) == len(rows[first - 2]) and all(_numeric(above))
        if not (damaged or cut_short):
            break
        first -= 1
    return first


def _holds_numbers(rows: list[tuple[int, list[str]]], index: int) -> bool:
    """Whether a column has numbers, however oddly written, and not just remarks or dates."""
    cells = [row[index] for _number, row in rows[:: max(1, len(rows) // _SAMPLED_LINES)] if index < len(row)]
    return any(_NUMBER_LIKE.match(cell) and not _DATE_OR_CLOCK.match(cell) for cell in cells)


def _is_one_column(header: str, body: list[tuple[int, str]]) -> bool:
    return "," not in header and all(re.fullmatch(r"\s*[+-]?\d+(,\d+)?\s*", line) for _number, line in body)


def _check_widths(rows: list[tuple[int, list[str]]], width: int, named: int) -> None:
    for number, cells in rows:
        if len(cells) > width and any(_numeric(cells[width:])):
            raise SpindlewiseError(
                ngettext(
                    "Line {line} has {count} value where the others have {width}.",
                    "Line {line} has {count} values where the others have {width}.",
                    len(cells),
                    line=number,
                    width=width,
                ),
                _("Mend or delete that line."),
            )
    if named < width:
        raise SpindlewiseError(
            ngettext(
                "The header names {count} column, but the rows have {width} values.",
                "The header names {count} columns, but the rows have {width} values.",
                named,
                width=width,
            ),
            _("Name every column. With decimal commas, separate the columns with semicolons or tabs."),
        )


def _numbers(rows: list[tuple[int, list[str]]], index: int, name: str) -> Floats:
    cells = [row[index] if index < len(row) else "" for _number, row in rows]
    joined = "\n".join(cells)
    try:
        values = np.array(joined.replace(",", ".").split("\n"), dtype=float)
        sound = "_" not in joined and bool(np.all(np.abs(values) < 1e30))
    except ValueError:
        sound = False
    if not sound:
        line, cell = next(
            (line, cell)
            for (line, _row), cell in zip(rows, cells, strict=True)
            if not NUMBER.fullmatch(cell) or abs(float(cell.replace(",", "."))) >= 1e30
        )
        raise unusable_cell(line, name, cell)
    _refuse_grouped_digits(cells, joined, [line for line, _row in rows], name)
    return values


def _refuse_grouped_digits(cells: list[str], joined: str, lines: list[int], name: str) -> None:
    """Refuses `1,234` among decimal points or whole numbers under 1000, where it may well be over a thousand."""
    if "," not in joined:
        return
    marked = [(line, cell) for line, cell in zip(lines, cells, strict=True) if "," in cell]
    only_thousands = 3 <= len(marked) < len(cells) and all(_GROUPED.fullmatch(cell) for _line, cell in marked)
    if "." in joined or only_thousands:
        raise SpindlewiseError(
            _(
                "Line {line}, column {name}: the comma in '{cell}' may mark decimals or thousands.",
                line=marked[0][0],
                name=name,
                cell=marked[0][1],
            ),
            _("Save the file with one decimal mark and no thousands separators."),
        )
