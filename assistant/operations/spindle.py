"""The `spindle` command."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from assistant.machines.spindle_section import SpindleSection
from assistant.operations.result import Result
from assistant.operations.topics import Topics, as_one_result, avoided_speeds, own_table
from procedures.core.errors import Notice, concerning
from procedures.core.messages import Message, _, joined, sentences
from procedures.core.quantities import Quantity, Unit, amount, degrees, number
from procedures.guides.steps.figures import Curve, CurveFigure, Mark
from procedures.machine.settings import Lever
from procedures.machine.weights import plane_name
from procedures.mechanics.express import SPAN_OVER_OVERHANG, USUAL_N_UM, Express, express_of, journals_mm
from procedures.mechanics.forcing import bands_of, meeting_speeds
from procedures.mechanics.response import Response
from procedures.mechanics.shaft import Beam
from procedures.mechanics.statics import solve

_SLACK = _("The bearings are slack at idle, with no preload or belt to seat them.")


def spindle(path: Path) -> Result:
    table = own_table(path, "spindle", SpindleSection)
    with concerning(path.name):
        topics = spindle_topics(table.section, table.max_rpm)
    defaults: dict[str, Any] = {"compliance": None, "express": None}
    defaults |= {key: [] for key in ("weights", "bending_hz", "avoid_rpm", "avoid", "bands")}
    return as_one_result(topics, defaults, inch=table.inch)


def spindle_topics(section: SpindleSection, max_rpm: float | None) -> Topics:
    max_rpm = section.max_rpm or max_rpm
    topics = {_("Under load"): _under_load(section)}
    if (response := section.response) is not None:
        topics[_("Compliance")] = _compliance(section, response)
        if (express := express_of(response, section.clamping)) is not None:
            topics[_("Express stiffness")] = _express(express, section.wanted_n_um, max_rpm)
        met = meeting_speeds(section.bending_hz, section.sources, section.margin)
        fields, lines = avoided_speeds([*section.avoided, *met], 0, max_rpm or math.inf)
        frequencies = joined(round(hz) for hz in section.bending_hz)
        first = _("It bends at {frequencies} Hz, on a rigid housing.", frequencies=frequencies)
        topics[_("Bending frequencies")] = Result({"bending_hz": section.bending_hz} | fields, [first, *lines], [])
    if section.sources:
        topics[_("Forcing")] = _forcing(section, max_rpm)
    return topics


def _forcing(section: SpindleSection, max_rpm: float | None) -> Result:
    """The bearings' and the belt's frequencies, from a standstill up to the highest speed."""
    bands, lines = [], []
    for band in bands_of(section.shaft(0, 60)):
        to_hz = max_rpm and band.to_hz * max_rpm / 60
        bands.append(asdict(band) | {"order": band.to_hz, "to_hz": to_hz})
        line = _("{order:.4g}x: {name}", order=band.to_hz, name=band.name)
        lines.append(joined((line, _("up to {hz} Hz", hz=number(to_hz)))) if to_hz else line)
    return Result({"bands": bands}, lines, [])


def _axes(values: Any, unit: str) -> dict[str, float]:
    return {f"{axis}_{unit}": float(value) for axis, value in zip("xyz", values, strict=True)}


def _without_dust(value: float, unit: str, least: float) -> Quantity:
    """An amount that is 0 under `least`, so that no unit shows the solver's rounding errors."""
    return amount(value if abs(value) >= least else 0, unit)


