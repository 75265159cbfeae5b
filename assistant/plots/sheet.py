"""A sheet of character cells to draw on in Braille dots.

textual-hires-canvas draws the same, but loads all of Textual, which adds 0.15 s to every command that prints a plot.
"""

import unicodedata
from itertools import groupby
from operator import itemgetter

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from procedures.core.arrays import Complexes
from procedures.core.messages import Value
from procedures.core.reader import Reader, printable

TRACE, MARK, GRID, LIMIT, TEXT = "cyan", "bold yellow", "bright_black", "green", "none"
SERIES = (TRACE, "magenta", "bright_green", "bright_red")
_NO_DOTS = 0x2800
# Unicode's bit for each dot of a Braille cell, by row and column.
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


def _cells_of(text: str, most: int) -> list[str]:
    """A wide letter is followed by an empty cell, and an accent shares the cell of its letter."""
    cells: list[str] = []
    for letter in text:
        width = cell_len(letter)
        if len(cells) + width > most:
            break
        if width:
            cells += [letter, ""][:width]
        elif cells and unicodedata.combining(letter):
            cells[-1 if cells[-1] else -2] += letter
    return cells


class Sheet:
    """A place is a complex number of cells: across + i·down. A cell is twice as tall as it is wide."""

    def __init__(self, width: int, height: int, reader: Reader) -> None:
        self.width, self.height, self.reader = width, height, reader
        self._rows = [[(" ", "")] * width for _row in range(height)]
        self._lettered: set[tuple[int, int]] = set()

    def dots(self, places: Complexes, style: str) -> None:
        """Draws a dot at each place on the sheet. A cell that gets any loses what it held."""
        inside = (places.real >= 0) & (places.real < self.width) & (places.imag >= 0) & (places.imag < self.height)
        across, down = (2 * places.real[inside]).astype(int), (4 * places.imag[inside]).astype(int)
        bits = np.zeros((self.height, self.width), int)
        np.bitwise_or.at(bits, (down // 4, across // 2), _DOT_BITS[down % 4, across % 2])
        for row, column in np.argwhere(bits).tolist():
            self._put(row, column, chr(_NO_DOTS + bits[row, column]), style)

    def line(self, places: Complexes, style: str) -> None:
        along = np.append(0, np.cumsum(np.abs(np.diff(places))))
        self.dots(np.interp(np.append(np.arange(0, along[-1], 0.15), along[-1]), along, places), style)

    def write(self, place: complex, words: Value, style: str = TEXT, *, centred: bool = False) -> None:
        cells = _cells_of(printable(self.reader.text(words)), self.width)
        for (column, row), letter in zip(self._cells(place, len(cells), centred=centred), cells, strict=True):
            self._put(row, column, letter, style)
            self._lettered.add((column, row))

    def _put(self, row: int, column: int, letter: str, style: str) -> None:
        """A wide letter that loses either of its cells is gone, so that the row keeps its width."""
        cells = self._rows[row]
        if letter and not cells[column][0]:
            cells[column - 1] = (" ", "")
        if column + 1 < self.width and not cells[column + 1][0]:
            cells[column + 1] = (" ", "")
        cells[column] = (letter, style)

    def label(self, place: complex, words: Value, style: str = TEXT) -> None:
        """Writes at that place, or as near it as there are no letters yet."""
        length = min(cell_len(self.reader.text(words)), self.width)
        places = (place + step for step in (0, -1j, 1j, length + 1, -length - 1, -2j, length + 1 - 1j, -2 * length - 2))
        free = (near for near in places if near.imag >= 1 and self._lettered.isdisjoint(self._cells(near, length)))
        self.write(next(free, place), words, style)

    def _cells(self, place: complex, length: int, *, centred: bool = False) -> list[tuple[int, int]]:
        column = min(max(0, int(place.real - (length - 1) / 2 * centred)), self.width - length)
        return [(column + offset, min(max(0, int(place.imag)), self.height - 1)) for offset in range(length)]

    def caption(self, row: int, words: Value, style: str = TEXT) -> None:
        self.write(self.width / 2 + 1j * (row % self.height), words, style, centred=True)

    def text(self) -> Text:
        text = Text(no_wrap=True, overflow="crop")
        for row, cells in enumerate(self._rows):
            for style, run in groupby(cells, key=itemgetter(1)):
                text.append("".join(letter for letter, _ in run), style)
            if row < self.height - 1:
                text.append("\n")
        return text
