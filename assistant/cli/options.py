"""What several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from procedures.core.errors import SpindlewiseError
from procedures.core.reader import printable
from procedures.core.units import parse_value

if TYPE_CHECKING:
    from assistant.operations.result import Result


class Amount(click.ParamType[float | str]):
    """A positive number, with a decimal comma or a unit if the user likes."""

    name = "number"

    def __init__(self, kind: str | None = None, unit: str = "", *, least: float = 0, word: str | None = None) -> None:
        self.kind, self.unit, self.least, self.word = kind, unit, least, word

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float | str:
        if str(value).lower() == self.word:
            return str(self.word)
        try:
            number = parse_value(str(value), self.kind, self.unit)
        except SpindlewiseError as error:
            self.fail(printable(str(error)), param, ctx)
        if number <= self.least:
            self.fail(f"It must be above {self.least:g}.", param, ctx)
        return number


FILE = click.Path(path_type=Path, readable=False)
LENGTH = Amount("length", "mm")
file_argument = click.argument("path", metavar="FILE", type=FILE)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
out_option = click.option("--out", type=FILE, help="The session's record. Default: a new file in the records folder.")
overwrite_flag = click.option("--overwrite", is_flag=True, help="Replace the --out file if it exists.")
tach_option = click.option("--tach", metavar="NAME", help="The tach's column, by name or number, or 'none'.")
channels_option = click.option("--channels", metavar="A,B", help="Only these, by name or number.")
rate_option = click.option("--rate", "rate_hz", type=Amount("speed", "Hz"), metavar="HZ", help="The sample rate.")
edge_option = click.option("--edge", type=click.Choice(["rising", "falling"]), help="The tach's leading edge.")
wire_log_option = click.option("--wire-log", type=FILE, help="Add all traffic with the instruments to this file.")


def show(result: "Result", as_json: bool) -> None:
    from assistant.cli.printing import print_result

    print_result(result, as_json=as_json)
