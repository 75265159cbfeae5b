"""What makes a page readable from a step away, by a newcomer, and on a plain console."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text
from textual.renderables.digits import Digits

from assistant.plots.plain_console import is_plain_console
from assistant.tui.widgets.page import Large
from procedures.core.messages import Message, Value, _, joined
from procedures.core.quantities import Quantity, Unit
from procedures.core.reader import PLACE, Reader, printable
from procedures.guides.steps.figures import Figure

_NAMES = {
    r"\b(1x|a1)\b": _("1x, a1: once a turn"),
    r"\ba2\b": _("a2: twice a turn"),
    r"\ba3\b": _("a3: three times a turn"),
    r"\bPy\b": _("Py: cutting force"),
    r"\bFc\b": _("Fc: the weight's pull"),
    r"\bG\d": _("G: balance grade"),
    r"\bK_R\b": _("K_R: the oval's share of the limit"),
}
_CONSOLE = Console(width=200)


def plain_names(said: Iterable[Value]) -> Message:
    """Explains the field's symbols that these messages use. Their templates are the same for every reader."""
    keys = " ".join(key for value in said for key in _keys_of(value))
    return joined((name for pattern, name in _NAMES.items() if re.search(pattern, keys)), " · ")


def _keys_of(value: Value) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Message):
        # A whole number may be part of a symbol, as in "a{order}". Any other value counts as a digit, as in "G{grade}".
        orders = {name: str(inner) for name, inner in value.values.items() if isinstance(inner, int)}
        yield PLACE.sub(lambda place: orders.get(place[1], "0"), value.template)
        for inner in value.values.values():
            yield from _keys_of(inner)


def words_of(figure: Figure) -> list[Value]:
    labelled = (*getattr(figure, "marks", ()), *getattr(figure, "curves", ()))
    return [figure.title, getattr(figure, "x_label", ""), *(part.label for part in labelled)]


def _rows(digits: str) -> list[str]:
    """Draws a number. A decimal point gets room of its own, since to miss it is to fit 100 times the weight."""
    whole, mark, rest = digits.partition("," if "," in digits else ".")
    if mark:
        column = "  ▄" if mark == "." or is_plain_console() else "  ▟"
        return [f"{left} {dot} {right}" for left, dot, right in zip(_rows(whole), column, _rows(rest), strict=True)]
    if is_plain_console() and len(digits) > 1:
        # Its strokes reach the edges of their cells, and would run together.
        return [" ".join(row) for row in zip(*map(_rows, digits), strict=True)]
    return "".join(segment.text for segment in _CONSOLE.render(Digits(digits, "bold"))).splitlines()


def _small(text: str) -> list[str]:
    return [" " * cell_len(text)] * 2 + [text]


def _blocks(reader: Reader, part: Value) -> list[list[str]]:
    if isinstance(part, int | float):
        return [_rows(reader.text(part))]
    if not isinstance(part, Quantity):
        return [_small(reader.text(part))]
    unit = ["o", " ", " "] if part.unit == "deg" else _small(f" {reader.text(Unit(part.unit))}")
    return [_rows(reader.text(replace(part, bare=True))), unit]


def large(reader: Reader, line: Large) -> Text:
    """Writes the line's numbers three rows high."""
    blocks = _blocks(reader, line.parts[0])
    for before, part in pairwise(line.parts):
        gap = "  " if isinstance(before, Quantity) and isinstance(part, Quantity) else " "
        blocks += [_small(gap), *_blocks(reader, part)]
    return Text(printable("\n".join("".join(row) for row in zip(*blocks, strict=True))), line.style)


def height_of(lines: Iterable[Text], width: int) -> int:
    return sum(len(line.wrap(_CONSOLE, max(1, width))) for line in lines)
