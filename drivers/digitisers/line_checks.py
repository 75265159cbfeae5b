"""What goes wrong between a sensor's chip and the line that a microcontroller prints."""

import numpy as np

from drivers.digitisers.digitiser import Span, step_of
from drivers.links.link import Link
from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.vibration.breaks import lost_samples
from procedures.vibration.edges import find_edges, looks_like_tach
from procedures.vibration.quality import clipped_count, is_dead

_MOST_REPEATS, _MOST_SPIKES = 0.3, 0.005
_FAILED_READS, _LEVELS_BESIDE = (0, -1, 255, 65535), 5
SEND_LESS = _("Raise the baud rate, or send fewer or shorter lines. Use a short cable with no hub.")


def check_sensor(link: Link, channel: int, values: Floats, span: Span) -> list[Notice]:
    if span.is_at_rest and np.ptp(values):
        return []
    if not np.ptp(values):
        raise link.fault(
            _("Channel {channel} is silent: its values do not change.", channel=channel),
            _("Check the sensor's wires and power, and the order of the columns."),
        )
    if (failed := _failed_value(values)) is not None:
        raise link.fault(
            _(
                "Channel {channel} reads just {value:g} in {percent:.2g} % of its lines, as when a read fails.",
                channel=channel,
                value=failed,
                percent=100 * float(np.mean(values == failed)),
            ),
            _("Check the sensor's wires. Make them shorter, or slow its bus down."),
        )
    if is_dead(values) and not looks_like_tach(values):
        raise link.fault(
            _("Channel {channel} only flickers by a step, which is too coarse to measure.", channel=channel),
            _("Print more decimals or raw counts, or set the sensor to a narrower range."),
        )
    if clipped_count(values) and not looks_like_tach(values):
        raise link.fault(_("Channel {channel} is clipped.", channel=channel), _("Set the sensor to a wider range."))
    steps = np.abs(np.diff(values))
    # A small signal repeats its values too, but then moves only by single counts.
    if np.mean(steps == 0) > _MOST_REPEATS and np.median(steps[steps > 0]) > 3 * steps[steps > 0].min():
        message = _(
            "Channel {channel} repeats {percent:.0f} % of its values: the sensor is read faster than it measures.",
            channel=channel,
            percent=100 * float(np.mean(steps == 0)),
        )
        return [Notice("repeated-values", message)]
    if (share := _share_of_spikes(values)) > _MOST_SPIKES:
        message = _(
            "Channel {channel} has lone, wild values in {percent:.1g} % of its lines. "
            "Check the wires and the baud rate.",
            channel=channel,
            percent=100 * share,
        )
        return [Notice("wild-values", message)]
    return []


def check_tach(link: Link, values: Floats, *, is_counted: bool) -> list[Notice]:
    if not looks_like_tach(values) or len((edges := find_edges(values, None, 0)).positions) < 3:
        return []
    # Only the tach can show a loss in lines that have neither a counter nor a time.
    if not is_counted and lost_samples(values):
        raise link.fault(_("Samples were lost, as one turn is too short."), SEND_LESS)
    if min(edges.duty, 1 - edges.duty) * np.median(np.diff(edges.positions)) >= 2:
        return []
    message = _("The tach's mark is under two samples wide, so pulses may be missed. Make it wider.")
    return [Notice("narrow-mark", message)]


def _failed_value(values: Floats) -> float | None:
    """A chip that does not answer reads as all zeros or all ones, far more often than the values beside those."""
    levels, counts = np.unique(values, return_counts=True)
    for at in np.flatnonzero(np.isin(levels, _FAILED_READS)) if len(levels) > 2 * _LEVELS_BESIDE else ():
        beside = np.delete(counts, at)[max(0, at - _LEVELS_BESIDE) : at + _LEVELS_BESIDE]
        is_end = levels[at] in (levels[0], levels[-1])
        is_apart = np.abs(np.delete(levels, at) - levels[at]).min() > 0.1 * np.ptp(levels)
        if counts[at] > max(_MOST_SPIKES * len(values), 6 + 4 * np.sort(beside)[-2]) and (is_apart or not is_end):
            return float(levels[at])
    return None


def _share_of_spikes(values: Floats) -> float:
    """Of single samples that leap out and come back. A knock rings on for longer."""
    leaps = np.abs(values[1:-1] - (values[:-2] + values[2:]) / 2)
    usual = max(float(np.percentile(leaps, 70)), step_of(values))
    is_lone = (leaps > 8 * usual) & (np.abs(values[2:] - values[:-2]) < 0.3 * leaps)
    return float(np.mean(is_lone & (np.maximum(np.roll(leaps, 2), np.roll(leaps, -2)) < 0.2 * leaps)))
