"""Run the TUI, and close the session however it ends."""

import sys
from pathlib import Path

import click

from assistant.profile import Profile
from assistant.record.session import check_free, open_record
from assistant.tui.app import Spindlewise
from assistant.tui.replay_screen import ReplayScreen
from assistant.tui.workplace import Workplace
from drivers.links.wire_log import WireLog
from procedures.problems import SpindlewiseError
from procedures.wording import printable


def home() -> None:
    _run(Spindlewise())


def machine(profile: Profile, out: Path | None, *, overwrite: bool, wire_log: Path | None = None) -> None:
    if out is not None:
        check_free(out, overwrite=overwrite)
    _run(Spindlewise(Workplace(profile, out, overwrite=overwrite, log=WireLog(wire_log))))


def resume(path: Path, wire_log: Path | None) -> None:
    _run(Spindlewise(Workplace.resumed(path, WireLog(wire_log))))


def replay(path: Path) -> None:
    record, recovered = open_record(path)
    _run(Spindlewise(replay=ReplayScreen(record, recovered=recovered)))


def _run(app: Spindlewise) -> None:
    try:
        if not (sys.stdin.isatty() and sys.stdout.isatty()):
            raise SpindlewiseError("This command needs a terminal.", "For scripts, see 'spindlewise --help'.")
        app.run()
    finally:
        path = app.workplace.close() if app.workplace else None
    if path is not None:
        click.echo(printable(f"Recorded in {path}"))
    if app.return_code:
        raise SpindlewiseError(
            "The screen stopped on a fault.", "No step was lost: resume the session.", bad_input=False
        )
