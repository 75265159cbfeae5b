"""The options that several commands share, and the preferences by which they write their text."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click
from click.core import ParameterSource

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.core.reader import Preferences, printable
from procedures.core.units import parse_value

if TYPE_CHECKING:
    from assistant.operations.result import Result
    from drivers.files.meaning.stated import Stated


def preferences() -> Preferences:
    """The user's units and language, which are the `obj` of the running command's outermost context."""
    return click.get_current_context().find_root().ensure_object(Preferences)


def choose_units(units: Literal["metric", "inch"]) -> None:
    """Sets the units for the rest of the command, its errors included."""
    click.get_current_context().find_root().obj = replace(preferences(), units=units)


def text_of(message: Message) -> str:
    return printable(preferences().reader().text(message))


def say(message: Message, *, err: bool = False) -> None:
    click.echo(text_of(message), err=err)


def _take_units(context: click.Context, _option: click.Parameter, units: Literal["metric", "inch"] | None) -> None:
    # The variable is read again for the subcommand, and must not undo a flag that stands before it.
    overruled = context.get_parameter_source("units") is ParameterSource.ENVIRONMENT and preferences().units is not None
    if units is not None and not overruled:
        choose_units(units)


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
            self.fail(text_of(error.message), param, ctx)
        if number <= self.least:
            self.fail(text_of(_("It must be above {least:g}.", least=self.least)), param, ctx)
        return number


FILE = click.Path(path_type=Path, readable=False)
LENGTH = Amount("length", "mm")
file_argument = click.argument("path", metavar="FILE", type=FILE)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
units_option = click.option(
    "--units",
    type=click.Choice(["metric", "inch"]),
    envvar="SPINDLEWISE_UNITS",
    show_envvar=True,
    expose_value=False,
    callback=_take_units,
    help="The units to show. Default: the profile's, or metric.",
)
out_option = click.option("--out", type=FILE, help="The session's record. Default: a new file in the records folder.")
overwrite_flag = click.option("--overwrite", is_flag=True, help="Replace the --out file if it exists.")
tach_option = click.option(
    "--tach", metavar="NAME|FILE", help="The tach's column, by name or number; a file of its pulses' times; or 'none'."
)
column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=ROLE,UNIT",
    help="What a column is: its role, its unit or both, as in 'reading=diameter,0.001 mm'. May be repeated.",
)
unit_option = click.option("--unit", help="The unit of the readings, such as mm/s or '0.001 mm'.")
kind_option = click.option("--kind", type=click.Choice(["trace", "points"]), help="Angle and deviation, or x and y.")
spectrum_option = click.option(
    "--spectrum", "measure", type=click.Choice(["peak", "rms", "peak-to-peak"]), help="What a spectrum's values are."
)
channels_option = click.option("--channels", metavar="A,B", help="Only these, by name or number.")
rate_option = click.option("--rate", "rate_hz", type=Amount("speed", "Hz"), metavar="HZ", help="The sample rate.")
edge_option = click.option("--edge", type=click.Choice(["rising", "falling"]), help="The tach's leading edge.")
pulses_option = click.option(
    "--pulses", type=click.IntRange(1, 100_000), default=1, metavar="N", help="The tach's pulses a turn. Default: 1."
)
wire_log_option = click.option("--wire-log", type=FILE, help="Add all traffic with the instruments to this file.")


def stated_in(options: dict[str, Any], path: Path) -> "Stated":
    """Takes what they say about the file out of a command's options."""
    from drivers.files.meaning.stated import Stated

    columns = {}
    for text in options.pop("columns"):
        name, _equals, statement = text.rpartition("=")
        if not name:
            raise SpindlewiseError(
                _("--column {text} names no column.", text=text),
                _("Write it as NAME=ROLE, NAME=UNIT or NAME=ROLE,UNIT."),
            )
        columns[name] = statement
    channels = options.pop("channels", None)
    said = {key: options.pop(key) for key in ("tach", "unit", "rate_hz", "measure", "kind", "edge") if key in options}
    return Stated(columns, channels=channels.split(",") if channels else None, folder=path.parent, **said)


def show(result: "Result", as_json: bool) -> None:
    """Prints a command's result, as JSON or in the user's units and language."""
    from assistant.cli.printing import print_json, print_text

    if as_json:
        print_json(result)
    else:
        print_text(result, preferences().reader(inch_profile=result.inch))
