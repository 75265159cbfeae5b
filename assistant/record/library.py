"""The folder where records go when the user names no file."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

import platformdirs

from procedures.core.errors import SpindlewiseError

SUFFIX = ".journal"
_MOST_LISTED = 20


@dataclass(frozen=True)
class Stored:
    path: Path
    unfinished: bool

    @property
    def words(self) -> str:
        """The machine and the time, if the file was named here."""
        named = re.fullmatch(r"(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)\d\d-(.+)", self.path.stem)
        return f"{named[4].replace('-', ' ')}, {named[1]} {named[2]}:{named[3]}" if named else self.path.stem


def journal_path(record_path: Path) -> Path:
    return record_path.with_name(record_path.name + SUFFIX)


def records_folder() -> Path:
    return Path(os.environ.get("SPINDLEWISE_RECORDS") or platformdirs.user_data_path("spindlewise", False) / "records")


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower())[:40].strip("-")


def new_record_path(machine: str) -> Path:
    folder = records_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"The folder for records, {folder}, cannot be made: {error.strerror}."
        raise SpindlewiseError(cause, "Set SPINDLEWISE_RECORDS to another, or give --out.", bad_input=False) from error
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{file_stem(machine)}"
    paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}.h5" for copy in count(1))
    return next(path for path in paths if not path.exists() and not journal_path(path).exists())


def stored_records() -> list[Stored]:
    """The latest first. A session that was cut off is listed however old it is."""
    folder = records_folder()
    found = {path.with_suffix(""): True for path in folder.glob(f"*.h5{SUFFIX}")}
    # HDF5 is slow to load, and the first screen waits for this. So what it said of each file is kept.
    index, known, flags = folder / ".unfinished.json", {}, {}
    with suppress(OSError, ValueError, TypeError, RecursionError):
        known = dict(json.loads(index.read_text(encoding="utf-8")))
    for path in sorted(set(folder.glob("*.h5")) - set(found), reverse=True)[:_MOST_LISTED]:
        with suppress(OSError):
            key = f"{path.name} {path.stat().st_mtime_ns} {path.stat().st_size}"
            found[path] = flags[key] = bool(known[key]) if key in known else _says_unfinished(path)
    if flags != known:
        with suppress(OSError):
            index.write_text(json.dumps(flags), encoding="utf-8")
    return [Stored(path, found[path]) for path in sorted(found, reverse=True)]


def _says_unfinished(path: Path) -> bool:
    """Opening the record will say if anything is wrong."""
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return bool(file.attrs["unfinished"])
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        return False
