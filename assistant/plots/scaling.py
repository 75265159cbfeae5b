"""A figure's numbers in the reader's units."""

from dataclasses import replace

from procedures.core.reader import Reader
from procedures.guides.steps.figures import Curve, CurveFigure, Figure, Mark, SpectrumFigure


def rescaled(figure: Figure, reader: Reader) -> Figure:
    """Converts a figure that has axes. A round one has none, and states its scale in a caption."""
    if not isinstance(figure, SpectrumFigure | CurveFigure):
        return figure
    unit, factor = reader.unit_for(figure.unit)
    x_unit, x_factor = reader.unit_for(figure.x_unit if isinstance(figure, CurveFigure) else None)

    def moved(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        return tuple(Mark(mark.label, mark.size * factor, mark.at * x_factor) for mark in marks)

    if isinstance(figure, SpectrumFigure):
        return replace(
            figure,
            unit=unit,
            amplitude=figure.amplitude * factor,
            marks=moved(figure.marks),
            pointers=moved(figure.pointers),
            least_top=figure.least_top * factor,
        )
    return replace(
        figure,
        unit=unit,
        x_unit=x_unit,
        curves=tuple(Curve(curve.label, curve.x * x_factor, curve.y * factor) for curve in figure.curves),
        marks=moved(figure.marks),
        limit=None if figure.limit is None else figure.limit * factor,
    )
