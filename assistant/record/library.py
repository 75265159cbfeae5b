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
_PRACTICE = ".practice"
_NAMED = re.compile(r"(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)\d\d-([^.]+)(?:\.practice)?")


@dataclass(frozen=True)
class Stored:
    path: Path
    unfinished: bool
    simulated: bool
    machine: str = ""
    """Not known of a session that is open or was cut off."""

    @property
    def words(self) -> str:
        """The machine and the time, if the file was named here."""
        named = _NAMED.fullmatch(self.path.stem)
        return f"{self.machine or named[4].replace('-', ' ')}, {self.begun}" if named else self.path.stem

    @property
    def begun(self) -> str:
        named = _NAMED.fullmatch(self.path.stem)
        return f"{named[1]} {named[2]}:{named[3]}" if named else self.path.stem

    def is_of(self, machine: str) -> bool:
        named = _NAMED.fullmatch(self.path.stem)
        return self.machine == machine if self.machine else bool(named and named[4] == file_stem(machine))


def journal_path(record_path: Path) -> Path:
    return record_path.with_name(record_path.name + SUFFIX)


def records_folder() -> Path:
    return Path(os.environ.get("SPINDLEWISE_RECORDS") or platformdirs.user_data_path("spindlewise", False) / "records")


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower())[:40].strip("-")


def new_record_path(machine: str, *, simulated: bool = False) -> Path:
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
    ending = f"{_PRACTICE}.h5" if simulated else ".h5"
    paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}{ending}" for copy in count(1))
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
    """The latest real records and the latest of practice, newest first, and every real job that is unfinished."""
    folder = records_folder()
    # A journal may be in use, so it is not looked into. Only its name tells practice from real work.
    cut_off = (path.with_suffix("") for path in folder.glob(f"*.h5{SUFFIX}"))
    found = {path: (True, path.stem.endswith(_PRACTICE), "") for path in cut_off}
    # HDF5 is slow to load, and the first screen waits for this. So what it said of each file is kept.
    index, known, facts = folder / ".index.json", {}, {}
    with suppress(OSError, ValueError, TypeError, RecursionError):
        listed = dict(json.loads(index.read_bytes())).items()
        known = {key: (bool(one), bool(other), str(name)) for key, (one, other, name) in listed}
    for path in set(folder.glob("*.h5")) - set(found):
        with suppress(OSError):
            key = f"{path.name} {path.stat().st_mtime_ns} {path.stat().st_size}"
            found[path] = facts[key] = known.get(key) or _facts_of(path)
    if facts != known:
        with suppress(OSError):
            index.write_text(json.dumps(facts), encoding="utf-8")
    records = [Stored(path, *found[path]) for path in sorted(found, reverse=True)]
    real, practice = ([record for record in records if record.simulated == kind] for kind in (False, True))
    kept = {*real[:_MOST_LISTED], *practice[:_MOST_LISTED], *(record for record in real if record.unfinished)}
    return [record for record in records if record in kept]


def sessions_to_resume(*, simulated: bool) -> list[Stored]:
    return [record for record in stored_records() if record.unfinished and record.simulated == simulated]


def unfinished_at(machine: str, *, simulated: bool = False) -> list[Stored]:
    return [record for record in sessions_to_resume(simulated=simulated) if record.is_of(machine)]


def _facts_of(path: Path) -> tuple[bool, bool, str]:
    """Whether it is unfinished and simulated, and its machine. Opening the record will say if anything is wrong."""
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return bool(file.attrs["unfinished"]), bool(file.attrs["simulated"]), str(file.attrs["machine"])
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        return False, False, ""
