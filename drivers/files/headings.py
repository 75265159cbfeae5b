"""What a column's header says: its name, its unit and the words in it."""

import re
from dataclasses import dataclass, replace

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import known_unit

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
    names, units = names + [""] * width, units + [""] * width
    return distinct([heading_of(names[n], units[n]) if names[n] else _unnamed(n, units[n]) for n in range(width)])


def _unnamed(index: int, unit_cell: str) -> Heading:
    return Heading(f"ch{index + 1}", known_unit(unit_cell.strip("[]()")))


def distinct(headings: list[Heading]) -> list[Heading]:
    seen: set[str] = set()
    renamed = []
    for position, heading in enumerate(headings, 1):
        renamed.append(replace(heading, name=f"{heading.name} ({position})") if heading.name in seen else heading)
        seen.add(heading.name)
    return renamed


def _is_units_row(cells: list[str]) -> bool:
    known = [known_unit(cell.strip("[]()")) is not None or cell[0] in "[(" for cell in cells if cell.strip("[]()-")]
    return 2 * sum(known) >= len(known)


def heading_of(name: str, unit_cell: str = "", *, strict: bool = True) -> Heading:
    """Makes a heading of a name and a unit. With `strict` off, the stated unit is right whatever the name says."""
    name = "".join(letter for letter in name if letter.isprintable())
    stem, unit = _split_unit(name)
    stated = unit_cell.strip("[]()-") if strict else unit_cell.strip()
    if strict and stated and unit is not None and unit != (known_unit(stated) or stated):
        raise SpindlewiseError(
            _(
                "Column {name} is in {unit} by its name, and in {stated} by the row below.",
                name=name,
                unit=unit,
                stated=stated,
            ),
            _("Keep one."),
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
