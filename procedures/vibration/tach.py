"""From tach edges to whole turns: extra pulses dropped, missed ones put back, the rest left out."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.arrays import Floats, running_median
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.quantities import number
from procedures.vibration.edges import Edges, find_edges
from procedures.vibration.recording import Edge
from procedures.vibration.turns import Turns

LEAST_TURNS = 3
_MOST_TURNS_BRIDGED = 4
_LEAST_COVERED = 0.6
# A pulse that follows another within this share of a turn is its echo.
_ECHO = 0.15
_SMOOTHED_MARKS = 11
# A spike on the tach hides the true levels, so they are sought again without the extremes.
_OUTLIER_SHARES = (0.0, 0.002, 0.02)


@dataclass(frozen=True, eq=False)
class TachReading:
    turns: Turns
    edge: Edge
    timing_error: float
    """Standard error, in samples, that is common to all the edges and so does not show as scatter."""
    notices: tuple[Notice, ...]


@dataclass
class _Train:
    chains: list[Floats]
    missed: int = 0
    extra: int = 0
    bounces: bool = False

    @property
    def turn_count(self) -> int:
        return sum(len(chain) - 1 for chain in self.chains)

    @property
    def covered(self) -> float:
        return float(sum(chain[-1] - chain[0] for chain in self.chains))


def read_tach(tach: Floats, edge: Edge | None = None) -> TachReading:
    """Finds the whole turns in a tach signal, and says what had to be repaired."""
    attempts = []
    for outliers in _OUTLIER_SHARES:
        edges = find_edges(tach, edge, outliers)
        attempts.append(edges)
        train = _follow(edges.positions)
        if train.turn_count >= LEAST_TURNS and train.covered >= _LEAST_COVERED * np.ptp(edges.positions):
            return _reading(edges, train, len(tach))
    pulses = len(attempts[0].positions)
    if pulses == 0:
        raise SpindlewiseError(
            _("The tach shows no pulse."),
            _("Check that the spindle turns, and that the tach sees its mark. For amplitudes alone, use --tach none."),
        )
    if pulses <= LEAST_TURNS:
        raise SpindlewiseError(
            ngettext(
                "Too few turns: the tach shows only {count} pulse, so speed and phase cannot be measured.",
                "Too few turns: the tach shows only {count} pulses, so speed and phase cannot be measured.",
                pulses,
            ),
            _("Record at least {least} whole turns, and better 20 or more.", least=LEAST_TURNS),
        )
    raise SpindlewiseError(
        ngettext(
            "The {count} tach pulse is too irregular to tell one turn from the next.",
            "The {count} tach pulses are too irregular to tell one turn from the next.",
            pulses,
        ),
        _("Clean the mark, cover other shiny spots, and check that this channel is the tach."),
    )


def _follow(marks: Floats) -> _Train:
    train = _Train([])
    if len(marks) <= LEAST_TURNS:
        return train
    gaps = np.diff(marks)
    if np.ptp(gaps) <= 0.03 * gaps.min():
        return _Train([marks])
    periods = _local_periods(marks)
    echoes = gaps < _ECHO * periods
    if echoes.mean() > 0.2:
        return replace(_follow(marks[np.append(True, ~echoes)]), bounces=True)
    # A turn may differ by the rounding of its edges, and by more where the speed is changing fast.
    slack = np.minimum(np.maximum(0.06 * periods, 1.6) + 2 * np.abs(np.gradient(periods)), 0.2 * periods)
    regular = np.abs(gaps - periods) <= slack
    if regular.all():
        return _Train([marks])
    resume = 0
    # Two good turns in a row show that a pulse is the true mark.
    for anchor in np.flatnonzero(regular[:-1] & regular[1:]):
        if anchor < resume:
            continue
        chain, index = [float(marks[anchor])], int(anchor)
        while index < len(gaps) and (found := _next_mark(marks, index, periods[index], slack[index])):
            following, turns = found
            chain.extend(np.linspace(marks[index], marks[following], turns + 1)[1:])
            train.missed += turns - 1
            train.extra += following - index - 1
            index = following
        train.chains.append(np.array(chain))
        resume = index
    return train


def _local_periods(marks: Floats) -> Floats:
    gaps = np.diff(marks)
    # Contact bounce can make tiny gaps the majority, but they fill little of the time.
    ordered = np.sort(gaps)
    filled = np.cumsum(ordered)
    real = gaps > _ECHO * min(ordered[np.searchsorted(filled, filled[-1] / 2)], np.quantile(gaps, 0.9))
    rough = np.interp(marks[:-1], marks[:-1][real], running_median(gaps[real], 12))
    # Pieces of turns drag a median down; a second pass takes only the gaps that are nearly whole turns.
    whole = np.abs(gaps / rough - 1) < 0.25
    if not whole.any():
        return np.asarray(rough)
    return np.asarray(np.interp(marks[:-1], marks[:-1][whole], running_median(gaps[whole], 3)))


def _next_mark(marks: Floats, index: int, period: float, slack: float) -> tuple[int, int] | None:
    """The next pulse that lies a whole number of turns on, and that number."""
    for turns in range(1, _MOST_TURNS_BRIDGED + 1):
        due = marks[index] + turns * period
        first, last = np.searchsorted(marks, [due - slack, due + slack])
        if first < last:
            return int(first + np.argmin(np.abs(marks[first:last] - due))), turns
    return None


def _smoothed(marks: Floats) -> Floats:
    """Recover the fraction of a sample from the neighbouring edges: a spindle's inertia keeps them on a curve."""
    width = min(_SMOOTHED_MARKS, len(marks))
    if width < 5:
        return marks
    powers = np.vander(np.arange(width, dtype=float), 3)
    fit = powers @ np.linalg.pinv(powers)
    windows = sliding_window_view(marks, width)
    middle = width // 2
    curve = np.concatenate([fit[:middle] @ windows[0], windows @ fit[middle], fit[middle + 1 :] @ windows[-1]])
    return np.asarray(np.clip(curve, marks - 0.5, marks + 0.5))


