"""A recorded answer in a few words."""

from dataclasses import replace

from procedures.core.messages import Message, _, joined, ngettext, verbatim
from procedures.core.quantities import Unit, amount, degrees
from procedures.core.reader import symbol
from procedures.guides.steps.requests import (
    Amend,
    Answer,
    Ask,
    Field,
    Listen,
    MeasureVibration,
    OnPrisms,
    Request,
    Show,
)
from procedures.roundness.shapes import (
    Diameters,
    Marks,
    Points,
    ProbeRecording,
    ProbeSeries,
    ProbeValue,
    Trace,
    TypedHole,
)
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics, TypedVibration

_SOURCE_NAMES = {
    "operator": _("operator"),
    "keyboard": _("keyboard"),
    "file": _("file"),
    "instrument": _("instrument"),
    "simulator": _("simulator"),
    "script": _("script"),
}


def source_words(source: str) -> Message:
    """Names where an answer came from. The record holds a key, and after "file" the path."""
    key, _space, path = source.partition(" ")
    if key == "file" and path:
        return _("file {path}", path=path)
    return _SOURCE_NAMES.get(source) or verbatim(source)


def value_words(field: Field, value: float) -> Message:
    """A typed value with its field's unit."""
    quantity = field.quantity(value)
    bare = replace(quantity, bare=True)
    if not field.unit:
        return _("{value:g}", value=bare)
    return _("{value:g} {unit}", value=bare, unit=Unit(quantity.unit) if field.kind else symbol(field.unit))


def answer_words(request: Request, answer: Answer) -> Message:
    """Says what was answered, for a replay's caption or a table of steps."""
    if isinstance(request, Amend):
        return _("was {was}, is now {now}", was=request.was, now=request.now)
    if isinstance(request, Listen) and isinstance(answer, dict):
        request = request.as_typed
    if isinstance(request, Ask) and isinstance(answer, dict):
        typed = (
            joined((field.label, value_words(field, answer[field.name])), " ") for field in request.answered(answer)
        )
        return joined(typed) or _("left empty")
    if isinstance(request, OnPrisms) and isinstance(answer, dict):
        return value_words(request.field, answer["value"])
    if isinstance(request, Show):
        return next((option.label for option in request.options if option.key == answer), verbatim(str(answer)))
    if isinstance(answer, Recording):
        names = joined(channel.name for channel in answer.channels)
        return _("a recording of {channels} at {rate:g} Hz", channels=names, rate=answer.rate_hz)
    if isinstance(answer, Trace | Points):
        count = len(answer.deviation if isinstance(answer, Trace) else answer.x)
        return ngettext("a trace of {count} point", "a trace of {count} points", count)
    if isinstance(answer, TypedVibration) and isinstance(request, MeasureVibration) and not request.with_phase:
        return joined(answer.amplitudes)
    if isinstance(answer, TypedVibration):
        readings = zip(answer.amplitudes, answer.phases_deg, strict=True)
        return joined(_("{size:g} at {angle}", size=size, angle=degrees(angle)) for size, angle in readings)
    if isinstance(answer, TypedHole):
        roundness = amount(answer.roundness_um, "um")
        if answer.axis_deg is None:
            return _("{value:g}", value=roundness)
        return _("{roundness:g}, axis at {axis}", roundness=roundness, axis=degrees(answer.axis_deg))
    if isinstance(answer, Diameters):
        sizes = joined((_("{value:.10g}", value=amount(um, "um")) for um in answer.um), "; ")
        return _("diameters of {sizes}", sizes=sizes)
    if isinstance(answer, Spectrum):
        return _("a spectrum of {name} up to {top:g} Hz", name=answer.name, top=float(answer.frequency_hz[-1]))
    if isinstance(answer, TypedHarmonics):
        return _("a2 {a2:g}, a3 {a3:g}", a2=amount(answer.a2_um, "um"), a3=amount(answer.a3_um, "um"))
    if isinstance(answer, ProbeValue):
        return _("{reading:.10g}", reading=amount(answer.um, "um"))
    if isinstance(answer, Marks):
        return ngettext("read at {count} mark", "read at {count} marks", answer.count)
    if isinstance(answer, ProbeSeries | ProbeRecording):
        return _("the probe's readings on a turning table")
    weights = answer if isinstance(answer, tuple) else ()
    return joined((weight.message for weight in weights), "; ") or _("done")
