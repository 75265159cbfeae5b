"""How the test holes are made and measured, so that they can be compared."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from procedures.boring.holes import Boring
from procedures.core.messages import Message, _
from procedures.guides.boring.holes import interpret_hole, with_roughness
from procedures.guides.boring.marks import take_hole
from procedures.guides.steps.amendments import Taken
from procedures.guides.steps.figures import PartFigure
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import GO_ON, SETUP_STAGE, Ask, Field, Option, Show, Steps, TraceHole
from procedures.machine.settings import BoringSettings
from procedures.machine.weights import ANGLES_NAMES, Weights

DOUBTED = (
    "spike",
    "eccentric",
    "few-points",
    "gap",
    "drift",
    "diameters-disagree",
    "repeats-disagree",
    "unit-doubtful",
)
_GAUGES = (
    Option("tester", _("I measure on a roundness tester")),
    Option("mm", _("I read diameters on a bore gauge, such as 30.004 mm")),
    Option("um", _("I read diameters on a bore gauge's dial, such as +4 µm")),
)


def explain_parts(settings: BoringSettings) -> Steps[str]:
    """Says what makes the borings count. Gives the unit of a bore gauge's diameters, or "" for any other gauge."""
    way = ANGLES_NAMES[settings.gauge_angles or "against-rotation"]
    lines = (
        _("1. Take all parts from one batch, and keep the speed, feed and depth the same."),
        _(
            "2. Mark each part while it is clamped, at the same place of the fixture. "
            "Add an arrow for the way the cutter turns."
        ),
        _("3. Set the mark on the gauge's zero, always the same side up. Angles count from it, {way}.", way=way),
    )
    choice = yield Show(
        id="setup.parts",
        stage=SETUP_STAGE,
        instruction=_("The holes are compared with each other, so treat every part alike."),
        reason=_(
            "The weight is found from how the oval's size and long axis change. A harder part, or one that is turned "
            "on the gauge, changes them too."
        ),
        report=Report(lines=lines, figures=(PartFigure(_("The part and the bar"), settings.gauge_angles),)),
        options=_GAUGES if settings.hole_source == "keyboard" else (GO_ON,),
    )
    return str(choice) if choice in ("mm", "um") else ""


def bore_hole(
    settings: BoringSettings,
    earlier: Sequence[Boring],
    fc_n: complex,
    weights: Weights,
    stage: Message,
    diameters_in: str,
) -> Steps[tuple[Boring, Report]]:
    """Has a hole bored with `weights` on the rotor, and measured."""
    step = f"boring{len(earlier) + 1}"
    request = TraceHole(
        id=f"{step}.trace",
        stage=stage,
        instruction=_(
            "Bore a test hole at {rpm} rpm. Stop the spindle, mark the part and measure it.", rpm=settings.rpm
        ),
        reason=_(
            "Use a part of the same batch, and the same cut. Mark it while it is still clamped, and set the mark on "
            "the gauge's zero, so that the axes of the ovals compare."
        ),
        rpm=settings.rpm,
        weights=weights,
        angles=settings.gauge_angles,
        diameters_in=diameters_in,
    )
    interpret, take = partial(interpret_hole, settings, earlier, fc_n), partial(take_hole, limit_um=settings.limit_um)
    boring, report = yield from measure(request, interpret, refuse=(), doubt=DOUBTED, take=take)
    # Whoever has no roughness tester is asked only once.
    is_measured = not earlier or earlier[0].ra_um is not None or settings.ra_limit_um is not None
    if settings.hole_source == "simulator" or not is_measured:
        return boring, report
    roughness = Ask(
        id=f"{step}.roughness",
        stage=stage,
        instruction=_("Type this hole's roughness, if you have measured it."),
        reason=_("A heavy weight can make a hole rounder, and yet its wall rougher."),
        fields=(Field("ra_um", _("Roughness Ra"), "length", "um", None, 0.001, 100, optional=True),),
    )
    typed = yield roughness
    return _with_typed_roughness(boring, replace(report, taken=(*report.taken, Taken(roughness, typed))))


def read_again(
    settings: BoringSettings, earlier: Sequence[Boring], fc_n: complex, taken: tuple[Taken, ...]
) -> tuple[Boring, Report]:
    """A hole from the answers that were given for it."""
    boring, report = interpret_hole(settings, earlier, fc_n, taken[0].answer)
    return _with_typed_roughness(boring, replace(report, taken=taken))


def _with_typed_roughness(boring: Boring, report: Report) -> tuple[Boring, Report]:
    ra_um = next((taken.answer.get("ra_um") for taken in report.taken[1:]), None)
    return (boring, report) if ra_um is None else (replace(boring, ra_um=ra_um), with_roughness(report, ra_um))
