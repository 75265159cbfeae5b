"""The lines that a microcontroller prints: the keys that describe them, and reading them into rows."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from drivers.driver import Settings
from drivers.files.toml_files import Name, Positive, measured
from procedures.core.messages import _
from procedures.core.units import SIZES

COUNTER, TIME = "counter", "time"
_WRAPS = (2**8, 2**15, 2**16, 2**31, 2**32)


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except (re.error, OverflowError) as error:
        raise ValueError(_("This is no regular expression: {reason}.", reason=str(error))) from error
    return text


class LineStreamSettings(Settings):
    timeout_s: Annotated[float, Field(ge=0.1, le=600), measured("time", "s")] = 5.0
    """Long enough for a board that starts anew when its port is opened."""
    start: str = ""
    stop: str = ""
    boot_s: Annotated[float, Field(ge=0, le=60), measured("time", "s")] = 2.0
    pattern: Annotated[str, AfterValidator(_pattern)] | None = None
    columns: Annotated[list[Name], Field(min_length=1, max_length=18)] | None = None
    time_unit: Literal["s", "ms", "us"] | None = None
    rate_hz: Positive | None = None
    tach_pattern: Annotated[str, AfterValidator(_pattern)] | None = None

    @property
    def signal_unit(self) -> str:
        return "counts"

    @property
    def step_s(self) -> float:
        """Of the time stamps."""
        return SIZES["time"][self.time_unit or "us"]

    @model_validator(mode="after")
    def _described(self) -> Self:
        names = self.columns
        if self.pattern and re.compile(self.pattern).groups != len(names or ()):
            raise ValueError(_("pattern needs columns, with a name for each pair of brackets in it."))
        if names and (names.count(TIME) > 1 or names.count(COUNTER) > 1 or set(names) <= {COUNTER, TIME}):
            raise ValueError(_("columns may have one counter and one time, and needs at least one other name."))
        if names and TIME in names and not self.time_unit:
            raise ValueError(_('A time among the columns needs its time_unit: "s", "ms" or "us".'))
        if names and TIME not in names and (self.rate_hz is None or self.tach_pattern):
            raise ValueError(_("With no time among the columns, give rate_hz, and the tach as a column."))
        if self.rate_hz and TIME in (names or [TIME]):
            raise ValueError(_("The lines have a time, so leave rate_hz out."))
        if self.tach_pattern and re.compile(self.tach_pattern).groups != 1:
            raise ValueError(_("tach_pattern needs one pair of brackets, round the time of the pulse."))
        return self


def numbers_in(line: str, pattern: re.Pattern[str] | None) -> list[float] | None:
    """None if it is no line of numbers. With no pattern they stand between commas, semicolons or blanks."""
    if pattern is None:
        cells = line.replace(",", " ").replace(";", " ").split()
    else:
        cells = list(found.groups()) if (found := pattern.fullmatch(line)) else []
    try:
        numbers = [float(cell) for cell in cells]
    except (ValueError, TypeError):
        return None
    return numbers if numbers and math.isfinite(sum(numbers)) else None


def advance(before: float, after: float) -> float:
    """How far a counter has gone, which may have wrapped round. It is negative if it has started anew."""
    if after >= before:
        return after - before
    wrap = next((wrap for wrap in _WRAPS if 0.9 * wrap <= before - after < wrap), 0)
    return after - before + wrap
