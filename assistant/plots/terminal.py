"""Figures drawn in Braille dots, for the TUI and the command line alike."""

from collections.abc import Callable
from typing import Any

from rich.text import Text

from assistant.plots import axes, dials
from assistant.plots.sheet import GRID, Sheet
from procedures.core.wording import symbol
from procedures.guides.steps import figures

LEAST_WIDTH, LEAST_HEIGHT = 24, 8
_DRAWERS: dict[type, Callable[[Sheet, Any], None]] = {
    figures.SpectrumFigure: axes.spectrum,
    figures.CurveFigure: axes.curves,
    figures.PolarFigure: dials.polar,
    figures.RoundFigure: dials.round_chart,
    figures.OverlayFigure: dials.overlay,
    figures.RotorFigure: dials.rotor,
    figures.PointerFigure: dials.pointer,
}


def draw(figure: figures.Figure, width: int, height: int, reword: Callable[[str], str] = str) -> Text:
    if width < LEAST_WIDTH or height < LEAST_HEIGHT:
        return Text("(no room for the plot)", style=GRID)
    sheet = Sheet(width, height, reword)
    _DRAWERS[type(figure)](sheet, figure)
    unit = figure.unit if isinstance(figure, figures.SpectrumFigure | figures.CurveFigure) else None
    sheet.caption(0, str(figure.title) + (f" ({symbol(unit)})" if unit else ""), "bold")
    return sheet.text()
