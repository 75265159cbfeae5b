"""The four reference circles. Points and centres are complex numbers.

A trace with no radius is a limaçon: moving the centre adds a first harmonic and nothing else. Points are exact.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

# An inscribed or circumscribed circle may be free to slide. A little regard for the other side settles it.
_TIE_BREAK = 1e-5
_SIDE_WEIGHTS = {"mzc": (1.0, 1.0), "mic": (1.0, _TIE_BREAK), "mcc": (_TIE_BREAK, 1.0)}
_MOST_STEPS = 100
# Past this ratio of form error to radius there may be several local optima.
_ROUGH = 0.01


@dataclass(frozen=True)
class Zone:
    """Two circles about one centre that hold the whole profile between them."""

    centre: complex
    inner: float
    outer: float

    @property
    def width(self) -> float:
        return self.outer - self.inner


def zone_about(points: Complexes, centre: complex) -> Zone:
    radii = np.abs(points - centre)
    return Zone(centre, float(radii.min()), float(radii.max()))


def off_circle(x: Floats, y: Floats) -> float:
    """The spread of the distances from the best centre, as a share of their mean."""
    x, y = x - x.mean(), y - y.mean()
    centre = np.linalg.lstsq(np.column_stack([2 * x, 2 * y, np.ones(len(x))]), x**2 + y**2)[0]
    reach = np.hypot(x - centre[0], y - centre[1])
    return float(np.std(reach) / np.mean(reach)) if reach.any() else 1.0


def least_squares_circle(points: Complexes) -> tuple[complex, float]:
    """The geometric fit, by Gauss-Newton steps from the algebraic one."""
    mean = complex(points.mean())
    size = float(np.abs(points - mean).max())
    local = (points - mean) / (size or 1)
    design = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    solution, _residuals, rank, _singular_values = np.linalg.lstsq(design, np.abs(local) ** 2, rcond=1e-9)
    centre = complex(*solution[:2])
    for _step in range(10 * _MOST_STEPS if rank == 3 else 0):
        shift = first_harmonic(np.angle(local - centre), np.abs(local - centre))[1]
        centre += shift
        if abs(centre) > 1e4:
            break
        if abs(shift) < 1e-13 * (1 + abs(centre)) ** 3:
            return mean + size * centre, size * float(np.abs(local - centre).mean())
    raise SpindlewiseError(
        _("The points lie on no circle."), _("Check that the two columns are x and y of a round feature.")
    )


def first_harmonic(angles: Floats, values: Floats) -> tuple[float, complex]:
    """The mean and the centre of the least-squares limaçon."""
    design = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    offset = float(values.mean())
    mean, x, y = np.linalg.lstsq(design, values - offset)[0]
    return offset + float(mean), complex(x, y)


def about_centre(angles: Floats, values: Floats, centre: complex) -> Floats:
    return np.asarray(values - centre.real * np.cos(angles) - centre.imag * np.sin(angles))


def limacon_zone(angles: Floats, deviation: Floats, reference: str) -> Zone:
    centre = _best_shift(angles, deviation, reference, reach=None)
    moved = about_centre(angles, deviation, centre)
    return Zone(centre, float(moved.min()), float(moved.max()))


def exact_zone(points: Complexes, reference: str) -> Zone:
    """Finds a reference circle's zone, for points that are given about their least-squares centre."""
    if reference == "mcc":
        return zone_about(points, _enclosing_centre(points))
    around = zone_about(points, 0)
    starts = [0j]
    if around.width > _ROUGH * around.outer:
        starts += list(min(around.width, around.inner) / 3 * np.exp(2j * np.pi * np.arange(6) / 6))
    zones = [_descend(points, start, reference, around.inner / 2) for start in starts]
    # A circle that has slipped out through a gap between the points is not inscribed in them.
    enclosed = [zone for zone in zones if abs(zone.centre) < around.inner] or [around]
    return min(enclosed, key=lambda zone: _cost(zone, reference))


def _cost(zone: Zone, reference: str) -> float:
    inner_weight, outer_weight = _SIDE_WEIGHTS[reference]
    return outer_weight * zone.outer - inner_weight * zone.inner


