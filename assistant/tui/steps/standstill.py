"""What the operator may answer when the spindle is to be stopped."""

from assistant.session.bench import Bench
from procedures.core.messages import _
from procedures.guides.steps.requests import Option


def standstill_options(bench: Bench, *, failed: bool) -> list[Option]:
    """Their keys are the claims that `check_standstill` takes."""
    if bench.simulated_spindle is not None:
        return [
            Option("still", _("Enter: Press its STOP button, and wait")),
            Option("reach", _("Save time: reach in now")),
        ]
    still = _("Enter: It stands still; check by the tach") if bench.has_tach else _("Enter: It stands still")
    options = [Option("still", still)]
    if failed:
        options.append(Option("by-eye", _("Go on without the tach: I see that it stands still")))
    return options
