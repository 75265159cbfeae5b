"""Several measurements in one text table, told apart by a column of labels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from drivers.files.table import Table
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined

_MOST_PARTS = 50
_LEAST_ROWS = 3


def part_names(table: Table) -> list[str]:
    """The labels of the first column that sorts the rows into groups."""
    return next((list(dict.fromkeys(labels.tolist())) for labels in _groupings(table)), [])


def rows_labelled(table: Table, part: str) -> Table:
    for labels in _groupings(table):
        if (chosen := labels == part).any():
            return replace(
                table,
                columns=tuple(replace(column, values=column.values[chosen]) for column in table.columns),
                line_numbers=np.asarray(table.line_numbers)[chosen],
                labels={},
            )
    names = part_names(table)
    raise SpindlewiseError(
        _("No rows are labelled '{part}'.", part=part),
        _("Choose from {names}.", names=joined(names)) if names else _("Leave out the # and what follows it."),
    )


def _groupings(table: Table) -> Iterator[NDArray[np.str_]]:
    rows = len(table.line_numbers)
    if not rows or any(len(column.values) != rows for column in table.columns):
        return
    for words in table.labels.values():
        # A label may stand only in the first row of its group.
        labels = np.array(words)[np.maximum.accumulate([row * bool(word) for row, word in enumerate(words)])]
        if all(labels) and sorts_rows(labels):
            yield labels
    for column in table.columns:
        if sorts_rows(column.values):
            yield np.char.mod("%g", column.values)


def sorts_rows(labels: NDArray[np.generic]) -> bool:
    """Whether equal labels stand together, in a few blocks of like size."""
    starts = np.flatnonzero(labels[1:] != labels[:-1]) + 1
    counts = np.diff([0, *starts[:_MOST_PARTS], len(labels)])
    is_each_once = len(np.unique(labels[[0, *starts[:_MOST_PARTS]]])) == len(starts) + 1
    return bool(len(starts) and is_each_once and counts.min() >= max(_LEAST_ROWS, counts.max() / 3))
