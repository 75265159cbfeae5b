"""Writing a file so that a crash leaves the old one or the new one, and never half of either."""

import os
from contextlib import suppress
from pathlib import Path

from procedures.problems import SpindlewiseError


def replace_file(path: Path, content: bytes) -> None:
    """The caller holds the session's lock, so one temporary name will do, and a crash leaves no pile of them."""
    temporary = path.with_name(f".{path.name}.part")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise SpindlewiseError(
            f"{path} could not be written: {error.strerror}.",
            "Every step is safe in the journal beside it. Make room or close any viewer, then replay or resume it.",
            bad_input=False,
        ) from error
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, and some network drives cannot sync one.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
