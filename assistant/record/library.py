"""Where records go: the folder for those that the user gives no name, and whether a path is free for one."""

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
from procedures.core.messages import _

SUFFIX = ".journal"
_MOST_LISTED = 20


@dataclass(frozen=True)
class Stored:
    path: Path
    unfinished: bool
    simulated: bool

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
        cause = _(
            "The folder for records, {folder}, cannot be made: {reason}.",
            folder=str(folder),
            reason=str(error.strerror),
        )
        raise SpindlewiseError(
            cause, _("Set SPINDLEWISE_RECORDS to another, or give --out."), bad_input=False
        ) from error
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{file_stem(machine)}"
    paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}.h5" for copy in count(1))
    return next(path for path in paths if not path.exists() and not journal_path(path).exists())


def check_free(path: Path, *, overwrite: bool = False) -> None:
    """Refuses a path at which no new record can be made."""
    remedy = _("Name a file in a folder that exists.")
    if path.is_dir():
        raise SpindlewiseError(_("{path} is a folder.", path=str(path)), remedy)
    if not path.parent.is_dir():
        raise SpindlewiseError(_("There is no folder {folder}.", folder=str(path.parent)), remedy)
    if journal_path(path).exists():
        raise cut_off_error(path)
    if path.exists() and not overwrite:
        raise SpindlewiseError(
            _("{path} exists already.", path=str(path)), _("Choose another name, or give --overwrite.")
        )


def cut_off_error(path: Path) -> SpindlewiseError:
    return SpindlewiseError(
        _("{path} is a session that is open or was cut off.", path=str(path)), _("Resume it, or choose another name.")
    )


def stored_records() -> list[Stored]:
    """The latest records, newest first. A real job that is unfinished is listed however old it is."""
    folder = records_folder()
    # A journal may be in use, so it is not looked into, and is taken for real work.
    found = {path.with_suffix(""): (True, False) for path in folder.glob(f"*.h5{SUFFIX}")}
    # HDF5 is slow to load, and the first screen waits for this. So what it said of each file is kept.
    index, known, flags = folder / ".index.json", {}, {}
    with suppress(OSError, ValueError, TypeError, RecursionError):
        known = {key: (bool(one), bool(other)) for key, (one, other) in dict(json.loads(index.read_bytes())).items()}
    for path in set(folder.glob("*.h5")) - set(found):
        with suppress(OSError):
            key = f"{path.name} {path.stat().st_mtime_ns} {path.stat().st_size}"
            found[path] = flags[key] = known.get(key) or _unfinished_and_simulated(path)
    if flags != known:
        with suppress(OSError):
            index.write_text(json.dumps(flags), encoding="utf-8")
    records = [Stored(path, *found[path]) for path in sorted(found, reverse=True)]
    older = [record for record in records[_MOST_LISTED:] if record.unfinished and not record.simulated]
    return records[:_MOST_LISTED] + older


def sessions_to_resume(most: int) -> list[Stored]:
    """Every unfinished real session, and then as many practice ones as bring the list up to `most`."""
    unfinished = [record for record in stored_records() if record.unfinished]
    real = [record for record in unfinished if not record.simulated]
    return real + [record for record in unfinished if record.simulated][: max(0, most - len(real))]


def _unfinished_and_simulated(path: Path) -> tuple[bool, bool]:
    """Opening the record will say if anything is wrong."""
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return bool(file.attrs["unfinished"]), bool(file.attrs["simulated"])
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        return False, False
