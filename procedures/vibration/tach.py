"""From a tach signal to whole turns, with a word on all that had to be repaired or guessed."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.core.quantities import number
from procedures.vibration.edges import ACTIVE_LOW_DUTY, Edges, PulseShape
from procedures.vibration.encoders import TurnMarks, marks_of_turns, repair_period
from procedures.vibration.pulse_shapes import find_pulses
from procedures.vibration.pulse_trains import LEAST_TURNS, Train, follow
from procedures.vibration.recording import Edge
from procedures.vibration.turns import Turns

_LEAST_COVERED = 0.6
_SMOOTHED_MARKS = 11
# A spike on the tach hides the true levels, so they are sought again without the extremes.
_OUTLIER_SHARES = (0.0, 0.002, 0.02)
# An AC-coupled input may invert, so only a short mark shows which of its two steps comes first.
_SHORT_MARK = 0.2


@dataclass(frozen=True)
class Pulse:
    """What a tach's pulses look like. Phases compare only between recordings in which this is the same."""

    shape: PulseShape
    active_low: bool | None
    """None where the signal does not show it, or where it makes no difference."""

    def is_like(self, other: "Pulse") -> bool:
        same_timing = (self.shape == "magnetic") == (other.shape == "magnetic")
        return same_timing and {self.active_low, other.active_low} != {True, False}


@dataclass(frozen=True, eq=False)
class TachReading:
    turns: Turns
    edge: Edge | None
    """That phase counts from. None where the pulses of a turn are all alike, so that there is no phase."""
    pulse: Pulse
    timing_error: float
    """Standard error, in samples, that is common to all the edges and so does not show as scatter."""
    notices: tuple[Notice, ...]
    repair_period: int | None = None
    """A pulse had to be repaired once in every so many, as if they made up one turn."""


def read_tach(tach: Floats, edge: Edge | None = None, pulses: int = 1) -> TachReading:
    """Finds the whole turns in a tach signal that gives so many pulses a turn."""
    counts = []
    for outliers in _OUTLIER_SHARES:
        edges = find_pulses(tach, edge, outliers)
        counts.append(len(edges.positions))
        marks = TurnMarks(follow(edges.positions), has_index=True) if pulses == 1 else _marks(tach, edges, pulses)
        train = marks.train
        if train.gap_count >= LEAST_TURNS and train.covered >= _LEAST_COVERED * np.ptp(edges.positions):
            guesses = _polarity_guess(tach, edges) if edge is None and marks.has_index else []
            return _reading(edges, marks, len(tach), pulses, guesses)
    raise _no_turns(counts[0], pulses)


def refuse_too_few_pulses(tach: Floats) -> None:
    """Raises if the tach shows no turns, however many of its pulses make one."""
    if len(find_pulses(tach, None, 0).positions) <= LEAST_TURNS:
        read_tach(tach)


def _marks(tach: Floats, edges: Edges, pulses: int) -> TurnMarks:
    ends: Floats = np.empty(0)
    if edges.shape != "magnetic":
        ends = find_pulses(tach, "falling" if edges.edge == "rising" else "rising", 0).positions
    return marks_of_turns(edges.positions, ends, pulses)


def _no_turns(count: int, pulses: int) -> SpindlewiseError:
    if count == 0:
        return SpindlewiseError(
            _("The tach shows no pulse."),
            _("Check that the spindle turns, and that the tach sees its mark. For amplitudes alone, use --tach none."),
        )
    if count <= (LEAST_TURNS + (pulses > 1)) * pulses:
        return SpindlewiseError(
            ngettext(
                "Too few turns: the tach shows only {count} pulse, so speed and phase cannot be measured.",
                "Too few turns: the tach shows only {count} pulses, so speed and phase cannot be measured.",
                count,
            ),
            _("Record at least {least} whole turns, and better 20 or more.", least=LEAST_TURNS),
        )
    return SpindlewiseError(
        ngettext(
            "The {count} tach pulse is too irregular to tell one turn from the next.",
            "The {count} tach pulses are too irregular to tell one turn from the next.",
            count,
        ),
        _(
            "Clean the mark, cover other shiny spots, and check that this channel is the tach. "
            "If it gives several pulses a turn, give their number with --pulses (tach_pulses in a job or profile)."
        ),
    )


