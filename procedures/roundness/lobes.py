"""The harmonics of a profile: two lobes are the oval."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.vectors import angle_of
from procedures.roundness.profile import TURN, CentredProfile

MOST_LOBES = 15


@dataclass(frozen=True)
class Lobe:
    """deviation = amplitude·cos(count·(θ − first peak))"""

    count: int
    amplitude: float
    first_peak_deg: float

    def at(self, angles: Floats) -> Floats:
        return np.asarray(self.amplitude * np.cos(self.count * (angles - np.radians(self.first_peak_deg))))


@dataclass(frozen=True)
class Oval:
    size: float
    """Radial peak-to-valley."""
    axis_deg: float
    uncertainty: float | None


def find_lobes(profile: CentredProfile) -> tuple[Lobe, ...]:
    """Fits the harmonics of the profile, from two lobes up to as many as the points can tell apart."""
    count = len(profile.angles)
    # A closing point beside the first one tells of no further lobe.
    places = int(np.count_nonzero(profile.gaps > 0.05 * TURN / count))
    highest = min(MOST_LOBES, (places - 1) // 2)
    if profile.evenly_spaced:
        counts = np.arange(1, highest + 1)
        vectors = 2 / count * np.fft.rfft(profile.deviation)[counts].conj() * np.exp(1j * counts * profile.angles[0])
    else:
        # A wave shorter than the widest gap could hide in it and throw the fit.
        highest = min(highest, max(3, int(0.75 * TURN / profile.gaps.max())))
        waves = np.exp(1j * np.outer(profile.angles, np.arange(1, highest + 1)))
        solution = np.linalg.lstsq(np.column_stack([waves.real, waves.imag, np.ones(count)]), profile.deviation)[0]
        vectors = solution[:highest] + 1j * solution[highest:-1]
    return tuple(Lobe(n, float(abs(vectors[n - 1])), angle_of(vectors[n - 1]) / n) for n in range(2, highest + 1))


def oval_of(lobes: tuple[Lobe, ...]) -> Oval | None:
    if not lobes:
        return None
    # The higher lobes show the noise that also lies on the second. Their median is 1.177 sigma, and ignores real lobes.
    others = [lobe.amplitude for lobe in lobes[2:]]
    uncertainty = 2 * float(np.median(others)) / 1.177 if len(others) >= 2 else None
    return Oval(2 * lobes[0].amplitude, lobes[0].first_peak_deg, uncertainty)
