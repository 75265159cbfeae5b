"""What makes a page readable from a step away, by a newcomer, and on a plain console."""

import re
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text
from textual.renderables.digits import Digits

from assistant.plots.plain_console import is_plain_console
from procedures.guides.steps.figures import Figure

_NAMES = {
    r"\b(1x|a1)\b": "1x, a1: once a turn",
    r"\ba2\b": "a2: twice a turn",
    r"\ba3\b": "a3: three times a turn",
    r"\bPy\b": "Py: cutting force",
    r"\bFc\b": "Fc: the weight's pull",
    r"\bG\d": "G: balance grade",
    r"\bK_R\b": "K_R: the oval's share of the limit",
}
_CONSOLE = Console(width=200)


def plain_names(text: str) -> str:
    return " · ".join(words for pattern, words in _NAMES.items() if re.search(pattern, text))


def words_of(figure: Figure) -> list[str]:
    return [
        str(figure.title),
        str(getattr(figure, "x_label", "")),
        *(each.label for key in ("marks", "curves") for each in getattr(figure, key, ())),
    ]


def _rows(digits: str) -> list[str]:
    """A decimal point gets room of its own, since to miss it is to fit a hundred times the weight."""
    whole, point, rest = digits.partition(".")
    if point:
        return [f"{left} {dot} {right}" for left, dot, right in zip(_rows(whole), "  ▄", _rows(rest), strict=True)]
    if is_plain_console() and len(digits) > 1:
        # Its strokes reach the edges of their cells, and would run together.
        return [" ".join(row) for row in zip(*map(_rows, digits), strict=True)]
    return "".join(each.text for each in _CONSOLE.render(Digits(digits, "bold"))).splitlines()


def large(text: str, style: str) -> Text:
    """Three rows high. Only numbers that stand alone grow; the words between them stay on the bottom row."""
    parts = re.split(r"(?<!\S)(\d+(?:\.\d+)?)(?=[ °]|$)", text)
    blocks = [_rows(part) if n % 2 else [" " * len(part)] * 2 + [part] for n, part in enumerate(parts)]
    for n, part in enumerate(parts):
        if part.startswith("°"):
            blocks[n] = ["o".ljust(len(part)), blocks[n][1], f" {part[1:]}"]
    return Text("\n".join("".join(row) for row in zip(*blocks, strict=True)), style)


def height_of(lines: Iterable[Text], width: int) -> int:
    return sum(len(line.wrap(_CONSOLE, max(1, width))) for line in lines)
