"""The two ways in which trouble reaches a user: an error that stops, and a notice that goes with a result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class SpindlewiseError(ValueError):
    """A user's mistake or an instrument's fault, with its cause and what to do about it."""

    def __init__(self, cause: str, remedy: str, *, bad_input: bool = True) -> None:
        super().__init__(f"{cause} {remedy}")
        self.cause = cause
        self.remedy = remedy
        self.bad_input = bad_input


@contextmanager
def concerning(place: str) -> Iterator[None]:
    """Makes an error say in which file, run or field it arose."""
    try:
        yield
    except SpindlewiseError as error:
        cause = f"{place}: {error.cause}" if place else error.cause
        raise SpindlewiseError(cause, error.remedy, bad_input=error.bad_input) from error


@dataclass(frozen=True)
class Notice:
    """A warning. Scripts match on the code; the message is for people."""

    code: str
    message: str


def notices_within(place: str, notices: Iterable[Notice]) -> list[Notice]:
    return [Notice(notice.code, f"{place}: {notice.message}") for notice in notices]
