"""A recorded answer in a few words."""

from procedures.core.wording import degrees, symbol
from procedures.guides.steps.requests import Answer, Ask, OnPrisms, Request, Show
from procedures.roundness.shapes import Marks, Points, ProbeRecording, ProbeSeries, ProbeValue, Trace, TypedHole
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics, TypedVibration


def answer_words(request: Request, answer: Answer) -> str:
    if isinstance(request, Ask) and isinstance(answer, dict):
        return ", ".join(f"{field.label} {answer[field.name]:g} {symbol(field.unit)}" for field in request.fields)
    if isinstance(request, OnPrisms) and isinstance(answer, dict):
        return f"{answer['value']:g} {symbol(request.field.unit)}"
    if isinstance(request, Show):
        return next((option.label for option in request.options if option.key == answer), str(answer))
    if isinstance(answer, Recording):
        names = ", ".join(channel.name for channel in answer.channels)
        return f"a recording of {names} at {answer.rate_hz:.6g} Hz"
    if isinstance(answer, Trace | Points):
        return f"a trace of {len(answer.deviation if isinstance(answer, Trace) else answer.x)} points"
    if isinstance(answer, TypedVibration):
        return ", ".join(
            f"{size:g} at {degrees(at)}" for size, at in zip(answer.amplitudes, answer.phases_deg, strict=True)
        )
    if isinstance(answer, TypedHole):
        axis = "" if answer.axis_deg is None else f", axis at {degrees(answer.axis_deg)}"
        return f"{answer.roundness_um:g} µm{axis}"
    if isinstance(answer, Spectrum):
        return f"a spectrum of {answer.name} up to {answer.frequency_hz[-1]:g} Hz"
    if isinstance(answer, TypedHarmonics):
        return f"a2 {answer.a2_um:g} µm, a3 {answer.a3_um:g} µm"
    if isinstance(answer, ProbeValue):
        return f"{answer.um:.10g} µm"
    if isinstance(answer, Marks):
        return f"read at {answer.count} marks"
    if isinstance(answer, ProbeSeries | ProbeRecording):
        return "the probe's readings on a turning table"
    return "; ".join(map(str, answer)) or "done"
