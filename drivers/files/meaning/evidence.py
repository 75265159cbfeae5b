"""What a column's values show of it."""

import numpy as np

from procedures.core.arrays import Floats

_LOOKED_AT = 200_000


def runs_forward(values: Floats, most_back: float = 0.1) -> bool:
    """Whether it rises as a clock does, which may stand still between its steps and may wrap round."""
    steps = np.diff(values)
    forward, back = int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))
    return forward > back and back <= max(1, most_back * forward)


def runs_one_way(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(len(steps) > 1 and (np.all(steps >= 0) or np.all(steps <= 0)))


def nearly_counts(values: Floats) -> bool:
    """Whether it numbers the rows, though some are missing or the count starts again."""
    steps = np.diff(values[:_LOOKED_AT])
    return bool(len(steps) > 2 and np.mean(steps == 1) > 0.8 and np.all(steps == np.round(steps)))


def is_steady(values: Floats) -> bool:
    """Whether it stays near one level above zero, as a speed does."""
    low, middle, high = np.quantile(values[:_LOOKED_AT], [0.25, 0.5, 0.75])
    return bool(low > 0 and high - low < 0.2 * middle)


def is_slow(values: Floats) -> bool:
    """Whether it stands still or creeps, as a temperature does, and does not swing."""
    part = values[:_LOOKED_AT]
    if np.mean(np.diff(part) == 0) > 0.7 or np.count_nonzero(np.diff(part > np.median(part))) < 6:
        return True
    # A converter's counts may swing only a little about their middle, but then they show a line.
    lines = np.abs(np.fft.rfft(part - part.mean()))
    has_line = np.argmax(lines) > 3 and lines.max() > 6 * np.median(lines)
    return bool(np.std(part) < 0.05 * abs(np.mean(part)) and not has_line)


def looks_like_spectrum(values: Floats) -> bool:
    """Whether it is never negative, and a few lines stand far above a floor."""
    top = values.max()
    if len(values) < 64 or values.min() < 0 or len(np.unique(values[:1000])) < 10:
        return False
    return bool(np.median(values) < 0.05 * top and np.count_nonzero(np.diff(values > top / 2)) <= 16)


def goes_round(values: Floats, turn: float) -> bool:
    """Whether these are angles that cover a turn: in order from any start, or evenly spaced in any order."""
    if len(values) < 5 or not turn / 2 <= np.ptp(values) <= 1.2 * turn:
        return False
    unwrapped = np.unwrap(values, period=turn)
    if runs_one_way(unwrapped) and abs(np.ptp(unwrapped) - turn) <= 1.5 * np.abs(np.diff(unwrapped)).max():
        return True
    steps = np.diff(np.unique(values))
    return bool(len(steps) > 3 and np.ptp(steps) < 0.02 * steps[0] and abs(steps.sum() - turn) <= 1.01 * steps[0])


def numbers_places(values: Floats) -> bool:
    """Whether these are whole numbers from 0 or 1 up, with hardly one missing, in any order."""
    places = np.unique(values)
    return bool(
        len(places) > 2
        and np.all(places == np.round(places))
        and places[0] in (0, 1)
        and len(places) > 0.8 * (places[-1] - places[0] + 1)
    )
