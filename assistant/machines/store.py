"""The folder where the profiles made in the TUI are kept."""

import os
from pathlib import Path

import platformdirs

from assistant.machines.profile import Profile
from assistant.record.durable import replace_file
from assistant.record.library import file_stem
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _


def machines_folder() -> Path:
    return Path(
        os.environ.get("SPINDLEWISE_MACHINES") or platformdirs.user_data_path("spindlewise", False) / "machines"
    )


def stored_machines() -> list[Path]:
    return sorted(machines_folder().glob("*.toml"))


def machine_path(name: str) -> Path:
    return machines_folder() / f"{file_stem(name) or 'machine'}.toml"


def save_profile(profile: Profile, path: Path, *, overwrite: bool = False) -> None:
    try:
        if path.exists() and not overwrite:
            raise SpindlewiseError(_("{path} exists.", path=str(path)), _("Choose another name."))
        if path.parent == machines_folder():
            path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, profile.text.encode(), remedy=_("Choose another folder, or make room."))
    except OSError as error:
        cause = _("{path} cannot be written: {reason}.", path=str(path), reason=str(error.strerror))
        raise SpindlewiseError(cause, _("Choose another folder.")) from error
