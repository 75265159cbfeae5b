"""The one way in for files of measurements. A file is known by its contents, not by its name."""

import re
from pathlib import Path

from drivers.files.foreign import refuse_foreign, refuse_foreign_text
from drivers.files.formats import hdf5, lvm, matlab, scopes, sdf, tdms, uff, wav, workbook
from drivers.files.parts import rows_labelled
from drivers.files.table import Table
from drivers.files.text import read_bytes, read_text

_UFF = re.compile(rb"(\xef\xbb\xbf)?\s* {4}-1 *\r?\n +\d+b?\b")
_HDF5 = b"\x89HDF"


def read_table(path: Path) -> Table:
    """Reads a file of any known format. The caller names the file in errors.

    `book.xlsx#Sheet2` names one table of several, and `holes.csv#B` the rows that are labelled so.
    """
    path, part = _file_and_part(path)
    start = read_bytes(path, 600)
    if start.startswith(b"PK\3\4"):
        return workbook.read_zipped(path, part)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook.read_old_workbook(path, part)
    if start.startswith(b"TDSm"):
        return tdms.read_tdms(path, part)
    # Version 4 has no signature.
    if re.match(rb"MATLAB \d\.\d MAT-file", start) or (path.suffix.lower() == ".mat" and b"\0" in start[:4]):
        return matlab.read_matlab(path, part, is_hdf5=start[512:516] == _HDF5)
    if _HDF5 in (start[:4], start[512:516]):
        return hdf5.read_hdf5(path, part)
    table = _single_table(path, start)
    return table if part is None else rows_labelled(table, part)


def _single_table(path: Path, start: bytes) -> Table:
    refuse_foreign(start)
    if start.startswith((b"RIFF", b"RIFX", b"RF64")):
        return wav.read_wav(path)
    if _UFF.match(start):
        return uff.read_uff(path)
    text = read_text(path)
    if text.startswith(lvm.SIGNATURE):
        return lvm.parse_lvm(text)
    refuse_foreign_text(text)
    sdf.refuse_companion(path, text)
    return sdf.with_axis(path, scopes.parse_text(text))


def _file_and_part(path: Path) -> tuple[Path, str | None]:
    # The part may have slashes of its own, as a group in an HDF5 file has.
    name, mark, part = str(path).rpartition("#")
    try:
        is_part = bool(mark) and not path.is_file() and Path(name).is_file()
    except OSError:
        is_part = False
    return (Path(name), part.replace("\\", "/")) if is_part else (path, None)
