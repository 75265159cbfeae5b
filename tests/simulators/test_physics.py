from dataclasses import replace

import numpy as np
import pytest

from procedures.machine.weights import Weight
from simulators.drawing import draw_head
from simulators.machine import SimulatedMachine
from simulators.parts import Part
from simulators.rotor import Bearing, Load, Rotor, tensor
from simulators.troubles import Troubles

OMEGA = 4000 * np.pi / 30
WALL = np.radians(np.arange(360.0))


def symmetric_rotor(damping, spin_inertia=0.01):
    bearings = tuple(Bearing(z, np.eye(2) / 1e7, damping) for z in (0.1, -0.1))
    return Rotor(10, 0.1, spin_inertia, 0, bearings)


@pytest.mark.parametrize("ratio", [0.1, 1, 5])
def test_a_symmetric_rotor_is_the_textbook_oscillator(ratio):
    natural = np.sqrt(2e7 / 10)
    zeta = 2 * 1000 / (2 * 10 * natural)
    x, y = symmetric_rotor(1000).orbit([Load(0, 1)], ratio * natural, 0)
    assert abs(x) == pytest.approx(1 / 2e7 / np.hypot(1 - ratio**2, 2 * zeta * ratio))
    assert -np.angle(x) == pytest.approx(np.arctan2(2 * zeta * ratio, 1 - ratio**2))
    assert y == pytest.approx(-1j * x)


def test_a_couple_meets_the_difference_of_the_inertias():
    omega = 900
    x, _ = symmetric_rotor(0, 0.04).orbit([Load(0.1, 1), Load(-0.1, -1)], omega, 0.1)
    assert x == pytest.approx(0.1 * 0.2 / (2e7 * 0.1**2 - (0.1 - 0.04) * omega**2))


def ideal_head(skew):
    """A slow, balanced head whose tool has a spread of 0.03 µm/N at the cutter, and whose part has 0.02."""
    head = draw_head("boring-head", 0)
    front = Bearing(0, tensor(0.01e-6 + 0.03e-6 / 1.64**2, 0.01e-6, 0.4), 0)
    rotor = replace(head.rotor, bearings=(front, Bearing(-0.25, np.eye(2) * 0.02e-6, 0)))
    part = tensor(0.03e-6, 0.01e-6, 0.4 + skew)
    return replace(
        head, rotor=rotor, unbalances=(), harmonics={}, part_compliance=part, cutting_force_n=50, tangential_force_n=0
    )


def slow_hole_um(head, force_n, angle_deg, plane="cutter"):
    weight = Weight("fc", plane, force_n * 1e6 / 50, angle_deg, 50)
    return 1e6 * head.hole(head.loads((weight,), "against-rotation", 1), 1, WALL)


@pytest.mark.parametrize("skew", [0, 0.3, np.pi / 4, np.pi / 2])
@pytest.mark.parametrize("fc_n", [0, -50, 120])
def test_the_hole_follows_eq_2_of_the_paper(skew, fc_n):
    hole = slow_hole_um(ideal_head(skew), abs(fc_n), 180 if fc_n > 0 else 0)
    oval = np.hypot((50 + fc_n) * 0.03 + 50 * 0.02 * np.cos(2 * skew), 50 * 0.02 * np.sin(2 * skew))
    assert np.ptp(hole) == pytest.approx(oval, abs=2e-3)


def test_a_weight_on_the_tips_side_makes_the_bore_larger():
    head = ideal_head(0)
    assert slow_hole_um(head, 50, 0).mean() > slow_hole_um(head, 0, 0).mean() > slow_hole_um(head, 50, 180).mean()


def test_the_flange_needs_about_the_force_that_the_paper_gives():
    head = ideal_head(0)
    assert np.ptp(slow_hole_um(head, 1.3 * 50, 0, "flange")) == pytest.approx(
        np.ptp(slow_hole_um(head, 50, 0)), rel=0.04
    )


def test_a2_and_a3_grow_faster_than_the_force_and_faster_near_the_cutter():
    head = replace(draw_head("boring-head", 3), unbalances=())

    def orders(mass_g, plane):
        loads = head.loads((Weight("fc", plane, mass_g, 0, 45),), "against-rotation", OMEGA)
        return np.abs([head.vibration(loads, OMEGA, "front")[n] for n in (2, 3)])

    assert np.all(orders(24, "flange") - orders(12, "flange") > orders(12, "flange") - orders(0, "flange"))
    assert np.all(orders(12, "cutter") > orders(12, "flange"))
    assert orders(12, "flange")[0] > orders(12, "flange")[1]


