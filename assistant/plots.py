"""Figures drawn in Braille dots, for the TUI and the command line alike."""

import math

import numpy as np
from rich.text import Text
from textual_hires_canvas import Canvas

from procedures.arrays import Complexes
from procedures.guiding.figures import Figure, PointerFigure, PolarFigure, RotorFigure, RoundFigure, SpectrumFigure
from procedures.wording import amount, degrees, printable, symbol

LEAST_WIDTH, LEAST_HEIGHT = 24, 8
_TRACE, _MARK, _GRID, _LIMIT, _TEXT = "cyan", "bold yellow", "bright_black", "green", "none"
_DECADES = 4
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 145))


class _Sheet:
    """A place is a complex number of cells: across + i·down. A cell is twice as tall as it is wide."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._canvas = Canvas(width, height)

    def dots(self, places: Complexes, style: str) -> None:
        self._canvas.set_hires_pixels(zip(places.real, places.imag, strict=True), style=style)

    def line(self, places: Complexes, style: str) -> None:
        along = np.append(0, np.cumsum(np.abs(np.diff(places))))
        self.dots(np.interp(np.append(np.arange(0, along[-1], 0.15), along[-1]), along, places), style)

    def write(self, place: complex, text: str, style: str = _TEXT, *, centred: bool = False) -> None:
        text = printable(text)[: self.width]
        column = min(max(0, int(place.real - (len(text) - 1) / 2 * centred)), self.width - len(text))
        for offset, letter in enumerate(text):
            self._canvas.set_pixel(column + offset, min(max(0, int(place.imag)), self.height - 1), letter, style)

    def caption(self, row: int, text: str, style: str = _TEXT) -> None:
        self.write(self.width / 2 + 1j * (row % self.height), text, style, centred=True)

    def text(self) -> Text:
        text = Text(no_wrap=True, overflow="crop")
        for row in range(self.height):
            for column in range(self.width):
                text.append(*self._canvas.get_pixel(column, row))
            text.append("\n" * (row < self.height - 1))
        return text


class _Dial:
    """A unit circle between a sheet's title and its captions. Points are x + iy, with y up."""

    def __init__(self, sheet: _Sheet, captions: list[str]) -> None:
        rows = sheet.height - 1 - len(captions)
        self._radius = min((rows - 1) / 2, (sheet.width - 10) / 4)
        self._centre = sheet.width // 2 + 0.5 + 1j * (1 + rows / 2)
        for row, caption in enumerate(captions, sheet.height - len(captions)):
            sheet.caption(row, caption)

    def cells(self, points: Complexes) -> Complexes:
        return self._centre + self._radius * (2 * points.real - 1j * points.imag)

    def cell(self, point: complex) -> complex:
        return complex(self.cells(np.array([point]))[0])


def draw(figure: Figure, width: int, height: int) -> Text:
    if width < LEAST_WIDTH or height < LEAST_HEIGHT:
        return Text("(no room for the plot)", style=_GRID)
    sheet = _Sheet(width, height)
    if isinstance(figure, SpectrumFigure):
        _spectrum(sheet, figure)
    elif isinstance(figure, PolarFigure):
        _polar(sheet, figure)
    elif isinstance(figure, RoundFigure):
        _round_chart(sheet, figure)
    elif isinstance(figure, PointerFigure):
        _pointer(sheet, figure)
    else:
        _rotor(sheet, figure)
    unit = f" ({symbol(figure.unit)})" if isinstance(figure, SpectrumFigure) and figure.unit else ""
    sheet.caption(0, figure.title + unit, "bold")
    return sheet.text()


def _clockwise_from_top(angle_deg: float) -> complex:
    return complex(1j * np.exp(-1j * np.radians(angle_deg)))


def _label_quarters(sheet: _Sheet, dial: _Dial, zero: str) -> None:
    sheet.write(dial.cell(1j), zero, centred=True)
    sheet.write(dial.cell(1) + 1, "90°")
    sheet.write(dial.cell(-1j), "180°", centred=True)
    sheet.write(dial.cell(-1) - 4.5, "270°")


def _spectrum(sheet: _Sheet, figure: SpectrumFigure) -> None:
    """The scale is logarithmic, since a2 and a3 are often a hundredth of a1."""
    top = math.ceil(math.log10(max(float(figure.amplitude.max()), 1e-12)))
    labels = [f"{10.0 ** (top - decade):g}" for decade in range(_DECADES + 1)]
    left, base, rows_per_decade = max(map(len, labels)) + 1, sheet.height - 1.4, (sheet.height - 3) // _DECADES
    hz_per_cell = float(figure.frequency_hz[-1]) / (sheet.width - left - 0.01)

    def row_of(amplitude: float) -> float:
        return base - rows_per_decade * max(0, _DECADES - top + math.log10(max(amplitude, 1e-30)))

    for decade, label in enumerate(labels):
        sheet.write(1j * row_of(10.0 ** (top - decade)), f"{label:>{left - 1}}┤")
    half_cells = (2 * figure.frequency_hz / hz_per_cell).astype(int)
    bars = [
        left + half / 2 + 1j * np.arange(base, row_of(float(figure.amplitude[half_cells == half].max())) - 0.01, -0.25)
        for half in np.unique(half_cells)
    ]
    sheet.dots(np.concatenate(bars), _TRACE)
    sheet.write(left + 1j * sheet.height, "0")
    for mark in figure.marks:
        column = left + mark.at / hz_per_cell
        sheet.write(column + 1j * max(1, row_of(mark.size) - 1), mark.label, _MARK)
        sheet.write(column + 1j * sheet.height, f"{mark.at:.0f}", centred=True)
    sheet.write(sheet.width + 1j * sheet.height, "Hz")


