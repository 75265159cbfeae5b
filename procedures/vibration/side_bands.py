"""Pairs of peaks to either side of an order, which show that it is modulated."""

from dataclasses import dataclass

import numpy as np

from procedures.vibration.channels import ChannelHarmonics

_FARTHEST = 0.45
_OVER_FLOOR = 4
_LEAST_SHARE = 0.03


@dataclass(frozen=True)
class SideBands:
    order: int
    offset: float
    """In orders."""
    share: float
    """Of the order's own height."""


def find_side_bands(channel: ChannelHarmonics, *, from_analyzer: bool) -> list[SideBands]:
    """The tallest pair beside each of the first three orders. A lone peak, such as hum, is no pair."""
    lines, heights = channel.spectrum_orders, channel.spectrum
    # Nearer than this, a peak is the skirt of the order itself: an analyzer's flat-top window is the wider.
    lobe = 5 if from_analyzer else 3
    nearest, farthest = lobe + 1, int(_FARTHEST / (lines[1] - lines[0]))
    found = []
    for order in channel.orders[:3]:
        centre, offsets = int(np.argmin(np.abs(lines - order.order))), np.arange(nearest - 1, farthest + 1)
        if len(offsets) < 8 or centre + farthest + lobe >= len(lines) or not order.stands_out:
            continue
        below, above = (
            np.maximum.reduce([heights[centre + side * offsets + by] for by in (-1, 0, 1)]) for side in (-1, 1)
        )
        pairs = np.minimum(below, above)
        floor = float(np.median(heights[centre - farthest : centre + farthest]))
        best = int(np.argmax(pairs))
        if best > 0 and pairs[best] > max(_OVER_FLOOR * floor, _LEAST_SHARE * order.amplitude):
            lobes = [centre + side * offsets[best] + np.arange(1 - lobe, lobe) for side in (-1, 1)]
            low, high = (float(np.average(lines[band], weights=heights[band] ** 2)) for band in lobes)
            share = float(np.mean([heights[band].max() for band in lobes])) / order.amplitude
            found.append(SideBands(order.order, (high - low) / 2, share))
    return found
