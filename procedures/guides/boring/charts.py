"""The borings as plots."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from procedures.boring.fit import Fit
from procedures.boring.holes import Boring
from procedures.core.messages import Message, _
from procedures.core.quantities import Unit
from procedures.core.units import scale
from procedures.guides.steps.figures import Curve, CurveFigure, Figure, Mark, OverlayFigure, RoundFigure, round_figure

if TYPE_CHECKING:
    from procedures.roundness.analysis import Roundness


def oval_against_force(borings: Sequence[Boring], fit: Fit, limit_um: float) -> CurveFigure:
    """A boring with an angled weight is starred, and stands at its force's part in line."""
    marks = tuple(
        Mark(f"{position}*" if boring.fc_n.imag else str(position), boring.oval_um, boring.fc_n.real)
        for position, boring in enumerate(borings, 1)
    )
    curves: tuple[Curve, ...] = ()
    if fit.in_line is not None:
        forces = [mark.at for mark in marks] + [fit.in_line.fc_n.real]
        margin = 0.4 * (max(forces) - min(forces))
        force_n = np.linspace(min(forces) - margin, max(forces) + margin, 41)
        curves = (Curve(_("in line"), force_n, np.array([fit.oval_um(force) for force in force_n])),)
    return CurveFigure(
        _("Oval against force"), _("force Fc at the cutter, {unit}", unit=Unit("N")), "um", curves, marks, limit_um, "N"
    )


def typed_chart(position: int, boring: Boring, least_span_um: float) -> tuple[RoundFigure, ...]:
    if boring.axis_deg is None:
        return ()
    angle_deg = np.arange(0.0, 360, 5)
    deviation = boring.oval_um / 2 * np.cos(2 * np.radians(angle_deg - boring.axis_deg))
    span_um = max(least_span_um, boring.oval_um)
    return (RoundFigure(_title(position), "um", angle_deg, deviation, boring.axis_deg, True, span_um, str(position)),)


def traced_chart(position: int, traced: "Roundness", least_span_um: float) -> RoundFigure:
    return round_figure(_title(position), traced, least_span_um * scale("length", "um", traced.unit), str(position))


def _title(position: int) -> Message:
    return _("Hole {number}", number=position)


def comparisons(borings: Sequence[Boring], charts: Sequence[Figure], fit: Fit, limit_um: float) -> tuple[Figure, ...]:
    if len(borings) < 2:
        return ()
    holes = tuple(chart for chart in charts if isinstance(chart, RoundFigure))
    overlay = (OverlayFigure(_("The holes together"), holes),) if len(holes) > 1 else ()
    return (oval_against_force(borings, fit, limit_um), *overlay)
