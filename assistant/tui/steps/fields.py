"""The fields in which an answer is typed, and the answer that they make."""

import math
from dataclasses import replace

from procedures.core.wording import amount
from procedures.guides.steps.requests import (
    Answer,
    Ask,
    Field,
    FitWeights,
    MeasureHarmonics,
    MeasureVibration,
    OnPrisms,
    ReadMark,
    Request,
    TraceHole,
)
from procedures.machine.weights import Weight
from procedures.roundness.shapes import ProbeValue, TypedHole
from procedures.vibration.motion import motion_of
from procedures.vibration.recording import TypedHarmonics, TypedVibration


def _angle(name: str, label: str, default: float | None = None, *, optional: bool = False) -> Field:
    return Field(name, label, "angle", "deg", default, -360, 360, optional)


def fields_for(request: Request | None, *, own_weight: bool = False) -> list[Field]:
    fields: list[Field] = []
    if isinstance(request, Ask):
        fields += request.fields
    elif isinstance(request, OnPrisms):
        fields.append(request.field)
    elif isinstance(request, ReadMark):
        fields.append(Field("um", "The gauge reads", "length", "um", least=-1e6, most=1e6))
    elif isinstance(request, TraceHole):
        fields.append(Field("roundness", "Roundness, radial", "length", "um", least=0.02, most=1e4))
        fields.append(_angle("axis", "Long axis of the oval", optional=True))
    elif isinstance(request, MeasureHarmonics):
        fields += [
            Field(f"a{n}", f"{name} a turn, a{n}, 0-to-peak", "length", "um")
            for n, name in ((2, "Twice"), (3, "Thrice"))
        ]
    elif isinstance(request, MeasureVibration):
        for index, sensor in enumerate(request.sensors):
            fields.append(
                Field(f"size{index}", f"{sensor}: once a turn, 0-to-peak", motion_of(request.unit), request.unit)
            )
            fields += [_angle(f"angle{index}", f"{sensor}: phase {request.typed_phase}")] * request.with_phase
    elif isinstance(request, FitWeights):
        for index, weight in enumerate(request.add):
            name = (
                weight.plane
                if len({each.plane for each in request.add}) == len(request.add)
                else f"{weight.plane} {index + 1}"
            )
            mass = "mass taken away" if weight.kind == "drilled" else "mass fitted"
            angle = "angle from the tip" if weight.purpose == "fc" else "angle"
            fields += [
                Field(f"size{index}", f"{name}: {mass}", "mass", "g", None if own_weight else weight.mass_g, 1e-4)
            ] * (weight.kind != "sliding")
            fields.append(_angle(f"angle{index}", f"{name}: {angle}", None if own_weight else weight.angle_deg))
            if weight.kind == "added" and not request.holes:
                fields.append(Field(f"radius{index}", f"{name}: radius", "length", "mm", weight.radius_mm, 0.1, 1e4))
    return fields


def answer_from(request: Request, values: dict[str, float]) -> Answer:
    if isinstance(request, ReadMark):
        return ProbeValue(values["um"])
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
    label = (
        weight.label
        if math.isclose(mass_g, weight.mass_g)
        else f"of {amount(mass_g, 'g')}" * (weight.kind == "drilled")
    )
    return replace(weight, mass_g=mass_g, angle_deg=values[f"angle{n}"] % 360, radius_mm=radius_mm, label=label)
