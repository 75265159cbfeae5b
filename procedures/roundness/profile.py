"""A measured shape as deviations from its least-squares circle, in order of angle."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext
from procedures.roundness.circles import about_centre, first_harmonic, least_squares_circle
from procedures.roundness.shapes import Points, Trace

TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class CentredProfile:
    angles: Floats
    """Radians, rising within one turn."""
    deviation: Floats
    centre: complex
    radius: float | None

    @property
    def gaps(self) -> Floats:
        return np.diff(self.angles, append=self.angles[0] + TURN)

    @property
    def evenly_spaced(self) -> bool:
        even = self.angles[0] + TURN * np.arange(len(self.angles)) / len(self.angles)
        return bool(np.abs(self.angles - even).max() < min(0.06 * TURN / len(self.angles), 1e-3))

    @property
    def is_arc(self) -> bool:
        """Whether the points cover only an arc. The gap must stand out: four even points go all the way round."""
        widest = float(np.degrees(self.gaps.max()))
        others = (360 - widest) / (len(self.angles) - 1)
        return widest > 170 or widest > max(60, 5 * others)


def centred(shape: Trace | Points) -> CentredProfile:
    if isinstance(shape, Points):
        return _about_exact_centre(shape.x + 1j * shape.y)
    # A trace may repeat its first point or go round several times; readings at one angle are averaged.
    angle_deg, which = np.unique(np.round(shape.angle_deg % 360, 3) % 360, return_inverse=True)
    _need_three(len(angle_deg))
    angles = np.radians(angle_deg)
    values = np.bincount(which, shape.deviation) / np.bincount(which)
    mean, centre = first_harmonic(angles, values)
    if shape.radius is None:
        return CentredProfile(angles, about_centre(angles, values - mean, centre), centre, None)
    if np.ptp(values) >= shape.radius:
        raise SpindlewiseError(
            _("The trace varies by more than the part's radius."), _("Check the radius and the unit.")
        )
    # Seen from the gauge's axis, the mean distance to an off-centre circle is a little under its radius.
    distance = shape.radius - abs(centre) ** 2 / (4 * shape.radius)
    return _about_exact_centre(np.asarray((distance + values - mean) * np.exp(1j * angles), dtype=complex))


def _about_exact_centre(points: Complexes) -> CentredProfile:
    points = np.unique(points)
    _need_three(len(points))
    centre, radius = least_squares_circle(points)
    angles = np.angle(points - centre) % TURN
    order = np.argsort(angles)
    return CentredProfile(angles[order], np.abs(points - centre)[order] - radius, centre, radius)


def _need_three(count: int) -> None:
    if count < 3:
        raise SpindlewiseError(
            ngettext(
                "A circle needs three different points, and there is {count}.",
                "A circle needs three different points, and there are {count}.",
                count,
            ),
            _("Measure 12 or more."),
        )
