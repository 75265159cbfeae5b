"""A hole read at even marks. Each mark is a step of its own, so none is lost and any can be typed or taken back."""

from dataclasses import replace

import numpy as np

from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import degrees
from procedures.guides.steps.requests import ReadMark, Steps, TraceHole
from procedures.roundness.probing import coarse_gauge
from procedures.roundness.shapes import Hole, Marks, ProbeSeries, ProbeValue

_JUMP_UM = 500.0


def take_hole(request: TraceHole, limit_um: float) -> Steps[Hole]:
    marks: Hole | Marks = yield request
    if not isinstance(marks, Marks):
        return marks
    values: list[ProbeValue] = []
    angle_deg = 360 * np.arange(marks.count + 1) / marks.count
    for index, angle in enumerate(angle_deg):
        instruction = _(
            "Turn to mark {number} of {marks}, at {angle}, let go, and take the reading.",
            number=index + 1,
            marks=marks.count,
            angle=degrees(angle),
        )
        step = ReadMark(
            id=f"{request.id}.mark{index + 1}",
            stage=request.stage,
            instruction=instruction,
            reason=_("Turn the same way for every hole, from the same first mark."),
            rpm=request.rpm,
            weights=request.weights,
            angle_deg=float(angle),
            earlier_um=tuple(value.um for value in values),
            notices=(*coarse_gauge(_step_um(values), limit_um), *_jump(values)),
        )
        if index == marks.count:
            instruction = _("Turn on to mark 1, at 0°, and read it once more.")
            step = replace(step, instruction=instruction, reason=_("The two readings differ by the drift."))
        values.append((yield step))
    return ProbeSeries(angle_deg, np.array([value.um for value in values]), _step_um(values), marks.probe)


def _step_um(values: list[ProbeValue]) -> float | None:
    return max((value.step_um for value in values if value.step_um), default=None)


def _jump(values: list[ProbeValue]) -> list[Notice]:
    if len(values) < 2 or abs(values[-1].um - values[-2].um) < _JUMP_UM:
        return []
    return [Notice("jump", _("The last reading is far from the one before. If it is wrong, go back a step."))]
