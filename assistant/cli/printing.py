"""A result on standard output."""

import json
import sys

import click

from assistant.operations.result import Result
from procedures.core.messages import NOTHING, _
from procedures.core.reader import Reader, printable

_PLOT_WIDTH, _PLOT_HEIGHT = 39, 15
_MOST_PLOTS = 4
_PLAIN = str.maketrans({"µ": "u", "±": "+/-", "°": " deg", "²": "2"})


def print_json(result: Result) -> None:
    click.echo(json.dumps(result.as_json(), indent=2, allow_nan=False))


def print_text(result: Result, reader: Reader) -> None:
    if result.figures and _can_encode("⠿┤"):
        _print_plots(result, reader)
    # The numbers and the warnings come last, where they stay on the screen.
    lines = list(result.lines)
    if result.notices:
        lines.append(NOTHING)
        lines += [_("Warning: {message}", message=notice.message) for notice in dict.fromkeys(result.notices)]
    text = printable("\n".join(map(reader.text, lines)))
    if not _can_encode(text):
        encoding = sys.stdout.encoding or "ascii"
        text = text.translate(_PLAIN).encode(encoding, "replace").decode(encoding)
    click.echo(text)


def _can_encode(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        return False
    return True


def _print_plots(result: Result, reader: Reader) -> None:
    from rich.columns import Columns
    from rich.console import Console

    from assistant.plots.plain_console import STAND_INS, is_plain_console
    from assistant.plots.terminal import draw

    plots = [draw(figure, _PLOT_WIDTH, _PLOT_HEIGHT, reader) for figure in result.figures[:_MOST_PLOTS]]
    if is_plain_console():
        for plot in plots:
            plot.plain = plot.plain.translate(STAND_INS)
    Console().print(Columns(plots), "")
