"""The fewest screws or weights from a catalogue."""

from collections.abc import Sequence

import numpy as np

_MOST_SCREWS = 8
# Sets that are weighed up at each count. For a dozen holes and a few sizes that is all of them, up to three screws.
_MOST_TRIED = 1_000_000
_WORTH_ANOTHER = 0.8


def fewest_screws(
    wanted_g: complex, sizes_g: Sequence[float], holes_deg: Sequence[float], enough_g: float, *, stacked: bool = False
) -> list[tuple[float, float]]:
    """The grams and the hole of each screw, or the closest set if none will do. `stacked` screws share a hole."""
    hole_of, size_of = (indices.ravel() for indices in np.indices((len(holes_deg), len(sizes_g))))
    screws = np.array(sizes_g)[size_of] * np.exp(1j * np.radians(np.array(holes_deg, dtype=float)))[hole_of]
    sets, misses = np.zeros((1, 0), dtype=int), np.array([wanted_g], dtype=complex)
    best, least = sets[0], abs(wanted_g)
    for _ in range(_MOST_SCREWS if stacked else min(_MOST_SCREWS, len(holes_deg))):
        if least <= enough_g:
            break
        sizes = np.abs(misses[:, None] - screws)
        for column in () if stacked else sets.T:
            sizes[hole_of[column][:, None] == hole_of] = np.inf
        count = min(int(np.isfinite(sizes).sum()), _MOST_TRIED // len(screws))
        parent, screw = np.unravel_index(np.argpartition(sizes, count - 1, axis=None)[:count], sizes.shape)
        sets, first = np.unique(np.sort(np.column_stack([sets[parent], screw])), axis=0, return_index=True)
        misses = (misses[parent] - screws[screw])[first]
        # Rounded, so that of two sets that are as good the same is chosen on every PC.
        closest = int(np.argmin(np.round(np.abs(misses), 9)))
        if abs(misses[closest]) <= max(enough_g, _WORTH_ANOTHER * least):
            best, least = sets[closest], float(abs(misses[closest]))
    return [(sizes_g[size_of[screw]], holes_deg[hole_of[screw]]) for screw in best]
