"""A vibration recording from a file: which column is time, which the tach, and the sample rate."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from drivers.files.table import Column, Table, parse_table
from drivers.files.text import read_text
from procedures.problems import Notice, SpindlewiseError, concerning
from procedures.units import SIZES
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.recording import Channel, Recording
from procedures.vibration.tach import read_tach

_TIME_WORDS = frozenset({"time", "t", "timestamp", "seconds", "sec", "zeit", "temps", "tiempo", "время", "час"})
_TACH_WORDS = frozenset(
    {"tach", "tacho", "tachometer", "keyphasor", "keyphase", "trigger", "trig", "pulse", "тахо", "тахометр", "метка"}
)
_LEAST_ROWS = 16
# A longer step with no stated unit is more likely milliseconds than seconds.
_LONGEST_BARE_STEP = 0.0101
_GIVE_RATE = "give the sample rate with --rate (rate_hz in a job or profile)"


def read_recording(
    path: Path, *, tach: str | None = None, rate_hz: float | None = None, unit: str | None = None
) -> Recording:
    """`tach` is a column's name or number, or "none". `unit` serves the channels that state none."""
    with concerning(path.name):
        return _recording(parse_table(read_text(path)), tach, rate_hz, unit)


def _recording(table: Table, tach_name: str | None, rate_hz: float | None, unit: str | None) -> Recording:
    if len(table.line_numbers) < _LEAST_ROWS:
        raise SpindlewiseError(
            f"Too few turns: the file has only {len(table.line_numbers)} rows of numbers.", "Record 20 turns or more."
        )
    time = _time_column(table.columns)
    signals = [column for column in table.columns if column is not time and not column.counts_rows]
    tach = _tach_column(table.columns, signals, tach_name)
    if time is None and rate_hz is None and tach is not None:
        read_tach(tach.values)  # No use asking for the rate of a recording that holds no turns.
    rate_hz, notices = _rate(time, rate_hz, table.line_numbers)
    channels = tuple(
        Channel(column.heading.name, column.heading.unit or unit, column.values)
        for column in signals
        if column is not tach
    )
    tach_channel = None if tach is None else Channel(tach.heading.name, tach.heading.unit, tach.values)
    return Recording(rate_hz, channels, tach_channel, tuple(notices))


def _time_column(columns: Sequence[Column]) -> Column | None:
    for column in columns:
        heading = column.heading
        named = heading.unit in SIZES["time"] or heading.says(_TIME_WORDS)
        # A channel may be called "t" too, but time runs forward.
        if named and np.mean(np.diff(column.values) >= 0) > 0.9 and np.ptp(column.values) > 0:
            return column
    for column in columns[:2]:
        if not column.counts_rows:
            return column if np.mean(np.diff(column.values) > 0) > 0.99 else None
    return None


def _rate(time: Column | None, given_hz: float | None, lines: list[int]) -> tuple[float, list[Notice]]:
    if time is None:
        if given_hz is None:
            raise SpindlewiseError("There is no time column.", f"Add one, or {_GIVE_RATE}.")
        return given_hz, []
    step = _even_step(time, lines)
    heading = time.heading
    unit = heading.unit_or_name
    if unit in SIZES["time"]:
        file_hz = 1 / (step * SIZES["time"][unit])
        if given_hz is not None and abs(given_hz / file_hz - 1) > 0.01:
            message = f"The time column gives {file_hz:.6g} Hz, but the {given_hz:g} Hz that you gave was used."
            return given_hz, [Notice("rate-differs", message)]
        return given_hz or file_hz, []
    if given_hz is not None:
        return given_hz, []
    if unit is not None or step > _LONGEST_BARE_STEP:
        raise SpindlewiseError(
            f"The unit of time in column {heading.name} is not clear: it steps by {step:.4g}.",
            f"Name the column time_s or time_ms, or {_GIVE_RATE}.",
        )
    named = heading.says(_TIME_WORDS)
    return 1 / step, [] if named else [Notice("unit-assumed", f"Column {heading.name} was taken as time in seconds.")]


def _even_step(time: Column, lines: list[int]) -> float:
    values = time.values
    steps = np.diff(values)
    step = float(steps.mean())
    usual = float(np.median(steps))
    odd = np.abs(steps - usual) > 0.5 * usual
    if usual > 0 and not odd.any():
        return step
    # Times printed with too few digits step unevenly all along, yet never stray far from a straight line.
    strayed = np.abs(values - np.linspace(values[0], values[-1], len(values))).max()
    if steps.min() >= 0 and odd.sum() > max(8, 0.01 * len(steps)) and strayed <= 1.01 * steps[steps > 0].min():
        return step
    at = int(np.argmax(np.abs(steps - usual)))
    raise SpindlewiseError(
        f"There is a gap or a jump in time at line {lines[at + 1]}: from {values[at]:g} to {values[at + 1]:g}.",
        "Cut the file there, or record again. Samples must follow evenly.",
    )


def _tach_column(columns: Sequence[Column], signals: list[Column], wanted: str | None) -> Column | None:
    if wanted is not None:
        if wanted.lower() == "none":
            return None
        for number, column in enumerate(columns, 1):
            names = (column.heading.name.lower(), " ".join(column.heading.words), str(number))
            if wanted.strip().lower() in names and column in signals:
                return column
        listed = ", ".join(column.heading.name for column in signals)
        raise SpindlewiseError(f"There is no channel '{wanted}' for the tach.", f"Choose from {listed}.")
    likely = [column for column in signals if column.heading.says(_TACH_WORDS)]
    if len(likely) != 1:
        likely = [column for column in likely or signals if looks_like_tach(column.values)] or likely
    if len(likely) > 1:
        listed = " and ".join(column.heading.name for column in likely)
        raise SpindlewiseError(f"{listed} could each be the tach.", "Name it with --tach (tach in a job or profile).")
    return likely[0] if likely else None
