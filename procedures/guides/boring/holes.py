"""A measured hole as a boring and as a report. The guide and the `fc` command share it."""

from collections.abc import Sequence
from dataclasses import replace

from procedures.boring.holes import (
    Boring,
    analyse_hole,
    gauged_boring,
    refuse_if_seen,
    traced_boring,
    typed_boring,
)
from procedures.boring.table import turned_deg
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount, degrees
from procedures.core.units import scale
from procedures.guides.boring.charts import traced_chart, typed_chart
from procedures.guides.steps.figures import Figure
from procedures.guides.steps.report import Report, Values
from procedures.machine.settings import BoringSettings
from procedures.roundness.diameters import ODD_LOBES, check_diameters, oval_of
from procedures.roundness.probing import coarse_gauge, trace_of
from procedures.roundness.shapes import Diameters, Hole, ProbeRecording, ProbeSeries, TypedHole


def interpret_hole(
    settings: BoringSettings, earlier: Sequence[Boring], fc_n: complex, hole: Hole
) -> tuple[Boring, Report]:
    """The hole that was bored with this force, after those earlier ones."""
    figures: tuple[Figure, ...]
    notices: tuple[Notice, ...] = ()
    # All holes are drawn to one scale, so that a rounder hole looks rounder.
    drift_um, span_um = None, max([settings.limit_um, *(boring.roundness_um for boring in earlier)])
    if isinstance(hole, ProbeSeries | ProbeRecording):
        hole, drift_um = trace_of(hole, settings.limit_um)
    if isinstance(hole, TypedHole):
        boring = typed_boring(fc_n, hole.roundness_um, hole.axis_deg)
        figures = typed_chart(len(earlier) + 1, boring, span_um)
    elif isinstance(hole, Diameters):
        oval = oval_of(hole)
        boring = gauged_boring(fc_n, oval)
        figures = typed_chart(len(earlier) + 1, boring, span_um)
        notices = tuple(check_diameters(oval, settings.limit_um))
        if boring.roundness_um <= settings.limit_um:
            # A step of the diameter is half that of the radius.
            notices += (ODD_LOBES, *coarse_gauge(oval.step_um, 2 * settings.limit_um))
    else:
        traced = analyse_hole(hole, settings.upr)
        gauge_um = getattr(hole, "uncertainty", 0.0) * scale("length", hole.unit, "um")
        boring = replace(traced_boring(fc_n, traced, settings.reference), gauge_um=gauge_um)
        if drift_um is None:
            # A coarse probe may well read two holes alike.
            refuse_if_seen(boring, earlier)
        figures, notices = (traced_chart(len(earlier) + 1, traced, span_um),), traced.notices
    report = _report(boring, earlier, drift_um)
    return boring, replace(report, notices=notices, figures=figures)


def with_roughness(report: Report, ra_um: float) -> Report:
    line = _("Roughness Ra {ra:g}", ra=amount(ra_um, "um"))
    values = report.values | {"ra_um": ra_um}
    return replace(report, lines=(*report.lines, line), measured=(*report.measured, line), values=values)


def _report(boring: Boring, earlier: Sequence[Boring], drift_um: float | None) -> Report:
    oval = _("Oval {size}", size=amount(boring.oval_um, "um"))
    if boring.axis_deg is not None:
        oval = _(
            "Oval {size}, long axis at {axis}", size=amount(boring.oval_um, "um"), axis=degrees(boring.axis_deg, 180)
        )
    lines = [oval]
    values: Values = {
        "fc_n": boring.fc_n.real,
        "roundness_um": boring.roundness_um,
        "oval_um": boring.oval_um,
        "axis_deg": boring.axis_deg,
        "turned_deg": turned_deg(earlier[0], boring) if earlier else None,
    }
    if boring.beyond_oval_um is not None:
        other = amount(boring.beyond_oval_um, "um", figures=2)
        if drift_um is None:
            lines.append(_("Other than oval {size}", size=other))
        else:
            lines.append(_("Other than oval {size}. Drift {drift:+.2f}", size=other, drift=amount(drift_um, "um")))
            values["drift_um"] = drift_um
    return Report(lines=tuple(lines), measured=tuple(lines), readings=(oval,), values=values)
