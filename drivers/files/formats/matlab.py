"""MATLAB files of any version: vectors, matrices, structures, tables and timetables."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from drivers.files.foreign import not_read
from drivers.files.formats import matlab_child
from drivers.files.formats.arrays import NamedArray, table_of
from drivers.files.formats.hdf5 import data_sets
from drivers.files.formats.isolated import read_in_child
from drivers.files.table import Table, damage_as_error, no_one_table, refuse_too_many
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined

_SAVE_PLAINLY = _("Save the signals as vectors or a timetable, or write them to a CSV file with writematrix.")


def read_matlab(path: Path, part: str | None, *, is_hdf5: bool) -> Table:
    with damage_as_error("MATLAB"):
        arrays = _of_version_73(path) if is_hdf5 else None
        tables: dict[str, list[NamedArray]] = {}
        objects: list[str] = []
        if arrays is None:
            variables, objects = _loaded(path)
            arrays = list(_numeric("", variables, tables))
    if tables and (part is None or part in tables):
        if part is None and len(tables) > 1:
            raise no_one_table(path.name, list(tables), None)
        settings = [array for array in arrays if array.values.size == 1]
        return table_of([*tables[part or next(iter(tables))], *settings], path.name, None)
    if not tables and all(array.values.size == 1 for array in arrays):
        if objects:
            raise not_read(_("a MATLAB file of objects ({classes})", classes=joined(objects)), _SAVE_PLAINLY)
        raise SpindlewiseError(_("This MATLAB file holds no plain array of numbers."), _SAVE_PLAINLY)
    named = [replace(array, name=f"{name}.{array.name}") for name, table in tables.items() for array in table]
    return table_of([*arrays, *named], path.name, part)


def _numeric(name: str, value: Any, tables: dict[str, list[NamedArray]]) -> Iterator[NamedArray]:
    """The arrays in a variable. Those of a table are put into `tables`."""
    if isinstance(value, dict) and matlab_child.COLUMNS in value:
        tables[name] = [NamedArray(*column) for column in value[matlab_child.COLUMNS]]
    elif isinstance(value, dict):
        for key, member in value.items():
            yield from _numeric(f"{name}.{key}".lstrip("."), member, tables) if not key.startswith("__") else ()
    elif (
        isinstance(value, np.ndarray | int | float)
        and (array := np.asarray(value)).dtype.kind in "biuf"
        and array.ndim <= 2
        and array.size
    ):
        yield NamedArray(name, array)


def _loaded(path: Path) -> tuple[Any, list[str]]:
    """The variables, and the classes of those that are objects of a kind that is not read."""
    count, variables, objects = read_in_child(matlab_child, path, "MATLAB")
    refuse_too_many(count)
    return variables, objects


def _of_version_73(path: Path) -> list[NamedArray] | None:
    """None if it holds objects, which take MATLAB's own rules to read."""
    import h5py

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        sets = [dataset for dataset in data_sets(file) if not dataset.name.startswith("/#")]
        if any("MATLAB_object_decode" in dataset.attrs for dataset in sets):
            return None
        return [
            array
            for dataset in sets
            if dataset.attrs.get("MATLAB_class") != b"char" and not dataset.attrs.get("MATLAB_empty")
            for array in _numeric(dataset.name[1:].replace("/", "."), np.asarray(dataset[()]), {})
        ]
