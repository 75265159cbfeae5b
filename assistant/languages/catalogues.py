"""Finding and loading a translation. English needs none, and loads nothing."""

import io
import zlib
from contextlib import suppress
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from assistant.folders import machines_folder
from procedures.core.messages import _

ENGLISH = "en"
MODEL_MADE = _("A language model made this translation. No native speaker has checked it.")
_FOLDER = Path(__file__).parent


def own_names() -> dict[str, str]:
    """Each language's code, and its name in itself, which is the first line of its file."""
    names = {ENGLISH: "English"}
    for path in sorted(_FOLDER.glob("*.po")):
        with path.open(encoding="utf-8") as file:
            names[path.stem] = file.readline().lstrip("#").strip()
    return names


@cache
def translations_for(code: str) -> NullTranslations:
    if code == ENGLISH:
        return NullTranslations()
    source = (_FOLDER / f"{code}.po").read_bytes()
    # To compile takes ten times as long as to load, so the result is kept. It is used only if it is whole and current.
    kept = machines_folder() / f".{code}.compiled"
    with suppress(OSError):
        content = kept.read_bytes()
        if content[:4] == _checksum(source + content[4:]):
            return GNUTranslations(io.BytesIO(content[4:]))
    compiled = _compiled(source)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(_checksum(source + compiled) + compiled)
    return GNUTranslations(io.BytesIO(compiled))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _compiled(source: bytes) -> bytes:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    write_mo(compiled, read_po(io.BytesIO(source)))
    return compiled.getvalue()
