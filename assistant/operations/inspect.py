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
from procedures.core.messages import Message, _, indented, joined, ngettext, sentences
from procedures.core.quantities import amount, number
from procedures.vibration.edges import looks_like_tach

_KIND_NAMES = {
    "spectrum": _("a spectrum"),
    "time": _("a time record"),
    "trace": _("a roundness trace"),
    "points": _("a set of points"),
    "unknown": _("a list of numbers with no time axis"),
}


def inspect(path: Path) -> Result:
    with concerning(path.name):
        table = read_table(path)
    notices = list(table.notices)
    axis, shape = frequency_column(table), plain_kind(table)
    kind: str = "other" if table.other_kind else "spectrum" if axis else shape or "time"
    what = table.other_kind or _KIND_NAMES[kind]
    time = time_column(table.columns) if kind == "time" else None
    signals = [column for column in table.columns if column not in (time, axis) and (shape or not column.counts_rows)]
    if kind != "time":
        notices.append(Notice("not-a-time-record", _("This is {what}, not a time record.", what=what)))
    rate_hz = _rate(table, time, signals, notices) if kind == "time" else None
    channels = [_channel(column, rate_hz, axis) for column in signals]
    if kind == "time" and time is None and not any(channel["rate_hz"] for channel in channels):
        kind, what = "unknown", _KIND_NAMES["unknown"]

    stated = _("It states {rpm:g} rpm.", rpm=table.rpm) if table.rpm else None
    lines = [sentences(_("{file} is {what}.", file=path.name, what=what), stated)]
    width = max((len(channel["name"]) for channel in channels), default=0)
    for channel in channels:
        facts = _facts(channel, in_time=kind in ("time", "unknown"))
        lines.append(indented(joined([channel["name"].ljust(width), joined(facts)], "  ")))
    return Result({"kind": kind, "rpm": table.rpm, "channels": channels}, lines, notices)


def _facts(channel: dict[str, Any], *, in_time: bool) -> list[Message]:
    count = channel["samples"]
    size = (
        ngettext("{count} sample", "{count} samples", count)
        if in_time
        else ngettext("{count} point", "{count} points", count)
    )
    facts = [_("{size} at {rate:.6g} Hz", size=size, rate=channel["rate_hz"]) if channel["rate_hz"] else size]
    if count and channel["unit"] == "deg":
        # An angle as a quantity is shown in whole degrees.
        facts.append(_("rms {level}°", level=number(channel["rms"], 4)))
    elif count:
        facts.append(_("rms {level}", level=amount(channel["rms"], channel["unit"], figures=4)))
    if channel["peak_hz"] is not None:
        facts.append(_("tallest at {hz:g} Hz", hz=channel["peak_hz"]))
    if channel["two_level"]:
        facts.append(_("two levels, as a tach has"))
    return facts


def _rate(table: Table, time: Column | None, signals: list[Column], notices: list[Notice]) -> float | None:
    """Finds the sample rate that the signals share. What stops an analysis is only a warning here."""
    if time is None and all(column.step_s or len(column.values) < 2 for column in signals):
        return None
    try:
        rate_hz, doubts = rate_of(table, time, signals, None)
    except SpindlewiseError as error:
        notices.append(Notice("no-rate", error.message))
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
