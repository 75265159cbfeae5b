"""The `report` and `export` commands."""

from pathlib import Path

from assistant.operations.result import Result
from assistant.record.durable import replace_file
from assistant.record.session import open_record, record_path
from assistant.session.replay import verify
from procedures.core.errors import SpindlewiseError
from procedures.core.wording import counted

_REMEDY = "The record is unchanged. Make room, or close the file where it is open, and try again."


def report(path: Path, out: Path, *, overwrite: bool = False) -> Result:
    from assistant.reports.page import page_of

    record, _ = open_record(path)
    if not out.parent.is_dir():
        raise SpindlewiseError(f"There is no folder {out.parent}.", "Name a file in a folder that exists.")
    _refuse_taken([out], path, overwrite=overwrite)
    checked = verify(record)
    replace_file(out, page_of(record, checked, record_path(path).name).encode(), _REMEDY)
    return Result({"report": str(out), "matches": checked.matches}, [f"Written to {out}"], checked.notices)


def export(path: Path, folder: Path, *, overwrite: bool = False) -> Result:
    from assistant.reports.exports import files_of

    record, _ = open_record(path)
    files = {folder / name: content for name, content in files_of(record)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SpindlewiseError(f"The folder {folder} cannot be made: {error.strerror}.", "Name another.") from error
    _refuse_taken(list(files), path, overwrite=overwrite)
    for target, content in files.items():
        replace_file(target, content, _REMEDY)
    lines = [f"{counted(len(files), 'file')} written to {folder}"]
    return Result({"files": [str(each) for each in files]}, lines, verify(record).notices)


def _refuse_taken(targets: list[Path], source: Path, *, overwrite: bool) -> None:
    for target in filter(Path.exists, targets):
        if target.is_dir() or target.samefile(record_path(source)):
            raise SpindlewiseError(
                f"{target} is {'a folder' if target.is_dir() else 'the record itself'}.", "Name another."
            )
        if not overwrite:
            raise SpindlewiseError(f"{target} exists already.", "Choose another name, or give --overwrite.")
