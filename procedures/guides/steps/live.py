"""Short looks at the vibration, one after another, until it has settled. Nothing of them is recorded."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import NOTHING, Message, _, verbatim
from procedures.core.quantities import amount, degrees
from procedures.core.vectors import angle_of
from procedures.guides.steps.figures import Figure, Mark, PolarFigure, spectrum_figure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import MeasureVibration
from procedures.machine.danger import level_mm_s
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.channels import ChannelHarmonics
from procedures.vibration.motion import in_unit
from procedures.vibration.recording import Edge, Recording

_LOOKS_COMPARED = 5
_STEADY_SPEED, _STEADY_VECTOR = 0.01, 0.05
# A look is short on purpose, a balanced spindle has no 1x, and one that is coming up to speed does not hold still.
_NO_FAULT = (
    "too-few-turns",
    "no-tach",
    "no-phase",
    "tach-polarity",
    "weak-signal",
    "wandering",
    "beat",
    "near-resonance",
    "uncalibrated",
)


@dataclass(frozen=True)
class LiveFrame:
    report: Report
    rpm: float | None = None
    steady: bool = False

    @property
    def is_dangerous(self) -> bool:
        return "danger" in self.report.codes


class LiveView:
    def __init__(self, request: MeasureVibration, edge: Edge | None = None) -> None:
        self._request, self._edge = request, edge
        self._looks: deque[tuple[float, Complexes]] = deque(maxlen=_LOOKS_COMPARED)

    def fault(self, error: Exception) -> LiveFrame:
        """A frame that shows why there is no reading."""
        self._looks.clear()
        message = error.message if isinstance(error, SpindlewiseError) else verbatim(str(error))
        return LiveFrame(Report(notices=(Notice("unusable", message),)))

    def see(self, recording: Recording) -> LiveFrame:
        request = self._request
        try:
            recording = replace(recording, channels=recording.find(request.sensors) or recording.channels)
            found = analyse_vibration(recording, rpm=request.rpm, edge=self._edge)
            channels = [in_unit(channel, found.rpm, request.unit) for channel in found.channels]
        except SpindlewiseError as error:
            return self.fault(error)
        vectors = np.array([channel.orders[0].vector for channel in channels])
        self._looks.append((found.rpm, vectors))
        figures: list[Figure] = [spectrum_figure(channel, found.rpm) for channel in channels]
        if found.edge is not None:
            marks = [
                Mark(channel.name[:5], abs(now), angle_of(now)) for channel, now in zip(channels, vectors, strict=True)
            ]
            figures.insert(
                0, PolarFigure(_("Once a turn, now"), request.unit, (Mark("", 0, 0), *marks), legend=NOTHING)
            )
        report = Report(
            lines=tuple(_line(channel) for channel in channels),
            notices=(
                *request.alarms(level_mm_s(found)),
                *(notice for notice in found.notices if notice.code not in _NO_FAULT),
            ),
            figures=tuple(figures),
        )
        return LiveFrame(
            report, found.rpm, self._is_steady(np.array([channel.orders[0].uncertainty for channel in channels]))
        )

    def _is_steady(self, uncertainties: Floats) -> bool:
        speeds, vectors = (np.array(series) for series in zip(*self._looks, strict=True))
        if len(speeds) < _LOOKS_COMPARED or np.ptp(speeds) >= _STEADY_SPEED * speeds[-1]:
            return False
        return bool(np.all(np.abs(vectors - vectors[-1]) <= _STEADY_VECTOR * np.abs(vectors[-1]) + 4 * uncertainties))


def _line(channel: ChannelHarmonics) -> Message:
    first = channel.orders[0]
    size = amount(first.amplitude, channel.unit)
    if first.phase_deg is None:
        return _("{sensor}: {size}", sensor=channel.name, size=size)
    return _("{sensor}: {size}, lag {lag}", sensor=channel.name, size=size, lag=degrees(first.phase_deg))
