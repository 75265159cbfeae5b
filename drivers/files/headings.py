"""What a column's header says: its name, its unit and the words in it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from drivers.files import vocabulary
from drivers.files.vocabulary import Words
from drivers.files.written_units import WrittenUnit, loose_factor, read_unit
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import NUMBER

Certainty: TypeAlias = Literal["plain", "letter", "doubtful"]

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|【([^【】]*)】|\{([^{}]*)\}|<([^<>]*)>")
_CHINESE = "\u3400-\u9fff"
_TAIL_STARTS = re.compile(
    rf"[_ ,/:]+|(?<=[^\W\d])\.(?=[^\W\d])|(?=[×°])|(?<=[a-z])(?=[A-Z][a-z])|(?<=[{_CHINESE}])(?=..|[^{_CHINESE}])"
)
# Before these a single letter is a unit, and no label: "Время, с", "t / s", "Zeit in s".
_SETS_A_UNIT_OFF = re.compile(r"(,|/|\sin|\sв|\sу)\s*$")
_FILLERS = ("", "value", "none", "n/a", "unit", "units", "ts", "rn")
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Heading:
    name: str
    unit: WrittenUnit | None = None
    stem: str = ""
    """The name without its unit. It is empty if the file has no header."""
    certainty: Certainty = "plain"
    """Of the unit. A "letter" ends a name, and may as well be a label: `motor_V`, `Опора Г`, `vib_in`."""

    @property
    def unit_kind(self) -> str | None:
        return self.unit.kind if self.unit else None

    def says(self, words: Words) -> bool:
        return self.stem in words


def own_heading(name: str, unit: str | None = None) -> Heading:
    """For a column that a format names itself, so that nothing is to be read from the name."""
    return Heading(name, read_unit(unit) if unit else None)


def headings_from(rows_above: list[list[str]], width: int) -> list[Heading]:
    """One heading a column. Fewer come back only if the header is plainly too short for the data."""
    rows = [cells for cells in rows_above if cells]
    units: list[str] = []
    # Rows of data types or settings may follow the one of units.
    for last in range(len(rows) - 1, 0, -1):
        is_units = _is_units_row(rows[last][:width]) and (last == len(rows) - 1 or any(map(_unit_in, rows[last])))
        if is_units and len(rows[last - 1]) >= width:
            rows, units = rows[:last], rows[last]
            break
        if len(rows[last]) != width or _has_units(rows[last]):
            break
    names = rows[-1] if rows else []
    if len(names) < width:
        # Twice as many values as names is what decimal commas between commas look like.
        if len(names) > 1 and not any(re.search(r"[:=]|^[\d.]+$", name) for name in names):
            return [Heading(name) for name in names]
        names = []
    names, units = names + [""] * width, [_unit_in(cell) for cell in units] + [""] * width
    return distinct(
        [heading_of(names[n], units[n]) if names[n] else own_heading(f"ch{n + 1}", units[n]) for n in range(width)]
    )


def distinct(headings: list[Heading]) -> list[Heading]:
    seen: set[str] = set()
    renamed = []
    for position, heading in enumerate(headings, 1):
        renamed.append(replace(heading, name=f"{heading.name} ({position})") if heading.name in seen else heading)
        seen.add(heading.name)
    return renamed


def heading_of(name: str, unit_text: str = "", *, strict: bool = True) -> Heading:
    """Makes a heading of a name and a unit. With `strict` off, the stated unit is right whatever the name says."""
    name = "".join(letter for letter in name if letter.isprintable())
    heading = _from_name(name)
    if not unit_text.strip():
        return heading
    stated, own = read_unit(unit_text), heading.unit
    is_named = own is not None and own.unit is not None and heading.stem != name
    is_plain = is_named and heading.certainty == "plain"
    is_sure = is_plain or (is_named and stated.kind == heading.unit_kind == "time")
    if strict and own and is_sure and stated.unit and (own.unit, own.factor) != (stated.unit, stated.factor):
        raise SpindlewiseError(
            _(
                "Column {name} is in {unit} by its name, and in {stated} by the row below.",
                name=name,
                unit=own.text,
                stated=stated.text,
            ),
            _("Keep one."),
        )
    if is_plain and stated.form == "unknown":
        return heading
    heading = replace(heading, unit=stated, certainty="plain")
    return heading if own else _with_loose_factor(heading)


def _unit_in(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell).strip() if cell.startswith(("（", "［")) else cell
    whole = _BRACKETED.fullmatch(cell)
    text = (whole[whole.lastindex or 0] if whole else cell).strip(" -")
    return "" if text.lower() in _FILLERS else text


def _has_units(names: list[str]) -> bool:
    return any((unit := _from_name(name).unit) and unit.unit for name in names)


def _is_units_row(cells: list[str]) -> bool:
    if cells and re.match(r"[XХxх] ", cells[0]):
        return False  # It is the coordinate, and no sign of multiplication.
    written = [cell for cell in cells if _unit_in(cell)]
    known = [cell != _unit_in(cell) or read_unit(cell).form != "unknown" for cell in written]
    return 2 * sum(known) >= len(known) and len(written) == len(
        [cell for cell in written if not NUMBER.fullmatch(cell)]
    )


def _from_name(name: str) -> Heading:
    text = name[:_LONGEST_NAME].translate(str.maketrans("（）［］，／：\u3000", "()[],/: ")).strip()
    unknown = None
    for group in reversed(list(_BRACKETED.finditer(text))):
        unit = read_unit(group[group.lastindex or 0])
        if unit.form != "unknown" or unit.kind:
            return _with_loose_factor(Heading(name, unit, f"{text[: group.start()]} {text[group.end() :]}".strip()))
        unknown = unknown or (unit if len(unit.text) > 1 and group.end() == len(text) else None)
    bare = _BRACKETED.sub("", text).strip()
    if (heading := _from_tail(name, bare)).unit is not None:
        # What the brackets hold may be a word or a factor.
        remarks = " ".join(group[0] for group in _BRACKETED.finditer(text))
        return _with_loose_factor(replace(heading, stem=f"{heading.stem} {remarks}".strip()))
    return Heading(name, unknown, text)


def _from_tail(name: str, text: str) -> Heading:
    if (whole := read_unit(text)).form != "unknown" and re.fullmatch(r"(?![XХxх] ).+\D", text):
        return Heading(name, whole, text)
    # The longest ending wins: vel_mm_s is in mm/s and not in seconds.
    for gap in _TAIL_STARTS.finditer(text):
        stem, tail = text[: gap.start()], text[gap.end() :]
        unit = read_unit(tail)
        is_preposition = tail.lower().startswith("in_") and stem in vocabulary.TIME
        # In "V2" and "bearing 1 g" the number is the channel's.
        is_numbered = re.fullmatch(r"[^\W\d]_?2|(?!1e-|1/|10\^?[-⁻]|1\s*[x×])[1-9].*", tail) and unit.kind != "speed"
        if not stem or (unit.form == "unknown" and not unit.kind) or is_preposition or is_numbered:
            continue
        over = re.split(r"[\s_,]", stem)[-1]
        if gap[0] == "/" and len(over) > 1 and over != stem and read_unit(over).unit:
            return Heading(name, read_unit(f"{over}/{tail}"), stem)
        return Heading(name, unit, stem, _certainty(text[: gap.end()], tail))
    return Heading(name, whole if text.lower() in ("s", "°", "秒", "度") else None, text, "letter")


def _certainty(before: str, tail: str) -> Certainty:
    # In "bore 40 mm" and "dial_0_001_mm" the unit may belong to the number.
    if re.search(r"(?<![^\W\d_])(\d\d|[5-9])[ _]*$", before):
        return "doubtful"
    is_short = (len(tail) == 1 and tail.isalpha()) or tail.lower() in ("in", "min", "my", "mu", "gs", "gn")
    return "letter" if is_short and not _SETS_A_UNIT_OFF.search(before) else "plain"


def _with_loose_factor(heading: Heading) -> Heading:
    factor = loose_factor(heading.stem)
    if factor is None or heading.unit is None or heading.unit.unit is None or read_unit(heading.stem).unit:
        return heading
    if factor > 1:
        # The values may have been multiplied by it, or may have to be.
        return replace(heading, unit=WrittenUnit(f"{heading.unit.text} ×{factor:g}", form="unknown"))
    return replace(heading, unit=heading.unit.times(factor), certainty="doubtful")
