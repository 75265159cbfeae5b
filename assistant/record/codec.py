"""Requests, answers and results as JSON with arrays beside it. A file can ask for no type but those listed."""

import dataclasses
from typing import Any, TypeAlias

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.verdict import Verdict
from procedures.guides.steps import figures, report, requests
from procedures.machine import settings as machine
from procedures.machine import weights
from procedures.roundness import shapes
from procedures.vibration import recording

Arrays: TypeAlias = dict[str, Floats]

# The names on the left are part of the record's format: a class may be renamed, but they may not.
_TYPES: dict[str, type] = {
    "ask": requests.Ask,
    "field": requests.Field,
    "show": requests.Show,
    "option": requests.Option,
    "fit_weights": requests.FitWeights,
    "measure_vibration": requests.MeasureVibration,
    "measure_harmonics": requests.MeasureHarmonics,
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
    "curve": figures.Curve,
    "curve_figure": figures.CurveFigure,
    "cut": machine.Cut,
    "memory": machine.Memory,
    "machine": machine.Machine,
    "balancing_settings": machine.BalancingSettings,
    "boring_settings": machine.BoringSettings,
    "prism_settings": machine.PrismSettings,
    "stored_influence": machine.StoredInfluence,
    "wheel_facts": machine.WheelFacts,
    "source": machine.ForcingSource,
    "avoided": machine.Avoided,
    "lever": machine.Lever,
    "drill": machine.Drill,
    "plane": machine.Plane,
}
_LARGEST_COUNT = 100_000
_NAMES = {kind: name for name, kind in _TYPES.items()}


def encode(value: Any, arrays: Arrays, path: str = "") -> Any:
    """Plain JSON values. Each array goes into `arrays` under its place in the tree."""
    if isinstance(value, np.ndarray):
        arrays[path] = np.ascontiguousarray(value, dtype="<f8")
        return {"type": "array", "path": path}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, tuple | list):
        return [encode(each, arrays, f"{path}/{index}") for index, each in enumerate(value)]
    if isinstance(value, dict):
        return {key: encode(each, arrays, f"{path}/{key}".lstrip("/")) for key, each in value.items()}
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"type": _NAMES[type(value)], **encode(fields, arrays, path)}
    return value


def decode(tree: Any, arrays: Arrays) -> Any:
    if isinstance(tree, list):
        return tuple(decode(each, arrays) for each in tree)
    if not isinstance(tree, dict):
        return tree
    if tree.get("type") == "array":
        return arrays[tree["path"]]
    fields = {key: decode(each, arrays) for key, each in tree.items() if key != "type"}
    if "type" not in tree:
        return fields
    kind = _TYPES[tree["type"]]
    for field in dataclasses.fields(kind):
        # A guide sizes its arrays by these.
        if field.type is int and abs(fields.get(field.name, 0)) > _LARGEST_COUNT:
            raise ValueError(f"{field.name} is out of all proportion")
    return kind(**fields)
