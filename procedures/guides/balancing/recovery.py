"""Telling the operator what a check run says went wrong, and putting it right."""

from dataclasses import replace
from typing import Literal

from procedures.balancing.diagnosis import Mistake, mistake_notice
from procedures.core.messages import Message, _
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.steps.carrying import JobStoppedError
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import STOP, Option, Show, Steps
from procedures.machine.weights import having_purpose, without

_AS_TOLD = Option("as-told", _("All is as I was told: go on from here"))
_MEND = Option("mend", _("That is so: I will put it right"))
_ALLOW = Option("allow", _("The meter or I count the other way: allow for that from now on"))
_RECOUNT = Option(_MEND.key, _("I miscounted this once: I will move the weights"))


def recover(
    step: str, stage: Message, fitter: Fitter, mistake: Mistake, report: Report
) -> Steps[Literal["mended", "mirrored", "denied"]]:
    """Puts the mistake to the operator. Unless it is denied, the weights are afterwards known as they really are."""
    rotor = fitter.rotor
    notice = mistake_notice(mistake, fitter.job.plane_names, mirrored=fitter.job.mirrored)
    wrong = tuple(weight for weight, placed in rotor.on if placed in mistake.really)
    # To allow for a mirror is right whether the meter or the operator counts the other way.
    options = [_ALLOW] if mistake.kind == "mirrored" else []
    # A hole that has been drilled stays where it is.
    if all(weight.kind != "drilled" for weight in wrong):
        options.append(_RECOUNT if mistake.kind == "mirrored" else _MEND)
    choice = yield Show(
        id=f"{step}.mistake",
        stage=stage,
        instruction=_("This run fits a mistake better than the instruction. Look at the weights."),
        hands_on=True,
        reason=_("The change in the vibration tells what weight the rotor really carries."),
        report=Report(values={"mistake": mistake.kind}, notices=(notice,), figures=report.figures),
        options=(*options, _AS_TOLD) if options else (STOP, _AS_TOLD),
    )
    if choice == STOP.key:
        raise JobStoppedError(notice, having_purpose(rotor.weights, "correction"))
    if choice == _AS_TOLD.key:
        return "denied"
    if choice == _ALLOW.key:
        fitter.mirror(replace(rotor, on=tuple((weight, mistake.truly([placed])[0]) for weight, placed in rotor.on)))
        return "mirrored"
    instruction = _("Put these weights where they belong.") if wrong else _("Take the trial weight off.")
    keep = without(rotor.weights, wrong)
    yield from fitter.fit(f"{step}.mend", stage, instruction, keep, wrong, notice.message, again=True)
    return "mended"
