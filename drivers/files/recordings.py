"""A vibration recording from a file: which column is time, which the tach, and the sample rate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.files.reading import read_table
from drivers.files.spectra import Measure, frequency_column, spectra_of
from drivers.files.table import Column, Table
from procedures.core.errors import Notice, SpindlewiseError, concerning, within
from procedures.core.messages import _, joined, ngettext
from procedures.core.units import SIZES
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.recording import Channel, Recording, Spectrum, places_of
from procedures.vibration.tach import refuse_too_few_pulses

_TIME_WORDS = frozenset(
    {
        "time",
        "t",
        "timestamp",
        "seconds",
        "sec",
        "zeit",
        "temps",
        "tiempo",
        "tempo",
        "tijd",
        "tid",
        "czas",
        "čas",
        "zaman",
        "时间",
        "時間",
        "время",
        "час",
    }
)
_TACH_WORDS = frozenset(
    {"tach", "tacho", "tachometer", "keyphasor", "keyphase", "trigger", "trig", "pulse", "тахо", "тахометр", "метка"}
)
_LEAST_ROWS = 16
_ROWS_TO_BEAT_STATED = 100
# A longer step with no stated unit is more likely milliseconds than seconds.
_LONGEST_BARE_STEP = 0.0101


def read_vibration(
    path: Path,
    *,
    tach: str | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    channels: Sequence[str] | None = None,
    measure: Measure | None = None,
) -> Recording | tuple[Spectrum, ...]:
    """Reads a time record or spectra from a file.

    `tach` and `channels` are names or numbers of columns; `tach` may be "none". `unit` is for those with none.
    """
    with concerning(path.name):
        table = read_table(path)
        if table.other_kind is not None:
            raise SpindlewiseError(
                _("This is {what}, not a time record.", what=table.other_kind), _("Export the time signals.")
            )
        if (axis := frequency_column(table)) is not None:
            others = [column for column in table.columns if column is not axis]
            chosen = [_named(table.columns, others, name) for name in channels or ()]
            return spectra_of(replace(table, columns=(axis, *(chosen or others))), axis, measure, unit)
        return _recording(table, tach, rate_hz, unit, channels)


def read_recording(
    path: Path,
    *,
    tach: str | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    channels: Sequence[str] | None = None,
) -> Recording:
    found = read_vibration(path, tach=tach, rate_hz=rate_hz, unit=unit, channels=channels, measure="peak")
    if not isinstance(found, Recording):
        raise SpindlewiseError(
            within(path.name, _("This is a spectrum, which has no phase.")),
            _("Export the time signals, with the tach."),
        )
    return found


def _recording(
    table: Table, tach_name: str | None, rate_hz: float | None, unit: str | None, wanted: Sequence[str] | None
) -> Recording:
    longest = max((len(column.values) for column in table.columns), default=0)
    if longest < _LEAST_ROWS:
        raise SpindlewiseError(
            ngettext(
                "Too few turns: the file has only {count} row of numbers.",
                "Too few turns: the file has only {count} rows of numbers.",
                longest,
            ),
            _("Record 20 turns or more."),
        )
    time = time_column(table.columns)
    signals = [
        column for column in table.columns if column is not time and len(column.values) > 1 and not column.counts_rows
    ]
    chosen = [_named(table.columns, signals, name) for name in wanted or ()] or signals
    alike = [
        column for column in signals if (len(column.values), column.step_s) == (len(chosen[0].values), chosen[0].step_s)
    ]
    tach = _tach_column(table.columns, alike, tach_name)
    if odd := next((column for column in chosen if column not in alike), None):
        raise SpindlewiseError(
            _("{first} and {second} differ in length or rate.", first=chosen[0].heading.name, second=odd.heading.name),
            _("Choose channels that were recorded together, with --channels (channels in a job)."),
        )
    if time is None and rate_hz is None and tach is not None and tach.step_s is None:
        refuse_too_few_pulses(tach.values)  # No use asking for the rate of a recording that holds no turns.
    rate_hz, notices = rate_of(table, time, chosen, rate_hz)
    channels = tuple(
        Channel(column.heading.name, column.heading.unit or unit, column.values)
        for column in chosen
        if column is not tach
    )
    tach_channel = None if tach is None else Channel(tach.heading.name, tach.heading.unit, tach.values)
    return Recording(rate_hz, channels, tach_channel, (*table.notices, *notices), table.rpm)


def time_column(columns: Sequence[Column]) -> Column | None:
    columns = [column for column in columns if len(column.values) > 2]
    for column in columns:
        heading = column.heading
        named = heading.unit in SIZES["time"] or heading.says(_TIME_WORDS)
        # A channel may be called "t" too, but time runs forward.
        if named and np.mean(np.diff(column.values) >= 0) > 0.9 and np.ptp(column.values) > 0:
            return column
    for column in columns[:2]:
        if not column.counts_rows and column.step_s is None:
            return column if np.mean(np.diff(column.values) > 0) > 0.99 else None
    return None


def rate_of(
    table: Table, time: Column | None, signals: Sequence[Column], given_hz: float | None
) -> tuple[float, list[Notice]]:
    stated_s = next((signal.step_s for signal in signals if len(signal.values) > 1), None)
    if time is None:
        if stated_s is None and given_hz is None:
            raise SpindlewiseError(
                _("There is no time column, and no sample rate."),
                _("Add one, or give the sample rate with --rate (rate_hz in a job or profile)."),
            )
        return _given_or(1 / stated_s, given_hz) if stated_s else (given_hz or 0, [])
    step, heading = _even_step(time, table), time.heading
    unit = heading.unit_or_name
    if unit in SIZES["time"]:
        # Times with few digits say less than a stated step, and many of them say more.
        exact_s = stated_s if stated_s and len(time.values) < _ROWS_TO_BEAT_STATED else step * SIZES["time"][unit]
        return _given_or(1 / exact_s, given_hz)
    if given_hz is not None:
        return given_hz, []
    if unit is not None or step > _LONGEST_BARE_STEP:
        raise SpindlewiseError(
            _("The unit of time in column {name} is not clear: it steps by {step:.4g}.", name=heading.name, step=step),
            _("Name the column time_s or time_ms, or give the sample rate with --rate (rate_hz in a job or profile)."),
        )
    if heading.says(_TIME_WORDS):
        return 1 / step, []
    return 1 / step, [Notice("unit-assumed", _("Column {name} was taken as time in seconds.", name=heading.name))]


def _given_or(file_hz: float, given_hz: float | None) -> tuple[float, list[Notice]]:
    if given_hz is None or abs(given_hz / file_hz - 1) <= 0.01:
        return given_hz or file_hz, []
    return given_hz, [
        Notice(
            "rate-differs",
            _(
                "The file gives {file_hz:.6g} Hz, but the {given_hz:g} Hz that you gave was used.",
                file_hz=file_hz,
                given_hz=given_hz,
            ),
        )
    ]


def _even_step(time: Column, table: Table) -> float:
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
        _(
            "There is a gap or a jump in time at {place}: from {before:g} to {after:g}.",
            place=table.place(at + 1),
            before=float(values[at]),
            after=float(values[at + 1]),
        ),
        _("Cut the file there, or record again. Samples must follow evenly."),
    )


def _named(columns: Sequence[Column], signals: Sequence[Column], wanted: str) -> Column:
    """Finds a column by its name, by that without its unit, or else by its number."""
    if len(places := places_of(wanted.strip(), [column.heading.name for column in signals])) == 1:
        return signals[places[0]]
    if numbered := [column for column in signals if str(columns.index(column) + 1) == wanted.strip()]:
        return numbered[0]
    remedy = _("Choose from {names}.", names=joined(column.heading.name for column in signals))
    if places:
        raise SpindlewiseError(_("There is more than one channel '{name}'.", name=wanted), remedy)
    raise SpindlewiseError(_("There is no channel '{name}'.", name=wanted), remedy)


def _tach_column(columns: Sequence[Column], signals: list[Column], wanted: str | None) -> Column | None:
    if wanted is not None:
        return None if wanted.lower() == "none" else _named(columns, signals, wanted)
    likely = [column for column in signals if column.heading.says(_TACH_WORDS)]
    if len(likely) != 1:
        likely = [column for column in likely or signals if looks_like_tach(column.values)] or likely
    if len(likely) > 1:
        *others, last = (column.heading.name for column in likely)
        raise SpindlewiseError(
            _("{others} and {last} could each be the tach.", others=joined(others), last=last),
            _("Name it with --tach (tach in a job or profile)."),
        )
    return likely[0] if likely else None
