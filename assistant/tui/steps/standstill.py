"""Before a step that needs hands on the spindle: the operator says that it stands still, and the tach may say no."""

from assistant.session.runner import Runner
from assistant.tui.workplace import Workplace
from drivers.driver import Progress
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.guides.steps.requests import Option

_STILL, _BY_EYE, _REACH = "still", "by-eye", "reach"


def standstill_options(workplace: Workplace, *, failed: bool) -> list[Option]:
    bench = workplace.bench
    if bench.simulator is not None:
        return [
            Option(_STILL, _("Enter: Press its STOP button, and wait")),
            Option(_REACH, _("Save time: reach in now")),
        ]
    still = _("Enter: It stands still; check by the tach") if bench.has_tach else _("Enter: It stands still")
    options = [Option(_STILL, still)]
    if failed:
        options.append(Option(_BY_EYE, _("Go on without the tach: I see that it stands still")))
    return options


def check_standstill(workplace: Workplace, runner: Runner, key: str, progress: Progress) -> str:
    """Gives the record's key for how the spindle is known to stand still. Raises if it turns."""
    bench = workplace.bench
    if key == _BY_EYE:
        runner.note(_("The operator confirmed the standstill, which the tach did not show."), "standstill")
        return "confirmed"
    if key == _STILL:
        bench.stop_simulated()
    if (bench.has_tach or bench.simulator) and bench.is_turning(workplace.watched(progress)):
        if key == _REACH:
            runner.note(_("You reached for a spindle that was still turning."), "unsafe")
        raise SpindlewiseError(
            _("The spindle is still turning."), _("Keep your hands away, and wait until it stands still.")
        )
    return "tach" if bench.has_tach else "confirmed"
