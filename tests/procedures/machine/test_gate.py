"""The gate against F = m·r·ω², worked out here."""

import math

import numpy as np
import pytest

from procedures.machine.gate import Gate, Limits
from procedures.machine.settings import Plane
from procedures.machine.weights import Weight

PLANES = (Plane("front", 45, max_mass_g=60), Plane("rear", 50))
GATE = Gate(Limits(max_force_n=250, planes=PLANES))
NEWTONS_PER_GMM = 1e-6 * (3000 * math.pi / 30) ** 2


def front(mass_g, angle_deg, kind="added"):
    return Weight("correction", "front", mass_g, angle_deg, 45, kind)


def rear(mass_g, angle_deg):
    return Weight("correction", "rear", mass_g, angle_deg, 50)


def at_flange(mass_g, angle_deg=0, plane="flange"):
    return Weight("fc", plane, mass_g, angle_deg, 45)


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ((front(56, 0),), None),
        ((front(57, 0),), "57.0 g pulls 253 N at 3000 rpm, over the cap of 250 N."),
        ((front(57, 0), front(57, 180)), "57.0 g pulls 253 N"),
        ((front(55, 210), front(55, 240)), "in plane front together pull 472 N"),
        ((front(40, 0), front(40, 10), rear(40, 185)), "in plane front together pull 354 N"),
        ((front(40, 0), rear(40, 0)), "of all planes together pull 375 N"),
        ((front(40, 0), rear(40, 180)), None),
        ((front(300, 0, "sliding"), front(300, 180, "sliding")), None),
        ((front(300, 84, "sliding"), front(300, 276, "sliding")), "in plane front together pull 279 N"),
        ((front(50, 0), at_flange(50)), None),
        ((front(30, 0), at_flange(30, 180, "front")), "in plane front together pull 266 N"),
        ((at_flange(30), at_flange(30, plane="pulley")), "of all planes together pull 266 N"),
    ],
)
def test_each_weight_each_plane_and_the_whole_rotor_stay_under_the_force_cap(weights, words):
    objection = GATE.objection(weights, 3000)
    assert words in str(objection) if words else objection is None


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ((front(60, 0),), None),
        ((front(61, 0), front(61, 170)), "61.0 g in plane front is over that plane's cap of 60 g."),
        ((front(40, 0), front(40, 60)), "comes to 69.3 g on that plane's radius, over its cap of 60 g."),
        ((front(40, 0), front(40, 0), front(40, 180)), "comes to 80.0 g"),
        ((rear(500, 0),), None),
    ],
)
def test_a_plane_carries_no_more_than_its_greatest_mass(weights, words):
    objection = GATE.objection(weights, 100)
    assert words in str(objection) if words else objection is None


@pytest.mark.parametrize("seed", range(20))
def test_a_weight_that_just_fills_the_room_passes_at_any_angle_and_a_heavier_one_does_not(seed):
    random = np.random.default_rng(seed)
    beside = (front(*random.uniform(0, [25, 360])), rear(*random.uniform(0, [25, 360])))
    rpm = random.choice([1000, 3000])
    room_g = GATE.room_g(beside, front(0, 0), rpm)
    assert not any(GATE.objection((*beside, front(room_g, angle)), rpm) for angle in range(0, 360, 5))
    assert any(GATE.objection((*beside, front(1.01 * room_g, angle)), rpm) for angle in range(0, 360, 5))


def test_the_room_of_a_bare_plane_and_the_highest_speed_for_a_weight():
    assert GATE.room_g((), rear(0, 0), 3000, force_share=0.5) == pytest.approx(125 / (50 * NEWTONS_PER_GMM))
    # 200 g on 45 mm pulls 250 N at 1591.5 rpm.
    assert (GATE.highest_rpm((front(200, 0),)), GATE.highest_rpm(())) == (1590, math.inf)
