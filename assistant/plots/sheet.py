"""A sheet of character cells to draw on in Braille dots."""

import numpy as np
from rich.text import Text
from textual_hires_canvas import Canvas

from procedures.arrays import Complexes
from procedures.wording import printable

TRACE, MARK, GRID, LIMIT, TEXT = "cyan", "bold yellow", "bright_black", "green", "none"
SERIES = (TRACE, "magenta", "bright_green", "bright_red")


class Sheet:
    """A place is a complex number of cells: across + i·down. A cell is twice as tall as it is wide."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._canvas = Canvas(width, height)

    def dots(self, places: Complexes, style: str) -> None:
        self._canvas.set_hires_pixels(zip(places.real, places.imag, strict=True), style=style)

    def line(self, places: Complexes, style: str) -> None:
        along = np.append(0, np.cumsum(np.abs(np.diff(places))))
        self.dots(np.interp(np.append(np.arange(0, along[-1], 0.15), along[-1]), along, places), style)

    def write(self, place: complex, text: str, style: str = TEXT, *, centred: bool = False) -> None:
        text = printable(text)[: self.width]
        column = min(max(0, int(place.real - (len(text) - 1) / 2 * centred)), self.width - len(text))
        for offset, letter in enumerate(text):
            self._canvas.set_pixel(column + offset, min(max(0, int(place.imag)), self.height - 1), letter, style)

    def caption(self, row: int, text: str, style: str = TEXT) -> None:
        self.write(self.width / 2 + 1j * (row % self.height), text, style, centred=True)

    def text(self) -> Text:
        text = Text(no_wrap=True, overflow="crop")
        for row in range(self.height):
            for column in range(self.width):
                text.append(*self._canvas.get_pixel(column, row))
            text.append("\n" * (row < self.height - 1))
        return text
