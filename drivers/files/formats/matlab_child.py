"""Run as a script. The readers can crash the process on a damaged file, so they get a process of their own."""

import math
import pickle
import sys
import warnings
from typing import Any

COLUMNS = "__columns__"
"""Marks a table, as a list of each column's name, values and unit."""


def load(path: str, most_values: int) -> tuple[int, Any, list[str]]:
    """How many values there are, the variables as plain data, and the classes of the objects that were left out."""
    from scipy.io import loadmat, whosmat

    try:
        listed: Any = whosmat(path, appendmat=False)
    except (TypeError, NotImplementedError):
        # SciPy knows neither objects nor version 7.3.
        return _with_objects(path, most_values)
    if (count := sum(math.prod(shape) for _name, shape, _class in listed)) > most_values:
        return count, None, []
    variables = loadmat(path, appendmat=False, simplify_cells=True)
    # MATLAB keeps there the contents of any object, such as a table inside a structure.
    return _with_objects(path, most_values) if "__function_workspace__" in variables else (count, variables, [])


def _with_objects(path: str, most_values: int) -> tuple[int, Any, list[str]]:
    import matio
    import numpy as np

    listed = matio.whosmat(path)
    count, objects = sum(math.prod(shape) for shape, _class in listed.values()), []

    def plain(value: Any) -> Any:
        nonlocal count
        if hasattr(value, "columns"):
            count += value.size
            return {COLUMNS: _columns(value)}
        if not isinstance(value, np.ndarray):
            objects.append(str(getattr(value, "classname", type(value).__name__)))
            return None
        if value.dtype.names and value.size == 1:
            return {name: plain(value[name].item()) for name in value.dtype.names}
        return _in_seconds(value) if value.dtype.kind in "biufmM" else None

    if count > most_values:
        return count, None, []
    loaded = matio.load_from_mat(path, add_table_attrs=True)
    variables = {name: plain(value) for name, value in loaded.items() if not name.startswith("__")}
    return count, variables, sorted(set(objects))


def _columns(table: Any) -> list[tuple[str, Any, str]]:
    units = list(table.attrs.get("varUnits") or table.attrs.get("VariableUnits") or ())
    units = units if len(units) == len(table.columns) else [""] * len(table.columns)
    series = [(name, table[name].to_numpy(), str(unit)) for name, unit in zip(table.columns, units, strict=True)]
    if table.index.dtype.kind in "mM":
        series.insert(0, (table.index.name or "Time", table.index.to_numpy(), "s"))
    return [
        (str(name), _in_seconds(values), "s" if values.dtype.kind in "mM" else unit)
        for name, values, unit in series
        if values.dtype.kind in "biufmM" and values.size
    ]


def _in_seconds(values: Any) -> Any:
    """Durations and dates as seconds. Anything else stays as it is."""
    import numpy as np

    if values.dtype.kind == "M" and values.size:
        values = values - values.flat[0].astype("datetime64[D]")
    return np.asarray(values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pickle.dump(load(sys.argv[1], int(sys.argv[2])), sys.stdout.buffer)
