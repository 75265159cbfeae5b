"""Plots as data, so that a record holds what the operator saw."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.messages import Message, _
from procedures.guides.steps.summary import BearingResult
from procedures.machine.weights import Angles, Rotation, Weights, counts_clockwise, in_plane, plane_name

if TYPE_CHECKING:
    from procedures.roundness.analysis import Roundness
    from procedures.vibration.channels import ChannelHarmonics

_MOST_POINTS = 720


@dataclass(frozen=True)
class Mark:
    label: Message | str
    size: float
    at: float
    """An angle in degrees, or the place along a plot."""


@dataclass(frozen=True, eq=False)
class SpectrumFigure:
    title: Message
    unit: str | None
    frequency_hz: Floats
    amplitude: Floats
    marks: tuple[Mark, ...]
    pointers: tuple[Mark, ...] = ()
    """Lesser marks, with no figure on the axis."""
    least_top: float = 0.0
    """Gives two spectra one scale."""
    from_hz: float | None = None
    """Where its axis starts, which then has round figures all along."""


@dataclass(frozen=True, eq=False)
class Curve:
    label: Message | str
    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class CurveFigure:
    title: Message
    x_label: Message
    unit: str | None
    curves: tuple[Curve, ...]
    marks: tuple[Mark, ...] = ()
    limit: float | None = None
    x_unit: str | None = None
    """Given where a reader may want another. `x_label` then names it with a `Unit`."""


@dataclass(frozen=True)
class PolarFigure:
    title: Message
    unit: str | None
    marks: tuple[Mark, ...]
    limit: float | None = None
    legend: Message = _("0 first run, T trial, C check")


@dataclass(frozen=True)
class ChangeFigure:
    """The 1x vector at each bearing before a job and after it. Only a printed page has it."""

    title: Message
    unit: str | None
    bearings: tuple[BearingResult, ...]
    limit: float | None


@dataclass(frozen=True, eq=False)
class RoundFigure:
    title: Message
    unit: str
    angle_deg: Floats
    deviation: Floats
    axis_deg: float | None
    closed: bool
    span: float
    """The deviation from the chart's inner ring to its outer one."""
    label: str = ""
    """Tells it from the others on one chart."""


@dataclass(frozen=True, eq=False)
class OverlayFigure:
    title: Message
    holes: tuple[RoundFigure, ...]


@dataclass(frozen=True)
class RotorFigure:
    """The rotor from its end, with the places of the weights."""

    title: Message
    weights: Weights
    angles: Angles | None
    """None where angles run as those of the roundness gauge do."""
    holes_deg: tuple[float, ...] = ()
    rotation: Rotation | None = None
    """As the operator sees it turn. With none, it is drawn from the end at which its angles run clockwise."""

    @property
    def is_clockwise(self) -> bool:
        return self.angles is None or self.rotation is None or counts_clockwise(self.angles, self.rotation)


@dataclass(frozen=True)
class PointerFigure:
    """A dial that points at one angle."""

    title: Message
    angle_deg: float
    zero: Message = _("first mark")
    shown_at_deg: float | None = None
    """Turns the dial so that the angle stands here, clockwise from the top."""


@dataclass(frozen=True)
class PartFigure:
    """Explains a bored part: its mark, the oval's long axis, and the two sides of the bar."""

    title: Message
    angles: Angles | None


Figure: TypeAlias = (
    SpectrumFigure
    | PolarFigure
    | RoundFigure
    | OverlayFigure
    | CurveFigure
    | RotorFigure
    | PointerFigure
    | PartFigure
    | ChangeFigure
)


def extremes(values: Floats) -> list[int]:
    """Few enough points to draw, chosen so that no peak is lost."""
    groups = min(len(values), _MOST_POINTS)
    size, longer = divmod(len(values), groups)
    starts = size * np.arange(groups) + np.minimum(np.arange(groups), longer)
    ends = np.append(starts[1:], len(values))
    places = np.minimum(starts[:, None] + np.arange(size + 1), ends[:, None] - 1)
    return list(starts + np.abs(values)[places].argmax(axis=1))


def spectrum_figure(channel: "ChannelHarmonics", rpm: float) -> SpectrumFigure:
    kept = extremes(channel.spectrum)
    marks = tuple(Mark(f"a{order.order}", order.amplitude, order.order * rpm / 60) for order in channel.orders[:3])
    frequency_hz = channel.spectrum_orders[kept] * rpm / 60
    return SpectrumFigure(
        _("Spectrum, {sensor}", sensor=channel.name), channel.unit, frequency_hz, channel.spectrum[kept], marks
    )


def round_figure(title: Message, roundness: "Roundness", least_span: float = 0.0, label: str = "") -> RoundFigure:
    kept = extremes(roundness.deviation)
    axis_deg = roundness.oval.axis_deg if roundness.oval else None
    angle_deg = np.degrees(roundness.profile.angles[kept])
    span = max(least_span, roundness.zones["lsc"].width)
    closed = not roundness.profile.is_arc
    return RoundFigure(title, roundness.unit, angle_deg, roundness.deviation[kept], axis_deg, closed, span, label)


def rotor_figures(
    weights: Weights, angles: Angles | None, holes: dict[str, tuple[float, ...]], rotation: Rotation | None = None
) -> tuple[RotorFigure, ...]:
    """The pictures of where weights go: one for all, unless planes have holes or several weights of their own."""
    planes = list(dict.fromkeys(weight.plane for weight in weights))
    if len(planes) == len(weights) <= 2 and not any(holes.get(plane) for plane in planes):
        return (RotorFigure(_("Where it goes"), weights, angles, (), rotation),) if weights else ()
    return tuple(
        RotorFigure(
            _("Plane {plane}", plane=plane_name(plane)),
            in_plane(weights, plane),
            angles,
            holes.get(plane, ()),
            rotation,
        )
        for plane in planes
    )
