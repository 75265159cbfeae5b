"""The fields in which an answer is typed, and the answer that they make."""

import math
from collections.abc import Iterator
from dataclasses import replace

from procedures.core.errors import within
from procedures.core.messages import Message, _, joined
from procedures.core.quantities import degrees
from procedures.core.units import scale
from procedures.guides.steps.requests import (
    Answer,
    Ask,
    Field,
    FitWeights,
    Listen,
    MeasureHarmonics,
    MeasureVibration,
    OnPrisms,
    ReadMark,
    Request,
    TraceHole,
)
from procedures.machine.weights import Weight, plane_name
from procedures.roundness.shapes import Diameters, ProbeValue, TypedHole
from procedures.vibration.motion import motion_of
from procedures.vibration.recording import TypedHarmonics, TypedVibration

_DIAMETERS_DEG = (0, 45, 90, 135)


def _angle(name: str, label: Message, default: float | None = None, *, optional: bool = False) -> Field:
    return Field(name, label, "angle", "deg", default, -360, 360, optional)


def fields_for(request: Request | None, *, own_weight: bool = False) -> list[Field]:
    """Lists what is typed to answer a request. With `own_weight`, no field gives the advised weight away."""
    if isinstance(request, Ask | Listen):
        return list(request.fields)
    if isinstance(request, OnPrisms):
        return [request.field]
    if isinstance(request, ReadMark):
        return [Field("um", _("The gauge reads"), "length", "um", least=-1e6, most=1e6)]
    if isinstance(request, TraceHole):
        return _hole_fields(request)
    if isinstance(request, MeasureHarmonics):
        return [
            Field("a2", _("Twice a turn, a2, 0-to-peak"), "length", "um"),
            Field("a3", _("Thrice a turn, a3, 0-to-peak"), "length", "um"),
        ]
    if isinstance(request, MeasureVibration):
        return list(_vibration_fields(request))
    return list(_weight_fields(request, own_weight=own_weight)) if isinstance(request, FitWeights) else []


def _hole_fields(request: TraceHole) -> list[Field]:
    if unit := request.diameters_in:
        return [
            Field(f"diameter{angle}", _("Diameter at {angle}", angle=degrees(angle)), "length", unit, None, -1e7, 1e7)
            for angle in _DIAMETERS_DEG
        ]
    return [
        Field("roundness", _("Roundness, radial"), "length", "um", least=0.02, most=1e4),
        _angle("axis", _("Long axis, from the mark"), optional=True),
    ]


def _vibration_fields(request: MeasureVibration) -> Iterator[Field]:
    phase = _("phase lag") if request.typed_phase == "lag" else _("phase lead")
    for index, sensor in enumerate(request.sensors):
        yield Field(f"size{index}", within(sensor, _("once a turn, 0-to-peak")), motion_of(request.unit), request.unit)
        if request.with_phase:
            yield _angle(f"angle{index}", within(sensor, phase))


def _weight_fields(request: FitWeights, *, own_weight: bool) -> Iterator[Field]:
    one_in_each_plane = len({weight.plane for weight in request.add}) == len(request.add)
    for index, weight in enumerate(request.add):
        name = plane_name(weight.plane) if one_in_each_plane else joined((plane_name(weight.plane), index + 1), " ")
        mass = _("mass taken away") if weight.kind == "drilled" else _("mass fitted")
        angle = _("angle from the tip") if weight.purpose == "fc" else _("angle")
        if weight.kind != "sliding":
            yield Field(f"size{index}", within(name, mass), "mass", "g", None if own_weight else weight.mass_g, 1e-4)
        yield _angle(f"angle{index}", within(name, angle), None if own_weight else weight.angle_deg)
        if weight.kind == "added" and not request.holes:
            yield Field(f"radius{index}", within(name, _("radius")), "length", "mm", weight.radius_mm, 0.1, 1e4)


def answer_from(request: Request, values: dict[str, float]) -> Answer:
    if isinstance(request, ReadMark):
        return ProbeValue(values["um"])
    if isinstance(request, TraceHole) and request.diameters_in:
        um = scale("length", request.diameters_in, "um")
        return Diameters(tuple(round(um * values[f"diameter{angle}"], 6) for angle in _DIAMETERS_DEG))
    if isinstance(request, TraceHole):
        return TypedHole(values["roundness"], values.get("axis"))
    if isinstance(request, MeasureHarmonics):
        return TypedHarmonics(values["a2"], values["a3"])
    if isinstance(request, MeasureVibration):
        sensors = range(len(request.sensors))
        return TypedVibration(
            tuple(values[f"size{n}"] for n in sensors), tuple(values.get(f"angle{n}", 0) for n in sensors)
        )
    if isinstance(request, FitWeights):
        return tuple(_as_fitted(weight, n, values) for n, weight in enumerate(request.add))
    return values


def _as_fitted(weight: Weight, n: int, values: dict[str, float]) -> Weight:
    mass_g, radius_mm = values.get(f"size{n}", weight.mass_g), values.get(f"radius{n}", weight.radius_mm)
    if not math.isclose(mass_g, weight.mass_g):
        # It is no longer the catalogue's piece, or the hole that was advised.
        weight = replace(weight, label="", drill_mm=None, depth_mm=None)
    return replace(weight, mass_g=mass_g, angle_deg=values[f"angle{n}"] % 360, radius_mm=radius_mm)
