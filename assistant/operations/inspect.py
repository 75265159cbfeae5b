"""The `inspect` command: what a file holds, and what each of its columns is taken for."""

from pathlib import Path
from typing import Any

import numpy as np

from assistant.operations.result import Result
from drivers.files.meaning.deciding import decide
from drivers.files.meaning.decisions import Decision, Meaning
from drivers.files.meaning.describing import is_guess, reason_words, role_words
from drivers.files.meaning.stated import Stated
from drivers.files.reading import read_table
from drivers.files.recordings import clocks_of, rate_of, time_of
from drivers.files.resampling import resampling_notices
from drivers.files.shapes import shape_of
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import Message, _, indented, joined, ngettext, sentences
from procedures.core.quantities import amount, number
from procedures.core.units import SIZES
from procedures.vibration.edges import looks_like_tach

_KIND_NAMES = {
    "spectrum": _("a spectrum"),
    "time": _("a time record"),
    "trace": _("a roundness trace"),
    "points": _("a set of points"),
    "unknown": _("a list of numbers with no time axis"),
}


def inspect(path: Path, stated: Stated | None = None) -> Result:
    with concerning(path.name):
        meaning = decide(read_table(path), stated or Stated())
    table, kind = meaning.table, str(meaning.kind)
    what = table.other_kind or _KIND_NAMES[kind]
    notices = (
        [] if kind == "time" else [Notice("not-a-time-record", _("This is {what}, not a time record.", what=what))]
    )
    notices += _doubts(meaning)
    signals = [decision for decision in meaning.decisions if _is_channel(decision, meaning)]
    rates = _rates_hz(meaning, signals, notices) if kind == "time" else {}
    channels = {signal: _channel(signal, rates.get(signal), meaning) for signal in signals}
    if kind == "time" and not meaning.having("time") and not rates:
        kind, what = "unknown", _KIND_NAMES["unknown"]

    speed = _("It states {rpm:g} rpm.", rpm=table.rpm) if table.rpm else None
    lines = [sentences(_("{file} is {what}.", file=path.name, what=what), speed)]
    width = max(len(decision.name) for decision in meaning.decisions) if meaning.decisions else 0
    for decision in meaning.decisions:
        line = _(
            "{name}  {role} ({reason})",
            name=decision.name.ljust(width),
            role=role_words(decision),
            reason=reason_words(decision),
        )
        lines.append(indented(line))
        if decision in channels:
            lines.append(indented(joined(_facts(channels[decision], in_time=kind in ("time", "unknown"))), width + 4))
    if table.labels:
        lines.append(_("These hold words, and are not read: {names}.", names=joined(table.labels)))
    fields = {"kind": kind, "rpm": table.rpm, "channels": list(channels.values())}
    return Result(fields | {"columns": [_column(decision) for decision in meaning.decisions]}, lines, notices)


def _is_channel(decision: Decision, meaning: Meaning) -> bool:
    column = decision.column
    is_counter = column.counts_rows and meaning.kind not in ("trace", "points")
    return decision.role not in ("time", "frequency") and column.cells != "stamps" and not is_counter


def _doubts(meaning: Meaning) -> list[Notice]:
    """What stops an analysis is only a warning here."""
    used = [decision for decision in meaning.decisions if decision.role != "other"]
    notices = [*meaning.table.notices, *meaning.notices, *(notice for decision in used for notice in decision.notices)]
    problems = [meaning.problem, *(decision.problem for decision in used if decision.role != "time")]
    if meaning.kind in ("trace", "points") and not any(problems):
        try:
            notices += shape_of(meaning, None).notices
        except SpindlewiseError as error:
            problems.append(error)
    return notices + [Notice("unclear", problem.message) for problem in problems if problem]


def _rates_hz(meaning: Meaning, signals: list[Decision], notices: list[Notice]) -> dict[Decision, float]:
    series = [signal for signal in signals if len(signal.values) > 1]
    has_rate = meaning.stated.rate_hz is not None
    timed = [signal for signal in series if has_rate or signal.column.step_s or time_of(meaning, signal)]
    rates = {}
    try:
        for signal, clock in clocks_of(meaning, timed or series).items():
            rates[signal], doubts = rate_of(clock, signal, meaning.stated.rate_hz)
            notices += [*clock.notices, *doubts, *(resampling_notices(clock, clock) if signal is timed[0] else ())]
    except SpindlewiseError as error:
        notices.append(Notice("no-rate", error.message))
        return {signal: 1 / signal.column.step_s for signal in series if signal.column.step_s}
    return rates


def _column(decision: Decision) -> dict[str, Any]:
    return {
        "name": decision.name,
        "role": decision.role,
        "unit": decision.unit_name,
        "scale": decision.scale,
        "basis": decision.basis,
        "reason": decision.reason,
        "unit_basis": decision.unit_basis,
        "unit_reason": decision.unit_reason or None,
        "guess": is_guess(decision),
    }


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


def _channel(signal: Decision, rate_hz: float | None, meaning: Meaning) -> dict[str, Any]:
    values, axis = signal.values, next(iter(meaning.having("frequency")), None)
    is_decibels = signal.unit is not None and signal.unit.form == "decibel"
    unit = signal.unit.text if signal.unit and is_decibels else signal.unit_name
    fields: dict[str, Any] = {"name": signal.name, "unit": unit, "samples": len(values), "rate_hz": rate_hz}
    fields |= dict.fromkeys(("rms", "mean", "first", "peak", "peak_hz")) | {"two_level": False}
    if len(values):
        fields |= {"rms": float(np.sqrt(np.mean(values**2))), "mean": float(values.mean()), "first": float(values[0])}
        fields |= {
            "peak": float(np.abs(values).max()),
            "two_level": axis is None and len(values) > 16 and looks_like_tach(values),
        }
    if axis is not None and len(values) == len(axis.values) and axis.unit_name in SIZES["speed"]:
        fields["peak_hz"] = float(axis.values[np.argmax(values)]) * (1 if axis.unit_name == "Hz" else 1 / 60)
    elif rate_hz and len(values) > 16 and np.ptp(values):
        lines = np.abs(np.fft.rfft(values - values.mean()))
        fields["peak_hz"] = float(np.argmax(lines) * rate_hz / len(values))
    return fields
