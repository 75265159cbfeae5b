"""When each row of a recording was sampled, from its column of time stamps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.files.meaning.clocks import NO_RATE, usual_step
from drivers.files.meaning.decisions import Decision
from drivers.files.resampling import Clock, coherence
from drivers.files.table import Table
from procedures.core.arrays import Floats, running_median
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import SIZES

_BINARY_WRAPS = (2.0**8, 2.0**15, 2.0**16, 2.0**24, 2.0**31, 2.0**32)
_DAY_WRAPS = (86400.0, 43200.0, 3600.0)
_DECIMAL_WRAPS = (1.0, 60.0, 1e3, 1e4, 6e4, 1e6, 1e9)
# All in sample steps. Three samples in a row can be bridged; a longer gap may hide a tach's pulse or a peak.
_LONGEST_STEP = 4.5
_NEGLIGIBLE = 0.05
_IN_A_BURST = 0.2
_BETTER = 1.02
_ROWS_COMPARED = 32_768
_FORETOLD_FROM = 4


@dataclass(frozen=True)
class _Stamps:
    decision: Decision
    table: Table
    times_s: Floats

    def jump(self, row: int) -> SpindlewiseError:
        before, after = self.decision.column.values[row : row + 2]
        return SpindlewiseError(
            _(
                "There is a gap or a jump in time at {place}: from {before:.13g} to {after:.13g}.",
                place=self.table.place(row + 1),
                before=float(before),
                after=float(after),
            ),
            _(
                "Cut the file there, or record again. "
                'If no sample is missing, give --column "{name}=other" and --rate.',
                name=self.decision.name,
            ),
        )


def clock_of(
    time: Decision, table: Table, signals: Sequence[Floats], stated_hz: float | None, *, has_tach: bool
) -> Clock:
    """Stamps may be the true times of uneven samples, or rough times of even ones. The signals tell which."""
    origin_s, times_s, notices = unwrapped_s(time, table)
    stamps, count = _Stamps(time, table, times_s), len(times_s)
    steps, step_s = np.diff(times_s), float(times_s[-1]) / (count - 1)
    even = Clock(origin_s, step_s, count, notices=notices)
    strayed = times_s - step_s * np.arange(count)
    # A tach follows a slow change of pace by itself.
    if np.ptp(strayed) <= 2 * _NEGLIGIBLE * step_s or (has_tach and np.ptp(steps) < _NEGLIGIBLE * step_s):
        return even
    if _are_rounded(steps, strayed):
        return even
    if np.count_nonzero(steps) < 2:
        if stated_hz is None:
            raise SpindlewiseError(
                _("The times in {name} are too coarse to give the sample rate.", name=time.name), NO_RATE[1]
            )
        return Clock(origin_s, 1 / stated_hz, count)
    usual_s = float(np.median(steps))
    is_regular = usual_s > 0 and np.mean(np.abs(steps - usual_s) < usual_s / 4) > 0.9
    is_long = steps > _LONGEST_STEP * (usual_s if is_regular else step_s)
    in_bursts = bool(np.mean(steps < _IN_A_BURST * step_s) > 0.02 and not is_regular)
    if is_long.sum() >= 8 and not in_bursts:
        # Blocks with pauses between them were either sampled so, or only sent so.
        in_bursts = bool(stated_hz and abs(stated_hz * step_s - 1) < 0.01) or _run_on(signals, np.flatnonzero(is_long))
    if in_bursts or is_long.any():
        _refuse_lost_rows(stamps, strayed, is_long, in_bursts=in_bursts)
        even = _through_bursts(even, times_s)
    candidates = [None, _smoothed(times_s, steps, step_s)] if in_bursts or is_long.any() else [times_s, None]
    if in_bursts and not is_long.any():
        candidates.append(times_s)
    longest_row = int(np.argmax(steps))
    chosen = _most_coherent(candidates, signals, longest_row)
    if chosen is None and stated_hz and in_bursts and abs(stated_hz * even.step_s - 1) * count < 0.5:
        return even
    if chosen is None:
        message = _(
            "The times in {name} are coarse or late, so the samples were taken as evenly spaced, at {rate:.6g} Hz.",
            name=time.name,
            rate=1 / even.step_s,
        )
        return even.warned(Notice("uneven-time", message))
    # Where only some rows are missing, the others keep their places.
    if chosen is times_s and usual_s > 0 and np.mean(np.abs(steps - usual_s) < 0.01 * usual_s) > 0.6:
        paces = np.round(steps / usual_s)
        step_s = float(times_s[-1] / paces.sum()) if np.abs(steps / usual_s - paces).max() < 0.1 else step_s
    return Clock(origin_s, step_s, count, chosen, notices, time.name, table.place(longest_row + 1))


def unwrapped_s(time: Decision, table: Table) -> tuple[float, Floats, tuple[Notice, ...]]:
    """The first time, the others from it, and any doubt about a clock that starts again."""
    values = time.column.values
    notices: tuple[Notice, ...] = ()
    seconds = time.scale * SIZES["time"][str(time.unit_name)]
    steps = np.diff(values)
    back = np.flatnonzero(steps < 0)
    since = values - values[0]
    if len(back) > 1 and steps.max() <= 0:
        raise SpindlewiseError(_("The times in {name} run backwards.", name=time.name), _("Sort the rows by time."))
    if not steps.any():
        raise SpindlewiseError(_("The times in {name} never change.", name=time.name), _("Choose another column."))
    if len(back):
        longest = max(
            _LONGEST_STEP * usual_step(values), 2 * float(np.quantile(steps[steps > 0], 0.99)) if steps.max() > 0 else 1
        )
        sure = (
            _DAY_WRAPS
            if time.column.cells == "stamps"
            else [wrap / part for wrap in _BINARY_WRAPS for part in (1, 1e3, 1e6)]
        )
        wraps = [
            wrap
            for wrap in (*sure, 86400.0, *_DECIMAL_WRAPS)
            if np.all(np.abs(steps[back] + wrap - longest / 2) <= longest / 2)
        ]
        # Recordings that are set one after another each start at the same time, and end alike.
        are_repeats = np.all(values[back + 1] == values[0]) and np.all(values[back] == values[-1])
        if not wraps or are_repeats:
            raise _Stamps(time, table, since).jump(int(back[0]))
        wrap = min(wraps, key=lambda wrap: abs(float(np.median(steps[back])) + wrap - usual_step(values)))
        since = since + wrap * np.cumsum(np.append(0, steps < 0))
        if wrap not in sure and wrap != 86400:
            message = _(
                "{name} starts again at {place}. It was taken as a clock that wraps round at {wrap:g}.",
                name=time.name,
                place=table.place(int(back[0]) + 1),
                wrap=wrap,
            )
            notices = (Notice("time-wraps", message),)
    return float(values[0]) * seconds, since * seconds, notices


def _are_rounded(steps: Floats, strayed: Floats) -> bool:
    """Times printed with too few digits step unevenly all along, yet stray by no more than their last digit."""
    short, long = float(steps.min()), float(steps.max())
    are_long = steps > (short + long) / 2
    is_either = np.all(np.abs(steps - np.where(are_long, long, short)) < 0.01 * (long - short))
    fewer = min(np.count_nonzero(are_long), np.count_nonzero(~are_long))
    return bool(
        is_either and fewer > max(8, 0.01 * len(steps)) and np.ptp(strayed) <= 1.01 * (long - short) and short > 0
    )


def _refuse_lost_rows(stamps: _Stamps, strayed: Floats, is_long: np.ndarray, *, in_bursts: bool) -> None:
    """After a late stamp the next ones catch up. After a gap they never do."""
    steps = np.diff(stamps.times_s)
    step_s = float(steps.mean())
    rows = np.flatnonzero(is_long)
    if in_bursts:
        jumps = np.flatnonzero(steps >= _IN_A_BURST * step_s)
        rows = np.intersect1d(rows, jumps[steps[jumps] > 2.5 * running_median(steps[jumps], 5)])
    for row in sorted(rows.tolist(), key=lambda row: -steps[row])[:200]:
        reach = min(max(200, int(4 * steps[row] / step_s)), len(steps) // 5 + 1)
        near = np.arange(max(0, row + 1 - reach), min(len(strayed), row + 1 + reach))
        # The earliest stamps are the truest. The mean step has the gap in it, if it is one.
        lateness = strayed[near] + steps[row] / len(steps) * near
        lasting = lateness[near > row].min() - lateness[near <= row].min()
        # Rows that were held up come all at once.
        hurried = np.median(steps[row + 1 : row + 4]) < np.median(steps) / 2 if row + 1 < len(steps) else False
        # At the very end there is no time left to catch up.
        if (lasting > steps[row] / 2 and (len(steps) - row > 20 or not in_bursts)) or not (in_bursts or hurried):
            raise stamps.jump(row)


def _run_on(signals: Sequence[Floats], rows: np.ndarray) -> bool:
    """Whether the samples after these rows follow from those before as well as any do, so that none is missing."""
    rows = rows[(rows >= _FORETOLD_FROM) & (rows < _ROWS_COMPARED - 1)] + 1 - _FORETOLD_FROM
    verdicts = []
    for signal in signals[:4] if len(rows) >= 6 else ():
        windows = sliding_window_view(signal[:_ROWS_COMPARED] - signal.mean(), _FORETOLD_FROM + 1)
        inside = np.delete(
            windows, np.unique(np.clip(rows[:, None] + np.arange(_FORETOLD_FROM), 0, len(windows) - 1)), axis=0
        )
        inside = inside if len(inside) > len(windows) / 4 else np.delete(windows, rows, axis=0)
        misses = (windows[:, -1] - windows[:, :-1] @ np.linalg.lstsq(inside[:, :-1], inside[:, -1])[0]) ** 2
        # Noise follows from nothing, and so tells nothing.
        if np.median(misses) < 0.1 * np.var(signal) and len(np.unique(signal[:1000])) > 8:
            verdicts.append(np.mean(misses[rows]) < 3 * np.mean(np.delete(misses, rows)))
    return bool(verdicts) and all(verdicts)


def _through_bursts(even: Clock, times_s: Floats) -> Clock:
    """The even clock that fits coarse stamps best. Where they are few, only the rows at which they change tell."""
    rows = np.flatnonzero(np.diff(times_s) >= _IN_A_BURST * even.step_s) + 1
    rows = rows if 1 < len(rows) < 50 else np.arange(len(times_s))
    centred = rows - rows.mean()
    step_s = float(centred @ times_s[rows] / (centred @ centred))
    return Clock(
        even.start_s + float(times_s[rows].mean() - step_s * rows.mean()), step_s, even.count, notices=even.notices
    )


def _smoothed(times_s: Floats, steps: Floats, step_s: float) -> Floats | None:
    """The stamps without their scatter, but with any slow change of pace."""
    size = max(64, int(16 * np.quantile(steps, 0.999) / step_s))
    if len(times_s) < 4 * size:
        return None
    rows = np.arange(len(times_s))
    strayed = (times_s - step_s * rows)[: len(rows) // size * size].reshape(-1, size).mean(axis=1)
    return np.asarray(step_s * rows + np.interp(rows, size * (np.arange(len(strayed)) + 0.5), strayed))


def _most_coherent(candidates: list[Floats | None], signals: Sequence[Floats], row: int) -> Floats | None:
    """The times by which the signals' lines are sharpest. None is even times. The first wins a tie."""
    if not signals:
        return candidates[0]
    start = max(0, min(row - _ROWS_COMPARED // 2, len(signals[0]) - _ROWS_COMPARED))
    part = slice(start, start + _ROWS_COMPARED)
    scores = np.array(
        [
            [coherence(None if times is None else times[part], signal[part]) for signal in signals[:4]]
            for times in candidates
        ]
    )
    gains = (scores / np.maximum(scores[0], 1e-300))[:, scores[0] > 0]
    if not gains.size:
        return candidates[0]
    # A channel that is only noise has no say.
    weighted = gains @ scores.max(axis=0)[scores[0] > 0] / scores.max(axis=0).sum()
    return candidates[int(np.argmax(weighted))] if weighted.max() > _BETTER else candidates[0]
