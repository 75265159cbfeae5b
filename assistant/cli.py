"""The `spindlewise` command. Each subcommand imports its own work, so that `--help` loads next to nothing."""

import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from assistant import __version__
from drivers.files.progress import reporting_to
from procedures.problems import SpindlewiseError
from procedures.units import parse_value
from procedures.wording import printable

if TYPE_CHECKING:
    from assistant.commands.result import Result
    from simulators.head import Law


class _ProgressLine:
    """Shows on a terminal how far a read has come, once it has taken a noticeable time."""

    def __init__(self) -> None:
        self._shown_at = time.monotonic() + 0.5

    def __call__(self, share: float) -> None:
        if sys.stderr.isatty() and time.monotonic() > self._shown_at:
            self._shown_at = time.monotonic() + 0.1
            # The cursor goes back, so that whatever is printed next covers it.
            click.echo(f"Reading {100 * share:3.0f} %\r", err=True, nl=False)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with reporting_to(_ProgressLine()):
                return super().invoke(ctx)
        except SpindlewiseError as error:
            click.echo(printable(f"Error: {error.cause}\n{error.remedy}"), err=True)
            ctx.exit(2 if error.bad_input else 1)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("SPINDLEWISE_DEBUG"):
                raise
            click.echo(printable(f"Error: {error!r}\nRun it with SPINDLEWISE_DEBUG=1 for the details."), err=True)
            ctx.exit(1)


class _Amount(click.ParamType[float | str]):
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


_FILE = click.Path(path_type=Path, readable=False)
_LENGTH = _Amount("length", "mm")
_file = click.argument("path", metavar="FILE", type=_FILE)
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_out = click.option("--out", type=_FILE, help="The session's record. Default: a new file in the records folder.")
_overwrite = click.option("--overwrite", is_flag=True, help="Replace the --out file if it exists.")
_tach = click.option("--tach", metavar="NAME", help="The tach's column, by name or number, or 'none'.")
_channels = click.option("--channels", metavar="A,B", help="Only these, by name or number.")
_rate = click.option("--rate", "rate_hz", type=_Amount("speed", "Hz"), metavar="HZ", help="The sample rate.")
_edge = click.option("--edge", type=click.Choice(["rising", "falling"]), help="The tach's leading edge.")
_wire_log = click.option("--wire-log", type=_FILE, help="Add all traffic with the instruments to this file.")


def _print(result: "Result", as_json: bool) -> None:
    from assistant.printing import print_result

    print_result(result, as_json=as_json)


@click.group(cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="spindlewise")
@click.pass_context
def main(context: click.Context) -> None:
    """Balance a spindle, and choose the centrifugal force that makes a bored hole round.

    With no command, opens the home screen.
    """
    if context.invoked_subcommand is None:
        from assistant.tui.app import Spindlewise
        from assistant.tui.terminal import run_app

        run_app(Spindlewise())


@main.command()
@click.argument("path", metavar="MACHINE.toml", type=_FILE)
@_out
@_overwrite
@_wire_log
def run(path: Path, out: Path | None, overwrite: bool, wire_log: Path | None) -> None:
    """Work at the machine that a profile describes."""
    from assistant.profile import Profile
    from assistant.tui import launch

    launch.machine(Profile.load(path), out, overwrite=overwrite, wire_log=wire_log)


@main.command()
@click.argument("scenario", required=False)
@click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), help="The same seed gives the same machine. Default: a new one."
)
@click.option("--law", type=click.Choice(["tensor", "cos-alpha"]), default="tensor", help="How an angled weight acts.")
@click.option("--exam", is_flag=True, help="Hide the advice and the hints.")
@click.option("--list", "listing", is_flag=True, help="List the scenarios.")
@_out
@_overwrite
def train(
    scenario: str | None, seed: int | None, law: "Law", exam: bool, listing: bool, out: Path | None, overwrite: bool
) -> None:
    """Work at a simulated machine.

    SCENARIO is a name from --list, boring-head by default, or an instructor's TOML file.
    """
    if listing:
        from simulators.scenarios import lesson_of, scenario_names

        for name in scenario_names():
            click.echo(f"{name:16}{lesson_of(name).level:8}{lesson_of(name).title}")
        return
    from assistant.training.profiles import training_profile
    from assistant.tui import launch

    launch.machine(training_profile(scenario, seed, law, exam=exam), out, overwrite=overwrite)


@main.command()
@_file
@_wire_log
def resume(path: Path, wire_log: Path | None) -> None:
    """Go on with a session that was left or cut off."""
    from assistant.tui import launch

    launch.resume(path, wire_log)


