"""Requests, answers and results as JSON with arrays beside it. A file can ask for no type but those listed.

A message stands in its place as English text, and under "messages" as the data that it was made from.
"""

import dataclasses
from typing import Any, TypeAlias

import numpy as np

from assistant.record.message_codec import decode_message, encode_message
from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import Message, verbatim
from procedures.core.verdict import Verdict
from procedures.guides.steps import figures, report, requests, summary
from procedures.guides.steps.amendments import Amendment
from procedures.machine import settings as machine
from procedures.machine import weights
from procedures.machine.account import Account
from procedures.machine.gate import Limits
from procedures.roundness import shapes
from procedures.vibration import recording
from procedures.vibration.bearing_orders import BearingOrders

Arrays: TypeAlias = dict[str, Floats]

# The names on the left are part of the record's format: a class may be renamed, but they may not.
_TYPES: dict[str, type] = {
    "ask": requests.Ask,
    "field": requests.Field,
    "show": requests.Show,
    "option": requests.Option,
    "amend": requests.Amend,
    "amendment": Amendment,
    "balance_summary": summary.BalanceSummary,
    "bearing_result": summary.BearingResult,
    "plane_result": summary.PlaneResult,
    "fit_weights": requests.FitWeights,
    "measure_vibration": requests.MeasureVibration,
    "measure_harmonics": requests.MeasureHarmonics,
    "listen": requests.Listen,
    "trace_hole": requests.TraceHole,
    "read_mark": requests.ReadMark,
    "on_prisms": requests.OnPrisms,
    "weight": weights.Weight,
    "recording": recording.Recording,
    "channel": recording.Channel,
    "typed_vibration": recording.TypedVibration,
    "spectrum": recording.Spectrum,
    "typed_harmonics": recording.TypedHarmonics,
    "trace": shapes.Trace,
    "points": shapes.Points,
    "typed_hole": shapes.TypedHole,
    "diameters": shapes.Diameters,
    "probe": shapes.Probe,
    "probe_value": shapes.ProbeValue,
    "marks": shapes.Marks,
    "probe_series": shapes.ProbeSeries,
    "probe_recording": shapes.ProbeRecording,
    "notice": Notice,
    "report": report.Report,
    "verdict": Verdict,
    "outcome": report.Outcome,
    "mark": figures.Mark,
    "spectrum_figure": figures.SpectrumFigure,
    "polar_figure": figures.PolarFigure,
    "round_figure": figures.RoundFigure,
    "overlay_figure": figures.OverlayFigure,
    "part_figure": figures.PartFigure,
    "curve": figures.Curve,
    "curve_figure": figures.CurveFigure,
    "cut": machine.Cut,
    "memory": machine.Memory,
    "machine": machine.Machine,
    "balancing_settings": machine.BalancingSettings,
    "boring_settings": machine.BoringSettings,
    "prism_settings": machine.PrismSettings,
    "meter_settings": machine.MeterSettings,
    "bearing_orders": BearingOrders,
    "resonance": machine.Resonance,
    "stored_influence": machine.StoredInfluence,
    "wheel_facts": machine.WheelFacts,
    "source": machine.ForcingSource,
    "avoided": machine.Avoided,
    "lever": machine.Lever,
    "account": Account,
    "limits": Limits,
    "drill": machine.Drill,
    "plane": machine.Plane,
}
_MESSAGES = "messages"
_LARGEST_COUNT = 100_000
_NAMES = {kind: name for name, kind in _TYPES.items()}


def encode(body: dict[str, Any]) -> tuple[dict[str, Any], Arrays]:
    """Plain JSON values, and each array under its path in them."""
    arrays: Arrays = {}
    messages: dict[str, Any] = {}

    def encoded(value: Any, path: str) -> Any:
        if isinstance(value, Message):
            messages[path] = encode_message(value)
            return str(value)
        if isinstance(value, np.ndarray):
            arrays[path] = np.ascontiguousarray(value, dtype="<f8")
            return {"type": "array", "path": path}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, tuple | list):
            return [encoded(item, f"{path}/{index}") for index, item in enumerate(value)]
        if isinstance(value, dict):
            return {key: encoded(item, f"{path}/{key}".lstrip("/")) for key, item in value.items()}
        if dataclasses.is_dataclass(value):
            stored = (field.name for field in dataclasses.fields(value) if field.metadata.get("stored", True))
            return {"type": _NAMES[type(value)], **encoded({name: getattr(value, name) for name in stored}, path)}
        return value

    tree: dict[str, Any] = encoded(body, "")
    return (tree | {_MESSAGES: messages} if messages else tree), arrays


def decode(body: dict[str, Any], arrays: Arrays) -> dict[str, Any]:
    messages = body.get(_MESSAGES, {})

    def decoded(tree: Any, path: str) -> Any:
        if isinstance(tree, str) and path in messages:
            return decode_message(messages[path])
        if isinstance(tree, list):
            return tuple(decoded(item, f"{path}/{index}") for index, item in enumerate(tree))
        if not isinstance(tree, dict):
            return tree
        if tree.get("type") == "array":
            return arrays[tree["path"]]
        fields = {key: decoded(item, f"{path}/{key}") for key, item in tree.items() if key != "type"}
        return _built(_TYPES[tree["type"]], fields) if "type" in tree else fields

    fields = {key: decoded(tree, key) for key, tree in body.items() if key != _MESSAGES}
    return fields | {key: _as_message(fields[key]) for key in ("title", "stages", "text") if key in fields}


def _built(kind: type, fields: dict[str, Any]) -> Any:
    if kind is figures.RoundFigure and "label" not in fields:
        # Format 1 has a hole's number only at the end of its title.
        fields["label"] = str(fields["title"]).rpartition(" ")[2]
    for field in dataclasses.fields(kind):
        # A guide sizes its arrays by these.
        if field.type is int and abs(fields.get(field.name, 0)) > _LARGEST_COUNT:
            raise ValueError(f"{field.name} is out of all proportion")
        if field.name in fields and field.type in (Message, tuple[Message, ...]):
            fields[field.name] = _as_message(fields[field.name])
    return kind(**fields)


def _as_message(text: Any) -> Any:
    """Format 1 holds only the finished text, which is then shown as it is."""
    if isinstance(text, tuple):
        return tuple(map(_as_message, text))
    return verbatim(text) if isinstance(text, str) else text
