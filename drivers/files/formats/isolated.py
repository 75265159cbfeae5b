"""A library that can crash or hang on a damaged file reads it in a process of its own."""

import pickle
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from drivers.files import table
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_PATIENCE_S, _SLOWEST_BYTES_A_SECOND = 30, 500_000


def read_in_child(script: ModuleType, path: Path, kind: str) -> Any:
    """What the script writes, pickled, when it is given the path and the most values that it may read."""
    command = [sys.executable, "-P", str(script.__file__), str(path), str(table.MOST_VALUES)]
    patience_s = _PATIENCE_S + path.stat().st_size / _SLOWEST_BYTES_A_SECOND
    gave_up = SpindlewiseError(
        _("This {kind} file is cut off or damaged (its reader gave up).", kind=kind), _("Copy or export it again.")
    )
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False, timeout=patience_s)
    except subprocess.TimeoutExpired:
        raise gave_up from None
    if done.returncode == 1 and (reason := done.stderr.decode(errors="replace").strip().rpartition("\n")[2]):
        raise ValueError(reason)
    if done.returncode:
        raise gave_up
    return pickle.loads(done.stdout)
