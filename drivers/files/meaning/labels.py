"""Places round a hole that are written as words: "P3", "B", "4 o'clock", "45-225", "NE"."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from drivers.files import vocabulary
from drivers.files.headings import Heading, own_heading
from drivers.files.meaning.evidence import numbers_places
from drivers.files.table import Column, Table

_COMPASS = {point: 45.0 * index for index, point in enumerate(("N", "NE", "E", "SE", "S", "SW", "W", "NW"))}
_ALPHABETS = ("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "АБВГДЕЖЗ", "АБВГДЕЄЖ")
_MOST_ROWS = 400


def with_labelled_places(table: Table) -> Table:
    """The table with its first column of labels as numbers too, if the readings are all that it has besides."""
    if not table.labels or len(table.line_numbers) > _MOST_ROWS:
        return table
    if sum(bool(len(column.values) and np.ptp(column.values)) for column in table.columns) != 1:
        return table
    for name, labels in table.labels.items():
        if all(labels) and (found := _places(name, labels)) is not None:
            others = {key: words for key, words in table.labels.items() if key != name}
            return replace(table, columns=(found, *table.columns), labels=others)
    return table


def _places(name: str, labels: Sequence[str]) -> Column | None:
    def column(values: Sequence[float], unit: str | None = None) -> Column:
        heading = replace(own_heading(name, unit), stem="") if unit else Heading(name)
        return Column(heading, np.array(values, dtype=float), cells="labels")

    upper = [label.upper() for label in labels]
    if set(upper) <= set(_COMPASS) and len(set(upper)) > 3:
        return column([_COMPASS[label] for label in upper], "deg")
    for alphabet in _ALPHABETS:
        if all(len(label) == 1 and label in alphabet for label in upper):
            numbers = [alphabet.index(label) + 1 for label in upper]
            return column(numbers) if numbers_places(np.array(numbers)) else None
    digits = [re.search(r"\d{1,3}", label) for label in labels]
    numbers = [int(found[0]) for found in digits if found]
    if len(numbers) < len(labels):
        return None
    if max(numbers) <= 12 and all(label in vocabulary.CLOCK_FACE or ":" in label for label in labels):
        return column([30 * (number % 12) for number in numbers], "deg")
    if numbers_places(np.array(numbers)):
        return column(numbers)
    return column(numbers, "deg") if 90 <= max(numbers) <= 360 else None
