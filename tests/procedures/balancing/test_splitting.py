"""What an operator is told adds up to the correction."""

from itertools import combinations, product

import numpy as np
import pytest

from procedures.balancing.splitting import as_told, split_weight
from procedures.balancing.splitting.screws import fewest_screws
from procedures.core.errors import SpindlewiseError
from procedures.machine.settings import Drill, Plane
from procedures.machine.weights import Weight
from tests.support.signals import codes, polar


def total(weights):
    return sum(polar(each.mass_g, each.angle_deg) for each in weights)


@pytest.mark.parametrize("count", [2, 3])
def test_sliding_masses_give_any_weight_up_to_their_sum(count):
    random, plane = np.random.default_rng(count), Plane("p", 50, sliding=count, sliding_g=10)
    for wanted in [0, *(polar(random.uniform(0, 10 * count), random.uniform(0, 360)) for _ in range(50))]:
        assert total(split_weight(plane, wanted).added) == pytest.approx(wanted, abs=1e-9)
        rounded = as_told(plane, split_weight(plane, wanted))
        assert total(rounded.added) + rounded.left_g == pytest.approx(wanted, abs=1e-9)
    beyond = split_weight(plane, 35j)
    assert (codes(beyond), beyond.left_g) == ({"over-capacity"}, pytest.approx((35 - 10 * count) * 1j))


@pytest.mark.parametrize("seed", range(15))
def test_no_fewer_screws_would_do(seed):
    random, holes, sizes = np.random.default_rng(seed), [0, 60, 120, 180, 240, 300], [0.5, 1.2, 2.0]
    wanted = polar(random.uniform(0.3, 4), random.uniform(0, 360))
    screws = fewest_screws(wanted, sizes, holes, 0.15)

    def closest(count):
        sets = (
            zip(masses, at, strict=True) for at in combinations(holes, count) for masses in product(sizes, repeat=count)
        )
        return min(abs(wanted - sum(polar(*each) for each in chosen)) for chosen in sets)

    assert len({at for _, at in screws}) == len(screws)
    assert abs(wanted - sum(polar(*each) for each in screws)) == pytest.approx(closest(len(screws)))
    assert all(closest(fewer) > 0.15 for fewer in range(len(screws)))
    assert closest(len(screws)) <= 0.15 or closest(6) > 0.15


def test_with_no_holes_weights_are_stacked():
    split = split_weight(Plane("p", 50, catalogue=(("a", 1.0), ("b", 5.0))), 7.02j, enough_g=0.1)
    assert sorted((each.label, each.angle_deg) for each in split.added) == [("a", 90), ("a", 90), ("b", 90)]


def test_a_trim_keeps_out_of_a_hole_that_is_taken():
    plane = Plane("p", 50, (0, 90, 180, 270), (("a", 1.0), ("b", 2.0)))
    split = split_weight(plane, 1, (Weight("correction", "p", 1, 0, 50),), enough_g=0.1)
    assert (split.kept, [(each.label, each.angle_deg) for each in split.added]) == ((), [("b", 0)])


def test_one_weight_in_place_of_several_at_other_radii():
    present = (Weight("correction", "p", 3, 0, 50), Weight("correction", "p", 2, 90, 100))
    (one,) = split_weight(Plane("p", 50), 0, present, anew=True).added
    assert (one.mass_g, one.angle_deg) == pytest.approx((5, np.degrees(np.arctan2(4, 3))))


@pytest.mark.parametrize("radial", [False, True])
@pytest.mark.parametrize("wanted_g", [0.05, 1.5, 7])
def test_the_drilled_holes_take_away_the_unbalance(radial, wanted_g):
    holes = split_weight(
        Plane("p", 50, drill=Drill(diameter_mm=6, most_depth_mm=12, radial=radial)), wanted_g * 1j
    ).added
    removed = 0
    for hole in holes:
        depth = float(hole.label.split(", ")[1].split()[0])
        slices = (np.arange(4000) + 0.5) * depth / 4000
        grams = 7.85e-3 * np.pi * np.minimum(3, (depth - slices) * np.tan(np.radians(59))) ** 2 * depth / 4000
        removed += polar(np.sum(grams * (50 - slices * radial)), hole.angle_deg)
        assert depth <= 12
    assert removed == pytest.approx(-50j * wanted_g, rel=0.015)
    assert (len(holes) > 1) == (wanted_g == 7)


def test_more_than_a_drill_can_take():
    with pytest.raises(SpindlewiseError, match="larger drill"):
        split_weight(Plane("p", 50, drill=Drill(diameter_mm=3, most_depth_mm=2)), 50)


@pytest.mark.parametrize("radial", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_drilled_holes_keep_clear_of_each_other_and_still_add_up(radial, seed):
    random = np.random.default_rng(seed)
    drill = Drill(diameter_mm=random.choice([3, 6, 10]), most_depth_mm=12, radial=radial)
    plane, holes = Plane("p", random.uniform(60, 300), drill=drill), ()
    full_g, angle_deg = 0.07 * drill.diameter_mm**2, random.uniform(0, 360)
    for share in (random.uniform(0.5, 2), 0.3, 0.1):
        wanted = polar(share * full_g, angle_deg + random.uniform(-4, 4))
        added = as_told(plane, split_weight(plane, wanted, holes)).added
        assert -sum(polar(hole.mass_g * hole.radius_mm, hole.angle_deg) for hole in added) == pytest.approx(
            wanted * plane.radius_mm, rel=0.05
        )
        holes += added
    centres = [polar(plane.radius_mm, hole.angle_deg) for hole in holes]
    assert min(abs(one - other) for one, other in combinations(centres, 2)) >= 1.499 * drill.diameter_mm


@pytest.mark.parametrize(("scale_g", "told_g"), [(0.01, 1.26), (0.1, 1.3), (0.5, 1.5), (0.25, 1.25), (5, None)])
def test_a_weight_comes_in_steps_of_the_scale(scale_g, told_g):
    plane = Plane("p", 50, scale_g=scale_g)
    told = as_told(plane, split_weight(plane, 1.2634))
    assert [weight.mass_g for weight in told.added] == ([told_g] if told_g else [])
    assert told.left_g == pytest.approx(1.2634 - (told_g or 0))
