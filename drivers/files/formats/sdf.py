"""The text that HP's utilities make of an analyzer's file: values in NAME.TXT, their axis in NAME.X, and NAME.HDR."""

import re
from dataclasses import replace
from pathlib import Path

from drivers.files.formats.delimited import parse_table
from drivers.files.headings import own_heading
from drivers.files.table import Column, Table
from drivers.files.text import read_text
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import known_unit

SIGNATURE = "SDF_FILE_HDR"


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.lower()))), None)


def refuse_companion(path: Path, text: str) -> None:
    is_axis = path.suffix.upper() == ".X" and _beside(path, ".TXT")
    if is_axis or SIGNATURE in text[:300]:
        if is_axis:
            cause = _("This is only the axis of an analyzer's trace.")
        else:
            cause = _("This is only the header of an analyzer's trace.")
        raise SpindlewiseError(cause, _("Open {stem}.TXT, with this file beside it.", stem=path.stem))


def with_axis(path: Path, table: Table) -> Table:
    axis_path, header_path = _beside(path, ".X"), _beside(path, ".HDR")
    if path.suffix.upper() != ".TXT" or len(table.columns) != 1 or axis_path is None or header_path is None:
        return table
    header, (values,) = read_text(header_path), table.columns
    axis = parse_table(read_text(axis_path)).columns[0].values
    if len(axis) < len(values.values):
        raise SpindlewiseError(_("{file} has fewer points than it.", file=axis_path.name), _("Export the trace again."))

    def stated(key: str) -> str:
        return found[1].strip() if (found := re.search(rf'(?m)^{key}\s+"(.*)"', header)) else ""

    x_unit, unit = known_unit(stated("xUnit.label")), stated("engUnit.label")
    x = Column(own_heading("Time" if x_unit == "s" else "Frequency", x_unit), axis[: len(values.values)])
    return replace(table, columns=(x, replace(values, heading=own_heading(stated("dataTitle") or path.stem, unit))))