def _polar(sheet: _Sheet, figure: PolarFigure) -> None:
    ring = max([mark.size for mark in figure.marks] + [figure.limit or 0]) / 0.8 or 1.0
    inner = ", inner: limit" if figure.limit else ""
    dial = _Dial(sheet, [f"Lag. Ring: {amount(ring, figure.unit, figures=2)}{inner}", "0 first run, T trial, C check"])
    sheet.line(dial.cells(_CIRCLE), _GRID)
    points = [mark.size / ring * _clockwise_from_top(mark.at) for mark in figure.marks]
    for point in points[1:]:
        sheet.line(dial.cells(np.array([points[0], point])), _TRACE)
    sheet.line(dial.cells(_CIRCLE * (figure.limit or 0) / ring), _LIMIT)
    _label_quarters(sheet, dial, "0°")
    labels: dict[tuple[int, int], str] = {}
    for mark, point in zip(figure.marks, points, strict=True):
        row, column = int(dial.cell(point).imag), int(dial.cell(point).real)
        # Runs that fall on one spot share a label, so that none hides another.
        spot = next((at for at, text in labels.items() if at[0] == row and -3 < column - at[1] <= len(text)), None)
        labels[spot or (row, column)] = f"{labels[spot]},{mark.label}" if spot else mark.label
    for (row, column), text in labels.items():
        sheet.write(column + 1j * row, text, _MARK)


def _round_chart(sheet: _Sheet, figure: RoundFigure) -> None:
    captions = [f"Rings {amount(figure.span, figure.unit, figures=2)} apart"]
    if figure.axis_deg is not None:
        captions[0] += f", axis {degrees(figure.axis_deg, 180)}"
    dial = _Dial(sheet, captions)
    inner, outer = 0.5, 0.88
    for radius in (inner, outer):
        sheet.dots(dial.cells(radius * _CIRCLE[::2]), _GRID)
    if figure.axis_deg is not None:
        sheet.line(dial.cells(0.9 * inner * np.array([-1, 1]) * _clockwise_from_top(figure.axis_deg)), _MARK)
    # An arc starts after its widest gap; a closed trace comes back to its start.
    start = int(np.argmax(np.diff(figure.angle_deg, prepend=figure.angle_deg[-1] - 360)))
    order = (start + np.arange(len(figure.angle_deg) + figure.closed)) % len(figure.angle_deg)
    angles = np.append(0, np.cumsum(np.diff(figure.angle_deg[order]) % 360)) + figure.angle_deg[start]
    fine = np.union1d(angles, np.arange(angles[0], angles[-1], 3))
    middle = (figure.deviation.max() + figure.deviation.min()) / 2
    share = np.interp(fine, angles, figure.deviation[order] - middle) / (figure.span or 1) + 0.5
    _label_quarters(sheet, dial, "0°")
    sheet.line(dial.cells((inner + (outer - inner) * share) * 1j * np.exp(-1j * np.radians(fine))), _TRACE)


def _rotor(sheet: _Sheet, figure: RotorFigure) -> None:
    from_tip = all(weight.purpose == "fc" for weight in figure.weights)
    captions = [f"{chr(65 + index)}: {weight}" for index, weight in enumerate(figure.weights[:3])]
    if figure.angles is not None and not from_tip:
        captions.append(f"Seen turning {'clockwise' if figure.angles == 'with-rotation' else 'anticlockwise'}")
    dial = _Dial(sheet, captions)
    sheet.line(dial.cells(_CIRCLE), _GRID)
    _label_quarters(sheet, dial, "cutter tip" if from_tip else "0° mark")
    for index, weight in enumerate(figure.weights):
        # Each on a ring of its own, so that two at one angle both show.
        place = max(0.3, 0.75 - 0.22 * index) * _clockwise_from_top(weight.angle_deg)
        sheet.line(dial.cells(np.array([0, _clockwise_from_top(weight.angle_deg) * 0.85])), _TRACE)
        sheet.write(dial.cell(place), f"({chr(65 + index)})", _MARK, centred=True)


def _pointer(sheet: _Sheet, figure: PointerFigure) -> None:
    dial = _Dial(sheet, [])
    sheet.line(dial.cells(_CIRCLE), _GRID)
    _label_quarters(sheet, dial, "first mark")
    sheet.line(dial.cells(np.array([0, 0.85 * _clockwise_from_top(figure.angle_deg)])), _TRACE)
    sheet.write(dial.cell(0.6 * _clockwise_from_top(figure.angle_deg)), degrees(figure.angle_deg), _MARK, centred=True)
