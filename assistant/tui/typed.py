"""The fields in which an answer is typed, and the answer that they make."""

from dataclasses import replace

from procedures.guiding.requests import (
    Answer,
    Ask,
    Field,
    FitWeights,
    MeasureHarmonics,
    MeasureVibration,
    ReadMark,
    Request,
    TraceHole,
)
from procedures.roundness.shapes import ProbeValue, TypedHole
from procedures.vibration.quantities import motion_of
from procedures.vibration.recording import TypedHarmonics, TypedVibration


def _angle(name: str, label: str, default: float | None = None, *, optional: bool = False) -> Field:
    return Field(name, label, "angle", "deg", default, -360, 360, optional)


def fields_for(request: Request | None) -> list[Field]:
    fields: list[Field] = []
    if isinstance(request, Ask):
        fields += request.fields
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
            fields.append(Field(f"size{index}", f"{sensor}: 1x, 0-to-peak", motion_of(request.unit), request.unit))
            fields.append(_angle(f"angle{index}", f"{sensor}: phase {request.typed_phase}"))
    elif isinstance(request, FitWeights):
        for index, weight in enumerate(request.add):
            fields.append(Field(f"size{index}", f"{weight.plane}: mass fitted", "mass", "g", weight.mass_g, 1e-4))
            label = "angle from the tip" if weight.purpose == "fc" else "angle fitted"
            fields.append(_angle(f"angle{index}", f"{weight.plane}: {label}", weight.angle_deg))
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
        return TypedVibration(tuple(values[f"size{n}"] for n in sensors), tuple(values[f"angle{n}"] for n in sensors))
    if isinstance(request, FitWeights):
        return tuple(
            replace(weight, mass_g=values[f"size{n}"], angle_deg=values[f"angle{n}"] % 360)
            for n, weight in enumerate(request.add)
        )
    return values
