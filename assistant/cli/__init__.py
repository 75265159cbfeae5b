"""The `spindlewise` command. Each subcommand imports its own work, so that `--help` loads next to nothing."""

import atexit
import gc
import os
import sys
import time
from typing import Any

import click

from assistant import __version__
from assistant.cli import at_machine, calculators
from assistant.cli.language import translate_commands
from assistant.cli.options import preferences, say, text_of, units_option
from assistant.languages.catalogues import translations_for
from assistant.languages.choice import chosen_language
from drivers.files.progress import reporting_to
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, verbatim
from procedures.core.reader import Preferences, printable


class _ProgressLine:
    """Shows on a terminal how far a read has come, once it has taken a noticeable time."""

    def __init__(self) -> None:
        self._shown_at = time.monotonic() + 0.5

    def __call__(self, share: float) -> None:
        if sys.stderr.isatty() and time.monotonic() > self._shown_at:
            self._shown_at = time.monotonic() + 0.1
            # The cursor goes back, so that whatever is printed next covers it.
            click.echo(text_of(_("Reading {share:>3.0f} %", share=100 * share)) + "\r", err=True, nl=False)


def _say_error(cause: Message, remedy: Message) -> None:
    say(_("Error: {cause}", cause=cause), err=True)
    say(remedy, err=True)


class _Commands(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Runs as a process of its own, which is mostly loading and so leaves next to no garbage."""
        gc.set_threshold(500_000)  # More objects than any command loads. Saves 20 to 50 ms.
        atexit.register(gc.freeze)  # Saves 70 ms or more of collecting at the exit.
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # The search for them reads every installed package.
        # Our sums are small, and the library's idle threads would keep a core busy between two frames of a live view.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        return super().__call__(*args, **kwargs)

    def make_context(self, *args: Any, **settings: Any) -> click.Context:
        """Chooses the language before any argument is read, since `--help` is answered at once."""
        if settings.get("obj") is None:
            try:
                settings["obj"] = Preferences(translations=translations_for(chosen_language()))
            except SpindlewiseError as error:
                raise click.UsageError(printable(str(error))) from error
        translate_commands(self, settings["obj"].translations)
        return super().make_context(*args, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with reporting_to(_ProgressLine()):
                return super().invoke(ctx)
        except SpindlewiseError as error:
            _say_error(error.cause_message, error.remedy_message)
            ctx.exit(2 if error.bad_input else 1)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("SPINDLEWISE_DEBUG"):
                raise
            _say_error(verbatim(repr(error)), _("Run it with SPINDLEWISE_DEBUG=1 for the details."))
            ctx.exit(1)


@click.group(
    cls=_Commands,
    commands={**at_machine.commands.commands, **calculators.commands.commands},
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="spindlewise")
@units_option
@click.pass_context
def main(context: click.Context) -> None:
    """Balance a spindle, and choose the centrifugal force that makes a bored hole round.

    With no command, opens the home screen.
    """
    if context.invoked_subcommand is None:
        from assistant.tui.app import Spindlewise
        from assistant.tui.terminal import run_app

        run_app(Spindlewise(preferences=preferences()))
