"""Figures drawn in Braille dots, for the TUI and the command line alike."""

from collections.abc import Callable
from typing import Any

from rich.text import Text

from assistant.plots import axes, dials
from assistant.plots.scaling import rescaled
from assistant.plots.sheet import GRID, Sheet
from procedures.core.messages import _
from procedures.core.quantities import Unit
from procedures.core.reader import ENGLISH, Reader
from procedures.guides.steps import figures

LEAST_WIDTH, LEAST_HEIGHT = 24, 8
_DRAWERS: dict[type, Callable[[Sheet, Any], None]] = {
    figures.SpectrumFigure: axes.spectrum,
    figures.CurveFigure: axes.curves,
    figures.PolarFigure: dials.polar,
    figures.RoundFigure: dials.round_chart,
    figures.OverlayFigure: dials.overlay,
    figures.RotorFigure: dials.rotor,
    figures.PartFigure: dials.part,
    figures.PointerFigure: dials.pointer,
}


def draw(figure: figures.Figure, width: int, height: int, reader: Reader = ENGLISH) -> Text:
    """Draws a figure on so many character cells, in the reader's units and language."""
    if width < LEAST_WIDTH or height < LEAST_HEIGHT:
        return Text(reader.text(_("(no room for the plot)")), style=GRID)
    sheet, figure = Sheet(width, height, reader), rescaled(figure, reader)
    _DRAWERS[type(figure)](sheet, figure)
    title = figure.title
    if isinstance(figure, figures.SpectrumFigure | figures.CurveFigure) and figure.unit:
        title = _("{title} ({unit})", title=title, unit=Unit(figure.unit))
    sheet.caption(0, title, "bold")
    return sheet.text()
