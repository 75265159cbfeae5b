"""Index balancing: a run with the holder turned by 180° tells the tool's unbalance from the spindle's."""

from dataclasses import replace

import numpy as np

from procedures.balancing.readings import tool_and_spindle, without_part
from procedures.core.messages import _
from procedures.core.quantities import amount, degrees
from procedures.core.vectors import angle_of
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.steps.report import Report, Values
from procedures.guides.steps.requests import Option, Show, Steps

STAGE = _("Index")
_TOOL = Option("tool", _("Balance the tool alone, so that it suits any spindle"))
_SPINDLE = Option("spindle", _("Balance the spindle alone, so that it suits any tool"))
_BOTH = Option("both", _("Balance both together, as they are clamped now"))
_DONE = (Option("done", _("Enter: Done, and clamped")),)
_PART_NAMES = {"tool": _("Tool"), "spindle": _("Spindle")}


def tell_apart(logbook: Logbook) -> Steps[None]:
    """Takes the part that is not to be balanced out of the first run, as it will be out of all later ones."""
    if not logbook.of_kind("index"):
        yield Show(
            id="index.turn",
            stage=STAGE,
            instruction=_("Clamp the holder turned by 180° from where it was in the first run."),
            reason=_("The tach's mark must be on the spindle, not on the holder."),
            options=_DONE,
            hands_on=True,
        )
        yield from logbook.measure("index", STAGE, "X", "index")
    found, turned = logbook.of_kind("first")[0], logbook.of_kind("index")[0]
    first, report = found.run, logbook.report_of(turned)
    parts, job = tool_and_spindle(first.readings, turned.run.readings), logbook.fitter.job
    lines, values = [], Values()
    for part, vectors in parts.items():
        for name, vector in zip(job.names, vectors, strict=True):
            size, angle = amount(abs(vector), job.unit), degrees(angle_of(vector))
            lines.append(
                _("{part}, {sensor}: {size} at {angle}", part=_PART_NAMES[part], sensor=name, size=size, angle=angle)
            )
            values |= {f"{part}.{name}.amplitude": float(abs(vector)), f"{part}.{name}.phase_deg": angle_of(vector)}
    instruction, options = _("The tool gives most of the vibration. Choose what to balance."), (_TOOL, _SPINDLE, _BOTH)
    if np.linalg.norm(parts["tool"]) < np.linalg.norm(parts["spindle"]):
        instruction = _("The spindle gives most of the vibration. Choose what to balance.")
        options = (_SPINDLE, _TOOL, _BOTH)
    chosen = yield Show(
        id="index.result",
        stage=STAGE,
        instruction=instruction,
        reason=_(
            "A holder never clamps twice the same way, and that error is in both parts. The weights must go on the "
            "part that is balanced."
        ),
        report=Report(
            lines=tuple(lines),
            measured=tuple(lines),
            readings=tuple(lines),
            values=values,
            notices=report.notices,
            figures=report.figures,
        ),
        options=options,
        purpose="result",
    )
    instruction = _("Turn the holder back to where it was in the first run.")
    yield Show(id="index.back", stage=STAGE, instruction=instruction, options=_DONE, hands_on=True)
    other = first.readings - parts.get(chosen, first.readings)
    logbook.ignored, logbook.other_part = logbook.ignored + other, other
    logbook.fitter.job = replace(job, part=chosen)
    found.run, turned.is_settled = without_part(first, other), True
