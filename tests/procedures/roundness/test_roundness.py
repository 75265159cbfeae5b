from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from procedures.core.errors import SpindlewiseError
from procedures.roundness.analysis import analyse_roundness
from procedures.roundness.circles import limacon_zone
from procedures.roundness.shapes import Points, Trace
from tests.support.signals import codes

DEGREES = np.arange(0, 360, 0.5)


def lobes(count, size, peak_deg=0.0, degrees=DEGREES):
    return size / 2 * np.cos(count * np.radians(degrees - peak_deg))


def points(values):
    return Points(values.real, values.imag, "mm")


def widths(result):
    return {name: zone.width for name, zone in result.zones.items()}


@pytest.mark.parametrize("count", [12, 72, 720])
def test_an_oval_is_the_same_about_every_circle(count):
    degrees = np.arange(count) * 360 / count
    deviation = lobes(2, 3, 30, degrees) + lobes(1, 8, 77, degrees) + 5
    result = analyse_roundness(Trace(degrees, deviation, "um"), None)
    assert widths(result) == pytest.approx(dict.fromkeys(["lsc", "mzc", "mic", "mcc"], 3))
    assert (result.oval.size, result.oval.axis_deg) == pytest.approx((3, 30))
    assert not result.spikes


def test_an_ellipse_in_coordinates():
    angles = np.radians(DEGREES)
    ellipse = (10.002 * np.cos(angles) + 10j * np.sin(angles)) * np.exp(1j * np.radians(125)) + (400 - 70j)
    result = analyse_roundness(points(ellipse), None)
    assert list(widths(result).values()) == pytest.approx([0.002] * 4, rel=1e-4)
    assert (result.oval.size, result.oval.axis_deg, result.profile.radius) == pytest.approx(
        (0.002, 125, 10.001), rel=1e-4
    )


def meeting_points(values):
    """Every centre that is equally far from two pairs of points: all the candidates for an exact reference circle."""
    pairs = list(combinations(values, 2))
    yield from ((a + b) / 2 for a, b in pairs)
    for (a, b), (c, d) in combinations(pairs, 2):
        matrix = np.array([[(b - a).real, (b - a).imag], [(d - c).real, (d - c).imag]])
        if abs(np.linalg.det(matrix)) > 1e-9:
            yield complex(*np.linalg.solve(2 * matrix, [abs(b) ** 2 - abs(a) ** 2, abs(d) ** 2 - abs(c) ** 2]))


@pytest.mark.parametrize("seed", range(20))
def test_the_circles_agree_with_a_search_of_all_candidates(seed):
    random = np.random.default_rng(seed)
    angles = (np.arange(10) + random.uniform(-0.3, 0.3, 10)) * 2 * np.pi / 10
    values = (1 + random.uniform(-1, 1, 10) * 10 ** random.uniform(-4, -0.8)) * np.exp(1j * angles)
    radii = np.abs(values - np.array([centre for centre in meeting_points(values) if abs(centre) < 0.6])[:, None])
    zones = analyse_roundness(points(values + (3 - 8j)), None).zones
    assert zones["mzc"].width == pytest.approx(np.ptp(radii, axis=1).min(), rel=1e-6)
    assert zones["mic"].inner == pytest.approx(radii.min(axis=1).max(), rel=1e-8)
    assert zones["mcc"].outer == pytest.approx(radii.max(axis=1).min(), rel=1e-10)


@pytest.mark.parametrize(("count", "passed"), [(50, 0.5), (25, 0.5**0.25), (100, 0.5**4)])
@pytest.mark.parametrize("even", [True, False])
def test_the_filter_passes_half_at_its_cut_off(count, passed, even):
    degrees = np.arange(0, 360, 0.05) + (0 if even else np.random.default_rng(0).uniform(-0.02, 0.02, 7200))
    result = analyse_roundness(Trace(degrees, lobes(count, 2, 0, degrees), "um"), 50)
    assert result.zones["lsc"].width == pytest.approx(2 * passed, abs=0.005)


def off_centre_circle(radius, offset):
    angles = np.radians(DEGREES)
    return offset * np.cos(angles) + np.sqrt(radius**2 - (offset * np.sin(angles)) ** 2) - radius


