"""Open the TUI at a machine, a session or a record."""

from pathlib import Path

from assistant.machines.profile import Profile
from assistant.record.library import check_free
from assistant.tui.app import METER, Spindlewise
from assistant.tui.terminal import run_app
from assistant.tui.workplace import Workplace
from drivers.links.wire_log import WireLog
from procedures.core.reader import Preferences


def machine(
    profile: Profile,
    out: Path | None,
    *,
    overwrite: bool,
    wire_log: Path | None = None,
    preferences: Preferences | None = None,
) -> None:
    if out is not None:
        check_free(out, overwrite=overwrite)
    run_app(Spindlewise(Workplace(profile, out, overwrite=overwrite, log=WireLog(wire_log)), preferences=preferences))


def meter(profile: Profile, preferences: Preferences | None = None) -> None:
    run_app(Spindlewise(Workplace(profile), preferences=preferences, wish=METER))


def resume(path: Path, wire_log: Path | None, preferences: Preferences | None = None) -> None:
    run_app(Spindlewise(Workplace.resumed(path, WireLog(wire_log)), preferences=preferences))


def replay(path: Path, preferences: Preferences | None = None) -> None:
    from assistant.record.session import open_record
    from assistant.tui.screens.replay import ReplayScreen

    record, recovered = open_record(path)
    run_app(Spindlewise(replay=ReplayScreen(record, recovered=recovered), preferences=preferences))
