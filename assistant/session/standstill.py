"""Before a step that needs hands on the spindle: the operator says that it stands still, and the tach may say no."""

from assistant.session.bench import Bench
from assistant.session.runner import Runner
from drivers.driver import Progress
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _


def check_standstill(bench: Bench, runner: Runner, claim: str, progress: Progress) -> None:
    """Lets the runner go on with the step. Raises if the spindle is found to turn.

    The claim is "still"; "by-eye", whatever the tach says; or, in a lesson, "reach", without having stopped it.
    """
    if claim == "by-eye":
        runner.note(_("The operator confirmed the standstill, which the tach did not show."), "standstill")
        runner.stand_still("confirmed")
        return
    if claim == "still":
        bench.stop_simulated()
    if (motion := bench.motion(progress)) == "turning":
        if claim == "reach":
            runner.note(_("You reached for a spindle that was still turning."), "unsafe")
        raise SpindlewiseError(
            _("The spindle is still turning."), _("Keep your hands away, and wait until it stands still.")
        )
    runner.stand_still("tach" if motion == "still" else "confirmed")