def _descend(points: Complexes, centre: complex, reference: str, reach: float) -> Zone:
    """Repeat the limaçon solution about each new centre, within a reach that shrinks when a step overshoots."""
    best = zone_about(points, centre)
    radius = best.outer
    for _step in range(_MOST_STEPS):
        rays = points - best.centre
        shift = _best_shift(np.angle(rays), np.abs(rays), reference, reach)
        if abs(shift) <= 1e-9 * best.width + 1e-15 * radius or abs(best.centre) > radius:
            break
        trial = zone_about(points, best.centre + shift)
        if _cost(trial, reference) < _cost(best, reference):
            best = trial
        else:
            reach = abs(shift) / 4
    return best


def _best_shift(angles: Floats, radii: Floats, reference: str, reach: float | None) -> complex:
    """The linear programme in the centre and the two radii, by the dual simplex method.

    Four points decide the answer. The point that lies farthest outside takes the place of one of them, until none does.
    Importing `scipy.optimize` for its `linprog` would add 0.4 s to `roundness`, as long as all the rest takes.
    """
    size, count = float(np.ptp(radii)), len(radii)
    if size <= 1e-14 * float(np.abs(radii).max()):
        return 0j
    scaled, most = (radii - radii.mean()) / size, min(1e3, reach / size) if reach else 1e3
    rows = np.zeros((4, 2 * count + 4))
    rows[:2, :count], rows[2, :count], rows[3, count:-4] = (np.cos(angles), np.sin(angles)), 1, -1
    rows[:2, count:-4], rows[:2, -4:] = -rows[:2, :count], [[1, -1, 0, 0], [0, 0, 1, -1]]
    limits = np.concatenate([scaled, -scaled, np.full(4, most)])
    inner_weight, outer_weight = _SIDE_WEIGHTS[reference]
    gains = np.array([0, 0, inner_weight, -outer_weight])
    # The lowest and the highest point alone would let the centre run off to a corner of its reach.
    held = [int(scaled.argmin()), count + int(scaled.argmax())]
    pull = gains - rows[:, held] @ [inner_weight, outer_weight]
    held += [2 * count + int(pull[0] < 0), 2 * count + 2 + int(pull[1] < 0)]
    for _step in range(10 * _MOST_STEPS):
        inverse = np.linalg.inv(rows[:, held])
        best = limits[held] @ inverse
        excess = best @ rows - limits
        excess[held] = 0
        if excess[newcomer := int(excess.argmax())] <= 1e-10:
            return size * complex(best[0], best[1])
        shares, forces = inverse @ rows[:, newcomer], np.maximum(inverse @ gains, 1e-14)
        held[int(np.argmax(shares / forces * (shares > 1e-11)))] = newcomer
    raise SpindlewiseError(
        _("The {reference} circle was not found.", reference=reference.upper()), _("Check the points for outliers.")
    )


def _enclosing_centre(points: Complexes) -> complex:
    """The smallest circle round two or three support points, grown until no point is left outside."""
    support = points[:1]
    centre, radius = complex(points[0]), 0.0
    for _step in range(10 * _MOST_STEPS):
        distances = np.abs(points - centre)
        if distances.max() <= radius * (1 + 1e-14):
            break
        newcomer = points[np.argmax(distances)]
        held = np.append(support, newcomer)
        groups = [np.array([*others, newcomer]) for count in (1, 2) for others in combinations(support, count)]
        support = min(groups, key=lambda group: float(np.abs(held - _centre_through(group)).max()))
        centre = _centre_through(support)
        radius = float(np.abs(held - centre).max())
    return centre


def _centre_through(group: Complexes) -> complex:
    first, second, third = complex(group[0]), complex(group[1]), complex(group[-1])
    u, v = second - first, third - first
    area = (u.conjugate() * v).imag
    if area == 0:
        return (first + third) / 2
    return first + 1j * (abs(v) ** 2 * u - abs(u) ** 2 * v) / (2 * area)
