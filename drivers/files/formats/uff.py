"""Universal files, datasets 58 and 58b."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from drivers.files import progress
from drivers.files.headings import distinct, heading_of, own_heading
from drivers.files.table import Column, Table, checked_column, damage_as_error
from drivers.files.text import decoded, read_bytes
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.units import SIZES, known_unit

_TIME_RESPONSE, _SPECTRUM = 1, 12
_KINDS = {
    2: _("an auto spectrum"),
    3: _("a cross spectrum"),
    4: _("a frequency response"),
    5: _("a transmissibility"),
    6: _("a coherence"),
    9: _("a power spectral density"),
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
        raise SpindlewiseError(
            _("This universal file holds no whole dataset 58."), _("Export the time records as UFF58.")
        )
    in_time = [dataset for dataset in sets if dataset["func_type"] in (0, _TIME_RESPONSE) and _x_unit(dataset) != "Hz"]
    sets = in_time or [dataset for dataset in sets if dataset["func_type"] == sets[0]["func_type"]]
    first, columns = sets[0], list[Column]()
    if not in_time:
        columns.append(checked_column(own_heading("Frequency", _x_unit(first) or "Hz"), first["x"]))
    stated = [
        (_mended(dataset["id1"], path), _mended(dataset["ordinate_axis_units_lab"], path).replace("NONE", ""))
        for dataset in sets
    ]
    for dataset, heading in zip(sets, distinct([heading_of(*pair, strict=False) for pair in stated]), strict=True):
        if len(dataset["data"]) != dataset["num_pts"]:
            cause = ngettext(
                "{name} has {held} of its {count} point.",
                "{name} has {held} of its {count} points.",
                dataset["num_pts"],
                name=heading.name,
                held=len(dataset["data"]),
            )
            raise SpindlewiseError(cause, _("Copy or export the file again."))
        values = np.abs(dataset["data"]) if np.iscomplexobj(dataset["data"]) else dataset["data"]
        x_unit = _x_unit(dataset) or "s"
        if in_time and dataset["abscissa_spacing"]:
            seconds = SIZES["time"].get(x_unit, 0)
            step_s, start_s = (seconds * dataset[key] for key in ("abscissa_inc", "abscissa_min"))
            columns.append(checked_column(heading, values, step_s, start_s))
            continue
        if in_time:
            # Each data set has times of its own.
            name = f"Time ({len(columns) + 1})" if columns else "Time"
            columns.append(checked_column(own_heading(name, x_unit), dataset["x"]))
        elif not np.array_equal(dataset["x"], first["x"]):
            raise SpindlewiseError(
                _("{name} has other frequencies than the first spectrum.", name=heading.name),
                _("Export it as a file of its own."),
            )
        columns.append(checked_column(heading, values))
    kind = _KINDS.get(first["func_type"], _("a function of type {type}", type=int(first["func_type"])))
    return Table(tuple(columns), other_kind=None if in_time or first["func_type"] == _SPECTRUM else kind)


def _x_unit(dataset: dict[str, Any]) -> str | None:
    return known_unit(dataset["abscissa_axis_units_lab"])


def _mended(text: str, path: Path) -> str:
    """Gives a label back its ² or µ, which pyuff loses where the file is not UTF-8."""
    if "\ufffd" not in text:
        return text
    pattern = b"[\x80-\xff]+?".join(re.escape(part.encode()) for part in text.split("\ufffd"))
    return decoded(found[0]) if (found := re.search(pattern, read_bytes(path))) else text
