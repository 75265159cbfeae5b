"""A machine's sessions in the records folder, and how its vibration and roundness have moved over them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from assistant.record.hdf5 import Outline, read_outline
from assistant.record.level_trends import LevelTaken, level_figures, levels_in
from assistant.record.library import records_folder
from assistant.record.message_codec import decode_message
from assistant.record.session import asks_for_inches
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined, verbatim
from procedures.core.quantities import amount
from procedures.core.verdict import STATUS_NAMES
from procedures.guides.steps.figures import Curve, CurveFigure, Mark

_TRENDS: tuple[tuple[Message, dict[str, Message | str]], ...] = (
    (_("1x vibration"), {"1x found": _("found"), "1x left": _("left")}),
    (_("Harmonics, as found"), {"a2": "a2", "a3": "a3"}),
    (_("Roundness"), {"hole found": _("found"), "hole left": _("left")}),
)


class MachineName(NamedTuple):
    """A simulated machine is never mixed with a real one of the same name."""

    name: str
    simulated: bool

    @property
    def message(self) -> Message:
        return _("{name} (SIMULATED)", name=self.name) if self.simulated else verbatim(self.name)


@dataclass(frozen=True)
class Visit:
    """One session at a machine."""

    path: Path
    machine: MachineName
    created: str
    verdicts: list[Message]
    sizes: dict[str, tuple[float, str]]
    """Each with its unit."""
    rpm: float | None
    inch: bool
    """Its profile asks for inch units."""
    levels: tuple[LevelTaken, ...] = ()
    headlines: tuple[Message, ...] = ()
    """How each finished job ended."""

    @property
    def words(self) -> Message:
        parts = [
            _("level {level}", level=amount(own.rms, own.unit, figures=2))
            for own in sorted(self.levels, key=lambda own: own.rms)[-1:]
        ]
        if vibration := self._change("1x"):
            parts.append(_("1x {vibration}", vibration=vibration))
        if roundness := self._change("hole"):
            parts.append(_("hole {roundness}", roundness=roundness))
        parts = parts or list(self.headlines[-1:])
        sizes = (
            _("{sizes} at {rpm:g} rpm", sizes=joined(parts), rpm=self.rpm) if self.rpm and self.sizes else joined(parts)
        )
        return joined((self.created[:10], sizes, joined(self.verdicts, "/")), " ")

    def _change(self, name: str) -> Message | None:
        found, left = self.sizes.get(f"{name} found"), self.sizes.get(f"{name} left")
        if found is None:
            return None
        if left is None:
            return verbatim(amount(*found, figures=2))
        return joined((amount(*found, figures=2, bare=True), amount(*left, figures=2)), "→")


def visits_by_machine(
    present_name: Callable[[str, str], str] = lambda name, _created: name,
) -> tuple[dict[MachineName, list[Visit]], list[Path]]:
    """Reads the records folder: each machine's sessions, the oldest first, and the files that could not be read.

    A session with no finished job is no visit. `present_name` tells what a machine is called since.
    """
    machines: dict[MachineName, list[Visit]] = {}
    unread = []
    for path in records_folder().glob("*.h5"):
        try:
            visit = _visit(path, read_outline(path))
        except (SpindlewiseError, LookupError, TypeError, ValueError, AttributeError):
            unread.append(path)
            continue
        if visit.headlines:
            machine = visit.machine._replace(name=present_name(visit.machine.name, visit.created))
            machines.setdefault(machine, []).append(replace(visit, machine=machine))
    return {name: sorted(visits, key=lambda visit: visit.created) for name, visits in sorted(machines.items())}, unread


def _visit(path: Path, outline: Outline) -> Visit:
    sizes: dict[str, tuple[float, str]] = {}
    verdicts, headlines, unit, rpm = [], [], "", None
    levels: list[LevelTaken] = []
    bored_um: list[float | None] = []
    gone = {number for kind, body in outline.entries if kind == "void" for number in body["entries"]}
    for position, (kind, body) in enumerate(outline.entries, 1):
        if kind == "start":
            unit, bored_um = (body["machine"]["balancing"] or {}).get("unit", ""), []
        if position in gone or kind not in ("answer", "finish"):
            continue
        shown: dict[str, Any] = body.get("outcome") or body["request"]
        values, verdict = shown.get("report", {}).get("values", {}), shown.get("report", {}).get("verdict")
        rpm = rpm or (float(body["answer"]["rpm"]) if shown.get("id") in ("setup", "setup.cut") else None)
        for name in ("a2", "a3"):
            if found := [value for key, value in values.items() if key == f"{name}_um" or key.endswith(f".{name}_um")]:
                sizes.setdefault(name, (float(found[0]), "um"))
        if kind == "answer":
            bored_um.append(values.get("roundness_um"))
            continue
        messages = body.get("messages", {})
        is_message = "outcome/headline" in messages
        headlines.append(decode_message(messages["outcome/headline"]) if is_message else verbatim(shown["headline"]))
        levels += levels_in(shown.get("report", {}))
        if verdict:
            verdicts.append(STATUS_NAMES[verdict["status"]])
        if "before" in values:
            sizes.setdefault("1x found", (float(values["before"]), unit))
            sizes["1x left"] = (float(values["after"]), unit)
        if "before_um" in values:
            sizes.setdefault("hole found", (float(values["before_um"]), "um"))
            # Any other verdict is on a prediction, with a weight that no hole was bored with.
            if verdict and verdict["value"] in bored_um:
                sizes["hole left"] = (float(verdict["value"]), "um")
    machine = MachineName(outline.machine, outline.simulated)
    inch = asks_for_inches(outline.profile)
    return Visit(path, machine, outline.created, verdicts, sizes, rpm, inch, tuple(levels), tuple(headlines))


def trend_figures(visits: list[Visit]) -> tuple[CurveFigure, ...]:
    """Plots each size over the sessions. Those in another unit than the latest are left out."""
    figures = []
    for title, labels in _TRENDS:
        units = [visit.sizes[key][1] for visit in visits for key in labels if key in visit.sizes]
        curves = []
        for key, label in labels.items():
            points = [
                (n, visit.sizes[key][0])
                for n, visit in enumerate(visits, 1)
                if key in visit.sizes and visit.sizes[key][1] == units[-1]
            ]
            if points:
                curves.append(Curve(label, *np.array(points, dtype=float).T))
        if curves:
            marks = tuple(
                Mark("·", float(y), float(x)) for curve in curves for x, y in zip(curve.x[:-1], curve.y, strict=False)
            )
            figures.append(CurveFigure(title, _("session"), units[-1], tuple(curves), marks))
    return (*figures, *level_figures([level for visit in visits for level in visit.levels]))
