"""Universal files, datasets 58 and 58b."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from drivers.files import progress
from drivers.files.headings import Heading, distinct, heading_of
from drivers.files.table import Column, Table, checked_column, damage_as_error
from drivers.files.text import decoded, read_bytes
from procedures.core.errors import SpindlewiseError
from procedures.core.units import SIZES, known_unit

_TIME_RESPONSE, _SPECTRUM = 1, 12
_KINDS = {
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a frequency response",
    5: "a transmissibility",
    6: "a coherence",
    9: "a power spectral density",
}


def read_uff(path: Path) -> Table:
    import pyuff

    with damage_as_error("UFF"), warnings.catch_warnings(action="ignore"), TemporaryDirectory() as folder:
        # pyuff misses the last dataset unless a line end follows it.
        copy = Path(folder) / "copy.uff"
        copy.write_bytes(read_bytes(path) + b"\n")
        file = pyuff.UFF(str(copy))
        wanted = np.flatnonzero(np.asarray(file.get_set_types()) == 58)
        sets = []
        for position, index in enumerate(wanted):
            progress.report(position / len(wanted))
            sets.append(file.read_sets(int(index)))
    if not sets:
        raise SpindlewiseError("This universal file holds no whole dataset 58.", "Export the time records as UFF58.")
    in_time = [
        each
        for each in sets
        if each["func_type"] in (0, _TIME_RESPONSE) and known_unit(each["abscissa_axis_units_lab"]) != "Hz"
    ]
    sets = in_time or [each for each in sets if each["func_type"] == sets[0]["func_type"]]
    first, columns = sets[0], []
    x_unit = known_unit(first["abscissa_axis_units_lab"]) or ("s" if in_time else "Hz")
    if not (in_time and first["abscissa_spacing"]):
        columns.append(checked_column(Heading("Time", x_unit) if in_time else Heading("Frequency", x_unit), first["x"]))
    stated = [
        (_mended(each["id1"], path), _mended(each["ordinate_axis_units_lab"], path).replace("NONE", ""))
        for each in sets
    ]
    for each, heading in zip(sets, distinct([heading_of(*pair, strict=False) for pair in stated]), strict=True):
        if len(each["data"]) != each["num_pts"]:
            cause = f"{heading.name} has {len(each['data'])} of its {each['num_pts']} points."
            raise SpindlewiseError(cause, "Copy or export the file again.")
        values = np.abs(each["data"]) if np.iscomplexobj(each["data"]) else each["data"]
        even = bool(in_time and each["abscissa_spacing"])
        columns.append(checked_column(heading, values, each["abscissa_inc"] * SIZES["time"].get(x_unit, 0) * even))
    kind = _KINDS.get(first["func_type"], f"a function of type {first['func_type']}")
    return Table(tuple[Column, ...](columns), other_kind=None if in_time or first["func_type"] == _SPECTRUM else kind)


def _mended(text: str, path: Path) -> str:
    """pyuff reads labels as UTF-8, and loses a ² or µ that is not. The file still has it."""
    if "\ufffd" not in text:
        return text
    pattern = b"[\x80-\xff]+?".join(re.escape(part.encode()) for part in text.split("\ufffd"))
    return decoded(found[0]) if (found := re.search(pattern, read_bytes(path))) else text
