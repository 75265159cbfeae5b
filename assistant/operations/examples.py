"""The `examples` command."""

import shutil
from pathlib import Path

from assistant.operations.result import Result
from procedures.core.errors import SpindlewiseError
from procedures.core.wording import counted


def examples(folder: Path) -> Result:
    top = Path(__file__).parents[2]
    # A wheel has them under a name of its own.
    source = top / ("examples" if (top / "pyproject.toml").exists() else "spindlewise_examples")
    try:
        shutil.copytree(source, folder, copy_function=shutil.copyfile)
    except OSError as error:
        raise SpindlewiseError(f"{folder} cannot be made: {error.strerror}.", "Name a new folder.") from error
    files = sorted(map(str, folder.iterdir()))
    return Result({"files": files}, [f"{counted(len(files), 'example')} written to {folder}"], [])
