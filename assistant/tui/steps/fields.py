"""The fields in which an answer is typed, and the answer that they make."""

import math
from collections.abc import Iterator
from dataclasses import replace

from procedures.balancing.splitting.drilling import drilled_hole
from procedures.core.amplitudes import MEASURE_NAMES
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
from procedures.machine.settings import Machine, Plane
from procedures.machine.weights import Weight, Weights, plane_name
from procedures.roundness.shapes import Diameters, ProbeValue, TypedHole
from procedures.vibration.motion import motion_of
from procedures.vibration.recording import TypedHarmonics, TypedVibration

_DIAMETERS_DEG = (0, 45, 90, 135)


def _angle(name: str, label: Message, default: float | None = None, *, optional: bool = False) -> Field:
    return Field(name, label, "angle", "deg", default, -360, 360, optional)


def fields_for(request: Request | None, machine: Machine, *, own_weight: bool = False) -> list[Field]:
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
            Field("a2", _("Twice a turn, a2, 0-to-peak"), "length", "um", measure="peak"),
            Field("a3", _("Thrice a turn, a3, 0-to-peak"), "length", "um", measure="peak"),
        ]
    if isinstance(request, MeasureVibration):
        return list(_vibration_fields(request))
    return weight_fields(request.add, machine, own_weight=own_weight) if isinstance(request, FitWeights) else []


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
    measure = request.typed_measure
    size = _("once a turn, {measure}", measure=MEASURE_NAMES[measure])
    for index, sensor in enumerate(request.sensors):
        yield Field(f"size{index}", within(sensor, size), motion_of(request.unit), request.unit, measure=measure)
        if request.with_phase:
            yield _angle(f"angle{index}", within(sensor, phase))


def _plane_of(weight: Weight, machine: Machine) -> Plane:
    planes = [
        *(machine.balancing.planes if machine.balancing else ()),
        *([machine.prisms.plane] if machine.prisms else []),
    ]
    own = (plane for plane in planes if plane.name == weight.plane and weight.purpose != "fc")
    return next(own, Plane(weight.plane, weight.radius_mm))


def weight_fields(weights: Weights, machine: Machine, *, own_weight: bool = False) -> list[Field]:
    """A hole is typed by its depth, a screw may be typed by its name, and a place by its hole."""
    one_in_each_plane, fields = len({weight.plane for weight in weights}) == len(weights), []
    for index, weight in enumerate(weights):
        name = plane_name(weight.plane) if one_in_each_plane else joined((plane_name(weight.plane), index + 1), " ")
        plane, angle = _plane_of(weight, machine), _("angle from the tip") if weight.purpose == "fc" else _("angle")
        size = Field(
            f"size{index}", within(name, _("mass fitted")), "mass", "g", weight.mass_g, 1e-4, named=plane.catalogue
        )
        if weight.kind == "drilled" and plane.drill and weight.depth_mm:
            size = Field(
                f"depth{index}", within(name, _("depth to its point")), "length", "mm", weight.depth_mm, 0.01, 1e3
            )
        elif weight.kind == "drilled":
            size = replace(size, label=within(name, _("mass taken away")))
        place = replace(_angle(f"angle{index}", within(name, angle), weight.angle_deg), holes_deg=plane.holes_deg)
        own = [place] if weight.kind == "sliding" else [size, place]
        fields += [replace(field, default=None) for field in own] if own_weight else own
        if weight.kind == "added" and not plane.holes_deg:
            fields.append(
                Field(f"radius{index}", within(name, _("radius")), "length", "mm", weight.radius_mm, 0.1, 1e4)
            )
    return fields


def values_in(request: Request, answer: Answer) -> dict[str, float] | None:
    """The fields of an answer that was typed, or None if it was not."""
    if isinstance(answer, TypedVibration):
        sizes = {f"size{n}": size for n, size in enumerate(answer.amplitudes)}
        return sizes | {f"angle{n}": angle for n, angle in enumerate(answer.phases_deg)}
    if isinstance(answer, TypedHole):
        return {"roundness": answer.roundness_um} | ({} if answer.axis_deg is None else {"axis": answer.axis_deg})
    if isinstance(answer, Diameters) and isinstance(request, TraceHole) and request.diameters_in:
        factor = scale("length", "um", request.diameters_in)
        return {f"diameter{angle}": factor * um for angle, um in zip(_DIAMETERS_DEG, answer.um, strict=False)}
    if isinstance(answer, TypedHarmonics):
        return {"a2": answer.a2_um, "a3": answer.a3_um}
    return answer if isinstance(answer, dict) else None


def answer_from(request: Request, machine: Machine, values: dict[str, float]) -> Answer:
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
        return tuple(as_fitted(weight, machine, values, n) for n, weight in enumerate(request.add))
    return values


def as_fitted(weight: Weight, machine: Machine, values: dict[str, float], n: int = 0) -> Weight:
    """The weight as the fields with that number have it."""
    plane, angle_deg = _plane_of(weight, machine), values[f"angle{n}"] % 360
    if plane.drill and f"depth{n}" in values:
        return drilled_hole(plane, plane.drill, values[f"depth{n}"], angle_deg)
    mass_g, radius_mm = values.get(f"size{n}", weight.mass_g), values.get(f"radius{n}", weight.radius_mm)
    if not math.isclose(mass_g, weight.mass_g):
        # It is no longer the catalogue's piece, or the hole that was advised.
        label = next((name for name, own_g in plane.catalogue if own_g == mass_g), "")
        weight = replace(weight, label=label, drill_mm=None, depth_mm=None)
    return replace(weight, mass_g=mass_g, angle_deg=angle_deg, radius_mm=radius_mm)
