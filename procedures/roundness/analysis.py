"""The roundness of a measured shape."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import _, joined, ngettext
from procedures.core.quantities import amount
from procedures.core.units import scale
from procedures.roundness.choices import REFERENCES, Reference
from procedures.roundness.circles import Zone, exact_zone, limacon_zone
from procedures.roundness.gaussian import filtered
from procedures.roundness.lobes import Lobe, Oval, find_lobes, oval_of
from procedures.roundness.profile import CentredProfile, centred
from procedures.roundness.shapes import Points, Trace
from procedures.roundness.spikes import Spike, find_spikes

_ENOUGH_POINTS = 12
_SMALL_RADIUS_MM = 8.0


@dataclass(frozen=True, eq=False)
class Roundness:
    unit: str
    profile: CentredProfile
    deviation: Floats
    """From the least-squares circle, after the filter."""
    zones: dict[Reference, Zone]
    """An arc has only the least-squares one."""
    lobes: tuple[Lobe, ...]
    oval: Oval | None
    spikes: tuple[Spike, ...]
    notices: tuple[Notice, ...]

    @property
    def beyond_oval(self) -> float:
        """The peak-to-valley that would be left with the oval gone."""
        return float(np.ptp(self.deviation - (self.lobes[0].at(self.profile.angles) if self.lobes else 0)))


def analyse_roundness(shape: Trace | Points, upr: float | None) -> Roundness:
    """Finds the reference circles, lobes and spikes of a shape, through a Gaussian filter at `upr` if one is given."""
    profile = centred(shape)
    deviation = _through_filter(profile, upr)
    # Lobes come from the unfiltered profile, so that the choice of filter does not change the oval.
    lobes = () if profile.is_arc else find_lobes(profile)
    oval = oval_of(lobes)
    notices = [*shape.notices, *_coverage_notices(profile), *_eccentricity_notices(profile, oval, shape.unit)]

    spikes, cleaned = find_spikes(profile, lobes)
    if spikes:
        places = joined(
            _("{height} at {angle:.1f}°", height=amount(spike.height, shape.unit), angle=spike.angle_deg)
            for spike in spikes
        )
        without = amount(float(np.ptp(_through_filter(replace(profile, deviation=cleaned), upr))), shape.unit)
        message = _(
            "A spike, probably dirt: {places}. It is counted; without it the least-squares roundness is {without}. "
            "Clean the part and trace again.",
            places=places,
            without=without,
        )
        notices.append(Notice("spike", message))
    return Roundness(shape.unit, profile, deviation, _zones(profile, deviation), lobes, oval, spikes, tuple(notices))


def _through_filter(profile: CentredProfile, upr: float | None) -> Floats:
    return filtered(profile, upr) if upr else profile.deviation


def _zones(profile: CentredProfile, deviation: Floats) -> dict[Reference, Zone]:
    radii = (profile.radius or 0) + deviation
    zones: dict[Reference, Zone] = {"lsc": Zone(0, float(radii.min()), float(radii.max()))}
    for reference in REFERENCES:
        if reference in zones or profile.is_arc:
            continue
        if profile.radius is None:
            zones[reference] = limacon_zone(profile.angles, deviation, reference)
        else:
            zones[reference] = exact_zone(radii * np.exp(1j * profile.angles), reference)
    return {reference: replace(zone, centre=zone.centre + profile.centre) for reference, zone in zones.items()}


def _coverage_notices(profile: CentredProfile) -> list[Notice]:
    notices = []
    count, widest_deg = len(profile.angles), float(np.degrees(profile.gaps.max()))
    if profile.is_arc:
        message = _(
            "The points cover an arc of {arc:.0f}°, which gives only the least-squares circle.", arc=360 - widest_deg
        )
        notices.append(Notice("arc", message))
    elif widest_deg > max(15, 8 * 360 / count):
        notices.append(Notice("gap", _("Nothing was measured over {gap:.0f}° of the circle.", gap=widest_deg)))
    if count < _ENOUGH_POINTS:
        message = ngettext(
            "{count} point can miss lobes or take one kind for another. Measure {enough} or more.",
            "{count} points can miss lobes or take one kind for another. Measure {enough} or more.",
            count,
            enough=_ENOUGH_POINTS,
        )
        notices.append(Notice("few-points", message))
    return notices


def _eccentricity_notices(profile: CentredProfile, oval: Oval | None, unit: str) -> list[Notice]:
    if profile.radius is not None or oval is None:
        return []
    eccentricity = abs(profile.centre)
    false_oval = eccentricity**2 / (2 * _SMALL_RADIUS_MM * scale("length", "mm", unit))
    if false_oval <= max(0.05 * oval.size, 0.02 * scale("length", "um", unit)):
        return []
    message = _(
        "The part is {eccentricity} off centre. On a {bore:g} bore that alone shows as an oval of {oval}. "
        "Give the radius, or centre the part.",
        eccentricity=amount(eccentricity, unit),
        bore=amount(2 * _SMALL_RADIUS_MM, "mm"),
        oval=amount(false_oval, unit),
    )
    return [Notice("eccentric", message)]
