"""One run of the spindle: all sensors at once, or one sensor that is moved from place to place."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from procedures.balancing.checks import check_speeds
from procedures.core.errors import Notice
from procedures.guides.balancing.readings import Reading, interpret
from procedures.guides.steps.measuring import measure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import MeasureVibration, Steps
from procedures.machine.settings import BalancingSettings
from procedures.machine.weights import Weights
from procedures.vibration.recording import Recording, TypedVibration

REFUSED = ("clipping", "dead-sensor")
DOUBTED = (
    "half-order",
    "looseness",
    "mains-overlap",
    "sensor-not-moved",
    "sensor-quiet",
    "speeds-differ",
    "tach-bounce",
    "too-few-turns",
    "unsteady-speed",
    "weak-laser",
    "weak-signal",
    "wrong-speed",
)
KEPT = (*DOUBTED, "coarse-signal", "not-1x", "other-source")
"""The warnings that stay with the verdict."""
_SAME_PLACE = 0.03


def request_for(step: str, stage: str, settings: BalancingSettings, weights: Weights) -> MeasureVibration:
    return MeasureVibration(
        id=f"{step}.measure",
        stage=stage,
        instruction=f"Close the guard, run the spindle at {settings.rpm:g} rpm and measure the vibration.",
        reason="Unbalance shows as vibration once a turn (1x, or a1). Runs compare only if they are at one speed, "
        "with the sensors and the tach left where they are.",
        rpm=settings.rpm,
        weights=weights,
        sensors=settings.sensors,
        unit=settings.unit,
        typed_phase=settings.typed_phase,
    )


def take_run(
    step: str,
    stage: str,
    settings: BalancingSettings,
    weights: Weights,
    first: Reading | None,
    *,
    turned: bool = False,
    expect_1x: bool = True,
) -> Steps[tuple[Reading, Report]]:
    passes = settings.passes or (settings.sensors,)
    doubted = [code for code in DOUBTED if expect_1x or code != "weak-signal"]
    taken: list[tuple[Reading, Report]] = []
    for position, sensors in enumerate(passes, 1):
        request = replace(request_for(step, stage, settings, weights), sensors=sensors, turned=turned)
        if len(passes) > 1:
            request = replace(
                request,
                id=f"{step}.measure-{position}",
                instruction=f"Put the sensor at {' and '.join(sensors).upper()}. {request.instruction}",
                reason="One input serves several places in turn. Stop the spindle if you must reach near it. "
                "Mark each spot, and set the sensor the same way in every run.",
            )
        own_first = first and _chosen(first, [settings.sensors.index(sensor) for sensor in sensors])
        judged = partial(_interpret, replace(settings, sensors=sensors), own_first, taken[-1][0] if taken else None)
        taken.append((yield from measure(request, judged, refuse=REFUSED, doubt=doubted)))
    if len(taken) == 1:
        return taken[0]
    order = [sensor for sensors in passes for sensor in sensors]
    reading = _chosen(joined([each for each, _ in taken]), [order.index(sensor) for sensor in settings.sensors])
    report = merged([replace(each, lines=_lines(each, n)) for n, (_, each) in enumerate(taken)], [""] * len(taken))
    return reading, replace(report, values=report.values | {"rpm": reading.rpm})


def merged(reports: Sequence[Report], prefixes: Sequence[str]) -> Report:
    return Report(
        lines=tuple(line for each in reports for line in each.lines),
        values={
            prefix + key: value
            for prefix, each in zip(prefixes, reports, strict=True)
            for key, value in each.values.items()
        },
        notices=tuple(dict.fromkeys(notice for each in reports for notice in each.notices)),
        figures=tuple(figure for each in reports for figure in each.figures),
    )


def _lines(report: Report, position: int) -> tuple[str, ...]:
    """The speed is told once."""
    return report.lines[1:] if position and report.values["rpm"] is not None else report.lines


def _interpret(
    settings: BalancingSettings, first: Reading | None, before: Reading | None, answer: Recording | TypedVibration
) -> tuple[Reading, Report]:
    """`before` is the pass before this one in the same run."""
    if before is not None:
        settings = replace(settings, tach_edge=settings.tach_edge or before.edge)
    reading, report = interpret(answer, settings, first)
    notices = check_speeds([(first or before or reading).rpm, reading.rpm])
    if before is not None and reading.uncertainties is not None:
        clear = np.abs(reading.vectors) > 10 * reading.uncertainties
        apart = np.abs(reading.vectors[:, None] - before.vectors).min(axis=1)
        if (clear & (apart < _SAME_PLACE * np.abs(reading.vectors) + 3 * reading.uncertainties)).any():
            notices.append(Notice("sensor-not-moved", "This reads the same as the place before. Was the sensor moved?"))
    return reading, replace(report, notices=(*report.notices, *notices))


def _chosen(reading: Reading, indices: list[int]) -> Reading:
    errors, noise = (None if each is None else each[indices] for each in (reading.uncertainties, reading.noise))
    return replace(reading, vectors=reading.vectors[indices], uncertainties=errors, noise=noise)


def joined(parts: Sequence[Reading]) -> Reading:
    """What was typed for one place has no uncertainty, and then the run has none."""
    errors = [part.uncertainties for part in parts if part.uncertainties is not None]
    noises = [part.noise for part in parts if part.noise is not None]
    speeds = [part.rpm for part in parts if part.rpm is not None]
    return Reading(
        np.concatenate([part.vectors for part in parts]),
        np.concatenate(errors) if len(errors) == len(parts) else None,
        float(np.mean(speeds)) if speeds else None,
        next((part.edge for part in parts if part.edge), None),
        np.concatenate(noises) if len(noises) == len(parts) else None,
    )