@main.command()
@click.argument("path", metavar="MACHINE.toml", type=_FILE)
@_wire_log
@_json
def check(path: Path, wire_log: Path | None, as_json: bool) -> None:
    """Connect to each instrument and take one reading. Exits with 1 if any fails."""
    from assistant.commands.check import check

    result = check(path, wire_log)
    _print(result, as_json)
    if not result.fields["ok"]:
        sys.exit(1)


@main.command()
@click.option("--profile", "path", type=_FILE, default="emulated.toml", show_default=True, help="The profile to write.")
@click.option("--digitiser", metavar="MODEL", default="rigol-ds1000z", show_default=True, help="Or an analyzer.")
@click.option("--gauge", metavar="MODEL", default="mahr-c1202", show_default=True)
@click.option("--way", type=click.Choice(["marks", "table", "index"]), default="table", help="How holes are traced.")
@click.option("--scenario", help="As for train.")
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=0, help="The same seed gives the same machine.")
@click.option("--overwrite", is_flag=True, help="Replace the --profile file even if emulate did not write it.")
def emulate(path: Path, **options: Any) -> None:
    """Serve emulated instruments on this PC, and write a profile that points at them."""
    from assistant.commands.emulate import emulate

    emulate(path, lambda text: click.echo(printable(text)), **options)


@main.command()
@click.option("--out", type=_FILE, required=True, help="The record to write.")
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=0, help="The same seed gives the same machine.")
@_overwrite
@_json
def demo(out: Path, seed: int, overwrite: bool, as_json: bool) -> None:
    """Balance a simulated head and choose its Fc, with no TUI."""
    from assistant.commands import sessions

    _print(sessions.demo(out, seed=seed, overwrite=overwrite), as_json)


@main.command()
@_file
@_json
def replay(path: Path, as_json: bool) -> None:
    """Step through a record, or recompute it with --json."""
    if as_json or not (sys.stdin.isatty() and sys.stdout.isatty()):
        from assistant.commands import sessions

        _print(sessions.replay(path), as_json)
    else:
        from assistant.tui import launch

        launch.replay(path)


@main.command()
@_file
@click.option("--out", type=_FILE, required=True, help="The HTML file to write.")
@_overwrite
@_json
def report(path: Path, out: Path, overwrite: bool, as_json: bool) -> None:
    """A record as one page to print."""
    from assistant.commands import handover

    _print(handover.report(path, out, overwrite=overwrite), as_json)


@main.command()
@_file
@click.option("--out", type=_FILE, required=True, metavar="FOLDER", help="It is made if need be.")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names in it.")
@_json
def export(path: Path, out: Path, overwrite: bool, as_json: bool) -> None:
    """A record as CSV and UFF58 files."""
    from assistant.commands import handover

    _print(handover.export(path, out, overwrite=overwrite), as_json)


@main.command()
@_file
@_tach
@_channels
@click.option(
    "--rpm", type=_Amount("speed", "rpm"), help="With no tach, the rough speed. With one, the speed expected."
)
@_rate
@_edge
@click.option("--unit", help="The unit of channels that state none.")
@click.option("--to", metavar="UNIT", help="Give amplitudes in this unit, such as um, mm/s or g.")
@click.option("--mains", "mains_hz", type=click.Choice([50, 60]), help="Warn where an order lies on this mains.")
@click.option("--orders", type=click.IntRange(3, 1000), help="The highest order. Default: 5.")
@click.option(
    "--spectrum", "measure", type=click.Choice(["peak", "rms", "peak-to-peak"]), help="What a spectrum's values are."
)
@_json
def harmonics(path: Path, as_json: bool, **options: Any) -> None:
    """Speed, and the amplitude and phase of each order."""
    from assistant.commands.harmonics import harmonics

    _print(harmonics(path, **options), as_json)


@main.command()
@_file
@click.option(
    "--upr", type=_Amount(least=1, word="none"), metavar="N|none", help="Default: 50 for traces, none for points."
)
@click.option("--unit", help="The unit of a file that states none.")
@click.option("--radius", "radius_mm", type=_LENGTH, metavar="MM", help="The radius of a traced part.")
@click.option("--kind", type=click.Choice(["trace", "points"]), help="Angle and deviation, or x and y.")
@_json
def roundness(path: Path, as_json: bool, **options: Any) -> None:
    """Reference circles, lobes and the oval of a trace or of points."""
    from assistant.commands.roundness import roundness

    _print(roundness(path, **options), as_json)


