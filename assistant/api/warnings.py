"""Errors and warnings as a program gets them: with the names of arguments in place of command-line flags."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from gettext import NullTranslations
from typing import ParamSpec, TypeVar

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import verbatim
from procedures.core.reader import Reader

P = ParamSpec("P")
R = TypeVar("R")
_AS_ARGUMENTS = {
    r" \((?:in a job, the key \w+|\w+ in a job(?: or profile)?)\)": "",
    r'--column "([^=]+)=([^"]+)"': r'columns={{"\1": "\2"}}',
    r"--column 1=angle --column 2=radius": 'columns={{"1": "angle", "2": "radius"}}',
    r"use --tach none": 'leave the tach out (tach="none" for a file), and give rpm',
    r"--(tach|force|kind|spectrum) (none|trace|peak|rms)\b": r'\1="\2"',
    r"--pulses \{": "pulses={",
    r"--rate\b": "rate_hz",
    r"--([a-z]+)": r"the argument \1",
}


@dataclass(frozen=True)
class ResultWarning:
    """A reason to doubt a result."""

    code: str
    """One of the warning codes that the commands give. Match on this, since the message may change."""
    message: str


class _ForPrograms(NullTranslations):
    def gettext(self, message: str) -> str:
        for flag, argument in _AS_ARGUMENTS.items():
            message = re.sub(flag, argument, message)
        return message


_READER = Reader(translations=_ForPrograms())


def warnings_of(notices: Iterable[Notice]) -> tuple[ResultWarning, ...]:
    return tuple(ResultWarning(notice.code, _READER.text(notice.message)) for notice in dict.fromkeys(notices))


def naming_arguments(function: Callable[P, R]) -> Callable[P, R]:
    @wraps(function)
    def call(*args: P.args, **keywords: P.kwargs) -> R:
        try:
            return function(*args, **keywords)
        except SpindlewiseError as error:
            cause, remedy = (verbatim(_READER.text(part)) for part in (error.cause_message, error.remedy_message))
            raise SpindlewiseError(cause, remedy, bad_input=error.bad_input) from None

    return call