def test_a_weight_moves_both_bearings_and_lags_as_it_moves_against_rotation():
    head = replace(draw_head("boring-head", 3), unbalances=())

    def first_order(angle_deg, sensor):
        loads = head.loads((Weight("trial", "front", 5, angle_deg, 45),), "against-rotation", OMEGA)
        return head.vibration(loads, OMEGA, sensor)[1]

    assert 0.03 < abs(first_order(0, "rear") / first_order(0, "front")) < 1
    assert first_order(90, "front") == pytest.approx(-1j * first_order(0, "front"))


def test_the_seed_and_the_take_decide_every_sample():
    def samples(seed, take):
        machine = SimulatedMachine(draw_head("boring-head", seed), seed, "against-rotation")
        machine.set_up((), 4000, take)
        return machine.record(lambda _: None).channels[0].samples

    assert np.array_equal(samples(1, 5), samples(1, 5))
    assert not np.array_equal(samples(1, 5), samples(1, 6))
    assert not np.array_equal(samples(1, 5), samples(2, 5))


@pytest.mark.parametrize("skew", [0, 0.3, np.pi / 2])
def test_pz_makes_an_oval_as_a_force_across_the_cutter_does(skew):
    head = replace(ideal_head(skew), tangential_force_n=100)
    spread = abs(0.03 + 0.02 * np.exp(2j * skew))
    assert np.ptp(slow_hole_um(head, 0, 0)) == pytest.approx(spread * np.hypot(50, 100), rel=2e-3)


def test_a_weight_against_the_whole_cutting_force_cures_a_round_fixture():
    head = replace(ideal_head(0), tangential_force_n=100, part_compliance=np.eye(2) * 0.01e-6)
    ahead_of_the_tip_deg = np.degrees(np.arctan2(100, 50))
    assert np.ptp(slow_hole_um(head, np.hypot(50, 100), -ahead_of_the_tip_deg)) < 1e-3


def test_a_harder_part_is_more_oval_and_stock_that_is_off_centre_adds_three_lobes():
    def lobes(part):
        return np.abs(np.fft.rfft(1e6 * ideal_head(0).hole([], 1, WALL, part)))[2:4] / len(WALL) * 4

    assert lobes(Part(hardness=1.2)) == pytest.approx([1.2 * 2.5, 0], abs=1e-3)
    assert lobes(Part(off_centre=0.1))[1] == pytest.approx(2.5 * 0.9 * 0.1 / 2, rel=0.05)


def test_no_two_starts_are_alike_by_the_stated_seating():
    head = draw_head("boring-head", 1)
    starts = [head.at_a_start(0, np.random.default_rng(seed)).unbalances[2][1] for seed in range(400)]
    assert np.sqrt(np.mean(np.abs(starts) ** 2)) == pytest.approx(6 * 0.6e-6, rel=0.08)


def test_a_hertzian_bearing_under_a_heavy_load_yields_as_its_two_thirds_power():
    rotor, troubles = symmetric_rotor(0), Troubles(preload_n=1e-3)
    light, heavy = (
        abs(troubles.loaded(rotor, [Load(0, force)], 1).orbit([Load(0, force)], 1, 0)[0]) for force in (100, 800)
    )
    assert heavy / light == pytest.approx(4, rel=1e-3)


def test_the_floor_shakes_at_its_stated_size_and_speed():
    turns = np.arange(40_000) / 10
    rumble = Troubles(rumble=2).from_the_floor(turns, np.random.default_rng(0))
    neighbour = Troubles(neighbour=3, neighbour_ratio=1.01).from_the_floor(turns, np.random.default_rng(0))
    assert np.sqrt(np.mean(np.abs(rumble) ** 2)) == pytest.approx(2, rel=0.1)
    assert (abs(neighbour[0]), np.argmax(np.abs(np.fft.fft(neighbour)))) == (
        pytest.approx(3),
        pytest.approx(4040, abs=3),
    )
