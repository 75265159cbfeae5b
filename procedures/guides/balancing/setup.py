"""The questions that open a balancing job."""

from dataclasses import replace

from procedures.balancing import tolerance, wheels
from procedures.core.errors import Notice
from procedures.core.wording import amount, number
from procedures.guides.balancing.rotor import Rotor
from procedures.guides.steps.report import Report, Values
from procedures.guides.steps.requests import Ask, Field, Option, Show, Steps
from procedures.guides.steps.resonance import clear_speed
from procedures.machine.settings import BalancingSettings, Machine, Plane
from procedures.machine.weights import Weights, having_purpose
from procedures.vibration.motion import motion_of

STAGE = "Set-up"
GRADES = "The usual grades are " + "; ".join(each.words for each in tolerance.APPLICATIONS.values()) + "."


def tolerance_fields(machine: Machine, rpm: float, mass_kg: float, grade: float) -> tuple[Field, ...]:
    return (
        Field("rpm", "Working speed", "speed", "rpm", rpm, min(10, rpm), machine.max_rpm),
        Field("rotor_mass_kg", "Mass of all that turns", "mass", "kg", mass_kg, min(1e-3, mass_kg)),
        Field("grade", "Balance grade G", None, "mm/s", grade, min(0.01, grade)),
    )


def set_up(machine: Machine, found: Weights, plane_count: int | None) -> Steps[tuple[BalancingSettings, Rotor]]:
    settings = machine.balancing
    assert settings is not None
    if any(each.plane in {plane.name for plane in settings.planes} for each in having_purpose(found, "correction")):
        same = Option("same", "The same: its weights stay on")
        options = (same, Option("another", "Another: the last job's weights are off"))
        if (
            yield Show(
                id="setup.rotor", stage=STAGE, instruction="Is this the same wheel or tool as before?", options=options
            )
        ) != same.key:
            found = ()
    planes = yield from _choose_planes(settings, plane_count or len(settings.planes))
    fields = tolerance_fields(machine, settings.rpm, settings.rotor_mass_kg, settings.grade)
    if settings.limit is not None:
        fields += (
            Field("limit", "Vibration limit, 0-to-peak", motion_of(settings.unit), settings.unit, settings.limit, 1e-9),
        )
    typed = yield Ask(
        id="setup",
        stage=STAGE,
        instruction="Check the speed and the limits for this job.",
        reason=GRADES,
        fields=fields,
    )
    settings = replace(settings, **typed | {"rpm": (yield from clear_speed(machine, typed["rpm"], STAGE))})
    others = []
    for position, rpm in enumerate(settings.other_speeds_rpm, 2):
        others.append((yield from clear_speed(machine, rpm, STAGE, f"setup.resonance{position}")))
    settings = replace(settings, other_speeds_rpm=tuple(others))
    whole_gmm = tolerance.permissible_unbalance_gmm(settings.grade, settings.rotor_mass_kg, settings.rpm)
    shares = tolerance.plane_shares([plane.at_mm for plane in planes], settings.centre_mm)
    rotor = Rotor(machine, planes, whole_gmm * shares, max(settings.speeds_rpm), found)
    yield Show(
        id="setup.tolerance",
        stage=STAGE,
        instruction=(
            f"Grade G{settings.grade:g} at {settings.rpm:g} rpm allows an unbalance of {amount(whole_gmm, 'gmm')}."
        ),
        reason="An unbalance is a mass times its distance from the axis. Each plane may keep its share.",
        report=_tolerance_report(settings, rotor, whole_gmm),
    )
    yield from rotor.spread_sliding_masses(STAGE)
    return settings, rotor


def _choose_planes(settings: BalancingSettings, count: int) -> Steps[tuple[Plane, ...]]:
    left = list(settings.planes)
    chosen: list[Plane] = []
    while len(chosen) < count < len(settings.planes):
        name = yield Show(
            id=f"setup.plane{len(chosen) + 1 if chosen else ''}",
            stage=STAGE,
            instruction=f"Choose {'another' if chosen else 'the'} plane that will carry a weight.",
            reason="One plane serves a short rotor, such as a disc: take the one nearest to it. Take two far apart.",
            options=tuple(Option(plane.name, f"{plane.name}, radius {plane.radius_mm:g} mm") for plane in left),
        )
        chosen.append(left.pop([plane.name for plane in left].index(name)))
    return tuple(plane for plane in settings.planes if plane in chosen or not chosen)


def _tolerance_report(settings: BalancingSettings, rotor: Rotor, whole_gmm: float) -> Report:
    lines = [
        (
            f"{plane.name}: {amount(share_gmm, 'gmm')}, "
            f"which is {amount(share_gmm / plane.radius_mm, 'g')} at {plane.radius_mm:g} mm"
        )
        for plane, share_gmm in zip(rotor.planes, rotor.permissible_gmm, strict=True)
    ]
    notices = tolerance.check_holder(settings.holder, whole_gmm / settings.rotor_mass_kg)
    if settings.length_mm and settings.diameter_mm:
        words = tolerance.planes_words(settings.length_mm, settings.diameter_mm)
        if len(rotor.planes) < tolerance.planes_needed(settings.length_mm, settings.diameter_mm):
            notices.append(Notice("too-few-planes", words))
        else:
            lines.append(words)
    if (wheel := settings.wheel) is not None:
        needed_gmm = wheels.capacity_gmm(wheel.delivered_gmm, wheel.accuracy)
        lines.append(
            f"The wheel weighs about {amount(wheel.mass_kg, 'kg', figures=2)} and may need {number(needed_gmm)} g·mm."
        )
        have_gmm = sum(plane.sliding * plane.sliding_g * plane.radius_mm for plane in rotor.planes)
        if 0 < have_gmm < needed_gmm:
            notices.append(Notice("over-capacity", f"The sliding masses give only {amount(have_gmm, 'gmm')}."))
    values: Values = {
        f"{plane.name}.permissible_gmm": float(each)
        for plane, each in zip(rotor.planes, rotor.permissible_gmm, strict=True)
    }
    return Report(lines=tuple(lines), values=values, notices=tuple(notices))
