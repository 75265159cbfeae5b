"""The one way in for files of measurements. A file is known by its contents, not by its name."""

import re
from pathlib import Path

from drivers.files.formats import lvm, matlab, scopes, sdf, tdms, uff, wav, workbook
from drivers.files.table import Table
from drivers.files.text import read_bytes, read_text
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_UFF = re.compile(rb"(\xef\xbb\xbf)?\s* {4}-1 *\r?\n +\d+b?\b")
_OTHERS = {
    b"\xd0\xcf\x11\xe0": (_("This is an old Excel workbook or another Office file."), _("Save it as xlsx or CSV.")),
    b"\x89HDF": (_("This is an HDF5 file."), _("If it is a session's record, use replay, report or export.")),
    b"%PDF": (_("This is a PDF file."), _("Export the measurement as CSV, or type its values.")),
    b"\x1f\x8b": (_("This is a gzip archive."), _("Unpack it first.")),
    b"TDSh": (_("This is only the index of a TDMS file."), _("Open the .tdms file.")),
}


def read_table(path: Path) -> Table:
    """Reads a file of any known format. `book.xlsx#Sheet2` names one table of several. The caller names the file."""
    name, mark, part = path.name.rpartition("#")
    in_container = bool(mark) and name.lower().endswith((".xlsx", ".xlsm", ".zip"))
    path = path.with_name(name) if in_container else path
    start = read_bytes(path, 600)
    if start.startswith(b"PK\3\4"):
        return workbook.read_zipped(path, part if in_container else None)
    if start.startswith((b"RIFF", b"RIFX", b"RF64")):
        return wav.read_wav(path)
    if start.startswith(b"TDSm"):
        return tdms.read_tdms(path)
    # Version 4 has no signature.
    if re.match(rb"MATLAB \d\.\d MAT-file", start) or (path.suffix.lower() == ".mat" and b"\0" in start[:4]):
        return matlab.read_matlab(path, is_hdf5=start[512:516] == b"\x89HDF")
    if _UFF.match(start):
        return uff.read_uff(path)
    for signature, (cause, remedy) in _OTHERS.items():
        if start.startswith(signature):
            raise SpindlewiseError(cause, remedy)
    text = read_text(path)
    if text.startswith(lvm.SIGNATURE):
        return lvm.parse_lvm(text)
    sdf.refuse_companion(path, text)
    return sdf.with_axis(path, scopes.parse_text(text))