def _under_load(section: SpindleSection) -> Result:
    spindle = section.spindle
    state = solve(Beam(spindle), spindle.loads + spindle.standing_loads)
    at_mm, line_um = state.beam.at_mm, state.line_um
    ends = {"nose": 0.0} | ({"cutter": spindle.tip_mm} if spindle.bar else {})
    fields: dict[str, Any] = {name: _axes(state.shift_um(place), "um") for name, place in ends.items()}
    lines = []
    for name, place in ends.items():
        x, y, z = (_without_dust(shift, "um", 0.005) for shift in state.shift_um(place))
        if name == "nose":
            lines.append(_("The nose moves by x {x:.2f}, y {y:.2f}, z {z:.2f}.", x=x, y=y, z=z))
        else:
            lines.append(_("The cutter moves by x {x:.2f}, y {y:.2f}, z {z:.2f}.", x=x, y=y, z=z))
    fields["bearings"], marks = [], []
    for n, (bearing, force, stiffness) in enumerate(
        zip(spindle.bearings, state.forces, state.stiffnesses, strict=True), 1
    ):
        fields["bearings"].append(
            {"at_mm": bearing.at_mm, **_axes(force, "n"), "stiffness_n_um": (stiffness / 1000).tolist()}
        )
        lines.append(
            _(
                "Bearing {number} at {at:g}: {radial:.0f} radial, {axial:.0f} axial; {stiffness:.0f}.",
                number=n,
                at=amount(bearing.at_mm, "mm"),
                radial=_without_dust(math.hypot(*force[:2]), "N", 0.5),
                axial=_without_dust(abs(force[2]), "N", 0.5),
                stiffness=_without_dust(np.trace(stiffness[:2, :2]) / 2000, "N/um", 0.5),
            )
        )
        marks.append(Mark(str(n), 0, bearing.at_mm))
    fields["line"] = {"at_mm": at_mm.tolist()} | {f"{axis}_um": line_um[:, n].tolist() for n, axis in enumerate("xyz")}
    # Rounded, or the solver's dust would decide on which side of the axis an unloaded direction is drawn.
    curves = tuple(Curve(axis, at_mm, line_um[:, n].round(10)) for n, axis in enumerate("xy"))
    notices = []
    if section.response is None:
        outcome = _("So there is no compliance, and no natural frequency.")
        notices.append(Notice("slack-bearings", sentences(_SLACK, outcome)))
    elif section.response.loaded:
        outcome = _("Compliance and frequencies hold under these loads only.")
        notices.append(Notice("slack-bearings", sentences(_SLACK, outcome)))
    x_label = _("{unit} from the nose", unit=Unit("mm"))
    figure = CurveFigure(_("Deflection, and bearings"), x_label, "um", curves, tuple(marks), x_unit="mm")
    return Result(fields, lines, notices, [figure])


def _compliance(section: SpindleSection, response: Response) -> Result:
    nose, angle_deg = response.compliance(0.0), np.arange(0.0, 181, 5)
    lines = [
        _(
            "The nose yields {compliance}, which is a stiffness of {stiffness}.",
            compliance=amount(nose.mean, "um/N"),
            stiffness=amount(1 / nose.mean, "N/um"),
        )
    ]
    if nose.soft > 1.001 * nose.stiff:
        lines.append(
            _(
                "It is softest at {angle} from x, by {spread}. A turning force of {force:g} leaves an oval of {oval}.",
                angle=degrees(nose.soft_deg, 180),
                spread=amount(nose.soft - nose.stiff, "um/N", figures=2),
                force=amount(100, "N"),
                oval=amount(100 * (nose.soft - nose.stiff), "um", figures=2),
            )
        )
    levers = section.levers() if section.bar else ()
    lines += [_lever_line(lever) for lever in levers if lever.plane != "cutter"]
    fields = {
        "compliance": {"soft_um_n": nose.soft, "stiff_um_n": nose.stiff, "soft_deg": nose.soft_deg}
        | {"angle_deg": angle_deg.tolist(), "um_n": nose.towards(angle_deg).tolist()},
        "weights": [asdict(lever) for lever in levers],
    }
    curve = Curve(_("nose"), angle_deg, nose.towards(angle_deg))
    return Result(fields, lines, [], [CurveFigure(_("Nose compliance"), _("direction from x, °"), "um/N", (curve,))])


def _lever_line(lever: Lever) -> Message:
    plane, times = plane_name(lever.plane), number(abs(lever.leverage))
    if lever.leverage < 0:
        return _("At the {plane} a weight needs {times} times the force, on the other side.", plane=plane, times=times)
    return _("At the {plane} a weight needs {times} times the force.", plane=plane, times=times)


