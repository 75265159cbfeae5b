"""Which language is spoken: that of SPINDLEWISE_LANGUAGE, or else the one last chosen on the home screen."""

import os
import re
from pathlib import Path

from assistant.folders import machines_folder
from assistant.languages.catalogues import ENGLISH, own_names
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined


def chosen_language() -> str:
    if asked := os.environ.get("SPINDLEWISE_LANGUAGE", "").strip():
        # A locale's name will do, as in uk_UA.UTF-8.
        code = re.split(r"[_.-]", asked)[0].lower()
        if code not in own_names():
            raise SpindlewiseError(
                _("SPINDLEWISE_LANGUAGE is '{text}', and there is no such translation.", text=asked),
                _("Use one of {codes}.", codes=joined(f"{own} ({name})" for own, name in own_names().items())),
            )
        return code
    try:
        code = _choice_path().read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ENGLISH
    return code if code == ENGLISH or code in own_names() else ENGLISH


def keep_language(code: str) -> None:
    try:
        _choice_path().parent.mkdir(parents=True, exist_ok=True)
        _choice_path().write_text(code, encoding="utf-8")
    except OSError as error:
        cause = _("{path} could not be written: {reason}.", path=str(_choice_path()), reason=str(error.strerror))
        raise SpindlewiseError(cause, _("The language holds until you quit."), bad_input=False) from error


def _choice_path() -> Path:
    return machines_folder() / "language.txt"
