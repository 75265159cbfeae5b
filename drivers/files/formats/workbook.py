"""Excel workbooks, and the zip files that phyphox exports."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, time
from pathlib import Path
from typing import Any

from drivers.files import progress
from drivers.files.foreign import AS_CSV, AS_XLSX, not_read
from drivers.files.formats import xls_child
from drivers.files.formats.isolated import read_in_child
from drivers.files.formats.scopes import parse_text
from drivers.files.parts import rows_labelled
from drivers.files.table import Table, damage_as_error, no_one_table, refuse_too_many
from drivers.files.text import MOST_BYTES, decoded, read_bytes
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_LEAST_ROWS = 3
_ROWS_PER_REPORT = 2000
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 256
_OTHER_ZIPS = {
    "content.xml": (_("an OpenDocument file"), AS_XLSX),
    "xl/workbook.bin": (_("a binary Excel workbook (xlsb)"), AS_XLSX),
    "word/document.xml": (_("a Word document"), _("Copy its table into a spreadsheet, and save that.")),
    "Index/Document.iwa": (_("a Numbers document"), AS_XLSX),
    ".npy": (_("a set of NumPy arrays"), _("Save them as text with numpy.savetxt.")),
}


def read_zipped(path: Path, part: str | None) -> Table:
    with damage_as_error(_("xlsx or zip")), zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise SpindlewiseError(
                _("The file unpacks to over {megabytes} MB.", megabytes=MOST_BYTES // 10**6),
                _("Save the part that you need as CSV."),
            )
        names = archive.namelist()
        tables = [
            name for name in names if name.lower().endswith(".csv") and not name.startswith(("meta/", "__MACOSX"))
        ]
        if "xl/workbook.xml" in names:
            texts = _new_sheets(path, part)
        elif tables and not any(member.flag_bits & 1 for member in archive.infolist()):
            texts = {name: decoded(archive.read(name)) for name in tables if part not in tables or name == part}
        else:
            others = (other for ending, other in _OTHER_ZIPS.items() if any(name.endswith(ending) for name in names))
            raise not_read(*next(others, (_("a zip archive with no open CSV file in it"), _("Unpack it first."))))
    return _one_table(texts, path, part)


def read_old_workbook(path: Path, part: str | None) -> Table:
    raw = read_bytes(path)
    locked = not_read(_("a workbook with a password"), _("Save it without one."))
    # The container names its streams in UTF-16.
    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise locked
    if "Root Entry".encode("utf-16-le") in raw and "ook\0".encode("utf-16-le") not in raw:
        raise not_read(_("an Office file that is no workbook"), AS_CSV)
    with damage_as_error("xls"):
        count, sheets = read_in_child(xls_child, path, "xls")
    refuse_too_many(count)
    if sheets is None:
        raise locked
    texts = {name: _as_text(sheets[name], len(sheets[name])) for name in _wanted(list(sheets), part)}
    return _one_table(texts, path, part)


def _one_table(texts: dict[str, str], path: Path, part: str | None) -> Table:
    texts = {name: text for name, text in texts.items() if text}
    if len(texts) != 1:
        raise no_one_table(path.name, list(texts), part)
    table = parse_text(*texts.values())
    return table if part is None or part in texts else rows_labelled(table, part)


def _wanted(names: Sequence[str], part: str | None) -> list[str]:
    return [part] if part is not None and part in names else [name for name in names if not name.startswith("Metadata")]


def _new_sheets(path: Path, part: str | None) -> dict[str, str]:
    import openpyxl

    texts = {}
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        wanted = _wanted(book.sheetnames, part)
        for sheet in (sheet for sheet in book.worksheets if sheet.title in wanted):
            stated_rows = sheet.max_row or _MOST_ROWS
            # Some programs write a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            texts[sheet.title] = _as_text(sheet.iter_rows(values_only=True), stated_rows)
    return texts


def _as_text(rows: Iterable[Sequence[Any]], stated_rows: int) -> str:
    """A sheet as text, so that it is read as any other table is. Empty if it holds no table of numbers."""
    lines, numeric, cells = [], 0, 0
    for row in rows:
        lines.append("\t".join(map(_cell_text, row[:_MOST_COLUMNS])))
        numeric += any(
            type(cell) in (int, float) or str(cell)[-2:].rstrip("Z")[-1:].isdigit() for cell in row[:_MOST_COLUMNS]
        )
        refuse_too_many(cells := cells + len(row) + 1)
        if len(lines) % _ROWS_PER_REPORT == 0:
            progress.report(len(lines) / stated_rows)
    return "\n".join(lines) if numeric >= _LEAST_ROWS else ""


def _cell_text(cell: Any) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, float):
        # An old workbook holds whole numbers as floats. A fourth decimal shows that three are no thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell).removesuffix(".0"))
    return "" if cell is None else str(int(cell)) if isinstance(cell, bool) else " ".join(str(cell).split())
