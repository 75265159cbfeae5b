"""Excel workbooks, and the zip files that phyphox exports."""

import warnings
import zipfile
from datetime import date, time
from pathlib import Path
from typing import Any

from drivers.files import progress
from drivers.files.formats.scopes import parse_text
from drivers.files.table import Table, damage_as_error, refuse_too_many
from drivers.files.text import MOST_BYTES, decoded
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined

_LEAST_ROWS = 3
_ROWS_PER_REPORT = 2000
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 256


def read_zipped(path: Path, part: str | None) -> Table:
    with damage_as_error(_("xlsx or zip")), zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise SpindlewiseError(
                _("The file unpacks to over {megabytes} MB.", megabytes=MOST_BYTES // 10**6),
                _("Save the part that you need as CSV."),
            )
        if "xl/workbook.xml" in archive.namelist():
            texts = _sheets(path, part)
        else:
            names = [
                name for name in archive.namelist() if name.lower().endswith(".csv") and not name.startswith("meta/")
            ]
            texts = {name: decoded(archive.read(name)) for name in names if part in (None, name)}
    if len(texts) != 1:
        if texts:
            cause = _("It has several tables: {names}.", names=joined(texts))
        elif part:
            cause = _("It has no table of numbers named {name}.", name=part)
        else:
            cause = _("It has no table of numbers.")
        raise SpindlewiseError(
            cause,
            _("Name one after the file, as in '{file}#{sheet}'.", file=path.name, sheet=next(iter(texts), "Sheet1")),
        )
    return parse_text(*texts.values())


def _sheets(path: Path, wanted: str | None) -> dict[str, str]:
    """Gives the sheets that hold a table of numbers as text, so that they are read as any other table is."""
    import openpyxl

    texts = {}
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            if wanted not in (None, sheet.title) or (wanted is None and sheet.title.startswith("Metadata")):
                continue
            stated_rows, lines, numeric, cells = sheet.max_row or _MOST_ROWS, [], 0, 0
            # Some programs write a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            for row in sheet.iter_rows(values_only=True):
                lines.append("\t".join(map(_as_text, row[:_MOST_COLUMNS])))
                numeric += any(type(cell) in (int, float) or str(cell)[-1:].isdigit() for cell in row[:_MOST_COLUMNS])
                refuse_too_many(cells := cells + len(row) + 1)
                if len(lines) % _ROWS_PER_REPORT == 0:
                    progress.report(len(lines) / stated_rows)
            if numeric >= _LEAST_ROWS:
                texts[sheet.title] = "\n".join(lines)
    return texts


def _as_text(cell: Any) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    return "" if cell is None else str(int(cell)) if isinstance(cell, bool) else " ".join(str(cell).split())
