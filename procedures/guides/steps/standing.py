"""An Fc weight from an earlier session. It is an unbalance on purpose, which a balancing would cancel."""

from procedures.core.errors import Notice
from procedures.guides.steps.requests import Answer, Ask, Field, FitWeights, Option, Request, Show, Steps
from procedures.machine.settings import Machine
from procedures.machine.weights import Weight, Weights

QUESTION = "standing"


def settles_standing(request: Request, answer: Answer) -> bool:
    return request.id == f"{QUESTION}.fit" or (request.id == QUESTION and answer == "none")


def with_standing_weight(machine: Machine, found: Weights, stage: str) -> Steps[Weights]:
    """What the rotor carried when the job began. A weight that the record did not know of is taken off."""
    standing, settings = machine.memory.fc_weights, machine.boring
    if standing is None or settings is None:
        return found
    options = [
        Option("none", "No, it carries none"),
        Option("other", f"Yes, {'another' if standing else 'one'}: I will type it"),
    ]
    if standing:
        options.insert(0, Option("known", f"Yes: {standing[0]}, fitted on {machine.memory.fc_date}"))
    choice = yield Show(
        id=QUESTION,
        stage=stage,
        instruction="Does the head carry a weight that was chosen to make holes round?",
        reason="Such a weight is an unbalance on purpose. It comes off for this job, so that it is not cancelled.",
        options=tuple(options),
    )
    if choice == "none":
        return found
    if choice == "other":
        typed = yield Ask(
            id=f"{QUESTION}.weight",
            stage=stage,
            instruction=f"Give the weight at the {settings.weight_plane}, so that it can be put back.",
            fields=(
                Field("mass_g", "Its mass", "mass", "g", None, 1e-4),
                Field("angle_deg", "Its angle from the cutter tip", "angle", "deg", 0, -360, 360),
            ),
        )
        standing = (
            Weight("fc", settings.weight_plane, typed["mass_g"], typed["angle_deg"] % 360, settings.weight_radius_mm),
        )
    yield FitWeights(
        id=f"{QUESTION}.fit",
        stage=stage,
        instruction="Mark the weight's place and take it off.",
        keep=found,
        add=(),
        angles=machine.angles,
        unrecorded=standing,
    )
    return found + standing


def kept_notice(fc_weights: Weights, corrections: Weights) -> list[Notice]:
    message = "The weight for round holes is back on, but was chosen with the old unbalance. Bore a test hole."
    return [Notice("fc-kept", message)] if fc_weights and corrections else []
