"""The cells of a text table: numbers, with or without a unit or a label, time stamps, and flags."""

import re
from typing import Literal, TypeAlias

import numpy as np

from drivers.files.table import unusable_cell
from drivers.files.written_units import WrittenUnit, read_unit
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import NUMBER, SIZES

CellKind: TypeAlias = Literal["number", "measured", "labelled", "stamp", "flag", "text", "empty"]
VALUE_KINDS = ("number", "measured", "labelled", "stamp", "flag")

_DATE = r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./ ](?:\d\d?|[a-z]{3})[-./ ]\d{2,4}|\d+ days?|\d{4}年\d\d?月\d\d?日"
# "12:03" alone may be hours and minutes, or minutes and seconds.
_STAMP = re.compile(
    rf"^\[?(?:(?:{_DATE})[t_,]? *)?(?!\d+:\d\d(?![.,:]))(?:(\d\d?):)?(\d\d?):(\d\d?)(?:[.,](\d+)|:(\d{{1,9}}))?"
    r" *([ap]m)? *(?:z|utc|[+-]\d\d:?\d\d)?\]?$",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
_MEASURED = re.compile(rf"({NUMBER.pattern}) *([^\d\s.,+-].{{0,11}})", re.ASCII)
_LABELLED = re.compile(rf"([^\d\s:=+.-][^:=,;\t]{{0,23}}?) *[:=] *({NUMBER.pattern})", re.ASCII)
_SURELY_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:(\.)\d{3}(?:(?:\.\d{3})*,\d+|(?:\.\d{3})+)|(,)\d{3}(?:(?:,\d{3})*\.\d+|(?:,\d{3})+)|"
    r"([ '’])\d{3}(?:\3\d{3})*(?:[.,]\d+)?)",
    re.ASCII,
)
_PERHAPS_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_FLAGS = dict.fromkeys(("true", "high", "on", "wahr", "истина", "істина"), 1.0) | dict.fromkeys(
    ("false", "low", "off", "falsch", "ложь", "хибність"), 0.0
)


def kind_of(cell: str) -> CellKind:
    if not cell:
        return "empty"
    if NUMBER.fullmatch(cell) or _SURELY_GROUPED.fullmatch(cell):
        return "number"
    if cell.lower() in _FLAGS:
        return "flag"
    if _STAMP.fullmatch(cell):
        return "stamp"
    if (measured := _MEASURED.fullmatch(cell)) and read_unit(measured[2]).form != "unknown":
        return "measured"
    if measured and read_unit(measured[2]).kind:
        return "measured"
    return "labelled" if _LABELLED.fullmatch(cell) else "text"


def unit_in(cell: str) -> str:
    """Of a cell such as "0.2 ms"."""
    return found[2] if (found := _MEASURED.fullmatch(cell)) else ""


def label_in(cell: str) -> str:
    """Of a cell such as "x:0.2"."""
    return found[1] if (found := _LABELLED.fullmatch(cell)) else ""


def values_of(cells: list[str], lines: list[int], name: str, example: str) -> Floats:
    """Reads the cells of one column, which are all to be written as the example is."""
    kind = kind_of(example)
    if kind == "stamp":
        if len(parts := _STAMP.findall("\n".join(cells))) == len(cells):
            return _seconds(parts)
    elif kind == "flag":
        if None not in (flags := [_FLAGS.get(cell.lower()) for cell in cells]):
            return np.array(flags, dtype=float)
    elif kind == "measured":
        return _in_one_unit(cells, lines, name, read_unit(unit_in(example)))
    elif kind == "labelled":
        label = label_in(example)
        bare = [found[2] if (found := _LABELLED.fullmatch(cell)) and found[1] == label else cell for cell in cells]
        return _numbers(bare, lines, name)
    else:
        return _numbers(cells, lines, name)
    line, cell = next((line, cell) for line, cell in zip(lines, cells, strict=True) if kind_of(cell) != kind)
    raise unusable_cell(line, name, cell)