def _polarity_guess(tach: Floats, edges: Edges) -> list[Notice]:
    """A square wave with a level of its own counts from its rising edge, by the usual convention."""
    if edges.shape == "magnetic":
        is_guess = abs(edges.duty - 0.5) <= 0.15
    elif edges.shape == "ac-coupled" or abs(tach.mean()) < 0.05 * np.ptp(tach):
        is_guess = _SHORT_MARK < edges.duty < 1 - _SHORT_MARK
    else:
        is_guess = abs(edges.duty - ACTIVE_LOW_DUTY) < 0.05
    if not is_guess:
        return []
    message = _(
        "The tach's mark is so wide that its polarity is a guess. If it is wrong, every phase is off by the same "
        "angle. That changes no weight, if its wires are left alone. To be sure, give --edge (tach_edge in a job or "
        "profile)."
    )
    return [Notice("tach-polarity", message)]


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


def _reading(edges: Edges, marks: TurnMarks, sample_count: int, pulses: int, guesses: list[Notice]) -> TachReading:
    train = marks.train
    turns = Turns.between([_smoothed(chain) for chain in train.chains] if edges.abrupt else train.chains)
    timing_error = 0.0
    if edges.abrupt:
        # Rounding to a sample averages out only as far as the edges fall on different fractions of one.
        fractions = np.sort(np.arange(len(turns)) * turns.samples_per_turn % 1)
        timing_error = float(np.diff(fractions, append=fractions[0] + 1).max() / np.sqrt(12))

    # Up to one turn at either end of a recording is incomplete in any case.
    ends = max(0, turns.starts[0] - turns.lengths[0]) + max(0, sample_count - turns.starts[-1] - 2 * turns.lengths[-1])
    unused = ends + (turns.starts[-1] - turns.starts[0] - turns.lengths[:-1].sum())
    notices, extra = guesses, len(train.extra)
    if unused > (0.25 if pulses == 1 else 2) * turns.samples_per_turn:
        share = number(100 * unused / sample_count, 2)
        message = _("{share} % of the recording has no regular tach pulse; left out.", share=share)
        notices.append(Notice("tach-turns-left-out", message))
    elif not train.bounces and pulses == 1:
        extra += int(np.sum((edges.positions < train.chains[0][0]) | (edges.positions > train.chains[-1][-1])))
    notices += _repairs(train, extra)
    if not marks.has_index:
        message = _(
            "The tach's {pulses} pulses of a turn are all alike, so they give the speed and no phase. "
            "For a phase, use one mark, or make one of them wider.",
            pulses=pulses,
        )
        notices.append(Notice("no-phase", message))
    is_plain = edges.shape != "magnetic" and abs(edges.duty - 0.5) > 0.15
    pulse = Pulse(edges.shape, edges.duty > 0.5 if is_plain else None)
    period = repair_period(train) if pulses == 1 else None
    return TachReading(turns, edges.edge if marks.has_index else None, pulse, timing_error, tuple(notices), period)


def _repairs(train: Train, extra: int) -> list[Notice]:
    notices = []
    if train.bounces:
        message = _(
            "The tach gives extra pulses close together. The first of each group is taken as the mark: clean it."
        )
        notices.append(Notice("tach-bounce", message))
    if train.missed:
        message = ngettext(
            "The tach missed {count} pulse; repaired.", "The tach missed {count} pulses; repaired.", len(train.missed)
        )
        notices.append(Notice("tach-missed-pulses", message))
    if extra:
        message = ngettext(
            "The tach gave {count} extra pulse; ignored.", "The tach gave {count} extra pulses; ignored.", extra
        )
        notices.append(Notice("tach-extra-pulses", message))
    return notices
