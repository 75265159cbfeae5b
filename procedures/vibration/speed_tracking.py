"""Following a speed that drifts, by the phase of one of the spindle's own lines."""

import math
from collections.abc import Sequence

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.vibration.hum import find_hum, without_hum
from procedures.vibration.orders import vectors_by_turn
from procedures.vibration.pulse_trains import LEAST_TURNS
from procedures.vibration.speed_search import Family, Line, SpeedSearch
from procedures.vibration.turns import Turns, resample

# Following the phase of a weaker line than this would follow the noise, and overstate the amplitude.
_TRACKING_SNR = 10.0
_LINES_TRIED = 4
# Shares of the recording over which the phase is averaged. The last stands for as few turns as the noise allows.
_REACHES = (1 / 8, 1 / 32, 0.0)
_WORTH_IT = 1.002
_FADED = 0.25
# A share of a line's power, and a distance in the search's resolutions.
_MATTERS, _OWN_WIDTH = 0.001, 6


def follow_speed(
    signals: Sequence[Floats],
    rate_hz: float,
    marks: Floats,
    family: Family,
    others: Sequence[Line],
    search: SpeedSearch,
) -> Floats:
    """Moves evenly spaced marks to follow the speed, in the way that makes the whole family sharpest.

    One line alone can mislead: a cutter's fades when it leaves the part, and one of the `others` may lie beside it.
    """
    turns = Turns.between([marks])
    positions = turns.positions()
    lines = family.lines
    tried = sorted({min(lines), *sorted(lines, key=lambda order: -lines[order].prominence)[:_LINES_TRIED]})
    cleaned: dict[int, Floats] = {}
    by_turn: dict[int, Complexes] = {}
    for sensor in {line.sensor for line in lines.values()}:
        cleaned[sensor] = signals[sensor]
        if all((search.mains_multiple(line.hz) or 9) > 3 for line in lines.values()):
            hums = find_hum(resample(signals[sensor], positions), rate_hz, positions, search.mains_hz)
            cleaned[sensor] = without_hum(signals[sensor], rate_hz, hums)
        vectors = vectors_by_turn(resample(cleaned[sensor], positions), turns.samples_per_turn, max(lines))
        by_turn |= {order: vectors[:, order - 1] for order, line in lines.items() if line.sensor == sensor}

    def sizes(lag_turns: Floats | float) -> Floats:
        turned = (vectors * np.exp(-2j * np.pi * order * lag_turns) for order, vectors in by_turn.items())
        return np.array([abs(vectors.mean()) + 1e-300 for vectors in turned])

    best, most_gain, steady = None, 1.0, sizes(0.0)
    for share in _REACHES:
        for order in tried:
            least = len(marks) * (_TRACKING_SNR / lines[order].prominence) ** 2
            apart = _reach_apart(lines[order], others, family.hz, search.resolution_hz)
            reach = math.ceil(max(2, least, apart, share * len(marks)))
            if 2 * reach >= len(marks):
                continue
            gains = sizes(_lag(by_turn[order], order, reach)) / steady
            # The geometric mean, so that one line which is spoilt outweighs another which is polished.
            gain = float(np.exp(np.log(gains).mean()))
            if gain > _WORTH_IT * most_gain and np.median(gains) >= 1:
                best, most_gain = (order, reach), gain
    if best is not None:
        for _pass in range(3):
            marks = _moved(cleaned[lines[best[0]].sensor], marks, *best)
    return marks


def _reach_apart(line: Line, others: Sequence[Line], turn_hz: float, resolution_hz: float) -> float:
    """Over how many turns either side the phase must be averaged to keep every foreign line out of it.

    A tone that is no whole order leaks into each turn's vectors, and goes round by its distance from the nearest one.
    """
    distances_hz = [
        abs(math.remainder(other.hz, turn_hz))
        for other in others
        if other.sensor == line.sensor
        and other.share * np.sinc((other.hz - line.hz) / turn_hz) ** 2 > _MATTERS * line.share
    ]
    return 3 * turn_hz / min((hz for hz in distances_hz if hz > _OWN_WIDTH * resolution_hz), default=math.inf)


def _lag(by_turn: Complexes, order: int, reach: int) -> Floats:
    """How far the rotor is behind the marks, in turns. Where the line has faded, its phase is bridged."""
    averaged = np.convolve(by_turn, np.hanning(2 * reach + 3)[1:-1])[reach:-reach]
    clear = np.flatnonzero(np.abs(averaged) >= _FADED * np.median(np.abs(averaged)))
    return np.asarray(
        np.interp(np.arange(len(averaged)), clear, np.unwrap(np.angle(averaged[clear])) / (2 * np.pi * order))
    )


def _moved(samples: Floats, marks: Floats, order: int, reach: int) -> Floats:
    """Moves the marks so that the line's phase, averaged over `reach` turns either side, stands still."""
    turns = Turns.between([marks])
    by_turn = vectors_by_turn(resample(samples, turns.positions()), turns.samples_per_turn, order)[:, -1]
    padded = np.pad(_lag(by_turn, order, reach), 1, mode="reflect", reflect_type="odd")
    lag_at_marks = np.convolve(padded, [0.5, 0.5], mode="valid")
    turned = np.arange(len(marks)) - (lag_at_marks - lag_at_marks[0])
    whole = np.arange(np.floor(turned[-1] + 1e-6) + 1)
    return np.asarray(np.interp(whole, turned, marks)) if len(whole) > LEAST_TURNS else marks