def _express(express: Express, wanted_n_um: float | None, max_rpm: float | None) -> Result:
    stiffness, best_mm = express.stiffness_n_um(), express.best_span_mm
    ratio, parts = express.span_mm / express.overhang_mm, express.parts_um_n
    best_n_um = express.stiffness_n_um(span_mm=best_mm)
    fields: dict[str, Any] = {"stiffness_n_um": stiffness, "parts_um_n": parts, "best_span_mm": best_mm}
    fields |= {"best_stiffness_n_um": best_n_um, "overhang_mm": express.overhang_mm, "span_mm": express.span_mm}
    low, high = (amount(usual, "N/um", bare=True) for usual in USUAL_N_UM)
    percent = {name: 100 * part * stiffness for name, part in parts.items()}
    lines = [
        _("{stiffness}; {low:g} to {high:g} is usual.", stiffness=amount(stiffness, "N/um"), low=low, high=high),
        _(
            "Of the yield, {bending:.0f} % is bending, {bearings:.0f} % is bearings, {shear:.0f} % is shear.",
            bending=percent["bending"],
            bearings=percent["bearings"],
            shear=percent["shear"],
        ),
        _(
            "The span is {span:.0f}, {ratio:.1f} times the overhang; {low:g} to {high:g} is usual.",
            span=amount(express.span_mm, "mm"),
            ratio=ratio,
            low=SPAN_OVER_OVERHANG[0],
            high=SPAN_OVER_OVERHANG[1],
        ),
        _(
            "The best span is {span:.0f}, for {stiffness}.",
            span=amount(best_mm, "mm"),
            stiffness=amount(best_n_um, "N/um"),
        ),
    ]
    fields["wanted"] = fields["journals_mm"] = None
    if wanted_n_um:
        spans, overhang_mm = express.spans_for(wanted_n_um), express.overhang_for(wanted_n_um)
        fields["wanted"] = {
            "stiffness_n_um": wanted_n_um,
            "spans_mm": spans and list(spans),
            "overhang_mm": overhang_mm,
        }
        lines.append(_wanted_line(wanted_n_um, spans, overhang_mm))
    if max_rpm:
        front, rear = journals_mm(max_rpm)
        fields["journals_mm"] = {"front": front, "rear": rear}
        lines.append(
            _(
                "At {rpm:g} rpm the journals may be up to {front:.0f} in front and {rear:.0f} behind.",
                rpm=max_rpm,
                front=amount(front[1], "mm"),
                rear=amount(rear[1], "mm"),
            )
        )
    figures = []
    for name, label, title, now_mm, most_mm in (
        ("span", _("span"), _("Stiffness by span"), express.span_mm, max(2 * best_mm, 1.3 * express.span_mm)),
        ("overhang", _("overhang"), _("Stiffness by overhang"), express.overhang_mm, 2.5 * express.overhang_mm),
    ):
        lengths_mm = np.linspace(0, most_mm, 41)[1:]
        swept = np.array([express.stiffness_n_um(**{f"{name}_mm": float(length)}) for length in lengths_mm])
        fields[f"{name}_sweep"] = {"mm": lengths_mm.tolist(), "stiffness_n_um": swept.tolist()}
        curves, marks = (Curve(label, lengths_mm, swept),), (Mark(_("now"), stiffness, now_mm),)
        x_label = _("{length}, {unit}", length=label, unit=Unit("mm"))
        figures.append(CurveFigure(title, x_label, "N/um", curves, marks, x_unit="mm"))
    return Result({"express": fields}, lines, [], figures)


def _wanted_line(wanted_n_um: float, spans_mm: tuple[float, float] | None, overhang_mm: float | None) -> Message:
    """Says which spans, and which overhangs at the present span, give the stiffness that is wanted."""
    wanted, overhang = amount(wanted_n_um, "N/um"), amount(overhang_mm or 0, "mm")
    if spans_mm is None and overhang_mm:
        return _(
            "For {wanted:g} no span will do; at this span an overhang up to {overhang:.0f} will.",
            wanted=wanted,
            overhang=overhang,
        )
    if spans_mm is None:
        return _("For {wanted:g} no span will do; at this span no overhang will.", wanted=wanted)
    spans = _(
        "{shortest:.0f} to {longest:.0f}",
        shortest=amount(spans_mm[0], "mm", bare=True),
        longest=amount(spans_mm[1], "mm"),
    )
    if overhang_mm:
        return _(
            "For {wanted:g} a span of {spans} will do; at this span an overhang up to {overhang:.0f} will.",
            wanted=wanted,
            spans=spans,
            overhang=overhang,
        )
    return _("For {wanted:g} a span of {spans} will do; at this span no overhang will.", wanted=wanted, spans=spans)
