"""What every guide does where the gate bars the way: weights left on, no room for a trial, or too fast a run."""

from dataclasses import replace

from procedures.core.errors import Notice
from procedures.core.messages import _, sentences
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import SETUP_STAGE, STOP, FitWeights, Measurement, Option, Show, Steps
from procedures.machine.gate import Gate
from procedures.machine.weights import Angles, Weight, Weights, having_purpose, in_plane

# A run is seldom at just the speed that was set.
_SPEED_MARGIN = 0.98


class JobStoppedError(Exception):
    """Ends a job that cannot safely go on. `weights` stay on the rotor."""

    def __init__(self, notice: Notice, weights: Weights) -> None:
        super().__init__(str(notice.message))
        self.notice, self.weights = notice, weights


def no_room(weights: Weights) -> JobStoppedError:
    message = _("There was no room under the cap for a trial beside the other weights. Work at a lower speed.")
    return JobStoppedError(Notice("force-cap", message), having_purpose(weights, "correction"))


def room_for_trial_g(gate: Gate, weights: Weights, like: Weight, rpm: float) -> float:
    """The most that a trial in the place of `like` may weigh. Stops the job if that is nothing."""
    if (room_g := gate.room_g(weights, like, rpm)) <= 0:
        raise no_room(weights)
    return room_g


def over_cap_as_run(request: Measurement, measured_rpm: float | None, gate: Gate) -> list[Notice]:
    """Warns where the spindle ran so much faster than it was asked to that its weights were over the cap."""
    if not measured_rpm or (objection := gate.objection(request.weights, measured_rpm)) is None:
        return []
    remedy = _("Keep the speed to {rpm} rpm, or go back and fit less.", rpm=request.rpm)
    return [Notice("force-cap", sentences(_("STOP THE SPINDLE."), objection, remedy))]


def safe_to_spin(weights: Weights, rpm: float, gate: Gate, angles: Angles) -> Steps[tuple[Weights, float]]:
    """The weights to keep and the highest speed to work at: these, unless together they are over a cap."""
    if (objection := gate.objection(weights, rpm)) is None:
        return weights, rpm
    notice, options = Notice("force-cap", objection), [STOP]
    drilled = tuple(weight for weight in weights if weight.kind == "drilled")
    if gate.objection(drilled, rpm) is None:
        options.insert(0, Option("off", _("Take them off")))
    slower_rpm = float(int(min(rpm, _SPEED_MARGIN * gate.highest_rpm(weights))))
    if slower_rpm > 0 and gate.objection(weights, slower_rpm) is None:
        options.insert(0, Option("slower", _("Leave them on, and work at {rpm} rpm", rpm=slower_rpm)))
    choice = yield Show(
        id="setup.load",
        stage=SETUP_STAGE,
        instruction=_("Do not start the spindle. The weights on it are too heavy for {rpm} rpm.", rpm=rpm),
        reason=_("A weight pulls with the square of the speed."),
        report=Report(notices=(notice,)),
        options=tuple(options),
    )
    if choice == STOP.key:
        raise JobStoppedError(notice, weights)
    if choice == "slower":
        return weights, slower_rpm
    spread: Weights = yield FitWeights(
        id="setup.load.fit",
        stage=SETUP_STAGE,
        instruction=_("Change the weights as listed."),
        keep=drilled,
        add=_spread_evenly(tuple(weight for weight in weights if weight.kind == "sliding")),
        angles=angles,
        rpm=rpm,
        max_force_n=gate.limits.max_force_n,
    )
    return drilled + spread, rpm


def _spread_evenly(sliding: Weights) -> Weights:
    """Sliding masses cannot come off, but they can be set to cancel each other."""
    planes = [in_plane(sliding, plane) for plane in dict.fromkeys(weight.plane for weight in sliding)]
    return tuple(
        replace(weight, angle_deg=360 * index / len(masses)) for masses in planes for index, weight in enumerate(masses)
    )
