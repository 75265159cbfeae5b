"""Short looks at the vibration, one after another, until it has settled. Nothing of them is recorded."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.vectors import angle_of
from procedures.core.wording import amount, degrees
from procedures.guides.steps.figures import Figure, Mark, PolarFigure, spectrum_figure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import MeasureVibration
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import in_unit
from procedures.vibration.recording import Edge, Recording

_LOOKS_COMPARED = 5
_STEADY_SPEED, _STEADY_VECTOR = 0.01, 0.05
# A look is short on purpose, and a balanced spindle has no 1x.
_NO_FAULT = ("too-few-turns", "no-tach", "weak-signal")


@dataclass(frozen=True)
class LiveFrame:
    report: Report
    rpm: float | None = None
    steady: bool = False


class LiveView:
    def __init__(self, request: MeasureVibration, edge: Edge | None = None) -> None:
        self._request, self._edge = request, edge
        self._looks: deque[tuple[float, Complexes]] = deque(maxlen=_LOOKS_COMPARED)

    def fault(self, error: Exception) -> LiveFrame:
        self._looks.clear()
        return LiveFrame(Report(notices=(Notice("unusable", str(error)),)))

    def see(self, recording: Recording) -> LiveFrame:
        request = self._request
        try:
            recording = replace(recording, channels=recording.find(request.sensors) or recording.channels)
            found = analyse_vibration(recording, rpm=request.rpm, edge=self._edge)
            channels = [in_unit(each, found.rpm, request.unit) for each in found.channels]
        except SpindlewiseError as error:
            return self.fault(error)
        firsts = [each.orders[0] for each in channels]
        self._looks.append((found.rpm, np.array([each.vector for each in firsts])))
        speeds, vectors = np.array([rpm for rpm, _ in self._looks]), np.array([each for _, each in self._looks])
        allowed = _STEADY_VECTOR * np.abs(vectors[-1]) + 4 * np.array([each.uncertainty for each in firsts])
        steady = len(speeds) == _LOOKS_COMPARED and np.ptp(speeds) < _STEADY_SPEED * found.rpm
        steady = steady and np.all(np.abs(vectors - vectors[-1]) <= allowed)
        lines = [
            f"{channel.name}: {amount(first.amplitude, request.unit)}"
            + ("" if first.phase_deg is None else f", lag {degrees(first.phase_deg)}")
            for channel, first in zip(channels, firsts, strict=True)
        ]
        figures: list[Figure] = [spectrum_figure(channel, found.rpm) for channel in channels]
        if found.edge is not None:
            marks = [
                Mark("", 0, 0),
                *(Mark(each.name[:5], abs(v), angle_of(v)) for each, v in zip(channels, vectors[-1], strict=True)),
            ]
            figures.insert(0, PolarFigure("Once a turn, now", request.unit, tuple(marks), legend=""))
        notices = tuple(each for each in found.notices if each.code not in _NO_FAULT)
        return LiveFrame(Report(lines=tuple(lines), notices=notices, figures=tuple(figures)), found.rpm, bool(steady))
