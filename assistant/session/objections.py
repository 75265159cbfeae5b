"""Whether the step that a guide has come to may be asked for under the limits as they are now, and if not, why."""

from dataclasses import dataclass

from assistant.session.playback import Playback
from procedures.core.messages import Message, _
from procedures.guides.steps.amendments import Amendment
from procedures.guides.steps.requests import Answer, Ask, FitWeights, Measurement, OnPrisms
from procedures.machine.gate import Gate, Limits
from procedures.machine.weights import Weights


@dataclass(frozen=True)
class Objection:
    message: Message
    place: int
    """Of the step to go back to: the one that set the speed, or fitted the weight."""


def objection_to(playback: Playback, limits: Limits) -> Objection | None:
    pending, taken = playback.pending, list(enumerate(playback.taken))
    speed_place = max(
        (place for place, (request, _answer) in taken if isinstance(request, Ask) and "rpm" in _names(request)),
        default=0,
    )
    if isinstance(pending, Measurement) and not isinstance(pending, OnPrisms) and pending.rpm > limits.max_rpm:
        message = _("{rpm} rpm is over the highest speed of {most} rpm.", rpm=pending.rpm, most=limits.max_rpm)
        return Objection(message, speed_place)
    gate = Gate(limits)
    for load in (load for weights, rpm in pending.loads for load in gate.overloads(weights, rpm)):
        if isinstance(pending, FitWeights) and set(pending.add) & set(load.weights):
            return Objection(load.message, len(taken) - 1)
        fitted_at = [
            place
            for place, (_request, answer) in taken
            if set(_weights_in(answer)) & {weight.physical for weight in load.weights}
        ]
        # Weights of an earlier job are seen to once the speed is known.
        return Objection(load.message, max(fitted_at, default=speed_place))
    return None


def _weights_in(answer: Answer) -> Weights:
    if isinstance(answer, Amendment):
        return (answer.really.physical,) if answer.really else ()
    return tuple(weight.physical for weight in answer) if isinstance(answer, tuple) else ()


def _names(request: Ask) -> list[str]:
    return [field.name for field in request.fields]