def _reading(edges: Edges, train: _Train, sample_count: int) -> TachReading:
    turns = Turns.between([_smoothed(chain) for chain in train.chains] if edges.abrupt else train.chains)
    timing_error = 0.0
    if edges.abrupt:
        # Rounding to a sample averages out only as far as the edges fall on different fractions of one.
        fractions = np.sort(np.arange(len(turns)) * turns.samples_per_turn % 1)
        timing_error = float(np.diff(fractions, append=fractions[0] + 1).max() / np.sqrt(12))

    # Up to one turn at either end of a recording is incomplete in any case.
    ends = max(0, turns.starts[0] - turns.lengths[0]) + max(0, sample_count - turns.starts[-1] - 2 * turns.lengths[-1])
    unused = ends + (turns.starts[-1] - turns.starts[0] - turns.lengths[:-1].sum())
    notices = []
    if unused > 0.25 * turns.samples_per_turn:
        share = number(100 * unused / sample_count, 2)
        message = _("{share} % of the recording has no regular tach pulse; left out.", share=share)
        notices.append(Notice("tach-turns-left-out", message))
    elif not train.bounces:
        train.extra += int(np.sum((edges.positions < train.chains[0][0]) | (edges.positions > train.chains[-1][-1])))
    if train.bounces:
        message = _(
            "The tach gives extra pulses close together. The first of each group is taken as the mark: clean it."
        )
        notices.append(Notice("tach-bounce", message))
    if train.missed:
        message = ngettext(
            "The tach missed {count} pulse; repaired.", "The tach missed {count} pulses; repaired.", train.missed
        )
        notices.append(Notice("tach-missed-pulses", message))
    if train.extra:
        message = ngettext(
            "The tach gave {count} extra pulse; ignored.", "The tach gave {count} extra pulses; ignored.", train.extra
        )
        notices.append(Notice("tach-extra-pulses", message))
    return TachReading(turns, edges.edge, timing_error, tuple(notices))
