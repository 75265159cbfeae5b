"""The `spindle` command."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from assistant.machines.spindle_section import SpindleSection
from assistant.operations.result import Result
from assistant.operations.topics import Topics, avoided_speeds, joined, own_table
from procedures.core.errors import Notice, concerning
from procedures.core.wording import amount, degrees, number
from procedures.guides.steps.figures import Curve, CurveFigure, Mark
from procedures.mechanics.express import SPAN_OVER_OVERHANG, USUAL_N_UM, Express, express_of, journals_mm
from procedures.mechanics.response import Response
from procedures.mechanics.shaft import Beam
from procedures.mechanics.statics import solve

_SLACK = "The bearings are slack at idle, with no preload or belt to seat them."


def spindle(path: Path) -> Result:
    section, max_rpm = own_table(path, "spindle", SpindleSection)
    with concerning(path.name):
        result = joined(spindle_topics(section, max_rpm))
    absent: dict[str, Any] = {"compliance": None, "express": None}
    absent |= {key: [] for key in ("weights", "bending_hz", "avoid_rpm", "avoid")}
    return replace(result, fields=result.fields | absent | result.fields)


def spindle_topics(section: SpindleSection, max_rpm: float | None) -> Topics:
    max_rpm = section.max_rpm or max_rpm
    topics = {"Under load": _under_load(section)}
    if (response := section.response) is not None:
        topics["Compliance"] = _compliance(section, response)
        if (express := express_of(response, section.clamping)) is not None:
            topics["Express stiffness"] = _express(express, section.wanted_n_um, max_rpm)
        fields, lines = avoided_speeds(section.avoided, 0, max_rpm or math.inf)
        first = f"It bends at {', '.join(f'{hz:.0f}' for hz in section.bending_hz)} Hz, on a rigid housing."
        topics["Bending frequencies"] = Result({"bending_hz": section.bending_hz} | fields, [first, *lines], [])
    return topics


def _axes(values: Any, unit: str) -> dict[str, float]:
    return {f"{axis}_{unit}": float(value) for axis, value in zip("xyz", values, strict=True)}


def _under_load(section: SpindleSection) -> Result:
    spindle = section.spindle
    state = solve(Beam(spindle), spindle.loads + spindle.standing_loads)
    at_mm, line_um = state.beam.at_mm, state.line_um
    ends = {"nose": 0.0} | ({"cutter": spindle.tip_mm} if spindle.bar else {})
    fields: dict[str, Any] = {name: _axes(state.shift_um(place), "um") for name, place in ends.items()}
    lines = [
        f"The {name} moves by x {{:.2f}} µm, y {{:.2f}} µm, z {{:.2f}} µm.".format(*state.shift_um(place).round(2) + 0)
        for name, place in ends.items()
    ]
    fields["bearings"], marks = [], []
    for n, (bearing, force, stiffness) in enumerate(
        zip(spindle.bearings, state.forces, state.stiffnesses, strict=True), 1
    ):
        fields["bearings"].append(
            {"at_mm": bearing.at_mm, **_axes(force, "n"), "stiffness_n_um": (stiffness / 1000).tolist()}
        )
        lines.append(
            f"Bearing {n} at {bearing.at_mm:g} mm: {math.hypot(*force[:2]):.0f} N radial, {abs(force[2]):.0f} N axial; "
            f"{np.trace(stiffness[:2, :2]) / 2000:.0f} N/µm."
        )
        marks.append(Mark(str(n), 0, bearing.at_mm))
    fields["line"] = {"at_mm": at_mm.tolist()} | {f"{axis}_um": line_um[:, n].tolist() for n, axis in enumerate("xyz")}
    curves = tuple(Curve(axis, at_mm, line_um[:, n]) for n, axis in enumerate("xy"))
    notices = []
    if section.response is None:
        notices.append(Notice("slack-bearings", f"{_SLACK} So there is no compliance, and no natural frequency."))
    elif section.response.loaded:
        notices.append(Notice("slack-bearings", f"{_SLACK} Compliance and frequencies hold under these loads only."))
    figure = CurveFigure("Deflection, and bearings", "mm from the nose", "um", curves, tuple(marks))
    return Result(fields, lines, notices, [figure])


def _compliance(section: SpindleSection, response: Response) -> Result:
    nose, angle_deg = response.compliance(0.0), np.arange(0.0, 181, 5)
    lines = [f"The nose yields {number(nose.mean)} µm/N, which is a stiffness of {number(1 / nose.mean)} N/µm."]
    if nose.soft > 1.001 * nose.stiff:
        lines.append(
            f"It is softest at {degrees(nose.soft_deg, 180)} from x, by {number(nose.soft - nose.stiff, 2)} µm/N. "
            f"A turning force of 100 N leaves an oval of {amount(100 * (nose.soft - nose.stiff), 'um', figures=2)}."
        )
    levers = section.levers() if section.bar else ()
    lines += [
        f"At the {each.plane} a weight needs {number(abs(each.leverage))} times the force"
        f"{', on the other side' * (each.leverage < 0)}."
        for each in levers
        if each.plane != "cutter"
    ]
    fields = {
        "compliance": {"soft_um_n": nose.soft, "stiff_um_n": nose.stiff, "soft_deg": nose.soft_deg}
        | {"angle_deg": angle_deg.tolist(), "um_n": nose.towards(angle_deg).tolist()},
        "weights": [asdict(each) for each in levers],
    }
    curve = Curve("nose", angle_deg, nose.towards(angle_deg))
    return Result(fields, lines, [], [CurveFigure("Nose compliance", "direction from x, °", "µm/N", (curve,))])


def _express(express: Express, wanted_n_um: float | None, max_rpm: float | None) -> Result:
    stiffness, best_mm = express.stiffness_n_um(), express.best_span_mm
    ratio, parts = express.span_mm / express.overhang_mm, express.parts_um_n
    best_n_um = express.stiffness_n_um(span_mm=best_mm)
    fields: dict[str, Any] = {"stiffness_n_um": stiffness, "parts_um_n": parts, "best_span_mm": best_mm}
    fields |= {"best_stiffness_n_um": best_n_um, "overhang_mm": express.overhang_mm, "span_mm": express.span_mm}
    lines = [
        f"{number(stiffness)} N/µm; {USUAL_N_UM[0]:g} to {USUAL_N_UM[1]:g} is usual.",
        f"Of the yield, {', '.join(f'{100 * part * stiffness:.0f} % is {name}' for name, part in parts.items())}.",
        f"The span is {express.span_mm:.0f} mm, {ratio:.1f} times the overhang; "
        f"{SPAN_OVER_OVERHANG[0]:g} to {SPAN_OVER_OVERHANG[1]:g} is usual.",
        f"The best span is {best_mm:.0f} mm, for {number(best_n_um)} N/µm.",
    ]
    fields["wanted"] = fields["journals_mm"] = None
    if wanted_n_um:
        spans, overhang_mm = express.spans_for(wanted_n_um), express.overhang_for(wanted_n_um)
        fields["wanted"] = {
            "stiffness_n_um": wanted_n_um,
            "spans_mm": spans and list(spans),
            "overhang_mm": overhang_mm,
        }
        by_span = f"a span of {spans[0]:.0f} to {spans[1]:.0f} mm will do" if spans else "no span will do"
        by_overhang = f"an overhang up to {overhang_mm:.0f} mm will" if overhang_mm else "no overhang will"
        lines.append(f"For {wanted_n_um:g} N/µm {by_span}; at this span {by_overhang}.")
    if max_rpm:
        front, rear = journals_mm(max_rpm)
        fields["journals_mm"] = {"front": front, "rear": rear}
        lines.append(
            f"At {max_rpm:g} rpm the journals may be up to {front[1]:.0f} mm in front and {rear[1]:.0f} mm behind."
        )
    figures = []
    for name, now_mm, most_mm in (
        ("span", express.span_mm, max(2 * best_mm, 1.3 * express.span_mm)),
        ("overhang", express.overhang_mm, 2.5 * express.overhang_mm),
    ):
        lengths_mm = np.linspace(0, most_mm, 41)[1:]
        swept = np.array([express.stiffness_n_um(**{f"{name}_mm": float(each)}) for each in lengths_mm])
        fields[f"{name}_sweep"] = {"mm": lengths_mm.tolist(), "stiffness_n_um": swept.tolist()}
        curves, marks = (Curve(name, lengths_mm, swept),), (Mark("now", stiffness, now_mm),)
        figures.append(CurveFigure(f"Stiffness by {name}", f"{name}, mm", "N/µm", curves, marks))
    return Result({"express": fields}, lines, [], figures)
