"""Telling the operator what a check run says went wrong, and putting it right."""

from typing import Literal

from procedures.balancing.diagnosis import Mistake
from procedures.balancing.influence import Placed
from procedures.core.errors import Notice
from procedures.core.vectors import angle_of
from procedures.core.wording import amount, degrees
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Option, Show, Steps

_AS_TOLD = Option("as-told", "All is as I was told: go on from here")
_MEND = Option("mend", "That is so: I will put it right")
_ALLOW = Option("allow", "I counted as told, and will go on so: allow for the mirror")


def mistake_notice(mistake: Mistake, planes: list[str], mirrored: bool) -> Notice:
    def where(placed: Placed) -> str:
        return degrees(angle_of(placed.grams.conjugate() if mirrored else placed.grams))

    if mistake.kind == "mirrored":
        message = (
            "The weights act as their mirror images: angles were counted the other way, or lag and lead are swapped."
        )
        return Notice("mirrored-angles", message)
    if mistake.kind == "wrong-plane":
        names = " and ".join(sorted({planes[each.plane] for pair in mistake.really.items() for each in pair if each}))
        return Notice("wrong-plane", f"The weights act as if the planes {names} had been swapped.")
    told, real = (mistake.stray, None) if mistake.stray else next(iter(mistake.really.items()))
    which = f"The {amount(abs(told.grams), 'g')} in {planes[told.plane]} for {where(told)}"
    if real is not None:
        return Notice("wrong-place", f"{which} acts as if it were at {where(real)}.")
    if mistake.stray:
        return Notice("trial-left-on", f"{which}, which should be off, acts as if it were still on.")
    return Notice("weight-missing", f"{which} has no effect. It was not fitted, or HAS COME OFF.")


def recover(
    step: str, stage: str, rotor: Rotor, mistake: Mistake, report: Report
) -> Steps[Literal["mended", "mirrored", "denied"]]:
    """Unless it is denied, the rotor's weights are afterwards known as they really are."""
    notice = mistake_notice(mistake, [plane.name for plane in rotor.planes], rotor.mirrored)
    # A hole that has been drilled stays where it is.
    movable = all(weight.kind != "drilled" for weight, placed in rotor.on if placed in mistake.really)
    options = [_MEND] * movable + [_ALLOW] * (mistake.kind == "mirrored") + [_AS_TOLD]
    choice = yield Show(
        id=f"{step}.mistake",
        stage=stage,
        instruction="This run fits a mistake better than the instruction. Look at the weights.",
        hands_on=True,
        reason="The change in the vibration tells what weight the rotor really carries.",
        report=Report(values={"mistake": mistake.kind}, notices=(notice,), figures=report.figures),
        options=tuple(options),
    )
    if choice == _AS_TOLD.key:
        return "denied"
    if choice == _ALLOW.key:
        rotor.mirrored = not rotor.mirrored
        rotor.on = [(weight, mistake.truly([placed])[0]) for weight, placed in rotor.on]
        return "mirrored"
    wrong = tuple(weight for weight, placed in rotor.on if placed in mistake.really)
    keep = rotor.elsewhere + tuple(each for each, placed in rotor.on if placed not in mistake.really)
    deed = "put these weights where they belong" if wrong else "take the trial weight off"
    yield from rotor.fit(f"{step}.mend", stage, deed, keep, wrong, notice.message, again=True)
    return "mended"
