"""The `inspect` command: what a file holds."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from assistant.operations.result import Result
from drivers.files.reading import read_table
from drivers.files.recordings import rate_of, time_column
from drivers.files.shapes import plain_kind
from drivers.files.spectra import frequency_column
from drivers.files.table import Column, Table
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.wording import number, symbol
from procedures.vibration.edges import looks_like_tach

_SHAPES = {"trace": "a roundness trace", "points": "a set of points"}


def inspect(path: Path) -> Result:
    with concerning(path.name):
        table = read_table(path)
    notices = list(table.notices)
    axis, shape = frequency_column(table), plain_kind(table)
    kind: str = "other" if table.other_kind else "spectrum" if axis else shape or "time"
    what = table.other_kind or {"spectrum": "a spectrum", "time": "a time record", **_SHAPES}[kind]
    time = time_column(table.columns) if kind == "time" else None
    signals = [each for each in table.columns if each not in (time, axis) and (shape or not each.counts_rows)]
    if kind != "time":
        notices.append(Notice("not-a-time-record", f"This is {what}, not a time record."))
    rate_hz = _rate(table, time, signals, notices) if kind == "time" else None
    channels = [_channel(each, rate_hz, axis) for each in signals]
    if kind == "time" and time is None and not any(each["rate_hz"] for each in channels):
        kind, what = "unknown", "a list of numbers with no time axis"

    lines = [f"{path.name} is {what}." + (f" It states {table.rpm:g} rpm." if table.rpm else "")]
    width = max((len(each["name"]) for each in channels), default=0)
    for each in channels:
        facts = [f"{each['samples']} {'samples' if kind in ('time', 'unknown') else 'points'}"]
        facts[0] += f" at {each['rate_hz']:.6g} Hz" if each["rate_hz"] else ""
        facts += [f"rms {number(each['rms'], 4)} {symbol(each['unit'])}".rstrip()] if each["samples"] else []
        facts += [f"tallest at {each['peak_hz']:g} Hz"] if each["peak_hz"] is not None else []
        lines.append(
            f"  {each['name']:<{width}}  {', '.join(facts + ['two levels, as a tach has'] * each['two_level'])}"
        )
    return Result({"kind": kind, "rpm": table.rpm, "channels": channels}, lines, notices)


def _rate(table: Table, time: Column | None, signals: list[Column], notices: list[Notice]) -> float | None:
    """What stops an analysis is only a warning here."""
    if time is None and all(each.step_s or len(each.values) < 2 for each in signals):
        return None
    try:
        rate_hz, doubts = rate_of(table, time, signals, None)
    except SpindlewiseError as error:
        notices.append(Notice("no-rate", str(error)))
        return None
    notices += doubts
    return rate_hz


def _channel(column: Column, rate_hz: float | None, axis: Column | None) -> dict[str, Any]:
    values = column.values
    fields: dict[str, Any] = {"name": column.heading.name, "unit": column.heading.unit, "samples": len(values)}
    fields["rate_hz"] = (rate_hz or (column.step_s and 1 / column.step_s)) if len(values) > 1 else None
    fields |= dict.fromkeys(("rms", "mean", "first", "peak", "peak_hz")) | {"two_level": False}
    if len(values):
        fields |= {"rms": float(np.sqrt(np.mean(values**2))), "mean": float(values.mean()), "first": float(values[0])}
        fields |= {
            "peak": float(np.abs(values).max()),
            "two_level": axis is None and len(values) > 16 and looks_like_tach(values),
        }
    if axis is not None:
        with suppress(IndexError, ValueError):
            fields["peak_hz"] = float(axis.values[np.argmax(values)]) * (1000 if axis.heading.unit == "kHz" else 1)
    elif fields["rate_hz"] and len(values) > 16 and np.ptp(values):
        lines = np.abs(np.fft.rfft(values - values.mean()))
        fields["peak_hz"] = float(np.argmax(lines) * fields["rate_hz"] / len(values))
    return fields
