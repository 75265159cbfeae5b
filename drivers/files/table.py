"""What any file of measurements is read into: named columns of numbers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from drivers.files.headings import Heading
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError

MOST_VALUES = 50_000_000


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    values: Floats
    step_s: float | None = None
    """Where the file states it."""

    @property
    def counts_rows(self) -> bool:
        return len(self.values) > 2 and bool(np.all(np.diff(self.values) == 1))


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    line_numbers: Sequence[int] | np.ndarray[tuple[int], np.dtype[np.int64]] = ()
    notices: tuple[Notice, ...] = ()
    rpm: float | None = None
    other_kind: str | None = None
    """What it is, as in "a frequency response", where the file says that it is no time record."""

    def place(self, row: int) -> str:
        return f"line {self.line_numbers[row]}" if len(self.line_numbers) else f"sample {row + 1}"


def refuse_too_many(count: int) -> None:
    if count > MOST_VALUES:
        raise SpindlewiseError(
            f"The file holds over {MOST_VALUES // 10**6} million values.", "Cut out the part that you need."
        )


def checked_column(heading: Heading, values: Any, step_s: float | None = None) -> Column:
    with np.errstate(invalid="ignore"):
        numbers = np.asarray(values, dtype=float).ravel()
    if not (sound := np.abs(numbers) < 1e30).all():
        cause = f"Sample {int(np.argmin(sound)) + 1} of {heading.name} is not a usable number."
        raise SpindlewiseError(cause, "Cut that part out, or record again.")
    return Column(heading, numbers, float(step_s) if step_s and 1e-15 < step_s < 1e9 else None)


@contextmanager
def damage_as_error(kind: str) -> Iterator[None]:
    """A library may raise anything at all on a damaged file."""
    try:
        yield
    except SpindlewiseError:
        raise
    except Exception as error:
        cause = (
            f"This {kind} file is cut off or damaged ({' '.join(str(error).split())[:100] or type(error).__name__})."
        )
        raise SpindlewiseError(cause, "Copy or export it again.") from error
