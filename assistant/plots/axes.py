"""The plots that have two axes."""

import math

import numpy as np

from assistant.plots.sheet import GRID, LIMIT, MARK, SERIES, TRACE, Sheet
from procedures.core.arrays import Complexes, Floats
from procedures.core.messages import _
from procedures.core.quantities import Unit
from procedures.guides.steps.figures import CurveFigure, SpectrumFigure

_DECADES = 4


def spectrum(sheet: Sheet, figure: SpectrumFigure) -> None:
    """The scale is logarithmic, since a2 and a3 are often a hundredth of a1."""
    top = math.ceil(math.log10(max(float(figure.amplitude.max()), figure.least_top, 1e-12)))
    labels = [sheet.reader.text(10.0 ** (top - decade)) for decade in range(_DECADES + 1)]
    left, base, rows_per_decade = max(map(len, labels)) + 1, sheet.height - 1.4, (sheet.height - 3) // _DECADES
    start_hz, end_hz = figure.from_hz or 0.0, float(figure.frequency_hz[-1])
    hz_per_cell = (end_hz - start_hz) / (sheet.width - left - 0.01)

    def column_of(hz: float) -> float:
        return left + (hz - start_hz) / hz_per_cell

    def row_of(amplitude: float) -> float:
        return base - rows_per_decade * max(0, _DECADES - top + math.log10(max(amplitude, 1e-30)))

    for decade, label in enumerate(labels):
        sheet.write(1j * row_of(10.0 ** (top - decade)), f"{label:>{left - 1}}┤")
    heights = np.zeros(2 * sheet.width)
    np.maximum.at(heights, (2 * (figure.frequency_hz - start_hz) / hz_per_cell).astype(int), figure.amplitude + 1e-30)
    bars = [
        left + half / 2 + 1j * np.arange(base, row_of(heights[half]) - 0.01, -0.25) for half in np.flatnonzero(heights)
    ]
    sheet.dots(np.concatenate(bars), TRACE)
    if figure.from_hz is None:
        sheet.write(left + 1j * sheet.height, "0")
    else:
        for hz in round_ticks(start_hz, end_hz, max(2, (sheet.width - left) // 7)):
            if start_hz <= hz and column_of(hz) < sheet.width - 5:
                sheet.write(column_of(hz) + 1j * sheet.height, float(hz), centred=True)
    for mark in figure.marks:
        sheet.label(column_of(mark.at) + 1j * max(1, row_of(mark.size) - 1), mark.label, MARK)
        if figure.from_hz is None:
            sheet.write(column_of(mark.at) + 1j * sheet.height, f"{mark.at:.0f}", centred=True)
    for mark in figure.pointers:
        sheet.label(column_of(mark.at) + 1j * max(1, row_of(mark.size) - 1), mark.label, LIMIT)
    sheet.write(sheet.width + 1j * sheet.height, Unit("Hz"))


def round_ticks(least: float, most: float, count: int) -> Floats:
    """At most `count` steps of 1, 2 or 5 that take in the range."""
    most = most if most > least else least + 1
    decade = 10.0 ** math.floor(math.log10((most - least) / count))
    for step in decade * np.array([1, 2, 5, 10, 20, 50]):
        first, last = math.floor(least / step + 1e-9), math.ceil(most / step - 1e-9)
        if last - first <= count:
            break
    return np.asarray(np.arange(first, last + 1) * step)


def curves(sheet: Sheet, figure: CurveFigure) -> None:
    xs = np.concatenate([[mark.at for mark in figure.marks], *(curve.x for curve in figure.curves)])
    ys = np.concatenate(
        [[0, figure.limit or 0], [mark.size for mark in figure.marks], *(curve.y for curve in figure.curves)]
    )
    rows = sheet.height - 4
    y_ticks = round_ticks(ys.min(), ys.max(), max(2, min(6, rows // 2)))
    labels = [sheet.reader.text(float(tick)) for tick in y_ticks]
    left = max(map(len, labels)) + 1
    most_ticks = (sheet.width - left) // 7
    if np.all(xs % 1 == 0):
        most_ticks = min(most_ticks, int(np.ptp(xs)))
    x_ticks = round_ticks(xs.min(), xs.max(), max(1 if np.ptp(xs) <= 1 and np.all(xs % 1 == 0) else 2, most_ticks))
    # A whole number of rows to a tick, so that each label stands at its own value.
    rows -= rows % (len(y_ticks) - 1)

    def cells(x: Floats | float, y: Floats | float) -> Complexes:
        across = (np.asarray(x) - x_ticks[0]) / np.ptp(x_ticks) * (sheet.width - left - 1)
        down = sheet.height - 2.5 - (y - y_ticks[0]) / np.ptp(y_ticks) * rows
        return np.array(left + 0.5 + across + 1j * down, dtype=complex, ndmin=1)

    sheet.line(cells(x_ticks[[0, -1]], 0.0), GRID)
    for tick, label in zip(y_ticks, labels, strict=True):
        sheet.write(1j * cells(0.0, tick)[0].imag, f"{label:>{left - 1}}┤")
    for tick in x_ticks:
        sheet.write(cells(tick, 0.0)[0].real + 1j * (sheet.height - 2), float(tick), centred=True)
    sheet.caption(-1, figure.x_label)
    if figure.limit is not None:
        sheet.dots(cells(np.linspace(x_ticks[0], x_ticks[-1], sheet.width - left), figure.limit), LIMIT)
    for index, curve in enumerate(figure.curves):
        sheet.line(cells(curve.x, curve.y), SERIES[index % len(SERIES)])
    if figure.limit is not None:
        sheet.write(cells(x_ticks[-1], figure.limit)[0], _("limit"), LIMIT)
    for index, curve in enumerate(figure.curves if len(figure.curves) > 1 else ()):
        sheet.label(cells(curve.x[-1], curve.y[-1])[0], curve.label, f"bold {SERIES[index % len(SERIES)]}")
    for mark in figure.marks:
        sheet.write(cells(mark.at, mark.size)[0], mark.label, f"reverse {MARK}")
