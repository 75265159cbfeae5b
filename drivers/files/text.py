"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

MOST_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, with Unix line ends. Errors do not name the file: the caller does."""
    return decoded(read_bytes(path))


def decoded(raw: bytes) -> str:
    text = raw.decode(_encoding(raw), errors="replace")
    # A logger that sets its file's size beforehand leaves zeros after the last line.
    if (written := text.rstrip("\0")).endswith("\n"):
        text = written
    if "\0" in text:
        raise SpindlewiseError(
            _("This is not a text file, nor of any other kind that is read here."),
            _("Export it as text (UTF-8) or CSV from the program that wrote it."),
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").lstrip("\ufeff")


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        if path.is_file() and path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                return file.read(most)
        if path.is_file():
            raise SpindlewiseError(
                _("The file is over {megabytes} MB.", megabytes=MOST_BYTES // 10**6),
                _("Cut out the part that you need."),
            )
        cause = _("This is a folder.") if path.is_dir() else _("There is no such file.")
        raise SpindlewiseError(cause, _("Check the path."))
    except OSError as error:
        raise SpindlewiseError(
            _("The file cannot be read: {reason}.", reason=str(error.strerror)), _("Check its path and rights.")
        ) from error


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    as_utf8 = raw.decode("utf-8", errors="replace")
    if as_utf8.isascii():
        return "utf-8"
    # One stray byte does not make a code page of a file whose other letters are good UTF-8.
    bad = as_utf8.count("\ufffd")
    good = len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")) - bad
    if good > bad and (not bad or good > 4 * bad):
        return "utf-8"
    from drivers.files.code_pages import code_page  # Few files need it, and every TOML file passes here.

    return code_page(raw, is_partly_utf8=good > bad)
