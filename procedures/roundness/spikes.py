"""Narrow peaks that are more likely dirt or a scratch than the form of the part."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats, running_median
from procedures.roundness.lobes import Lobe
from procedures.roundness.profile import CentredProfile

_LEAST_POINTS = 24
_REACH_DEG = 5
_NOISE_MULTIPLE = 8
_MOST_SPIKES = 5
_MOST_MEDIAN_POINTS = 3600


@dataclass(frozen=True)
class Spike:
    angle_deg: float
    height: float


def find_spikes(profile: CentredProfile, lobes: tuple[Lobe, ...]) -> tuple[tuple[Spike, ...], Floats]:
    """The tallest spikes, and the deviation as it would be without them."""
    count = len(profile.angles)
    if count < _LEAST_POINTS:
        return (), profile.deviation
    reach = max(2, count * _REACH_DEG // 360)
    # On few points a median would cut the tops off the true lobes, so those are set aside first.
    form = sum((lobe.at(profile.angles) for lobe in lobes[:2]), np.zeros(count))
    stride = max(1, count // _MOST_MEDIAN_POINTS)
    medians = running_median((profile.deviation - form)[::stride], reach // stride, closed=not profile.is_arc)
    smooth = form + np.interp(np.arange(count), np.arange(0, count, stride), medians)
    excess = profile.deviation - smooth
    size = np.abs(excess)
    noise = float(np.quantile(size, 0.8)) / 1.28
    least = max(
        _NOISE_MULTIPLE * noise, 0.3 * float(np.ptp(smooth)), float(size.max()) / 2, 1e-9 * (profile.radius or 1)
    )

    spikes: list[Spike] = []
    cleaned = profile.deviation.copy()
    while size.max() > least:
        if len(spikes) == _MOST_SPIKES:
            return (), profile.deviation  # So many are the surface itself.
        top = int(np.argmax(size))
        spikes.append(Spike(float(np.degrees(profile.angles[top])), float(excess[top])))
        near = np.arange(top - reach, top + reach + 1) % count
        cleaned[near] = smooth[near]
        size[near] = 0
    return tuple(spikes), cleaned
