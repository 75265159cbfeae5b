"""The local maxima of a short curve, with their prominence and width.

`scipy.signal.find_peaks` gives the same, but importing it makes a whole `runup` take three times as long.
"""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats


@dataclass(frozen=True)
class Hump:
    top: int
    prominence: float
    """Its height over the higher of the two valleys that part it from taller ground."""
    left: int
    right: int
    """The nearest points on either side that lie half its prominence below its top, or lower."""


def find_humps(curve: Floats) -> list[Hump]:
    """Finds every local maximum. The ends of the curve are none."""
    humps = []
    for top in np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] > curve[2:])) + 1:
        flanks = curve[top::-1], curve[top:]
        prominence = float(curve[top]) - max(map(_valley, flanks))
        before, after = (np.argmax(flank <= curve[top] - prominence / 2) for flank in flanks)
        humps.append(Hump(int(top), prominence, int(top - before), int(top + after)))
    return humps


def _valley(flank: Floats) -> float:
    """The lowest point of a flank, before it rises above where it starts."""
    taller = np.flatnonzero(flank > flank[0])
    return float(flank[: taller[0] if len(taller) else None].min())
