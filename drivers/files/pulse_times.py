"""A tach that is given as a list of times, in a file of its own or in a short column."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.files import vocabulary
from drivers.files.meaning.decisions import Decision
from drivers.files.meaning.evidence import nearly_counts, runs_forward
from drivers.files.reading import read_table
from drivers.files.resampling import Clock, pulses_at
from drivers.files.stamps import unwrapped_s
from drivers.files.table import Column, Table
from drivers.files.written_units import WrittenUnit, read_unit
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import NOTHING, _, joined

_LEAST_COVERED, _WELL_COVERED = 0.5, 0.8
_LEAST_SPACING = 7


def listed_pulses(path: Path) -> tuple[Column, Table]:
    with concerning(path.name):
        table = read_table(path)
        rising = [
            column
            for column in table.columns
            if runs_forward(column.values) and (not nearly_counts(column.values) or len(table.columns) == 1)
        ]
        named = [
            column for column in rising if column.heading.unit_kind == "time" or column.heading.says(vocabulary.TIME)
        ]
        if len(found := named or rising) == 1:
            return found[0], table
        if not found:
            raise SpindlewiseError(_("No column holds rising times."), _("List the time of each pulse, one in a row."))
        raise SpindlewiseError(
            _("{names} could each be the times of the pulses.", names=joined(column.name for column in found)),
            _("Keep only one of them."),
        )


def tach_from_times(
    pulses: Decision, table: Table, time: Decision | None, grid: Clock, *, active_low: bool
) -> tuple[Floats, list[Notice]]:
    """The signal that these pulses would make on the samples' grid. `time` is the samples' own column, if any."""
    column = pulses.column
    stated = read_unit("s") if column.cells == "stamps" else pulses.unit or column.heading.unit
    is_same_clock = time is not None and time.column.heading.stem.lower() == column.heading.stem.lower() != ""
    if stated is not None and stated.kind == "time":
        units = [stated]
    else:
        own = [time.unit] if time is not None and time.unit is not None else []
        by_rows = WrittenUnit("samples", "s", grid.step_s)
        units = own if is_same_clock else [*own, *map(read_unit, ("s", "ms", "us", "ns")), by_rows]
    readings = []
    for unit in units:
        first_s, since_s, doubts = unwrapped_s(replace(pulses, unit=unit, unit_reason=NOTHING), table)
        # They count on the samples' clock, or else from the first sample.
        for origin_s in dict.fromkeys((grid.start_s, 0.0)) if not is_same_clock else [grid.start_s]:
            places = (first_s - origin_s + since_s) / grid.step_s
            readings.append((_covered(places, grid.count), unit, origin_s, places, list(doubts)))
    readings = [
        reading for reading in readings if reading[2] == grid.start_s and reading[0] >= _LEAST_COVERED
    ] or readings
    best = max(reading[0] for reading in readings)
    covered, unit, origin_s, places, notices = next(reading for reading in readings if reading[0] >= 0.9 * best)
    if covered < _LEAST_COVERED:
        raise SpindlewiseError(
            _("The times in {name} do not mark turns within the recording.", name=column.name),
            _("List one time for each pulse, on the clock of the samples, and name the column time_s or time_ms."),
        )
    if len(units) > 1 or origin_s != grid.start_s or covered < _WELL_COVERED:
        message = _(
            "The pulses in {name} were taken to be in {unit}, with the first sample at {start:.10g} s. "
            "If they count from another moment, every phase is wrong.",
            name=column.name,
            unit=unit.text,
            start=origin_s,
        )
        notices.append(Notice("unit-assumed", message))
    return pulses_at(places, grid.count, active_low=active_low), notices


def _covered(places: Floats, count: int) -> float:
    """How well the pulses and the samples span the same time, from 0 to 1."""
    inside = places[(places >= 0) & (places < count)]
    if len(inside) < 3 or np.median(np.diff(inside)) < _LEAST_SPACING:
        return 0.0
    spanned = min(1.0, float(np.ptp(inside) + 2 * np.median(np.diff(inside))) / count)
    # A longer list may be right, but a reading that leaves no pulse over is likelier.
    return spanned * (0.6 + 0.4 * len(inside) / len(places))