def test_eccentricity_is_no_oval_where_the_radius_is_known():
    trace = off_centre_circle(8000, 200)
    known = analyse_roundness(Trace(DEGREES, trace, "um", radius=8000), 50)
    assert known.oval.size < 1e-4
    assert max(widths(known).values()) < 1e-4
    unknown = analyse_roundness(Trace(DEGREES, trace, "um"), 50)
    assert unknown.oval.size == pytest.approx(200**2 / (2 * 8000), rel=1e-3)
    assert (codes(known), codes(unknown)) == (set(), {"eccentric"})


@pytest.mark.parametrize("seed", range(10))
def test_lobes_from_shuffled_uneven_angles(seed):
    random = np.random.default_rng(seed)
    degrees = random.uniform(-180, 180, 200)
    axis = random.uniform(1, 179)
    deviation = lobes(2, 2, axis, degrees) + lobes(3, 1, 50, degrees) + lobes(7, 0.4, 10, degrees)
    found = {lobe.count: lobe for lobe in analyse_roundness(Trace(degrees, deviation, "um"), None).lobes}
    assert [2 * found[count].amplitude for count in (2, 3, 4, 7)] == pytest.approx([2, 1, 0, 0.4], abs=1e-3)
    assert [found[count].first_peak_deg for count in (2, 3)] == pytest.approx([axis, 50], abs=0.01)


def test_a_repeated_first_point_changes_nothing():
    degrees = np.arange(0, 361, 30.0)
    assert analyse_roundness(Trace(degrees, lobes(2, 3, 20, degrees), "um"), None).oval.size == pytest.approx(3)


@pytest.mark.parametrize(("at", "height"), [(123.0, 6), (0.0, -6), (359.5, 3)])
def test_a_spike_is_pointed_out_and_still_counted(at, height):
    deviation = lobes(2, 2) + np.random.default_rng(0).normal(0, 0.05, 720) + height * (at == DEGREES)
    result = analyse_roundness(Trace(DEGREES, deviation, "um"), None)
    assert [(spike.angle_deg, spike.height) for spike in result.spikes] == [pytest.approx((at, height), abs=0.2)]
    assert result.zones["lsc"].width > 4


@pytest.mark.parametrize("seed", range(30))
def test_lobes_and_noise_are_no_spike(seed):
    random = np.random.default_rng(seed)
    degrees = np.linspace(0, 360, random.choice([24, 36, 360, 3600]), endpoint=False)
    deviation = lobes(random.integers(2, 9), 2, 10, degrees) + random.normal(
        0, random.choice([0, 0.05, 1]), len(degrees)
    )
    assert not analyse_roundness(Trace(degrees, deviation, "um"), 50).spikes


def test_an_arc_gives_only_the_least_squares_circle():
    result = analyse_roundness(points(5 * np.exp(1j * np.linspace(0, 2, 30)) + 9), None)
    assert (list(result.zones), result.oval, codes(result)) == (["lsc"], None, {"arc"})
    assert result.profile.radius == pytest.approx(5)


@pytest.mark.parametrize("values", [np.arange(9) * (1 + 2j), np.array([1j, 2]), np.full(5, 1j)])
def test_points_that_make_no_circle_are_refused(values):
    with pytest.raises(SpindlewiseError, match="circle"):
        analyse_roundness(points(values), None)


@pytest.mark.parametrize("seed", range(60))
def test_the_zones_are_those_of_a_general_linear_programme(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([4, 5, 8, 36, 360]))
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.8, count) * (seed % 2)) / count
    # Whole steps and pure lobes make many points tie.
    deviation = np.round(
        3 * np.cos(random.integers(2, 7) * angles) + random.normal(0, seed % 3, count) + 5 * np.cos(angles)
    )
    rows = np.column_stack([np.cos(angles), np.sin(angles), np.ones(count), np.zeros(count)])
    rows, limits = np.vstack([rows, -rows[:, [0, 1, 3, 2]]]), np.append(deviation, -deviation)
    for reference, inner, outer in (("mzc", 1, 1), ("mic", 1, 0), ("mcc", 0, 1)):
        zone = limacon_zone(angles, deviation, reference)
        best = linprog([0, 0, -inner, outer], rows, limits, bounds=(None, None)).fun
        assert outer * zone.outer - inner * zone.inner == pytest.approx(best, abs=1e-6)
