"""Readings that come round to an angle again: a closing point, further turns, or another hole altogether."""

from dataclasses import replace

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, sentences
from procedures.core.quantities import amount
from procedures.roundness.circles import least_squares_circle, off_circle
from procedures.roundness.shapes import Points, Trace

# As shares of the hole's own peak-to-valley.
_DOUBTFUL, _ANOTHER_HOLE = 0.15, 0.6
_MOST_OFF_CIRCLE = 0.05
_MOST_TYPED = 40


class DisagreementError(SpindlewiseError):
    """The readings are not those of one hole."""


def checked_trace(trace: Trace, period_deg: float = 360) -> Trace:
    """The trace with any drift up to its closing point taken out. Repeats that disagree are warned of, or refused."""
    turns = _turns(trace.angle_deg, period_deg)
    first, again = _first_turn(turns)
    if not again.any() or first.sum() < 3:
        return trace
    readings = trace.deviation
    expected = np.interp(turns[again], turns[first], readings[first], period=1)
    misses = readings[again] - expected
    form, noise = _form_and_noise(turns[first], readings[first], has_centre=period_deg == 360)
    # Between two readings the profile is only known roughly.
    is_between = ~np.isin(np.round(turns[again] % 1, 5) % 1, np.round(turns[first] % 1, 5) % 1)
    coarseness = np.abs(np.diff(readings[first], 2)).max() / 4 if is_between.any() else 0
    allowed = max(_DOUBTFUL * form, 4 * noise, 1.01 * _step(readings), coarseness)
    worst = int(np.argmax(np.abs(misses)))
    # A few of many are dirt, which is reported as such.
    if np.quantile(np.abs(misses), 1 if len(misses) < 20 else 0.9) <= allowed:
        return trace
    cause = _(
        "Repeated angles disagree: the reading at {angle:g}° differs by {size} from the one before it there.",
        angle=round(float(trace.angle_deg[again][worst]), 3),
        size=amount(abs(float(misses[worst])) * 360 / period_deg, trace.unit),
    )
    if len(misses) == 1 and again[-1] and np.all(np.diff(turns) > 0):
        steady = readings - misses[0] * turns / turns[-1]
        remedy = _("That was taken out as a steady drift. If the part or the gauge moved, measure again.")
        notices = (*trace.notices, Notice("drift", sentences(cause, remedy)))
        return replace(trace, deviation=steady, notices=notices, uncertainty=abs(float(misses[0])) / 2)
    if len(misses) > 2 and np.ptp(np.quantile(misses, [0.1, 0.9])) > max(_ANOTHER_HOLE * form, 2 * allowed):
        raise DisagreementError(cause, _("Give each hole, or each height of one, a file of its own."))
    remedy = _("They were averaged. If the file holds several holes, or the part moved, that is wrong.")
    return replace(trace, notices=(*trace.notices, Notice("repeats-disagree", sentences(cause, remedy))))


def with_slips_named(trace: Trace, waves: tuple[int, ...]) -> Trace:
    """Warns of a mistyped reading in a short list, in which it does not stand out as a spike of dirt would."""
    readings, count = trace.deviation, len(trace.deviation)
    phases = np.outer(np.radians(trace.angle_deg), waves)
    design = np.column_stack([np.ones(count), np.cos(phases), np.sin(phases)])
    spare = count - design.shape[1]
    if not 0 < spare < _MOST_TYPED:
        return trace

    def misses(rows: np.ndarray) -> Floats:
        return np.asarray(readings - design @ np.linalg.lstsq(design[rows], readings[rows])[0])

    if spare < 3:
        # So few cannot tell which one is off.
        off = float(np.ptp(misses(np.arange(count))))
        message = _("The readings are {size} off any oval. Check each of them.", size=amount(off, trace.unit))
        is_off = len(waves) == 1 and off > max(0.3 * float(np.ptp(readings)), 1.01 * _step(readings))
    else:
        without = [misses(np.delete(np.arange(count), row)) for row in range(count)]
        row = min(range(count), key=lambda row: float(np.ptp(np.delete(without[row], row))))
        others = np.delete(without[row], row)
        least = max(4 * np.ptp(others), np.ptp(np.delete(readings, row)) / 2, 2.01 * _step(readings))
        is_off = bool(abs(without[row][row]) > least)
        message = _(
            "The reading at {angle:g}° is far from what the others give. Check it.",
            angle=round(float(trace.angle_deg[row]), 2),
        )
    return replace(trace, notices=(*trace.notices, Notice("spike", message))) if is_off else trace


def checked_points(points: Points) -> Points:
    """Warns of points that are not those of one round hole."""
    places = points.x + 1j * points.y
    if len(np.unique(places)) < 5:
        return points
    if off_circle(points.x, points.y) > 4 * _MOST_OFF_CIRCLE:
        raise DisagreementError(_("The points lie on no one circle."), _("Give one section of one hole."))
    centre, _radius = least_squares_circle(places)
    trace = Trace(np.angle(places - centre, deg=True), np.abs(places - centre), points.unit)
    # Only points that were taken in their order show where they come round again.
    in_order = np.mean(np.abs((np.diff(trace.angle_deg) + 180) % 360 - 180) < 61) > 0.9
    notices = [notice for notice in checked_trace(trace).notices if notice.code != "drift"] if in_order else []
    if off_circle(points.x, points.y) > _MOST_OFF_CIRCLE:
        notices.append(Notice("not-round", _("The points are far from any circle. Check that they are of one hole.")))
    return replace(points, notices=(*points.notices, *notices))


def _turns(angle_deg: Floats, period_deg: float) -> Floats:
    """How far round each reading is from the first. It counts on past one turn if the readings are in order."""
    turns = (angle_deg - angle_deg[0]) / period_deg
    steps = (np.diff(turns) + 0.5) % 1 - 0.5
    if (np.all(steps >= 0) or np.all(steps <= 0)) and np.abs(steps).max(initial=0) < 0.34:
        return np.asarray(np.abs(np.append(0, np.cumsum(steps))))
    return np.asarray(turns % 1)


def _first_turn(turns: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Which readings are the first at their place, and which come to a place again."""
    first = np.zeros(len(turns), dtype=bool)
    first[np.unique(np.round(turns % 1, 5) % 1, return_index=True)[1]] = True
    first &= turns < 1 - 1e-5
    # A table that stands still for a moment gives one angle twice in a row.
    return first, ~first & (np.diff(turns, prepend=-1) != 0)


def _form_and_noise(turns: Floats, readings: Floats, *, has_centre: bool) -> tuple[float, float]:
    """The peak-to-valley without the eccentricity, and the scatter between two readings that noise explains."""

    def left_by(waves: int) -> Floats:
        phases = 2 * np.pi * np.outer(turns, np.arange(waves + 1))
        design = np.column_stack([np.cos(phases), np.sin(phases)])
        return np.asarray(readings - design @ np.linalg.lstsq(design, readings)[0])

    form = float(np.ptp(left_by(1 if has_centre and len(turns) > 4 else 0)))
    return form, 1.48 * 2**0.5 * float(np.median(np.abs(left_by(min(15, (len(turns) + 1) // 3)))))


def _step(readings: Floats) -> float:
    """The gauge's step, if all readings are whole numbers of it."""
    gaps = np.diff(np.unique(readings))
    step = float(gaps.min()) if len(gaps) else 0.0
    return step if step and np.allclose(gaps / step, np.round(gaps / step), atol=0.01) else 0.0
