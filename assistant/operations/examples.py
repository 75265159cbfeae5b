"""The `examples` command."""

import shutil
from pathlib import Path

from assistant.operations.result import Result
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext


def examples(folder: Path) -> Result:
    top = Path(__file__).parents[2]
    # A wheel has them under a name of its own.
    source = top / ("examples" if (top / "pyproject.toml").exists() else "spindlewise_examples")
    try:
        shutil.copytree(source, folder, copy_function=shutil.copyfile)
    except OSError as error:
        cause = _("{folder} cannot be made: {reason}.", folder=str(folder), reason=str(error.strerror))
        raise SpindlewiseError(cause, _("Name a new folder.")) from error
    files = sorted(map(str, folder.iterdir()))
    line = ngettext(
        "{count} example written to {folder}", "{count} examples written to {folder}", len(files), folder=str(folder)
    )
    return Result({"files": files}, [line], [])