def _seconds(parts: list[tuple[str, ...]]) -> Floats:
    """The time of day. The date is left out, since 01/02 can be read two ways and midnight shows without it."""
    return np.array(
        [
            3600 * (int(hours or 0) % 12 + 12 * (half in ("PM", "pm")) if half else int(hours or 0))
            + 60 * int(minutes)
            + float(f"{seconds}.{fraction}")
            + int(milliseconds or 0) / 10 ** max(3, len(milliseconds))
            for hours, minutes, seconds, fraction, milliseconds, half in parts
        ]
    )


def _in_one_unit(cells: list[str], lines: list[int], name: str, unit: WrittenUnit) -> Floats:
    parts = [(found[1], found[2]) if (found := _MEASURED.fullmatch(cell)) else (cell, "") for cell in cells]
    factors = {text: _factor(read_unit(text), unit) for text in {text for _digits, text in parts}}
    for line, cell, (digits, text) in zip(lines, cells, parts, strict=True):
        if factors[text] is None and digits != "0":
            raise unusable_cell(line, name, cell)
    return _numbers([digits for digits, _text in parts], lines, name) * [factors[text] or 1 for _digits, text in parts]


def _factor(own: WrittenUnit, unit: WrittenUnit) -> float | None:
    if own.text == unit.text:
        return 1.0
    if own.unit is None or unit.unit is None or own.kind != unit.kind or "counts" in (own.unit, unit.unit):
        return None
    sizes = SIZES[str(own.kind)]
    return own.factor * sizes[own.unit] / (unit.factor * sizes[unit.unit])


def _numbers(cells: list[str], lines: list[int], name: str) -> Floats:
    if (values := _plain_numbers(cells)) is None:
        cells = [_ungrouped(cell) for cell in cells]
        values = _plain_numbers(cells)
    if values is None:
        line, cell = next(
            (line, cell)
            for line, cell in zip(lines, cells, strict=True)
            if not NUMBER.fullmatch(cell) or abs(float(cell.replace(",", "."))) >= 1e30
        )
        raise unusable_cell(line, name, cell)
    _refuse_grouped_digits(cells, values, lines, name)
    return values


def _plain_numbers(cells: list[str]) -> Floats | None:
    joined = "\n".join(cells)
    try:
        values = np.array(joined.replace(",", ".").split("\n"), dtype=float)
    except ValueError:
        return None
    return values if "_" not in joined and np.all(np.abs(values) < 1e30) else None


def _ungrouped(cell: str) -> str:
    found = _SURELY_GROUPED.fullmatch(cell)
    return cell.replace(found[1] or found[2] or found[3], "") if found else cell


def _refuse_grouped_digits(cells: list[str], values: Floats, lines: list[int], name: str) -> None:
    """Refuses `1,234` or `1.234` where it may well be over a thousand: beside the other mark, or whole numbers."""
    joined = "".join(cells)
    mark = "," if "," in joined else "."
    first = next((row for row, cell in enumerate(cells) if mark in cell), None)
    if first is None:
        return
    if mark == "." or "." not in joined:
        if not _PERHAPS_GROUPED.fullmatch(cells[first]):
            return
        marked = np.array([mark in cell for cell in cells])
        if marked.all() or not all(_PERHAPS_GROUPED.fullmatch(cell) for cell in cells if mark in cell):
            return
        # A column that runs 4.875, 5, 5.125 has decimals. One that runs 996, 1.020 has not.
        if np.abs(values[~marked]).max() < max(100, 2 * np.abs(values[marked]).min()):
            return
    cause = _(
        "Line {line}, column {name}: the '{mark}' in '{cell}' may mark decimals or thousands.",
        line=lines[first],
        name=name,
        mark=mark,
        cell=cells[first],
    )
    raise SpindlewiseError(cause, _("Save the file with one decimal mark and no thousands separators."))
