"""The folder for what the user has set up. Every command reads it, so this module loads next to nothing."""

import os
from pathlib import Path

import platformdirs


def machines_folder() -> Path:
    return Path(
        os.environ.get("SPINDLEWISE_MACHINES") or platformdirs.user_data_path("spindlewise", False) / "machines"
    )
