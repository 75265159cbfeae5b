"""The survey of Oborskyi, Orgiyan and Balaniuk: a2 and a3 at idle, against the force of a weight."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.wording import amount
from procedures.guides.boring.setup import STAGE, choose_place, speed_field
from procedures.guides.steps.drive_peaks import spectrum_of, with_sources
from procedures.guides.steps.figures import Curve, CurveFigure, Mark, spectrum_figure
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Outcome, Report, Values
from procedures.guides.steps.requests import (
    GO_ON,
    VERDICT_STAGE,
    Ask,
    Field,
    FitWeights,
    Guide,
    MeasureHarmonics,
    Option,
    Show,
    Steps,
)
from procedures.guides.steps.resonance import clear_speed, with_resonances
from procedures.guides.steps.standing import with_standing_weight
from procedures.machine.force import centrifugal_force_n, mass_for_force_g, weighable_g
from procedures.machine.settings import BoringSettings, Machine
from procedures.machine.weights import Weight, Weights, having_purpose
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import in_unit
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics
from procedures.vibration.side_bands import find_side_bands
from procedures.vibration.spectra import analyse_spectrum

_PAPERS_HIGHEST_N = 200.0
_RUNS = "Runs"
_REFUSED = ("clipping", "dead-sensor")
_DOUBTED = (
    "half-order",
    "mains-overlap",
    "tach-bounce",
    "too-few-turns",
    "unsteady-speed",
    "weak-laser",
    "wrong-speed",
)
_STOP = Option("stop", "Stop here: the vibration is too strong, or I have enough")
_BENT = 0.1


@dataclass(frozen=True)
class _Point:
    force_n: float
    a2_um: float
    a3_um: float
    error_um: float = 0.0


def _survey(machine: Machine, found: Weights) -> Steps[Outcome]:
    assert machine.boring is not None
    found = yield from with_standing_weight(machine, found, STAGE)
    settings = yield from choose_place(machine.boring)
    highest_n = min(_PAPERS_HIGHEST_N, machine.max_force_n)
    typed = yield Ask(
        id="setup",
        stage=STAGE,
        instruction="Check the speed and the forces. The spindle will run idle, with no cut.",
        reason="Vibration twice a turn (a2) shows in a hole as an oval, and three times a turn (a3) as three lobes. "
        "How they grow with a weight differs from head to head.",
        fields=(
            speed_field(machine, settings),
            Field("force_n", "Highest force", "force", "N", highest_n, min(1, highest_n), machine.max_force_n),
            Field("runs", "Runs with a weight", None, "", 4, 2, 10),
        ),
    )
    rpm = yield from clear_speed(machine, typed["rpm"], STAGE)
    settings, runs = replace(settings, rpm=rpm), round(typed["runs"])
    balance_weights = having_purpose(found, "correction")
    points: list[_Point] = []
    notices: list[Notice] = []
    for run in range(runs + 1):
        weights: Weights = ()
        if run:
            weights = yield _fit(f"run{run}", typed["force_n"] * run / runs, machine, settings, balance_weights)
        request = MeasureHarmonics(
            id=f"run{run}.measure",
            stage=_RUNS,
            instruction=f"Close the guard, run the spindle idle at {settings.rpm:g} rpm and measure the vibration.",
            reason="Measure at the tool, or as near it as you can, and at the same spot in every run.",
            rpm=settings.rpm,
            weights=balance_weights + weights,
            sensors=(settings.sensor,),
            unit="um",
            typed_phase="lag",
        )
        force_n = sum(centrifugal_force_n(each.mass_g, each.radius_mm, settings.rpm) for each in weights)
        judged = partial(_interpret, settings, force_n)
        point, report = yield from measure(request, judged, refuse=_REFUSED, doubt=_DOUBTED)
        points.append(point)
        # The first of each kind is enough at the end.
        notices += [each for each in report.notices if each.code not in {notice.code for notice in notices}]
        choice = yield Show(
            id=f"run{run}.result",
            stage=_RUNS,
            instruction=f"Run {run + 1} of {runs + 1} is done, at {force_n:.0f} N.",
            report=replace(report, figures=(*report.figures, _curves(points))),
            options=(GO_ON, _STOP) if run < runs else (GO_ON,),
        )
        if choice == _STOP.key:
            break
    outcome = _outcome(sorted(points, key=lambda point: point.force_n), settings, notices, found)
    return with_resonances(outcome, machine, [rpm])


def _fit(step: str, force_n: float, machine: Machine, settings: BoringSettings, keep: Weights) -> FitWeights:
    radius_mm = settings.weight_radius_mm
    most_g = mass_for_force_g(machine.max_force_n, radius_mm, settings.rpm)
    mass_g = weighable_g(mass_for_force_g(force_n, radius_mm, settings.rpm), most_g)
    return FitWeights(
        id=f"{step}.fit",
        stage=_RUNS,
        instruction="Fit the weight.",
        reason="Any angle will do, so long as it is the same for every run.",
        keep=keep,
        add=(Weight("trial", settings.weight_plane, mass_g, 0.0, radius_mm),),
        angles=machine.angles,
        rpm=settings.rpm,
        max_force_n=machine.max_force_n,
    )


def _interpret(
    settings: BoringSettings, force_n: float, answer: Recording | Spectrum | TypedHarmonics
) -> tuple[_Point, Report]:
    if isinstance(answer, TypedHarmonics):
        point = _Point(force_n, answer.a2_um, answer.a3_um)
        return point, Report(
            lines=(f"a2 {amount(point.a2_um, 'um')}", f"a3 {amount(point.a3_um, 'um')}"), values=_values(point)
        )
    if isinstance(answer, Spectrum):
        found, whole = analyse_spectrum(answer, settings.rpm, settings.mains_hz), [answer]
    else:
        chosen = answer.find([settings.sensor]) or answer.channels
        if len(chosen) != 1:
            remedy = "Name one column after it, or change sensors in the profile."
            raise SpindlewiseError(f"The recording has no channel {settings.sensor}.", remedy)
        found = analyse_vibration(replace(answer, channels=chosen), rpm=settings.rpm, mains_hz=settings.mains_hz)
        whole = [spectrum_of(each, answer.rate_hz) for each in chosen if settings.sources]
    channel = in_unit(found.channels[0], found.rpm, "um")
    first, second, third = channel.orders[:3]
    point = _Point(force_n, second.amplitude, third.amplitude, max(second.uncertainty, third.uncertainty))
    names = ("Once a turn", "Twice", "Three times")
    lines = [f"Speed {found.rpm:.0f} rpm"]
    lines += [
        f"{name}, a{each.order}: {amount(each.amplitude, 'um', each.uncertainty)}"
        for name, each in zip(names, (first, second, third), strict=True)
    ]
    # A balanced spindle has no 1x to speak of.
    notices = [notice for notice in found.notices if force_n or notice.code != "weak-signal"]
    figure = spectrum_figure(channel, found.rpm)
    if bands := find_side_bands(found.channels[0], from_analyzer=isinstance(answer, Spectrum)):
        turn_hz, orders = found.rpm / 60, " and ".join(f"a{each.order}" for each in bands)
        message = (
            f"Side bands {bands[0].offset * turn_hz:.3g} Hz beside {orders}, {100 * bands[0].share:.0f} % as "
            "tall: the spindle's stiffness or speed swings at that rate. Look at its bearings and belt."
        )
        notices.append(Notice("side-bands", message))
        marks = [
            Mark(
                "↓", each.share * channel.orders[each.order - 1].amplitude, (each.order + side * each.offset) * turn_hz
            )
            for each in bands
            for side in (-1, 1)
        ]
        figure = replace(figure, pointers=tuple(marks))
    values = _values(point) | {"rpm": found.rpm, "a1_um": first.amplitude, "uncertainty_um": point.error_um}
    report = Report(lines=tuple(lines), values=values, notices=tuple(notices), figures=(figure,))
    return point, with_sources(report, whole, found.rpm, settings.sources)


def _values(point: _Point, prefix: str = "") -> Values:
    return {f"{prefix}force_n": point.force_n, f"{prefix}a2_um": point.a2_um, f"{prefix}a3_um": point.a3_um}


def _curves(points: list[_Point]) -> CurveFigure:
    force_n, a2_um, a3_um = np.array(sorted((each.force_n, each.a2_um, each.a3_um) for each in points)).T
    return CurveFigure(
        "Harmonics against force",
        "the weight's pull in N",
        "um",
        (Curve("a2", force_n, a2_um), Curve("a3", force_n, a3_um)),
    )


def _growth(curve: Curve, error_um: float) -> str:
    rise_um = float(curve.y[-1] - curve.y[0])
    if rise_um <= 3 * np.sqrt(2) * error_um or rise_um <= _BENT * curve.y[0]:
        return f"{curve.label} does not grow."
    bend = float(np.mean(curve.y - np.interp(curve.x, curve.x[[0, -1]], curve.y[[0, -1]]))) / rise_um
    how = "faster than" if bend < -_BENT / 3 else "more slowly than" if bend > _BENT / 3 else "in step with"
    return f"{curve.label} grows {how} the force." if len(curve.x) > 2 else f"{curve.label} grows."


def _outcome(points: list[_Point], settings: BoringSettings, notices: list[Notice], found: Weights) -> Outcome:
    figure, last = _curves(points), points[-1]
    lines = [f"{each.force_n:4.0f} N: a2 {each.a2_um:.3f} µm, a3 {each.a3_um:.3f} µm" for each in points]
    if len(points) > 1:
        lines += [_growth(curve, max(each.error_um for each in points)) for curve in figure.curves]
    values = {key: value for run, each in enumerate(points) for key, value in _values(each, f"run{run}.").items()}
    share = 2 * (last.a2_um + last.a3_um) / settings.limit_um
    headline = f"At {last.force_n:.0f} N, a2 and a3 could take up to {100 * share:.0f} % of the roundness limit."
    return Outcome(
        headline=headline,
        report=Report(lines=tuple(lines), values=values, notices=tuple(notices), figures=(figure,)),
        weights=found,
    )


SURVEY = Guide(
    name="survey-harmonics",
    version=1,
    title="Survey the vibration twice and three times a turn against a weight",
    stages=(STAGE, _RUNS, VERDICT_STAGE),
    applies_to=lambda machine: machine.boring is not None,
    steps=_survey,
)