@main.command()
@click.argument("path", metavar="JOB.toml", type=_FILE)
@_json
def balance(path: Path, as_json: bool) -> None:
    """Correction weights from the runs in a job file."""
    from assistant.commands.balance import balance

    _print(balance(path), as_json)


@main.command()
@click.argument("path", metavar="JOB.toml", type=_FILE)
@_json
def fc(path: Path, as_json: bool) -> None:
    """The centrifugal force Fc from the borings in a job file."""
    from assistant.commands.fc import fc

    _print(fc(path), as_json)


@main.command()
@click.option("--grade", type=_Amount(), help="G in mm/s, such as 2.5.")
@click.option(
    "--application",
    type=click.Choice(["roughing", "fine-finish", "machining-centre", "high-speed"]),
    help="In place of --grade.",
)
@click.option("--mass-kg", type=_Amount("mass", "kg"), required=True, help="Of all that turns.")
@click.option("--rpm", type=_Amount("speed", "rpm"), required=True, help="The working speed.")
@click.option("--radius-mm", type=_LENGTH, help="Where weights go: gives grams, and a trial weight.")
@click.option(
    "--planes-mm", type=_LENGTH, nargs=2, help="Two planes' distances from the centre of mass, one on each side."
)
@click.option("--length-mm", type=_LENGTH, help="With --diameter-mm, tells whether one plane is enough.")
@click.option("--diameter-mm", type=_LENGTH)
@click.option("--holder", type=click.Choice(["hsk", "steep-taper"]), help="Warns if the grade is finer than it clamps.")
@click.option("--residual-gmm", type=_Amount("unbalance", "gmm"), help="A measured unbalance to judge.")
@click.option(
    "--trial-share", type=_Amount(), default="0.1", help="A trial's force over the rotor's weight. Default: 0.1."
)
@_json
def tolerance(as_json: bool, **options: Any) -> None:
    """The permissible unbalance for a grade."""
    from assistant.commands.tolerance import tolerance

    _print(tolerance(**options), as_json)


@main.command()
@click.option("--size", required=True, metavar="DxHxd", help="Diameter, width and bore in mm, as in 600x75x305.")
@click.option("--unbalanced-mass-g", type=_Amount("mass", "g"), help="The permissible one, from the wheel's standard.")
@click.option("--class", "wheel_class", type=click.IntRange(1, 4), help="In its place, for the paper's six wheels.")
@click.option("--accuracy", type=click.Choice(["AA", "A", "B"], case_sensitive=False), default="B", help="Default: B.")
@click.option("--density", "density_g_cm3", type=_Amount(), default="2.5", help="In g/cm³. Default: 2.5.")
@click.option("--radius-mm", type=_LENGTH, help="Of the sliding masses: gives the grams that each needs.")
@click.option("--masses", type=click.IntRange(2, 3), default=3, help="How many slide. Default: 3.")
@_json
def wheel(as_json: bool, **options: Any) -> None:
    """A grinding wheel's mass, its unbalance as delivered, and the balancer that it needs."""
    from assistant.commands.wheel import wheel

    _print(wheel(**options), as_json)


@main.command()
@_file
@_json
def inspect(path: Path, as_json: bool) -> None:
    """What a file of measurements holds."""
    from assistant.commands.inspect import inspect

    _print(inspect(path), as_json)


@main.command()
@_file
@_tach
@_channels
@_rate
@_edge
@_json
def runup(path: Path, as_json: bool, **options: Any) -> None:
    """1x against speed from a run-up or coast-down, with its resonances."""
    from assistant.commands.run_up import run_up

    _print(run_up(path, **options), as_json)


@main.command()
@click.argument("path", metavar="FILE.toml", type=_FILE)
@_json
def spindle(path: Path, as_json: bool) -> None:
    """Deflection, bearing loads, stiffness and bending frequencies from a [spindle] table."""
    from assistant.commands.spindle import spindle

    _print(spindle(path), as_json)


@main.command()
@click.argument("path", metavar="FILE.toml", type=_FILE)
@_json
def drive(path: Path, as_json: bool) -> None:
    """Forcing bands, twisting frequencies and the speeds to avoid from a [drive] table."""
    from assistant.commands.drive import drive

    _print(drive(path), as_json)


@main.command()
@click.argument("folder", type=_FILE, default="examples")
@_json
def examples(folder: Path, as_json: bool) -> None:
    """Write the example files into a new folder."""
    from assistant.commands.examples import examples

    _print(examples(folder), as_json)
