"""The `report` and `export` commands."""

from pathlib import Path

from assistant.operations.result import Result
from assistant.record.durable import replace_file
from assistant.record.session import is_shown_in_inches, open_record, record_path
from assistant.session.replay import verify
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.reader import Preferences

_REMEDY = _("The record is unchanged. Make room, or close the file where it is open, and try again.")
_NAME_ANOTHER = _("Name another.")


def report(path: Path, out: Path, *, overwrite: bool = False, preferences: Preferences | None = None) -> Result:
    """Writes a record as one HTML page, in its profile's units unless the preferences name others."""
    from assistant.reports.page import page_of

    record, _recovered = open_record(path)
    if not out.parent.is_dir():
        cause = _("There is no folder {folder}.", folder=str(out.parent))
        raise SpindlewiseError(cause, _("Name a file in a folder that exists."))
    _refuse_taken([out], path, overwrite=overwrite)
    checked, inch = verify(record), is_shown_in_inches(record)
    reader = (preferences or Preferences()).reader(inch_profile=inch)
    replace_file(out, page_of(record, checked, record_path(path).name, reader).encode(), _REMEDY)
    lines = [_("Written to {path}", path=str(out))]
    return Result({"report": str(out), "matches": checked.matches}, lines, checked.notices, inch=inch)


def export(path: Path, folder: Path, *, overwrite: bool = False) -> Result:
    """Writes a record as CSV and UFF files. Programs read those, so they are always metric and in English."""
    from assistant.reports.exports import files_of

    record, _recovered = open_record(path)
    files = {folder / name: content for name, content in files_of(record)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = _("The folder {folder} cannot be made: {reason}.", folder=str(folder), reason=str(error.strerror))
        raise SpindlewiseError(cause, _NAME_ANOTHER) from error
    _refuse_taken(list(files), path, overwrite=overwrite)
    for target, content in files.items():
        replace_file(target, content, _REMEDY)
    written = ngettext(
        "{count} file written to {folder}", "{count} files written to {folder}", len(files), folder=str(folder)
    )
    return Result({"files": [str(target) for target in files]}, [written], verify(record).notices)


def _refuse_taken(targets: list[Path], source: Path, *, overwrite: bool) -> None:
    for target in filter(Path.exists, targets):
        if target.is_dir():
            raise SpindlewiseError(_("{path} is a folder.", path=str(target)), _NAME_ANOTHER)
        if target.samefile(record_path(source)):
            raise SpindlewiseError(_("{path} is the record itself.", path=str(target)), _NAME_ANOTHER)
        if not overwrite:
            cause = _("{path} exists already.", path=str(target))
            raise SpindlewiseError(cause, _("Choose another name, or give --overwrite."))
