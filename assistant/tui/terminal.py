"""Run the TUI, and close the session however it ends."""

import os
import sys
import threading

import click

from assistant.record.library import stored_records
from assistant.tui.app import Spindlewise
from procedures.core.errors import SpindlewiseError
from procedures.core.reader import printable


def _end_with_the_terminal(done: threading.Event) -> None:
    """Where no hang-up signal comes, the program would live on unseen, holding the session and the ports."""
    while not done.wait(1):
        if not os.isatty(0):
            os._exit(1)  # The screen cannot be closed in order any more, and the journal has every step.


def run_app(app: Spindlewise) -> None:
    done = threading.Event()
    try:
        if not (sys.stdin.isatty() and sys.stdout.isatty()):
            raise SpindlewiseError("This command needs a terminal.", "For scripts, see 'spindlewise --help'.")
        threading.Thread(target=_end_with_the_terminal, args=(done,), daemon=True).start()
        app.run()
    finally:
        done.set()
        path = app.workplace.close() if app.workplace else None
    if path is not None:
        stored_records()  # Now, so that the next start need not open it.
        click.echo(printable(f"Recorded in {path}"))
    if app.return_code:
        raise SpindlewiseError(
            "The screen stopped on a fault.", "No step was lost: resume the session.", bad_input=False
        )
