"""Run the TUI, and close the session however it ends."""

import gc
import os
import sys
import threading

import click

from assistant.record.library import stored_records
from assistant.tui.app import Spindlewise
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.reader import printable

_USUAL_GC_THRESHOLD = 700


def _end_with_the_terminal(done: threading.Event) -> None:
    """Exits once the terminal is gone. With no hang-up signal, the program would keep the session and the ports."""
    while not done.wait(1):
        if not os.isatty(0):
            os._exit(1)  # The screen cannot be closed in order any more, and the journal has every step.


def run_app(app: Spindlewise) -> None:
    done = threading.Event()
    try:
        if not (sys.stdin.isatty() and sys.stdout.isatty()):
            raise SpindlewiseError(_("This command needs a terminal."), _("For scripts, see 'spindlewise --help'."))
        threading.Thread(target=_end_with_the_terminal, args=(done,), daemon=True).start()
        # A session lasts for hours, so its garbage is collected as usual. What has been loaded is left out of that.
        gc.freeze()
        gc.set_threshold(_USUAL_GC_THRESHOLD)
        app.run()
    finally:
        done.set()
        workplace = app.workplace
        runner = workplace.runner if workplace else None
        path = workplace.close() if workplace else None
    if path is not None:
        stored_records()  # Now, so that the next start need not open it.
        click.echo(printable(app.reader.text(_("Recorded in {path}", path=str(path)))))
    for line in runner.loose_ends if runner else ():
        click.echo(printable(app.reader.text(line)))
    if app.return_code:
        raise SpindlewiseError(
            _("The screen stopped on a fault."), _("No step was lost: resume the session."), bad_input=False
        )
