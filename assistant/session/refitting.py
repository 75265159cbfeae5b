"""What a guide's step comes to on the rotor as it is, which after a step back is not as the guide takes it to be."""

from collections.abc import Sequence
from dataclasses import replace

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import VERDICT_STAGE, Answer, FitWeights, Measurement, OnPrisms, Request
from procedures.machine.account import Account
from procedures.machine.settings import Machine
from procedures.machine.weights import are_same, without

REFIT = "refit"


def as_the_rotor_is(pending: Request | Outcome, account: Account, machine: Machine) -> Request | None:
    """The step to ask for, which may first put the weights right. None if the job can end."""
    found = account.fitted
    if isinstance(pending, FitWeights):
        request = replace(pending, found=found + without(pending.unrecorded, found), rotation=machine.rotation)
        # What lies on the prisms may be seen from either end.
        return (
            replace(request, rotation=None)
            if request.is_on_prisms
            else replace(request, unsure=without(account.unsure, request.touched))
        )
    if isinstance(pending, Measurement | Outcome):
        unsure = () if isinstance(pending, OnPrisms) else account.unsure
        if unsure or not are_same(pending.weights, found):
            request = FitWeights(
                id=REFIT,
                stage=pending.stage if isinstance(pending, Measurement) else VERDICT_STAGE,
                instruction=_("Change the weights as listed."),
                reason=_("The weights on the rotor may not be those that the next step needs."),
                keep=pending.weights,
                add=(),
                angles=machine.angles,
                rotation=machine.rotation,
                found=found,
            )
            return replace(request, unsure=without(unsure, request.touched))
    return pending if isinstance(pending, Request) else None


def refuse_before_hole(undone: Sequence[tuple[Request, Answer]], account: Account) -> None:
    """Refuses to go back to a measurement of the rotor as it was before a hole was drilled in it."""
    for request, _answer in undone:
        if isinstance(request, Measurement):
            for hole in without(account.fitted, request.weights):
                if hole.kind == "drilled":
                    raise SpindlewiseError(
                        _("That run cannot be made again, since the {hole} came after it.", hole=hole.message),
                        _("Correct it in the table of runs."),
                    )
