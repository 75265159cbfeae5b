"""A machine's sessions in the records folder, and how its vibration and roundness have moved over them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from assistant.record.hdf5 import Outline, read_outline
from assistant.record.library import records_folder
from procedures.core.errors import SpindlewiseError
from procedures.core.wording import amount, number
from procedures.guides.steps.figures import Curve, CurveFigure, Mark

_TRENDS = (
    ("1x vibration", {"found": "1x found", "left": "1x left"}),
    ("Harmonics, as found", {"a2": "a2", "a3": "a3"}),
    ("Roundness", {"found": "hole found", "left": "hole left"}),
)


@dataclass(frozen=True)
class Visit:
    path: Path
    machine: str
    created: str
    verdicts: list[str] = field(default_factory=list)
    sizes: dict[str, tuple[float, str]] = field(default_factory=dict)
    """Each with its unit."""
    rpm: float | None = None

    @property
    def words(self) -> str:
        parts = []
        for name in ("1x", "hole"):
            if found := self.sizes.get(f"{name} found"):
                left = self.sizes.get(f"{name} left")
                parts.append(
                    f"{name} {number(found[0], 2)}→{amount(*left, figures=2)}"
                    if left
                    else f"{name} {amount(*found, figures=2)}"
                )
        speed = f" at {self.rpm:g} rpm" if self.rpm else ""
        return f"{self.created[:10]} {', '.join(parts)}{speed} {'/'.join(self.verdicts)}"


def visits_by_machine() -> tuple[dict[str, list[Visit]], list[Path]]:
    """The oldest first, and the files that could not be read. A simulated machine is never mixed with a real one."""
    machines: dict[str, list[Visit]] = {}
    unread = []
    for path in records_folder().glob("*.h5"):
        try:
            visit = _visit(path, read_outline(path))
        except (SpindlewiseError, LookupError, TypeError, ValueError, AttributeError):
            unread.append(path)
            continue
        machines.setdefault(visit.machine, []).append(visit)
    return {name: sorted(visits, key=lambda each: each.created) for name, visits in sorted(machines.items())}, unread


def _visit(path: Path, outline: Outline) -> Visit:
    sizes: dict[str, tuple[float, str]] = {}
    verdicts, unit, rpm = [], "", None
    gone = {number for kind, body in outline.entries if kind == "void" for number in body["entries"]}
    for position, (kind, body) in enumerate(outline.entries, 1):
        if kind == "start":
            unit = (body["machine"]["balancing"] or {}).get("unit", "")
        if position in gone or kind not in ("answer", "finish"):
            continue
        shown: dict[str, Any] = body.get("outcome") or body["request"]
        values, verdict = shown.get("report", {}).get("values", {}), shown.get("report", {}).get("verdict")
        rpm = rpm or (float(body["answer"]["rpm"]) if shown.get("id") in ("setup", "setup.cut") else None)
        for name in ("a2", "a3"):
            if found := [value for key, value in values.items() if key == f"{name}_um" or key.endswith(f".{name}_um")]:
                sizes.setdefault(name, (float(found[0]), "um"))
        if kind == "finish":
            verdicts += [verdict["status"].upper()] if verdict else []
            if "before" in values:
                sizes.setdefault("1x found", (float(values["before"]), unit))
                sizes["1x left"] = (float(values["after"]), unit)
            if "before_um" in values:
                sizes.setdefault("hole found", (float(values["before_um"]), "um"))
                sizes |= (
                    {"hole left": (float(verdict["value"]), "um")}
                    if verdict and "Predicted" not in verdict["what"]
                    else {}
                )
    return Visit(path, outline.machine + " (SIMULATED)" * outline.simulated, outline.created, verdicts, sizes, rpm)


def trend_figures(visits: list[Visit]) -> tuple[CurveFigure, ...]:
    """Sessions in another unit than the latest are left out."""
    figures = []
    for title, keys in _TRENDS:
        units = [visit.sizes[key][1] for visit in visits for key in keys.values() if key in visit.sizes]
        curves = []
        for label, key in keys.items():
            points = [
                (n, visit.sizes[key][0])
                for n, visit in enumerate(visits, 1)
                if key in visit.sizes and visit.sizes[key][1] == units[-1]
            ]
            curves += [Curve(label, *np.array(points, dtype=float).T)] if points else []
        if curves:
            marks = tuple(
                Mark("·", float(y), float(x)) for curve in curves for x, y in zip(curve.x[:-1], curve.y, strict=False)
            )
            figures.append(CurveFigure(title, "session", units[-1], tuple(curves), marks))
    return tuple(figures)
