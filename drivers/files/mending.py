"""Two slips of a logger that would spoil a whole channel, and can be undone."""

import numpy as np

from drivers.files.meaning.decisions import Decision
from drivers.files.table import Table
from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import _, ngettext
from procedures.vibration.edges import extremes, spot_checks

# In spans of all the other samples. No knock is so tall and yet over within one sample.
_FAR_OUT = 5
_FEW = 0.003


def mended(sensor: Decision, table: Table) -> tuple[Floats, list[Notice]]:
    values, notices = sensor.column.values, []
    if bits := _lost_sign_bits(values):
        values = np.where(values >= 2 ** (bits - 1), values - 2**bits, values)
        message = _(
            "{name} jumps between 0 and {top}. It was read as signed numbers that were printed without their sign.",
            name=sensor.name,
            top=2**bits - 1,
        )
        notices.append(Notice("samples-mended", message))
    if len(rows := _lone_outliers(values)):
        message = ngettext(
            "{name} has {count} sample far from all others: {value:g} at {place}. It was left out.",
            "{name} has {count} lone samples far from all others, such as {value:g} at {place}. They were left out.",
            len(rows),
            name=sensor.name,
            value=float(values[rows[0]]),
            place=table.place(int(rows[0])),
        )
        notices.append(Notice("samples-mended", message))
        sound = np.delete(np.arange(len(values)), rows)
        values = values.copy()
        values[rows] = np.interp(rows, sound, values[sound])
    return (values if sensor.scale == 1 else values * sensor.scale), notices


def _lost_sign_bits(values: Floats) -> int | None:
    some = values[spot_checks(len(values))]
    for bits in (16, 24, 32):
        shares = some / 2**bits
        is_split = 0 <= shares.min() < 0.02 and 0.98 < shares.max() < 1 and not np.any(np.abs(shares - 0.5) < 0.05)
        if is_split and np.all(some == np.round(some)) and len(np.unique(some)) > 8:
            return bits
    return None


def _lone_outliers(values: Floats) -> np.ndarray:
    """The rows of values such as -9999, which a logger writes for a sample that it missed."""
    low, high = extremes(values[spot_checks(len(values))], _FEW)
    reach = _FAR_OUT * (high - low)
    rows = np.flatnonzero((values < low - reach) | (values > high + reach)) if reach else np.empty(0, dtype=int)
    beside = values[np.setdiff1d(np.clip(np.append(rows - 1, rows + 1), 0, len(values) - 1), rows)]
    are_lone = np.all(np.diff(rows) > 1) and np.all((beside > low - (high - low)) & (beside < high + (high - low)))
    return rows if are_lone else rows[:0]
