"""Index balancing: with the holder turned by 180°, the tool's vibration changes its sign and the spindle's does not."""

from dataclasses import replace

import numpy as np

from procedures.balancing.influence import Run
from procedures.core.arrays import Complexes
from procedures.core.vectors import angle_of
from procedures.core.wording import amount, degrees
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.steps.report import Report, Values
from procedures.guides.steps.requests import Option, Show, Steps

STAGE = "Index"
_PARTS = (
    Option("tool", "Balance the tool alone, so that it suits any spindle"),
    Option("spindle", "Balance the spindle alone, so that it suits any tool"),
    Option("both", "Balance both together, as they are clamped now"),
)
_DONE = (Option("done", "Enter: Done, and clamped"),)


def tool_and_spindle(first: Complexes, turned: Complexes) -> dict[str, Complexes]:
    return {"tool": (first - turned) / 2, "spindle": (first + turned) / 2}


def tell_apart(logbook: Logbook, first: Run) -> Steps[Run]:
    """Gives the first run with the part that is not to be balanced taken out, as all later ones will be."""
    instruction = "Turn the holder {}."
    reason = "The tach's mark must be on the spindle, not on the holder."
    yield Show(
        id="index.turn",
        stage=STAGE,
        instruction=instruction.format("by 180° in it"),
        reason=reason,
        options=_DONE,
        hands_on=True,
    )
    turned, report = yield from logbook.measure("index", STAGE, "X", turned=True)
    parts = tool_and_spindle(first.readings, turned.readings)
    lines, values = [], Values()
    for part, vectors in parts.items():
        for name, each in zip(logbook.names, vectors, strict=True):
            lines.append(
                f"{part.capitalize()}, {name}: {amount(abs(each), logbook.settings.unit)} at {degrees(angle_of(each))}"
            )
            values |= {f"{part}.{name}.amplitude": float(abs(each)), f"{part}.{name}.phase_deg": angle_of(each)}
    tool, spindle = (float(np.linalg.norm(each)) for each in parts.values())
    chosen = yield Show(
        id="index.result",
        stage=STAGE,
        instruction=(
            f"The {'tool' if tool >= spindle else 'spindle'} gives most of the vibration. Choose what to balance."
        ),
        reason="A holder never clamps twice the same way, and that error is in both parts. The weights must go on the "
        "part that is balanced.",
        report=Report(lines=tuple(lines), values=values, notices=report.notices, figures=report.figures),
        options=_PARTS if tool >= spindle else (_PARTS[1], _PARTS[0], _PARTS[2]),
    )
    yield Show(
        id="index.back",
        stage=STAGE,
        instruction=instruction.format("back to where it was"),
        options=_DONE,
        hands_on=True,
    )
    other = first.readings - parts.get(chosen, first.readings)
    logbook.ignored = logbook.ignored + other
    return replace(first, readings=first.readings - other)
