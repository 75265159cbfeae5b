"""The borings as plots."""

from collections.abc import Sequence

import numpy as np

from procedures.boring.fit import Fit
from procedures.boring.holes import Boring
from procedures.guides.steps.figures import Curve, CurveFigure, Figure, Mark, OverlayFigure, RoundFigure


def oval_against_force(borings: Sequence[Boring], fit: Fit, limit_um: float) -> CurveFigure:
    """A boring with an angled weight is starred, and stands at its force's part in line."""
    marks = tuple(
        Mark(f"{position}{'*' * bool(boring.fc_n.imag)}", boring.oval_um, boring.fc_n.real)
        for position, boring in enumerate(borings, 1)
    )
    curves: tuple[Curve, ...] = ()
    if fit.at is not None and fit.in_line is not None:
        forces = [mark.at for mark in marks] + [fit.in_line.fc_n.real]
        margin = 0.4 * (max(forces) - min(forces))
        force_n = np.linspace(min(forces) - margin, max(forces) + margin, 41)
        curves = (Curve("in line", force_n, np.array([fit.at(each).oval_um for each in force_n])),)
    return CurveFigure("Oval against force", "force Fc at the cutter, N", "um", curves, marks, limit_um)


def typed_chart(title: str, boring: Boring, least_span_um: float) -> tuple[RoundFigure, ...]:
    if boring.axis_deg is None:
        return ()
    angle_deg = np.arange(0.0, 360, 5)
    deviation = boring.oval_um / 2 * np.cos(2 * np.radians(angle_deg - boring.axis_deg))
    return (RoundFigure(title, "um", angle_deg, deviation, boring.axis_deg, True, max(least_span_um, boring.oval_um)),)


def comparisons(borings: Sequence[Boring], charts: Sequence[Figure], fit: Fit, limit_um: float) -> tuple[Figure, ...]:
    if len(borings) < 2:
        return ()
    holes = tuple(chart for chart in charts if isinstance(chart, RoundFigure))
    overlay = (OverlayFigure("The holes together", holes),) if len(holes) > 1 else ()
    return (oval_against_force(borings, fit, limit_um), *overlay)
