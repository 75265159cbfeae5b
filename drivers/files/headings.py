"""What a column's header says: its name, its unit and the words in it."""

import re
from dataclasses import dataclass

from procedures.problems import SpindlewiseError
from procedures.units import known_unit

_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]")
_SUFFIX_STARTS = re.compile(r"[_ ,/]+")


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None = None
    words: tuple[str, ...] = ()
    """In lower case, without the unit. There are none if the file has no header."""

    @property
    def unit_or_name(self) -> str | None:
        """A column of time or angle may be headed by its unit alone: "ms", "deg"."""
        return self.unit or known_unit(self.name)

    def says(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)


def headings_from(rows_above: list[list[str]], width: int) -> list[Heading]:
    """One heading a column. Fewer come back only if the header is plainly too short for the data."""
    rows = [cells for cells in rows_above if cells]
    units: list[str] = []
    if len(rows) > 1 and len(rows[-2]) >= width and _is_units_row(rows[-1][:width]):
        units = rows.pop()
    names = rows[-1] if rows else []
    if len(names) < width:
        # Twice as many values as names is what decimal commas between commas look like.
        if len(names) > 1 and not any(re.search(r"[:=]|^[\d.]+$", name) for name in names):
            return [Heading(name) for name in names]
        names = []
    headings: list[Heading] = []
    for index in range(width):
        name = names[index] if names else ""
        heading = _heading(name, units[index] if index < len(units) else "") if name else Heading(f"ch{index + 1}")
        if any(other.name == heading.name for other in headings):
            heading = Heading(f"{heading.name} ({index + 1})", heading.unit, heading.words)
        headings.append(heading)
    return headings


def _is_units_row(cells: list[str]) -> bool:
    known = [known_unit(cell.strip("[]()")) is not None or cell[0] in "[(" for cell in cells if cell.strip("[]()-")]
    return 2 * sum(known) >= len(known)


def _heading(name: str, unit_cell: str) -> Heading:
    name = "".join(letter for letter in name if letter.isprintable())
    stem, unit = _split_unit(name)
    stated = unit_cell.strip("[]()-")
    if stated and unit is not None and unit != (known_unit(stated) or stated):
        raise SpindlewiseError(
            f"Column {name} is in {unit} by its name, and in {stated} by the row below.", "Keep one."
        )
    words = tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem).lower()))
    return Heading(name, (known_unit(stated) or stated) if stated else unit, words)


def _split_unit(name: str) -> tuple[str, str | None]:
    if match := _BRACKETED.fullmatch(name):
        return match[1], known_unit(match[2]) or match[2].strip() or None
    # The longest ending wins: vel_mm_s is in mm/s and not in seconds.
    for gap in _SUFFIX_STARTS.finditer(name):
        if unit := known_unit(name[gap.end() :]):
            return name[: gap.start()], unit
    return name, None
