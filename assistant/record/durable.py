"""Writing a file so that a crash leaves the old one or the new one, and never half of either."""

import os
from contextlib import suppress
from pathlib import Path

from procedures.core.errors import SpindlewiseError

_IN_JOURNAL = "Every step is safe in the journal beside it. Make room or close any viewer, then replay or resume it."


def replace_file(path: Path, content: bytes, remedy: str = _IN_JOURNAL) -> None:
    """There is one temporary name, so that crashes leave no pile of them. A session's lock keeps other writers off."""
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
        raise SpindlewiseError(f"{path} could not be written: {error.strerror}.", remedy, bad_input=False) from error
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, and some network drives cannot sync one.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
