"""MATLAB files of any version. Vectors and the columns of matrices are channels; single numbers may give the rate."""

import pickle
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from drivers.files.formats import matlab_child
from drivers.files.headings import heading_of
from drivers.files.table import MOST_VALUES, Table, checked_column, damage_as_error, refuse_too_many
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_RATE = re.compile(r"(.*\.)?(fs|sr|rate(_hz)?|sampl(e|ing)_?(rate|freq(uency)?))", re.IGNORECASE)
_STEP = re.compile(r"(.*\.)?(dt|tinterval)", re.IGNORECASE)
_MOST_COLUMNS = 256


def read_matlab(path: Path, *, is_hdf5: bool) -> Table:
    with damage_as_error("MATLAB"), warnings.catch_warnings(action="ignore"):
        arrays = dict(_of_version_73(path) if is_hdf5 else _of_older(path))
    if not arrays:
        raise SpindlewiseError(
            _("This MATLAB file holds no plain array of numbers."),
            _("Save the signals as vectors, not as a table or an object."),
        )
    single = {
        name: float(array.item()) for name, array in arrays.items() if array.size == 1 and 0 < array.item() < 1e15
    }
    steps = {1 / value for name, value in single.items() if _RATE.fullmatch(name)}
    steps |= {value for name, value in single.items() if _STEP.fullmatch(name)}
    speeds = {value for name, value in single.items() if name.lower().endswith("rpm")}
    step_s = steps.pop() if len(steps) == 1 else None
    columns = []
    for name, array in arrays.items():
        matrix = np.atleast_2d(array)
        signals = matrix.T if matrix.shape[0] > matrix.shape[1] else matrix
        for n, values in enumerate(signals if len(signals) <= _MOST_COLUMNS else (), 1):
            heading = heading_of(f"{name}_{n}" if len(signals) > 1 else name)
            columns.append(checked_column(heading, values, step_s if len(values) > 1 else None))
    return Table(tuple(columns), rpm=speeds.pop() if len(speeds) == 1 else None)


def _numeric(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _numeric(f"{name}.{key}".lstrip("."), member) if not key.startswith("__") else ()
    elif (
        isinstance(value, np.ndarray | int | float)
        and (array := np.asarray(value)).dtype.kind in "biuf"
        and array.ndim <= 2
        and array.size
    ):
        yield name, array


def _of_older(path: Path) -> Iterator[tuple[str, Any]]:
    command = [sys.executable, "-P", matlab_child.__file__, str(path), str(MOST_VALUES)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        if reason := done.stderr.decode(errors="replace").strip().rpartition("\n")[2]:
            raise ValueError(reason)
        raise SpindlewiseError(
            _("This MATLAB file is cut off or damaged (its reader gave up)."), _("Copy or export it again.")
        )
    count, variables = pickle.loads(done.stdout)
    refuse_too_many(count)
    yield from _numeric("", variables)


def _of_version_73(path: Path) -> Iterator[tuple[str, Any]]:
    import h5py

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        names: list[str] = []
        # Only what lies in this file itself.
        file.visititems_links(lambda name, link: names.append(name) if isinstance(link, h5py.HardLink) else None)
        sets = [file[name] for name in names if not name.startswith("#")]
        sets = [
            dataset
            for dataset in sets
            if isinstance(dataset, h5py.Dataset) and not (dataset.is_virtual or dataset.external)
        ]
        refuse_too_many(sum(dataset.size for dataset in sets))
        for dataset in sets:
            if dataset.attrs.get("MATLAB_class") != b"char" and dataset.dtype.kind in "biuf":
                yield from _numeric(dataset.name[1:].replace("/", "."), dataset[()])
