from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import eigvals
from scipy.optimize import root

from procedures.core.errors import SpindlewiseError
from procedures.machine.settings import Avoided
from procedures.mechanics import statics
from procedures.mechanics.bearings import BallBearing, LinearBearing
from procedures.mechanics.express import express_of
from procedures.mechanics.forcing import nearest_free_rpm
from procedures.mechanics.response import response_of
from procedures.mechanics.shaft import Beam, Load, Mass, Segment, Spindle
from procedures.mechanics.torsion import Chain

HEAD = Spindle(
    sections=(Segment(80, 45), Segment(225, 56)),
    bearings=(LinearBearing(80, 411.73), LinearBearing(305, 274.5)),
    shear_factor=1,
)


def solved(spindle, *loads):
    return statics.solve(Beam(replace(spindle, loads=loads)), loads)


def ball_by_ball(bearing, shift, places=3600):
    alpha, psi = np.radians(bearing.contact_deg), np.arange(places) * 2 * np.pi / places
    normals = np.array([np.cos(alpha) * np.cos(psi), np.cos(alpha) * np.sin(psi), np.full(places, np.sin(alpha))])
    constant = 1e5 * bearing.ball_mm**0.5
    seated = (bearing.preload_n / bearing.balls / abs(np.sin(alpha)) / constant) ** (2 / 3) if bearing.preload_n else 0
    squeeze = shift @ normals + seated - np.cos(alpha) * bearing.clearance_um * 0.5e-3
    return normals @ (constant * np.clip(squeeze, 0, None) ** 1.5) * bearing.balls / places


def test_a_radial_bearing_follows_the_closed_form():
    force, _ = BallBearing(0, 13, 12.7).react(np.array([0.006, -0.008, 0]))
    assert force == pytest.approx(0.2288 * 13e5 * 12.7**0.5 * 0.01**1.5 * np.array([0.6, -0.8, 0]), rel=2e-4)


@pytest.mark.parametrize("seed", range(30))
def test_a_bearing_is_the_sum_of_its_balls(seed):
    random = np.random.default_rng(seed)
    seating = {"preload_n": 300} if seed % 2 else {"clearance_um": random.uniform(-5, 10)}
    bearing, shift = BallBearing(0, 17, 9, random.choice([-25, 15, 40]), **seating), random.normal(0, 0.012, 3)
    force, stiffness = bearing.react(shift)
    assert force == pytest.approx(ball_by_ball(bearing, shift), rel=1e-5, abs=1e-3)
    slopes = [
        (ball_by_ball(bearing, shift + 1e-5 * way) - ball_by_ball(bearing, shift - 1e-5 * way)) / 2e-5
        for way in np.eye(3)
    ]
    assert stiffness == pytest.approx(np.array(slopes), abs=1e-3 * np.abs(stiffness).max())


def test_real_balls_give_nearly_the_mean_over_the_ring():
    bearing, shift = BallBearing(0, 13, 12.7), np.array([0.01, 0, 0])
    assert bearing.react(shift)[0][0] == pytest.approx(ball_by_ball(bearing, shift, 13)[0], rel=0.01)


def test_an_overhung_shaft_follows_the_closed_form():
    spindle = replace(HEAD, sections=(Segment(80, 45), Segment(225, 56, 20)), shear_factor=2)
    bending = 80**2 / (3 * 2.1e5) * 64 / np.pi * (80 / 45**4 + 225 / (56**4 - 20**4))
    shear = 2 * 80 / 8e4 * 4 / np.pi * (1 / 45**2 + 80 / 225 / (56**2 - 20**2))
    um_n = 1000 * (bending + shear) + (305 / 225) ** 2 / 411.73 + (80 / 225) ** 2 / 274.5
    state = solved(spindle, Load(0, 600, -1000))
    assert state.shift_um(0) == pytest.approx([600 * um_n, -1000 * um_n, 0], abs=1e-5)
    assert state.forces[:, 0] == pytest.approx([600 * 305 / 225, -600 * 80 / 225])


def test_a_moment_is_that_of_a_force_on_a_bar_by_the_right_hand():
    force, arm_m = np.array([30.0, 70, 0]), np.array([0, 0, -0.1])
    mx, my, _ = np.cross(arm_m, force)
    on_bar = solved(replace(HEAD, bar=Segment(100, 30)), Load(-100, *force))
    assert solved(HEAD, Load(0, *force, mx, my)).shift_um(0) == pytest.approx(on_bar.shift_um(0), abs=1e-6)


def by_flexibility(spindle, loads):
    """The nose's shift, from a cantilever held at the nose, integrated, with balls summed one by one."""
    ends = np.cumsum([0, *(each.length_mm for each in spindle.sections)])

    def yielding(a, b):
        sideways = along = 0
        for part, (start, end) in zip(spindle.sections, pairwise(np.minimum(ends, min(a, b))), strict=True):
            area, moment = (np.pi / n**2 * (part.outer_mm**p - part.inner_mm**p) for n, p in ((2, 2), (8, 4)))
            sideways += quad(lambda z: (a - z) * (b - z), start, end)[0] / (spindle.e_mpa * moment)
            sideways += spindle.shear_factor * (end - start) / (spindle.g_mpa * area)
            along += (end - start) / (spindle.e_mpa * area)
        return [sideways, sideways, along]

    count, at = len(spindle.bearings), np.array([each.at_mm for each in (*spindle.bearings, *loads)])
    flexibility = np.array([[yielding(a, b) for b in at] for a in at[:count]])

    def misfit(unknowns, applied):
        shifts, nose, tilt = unknowns[5:].reshape(-1, 3) / 1000, unknowns[:3] / 1000, [*unknowns[3:5] / 1e5, 0]
        forces = np.array([*(-ball_by_ball(*pair) for pair in zip(spindle.bearings, shifts, strict=True)), *applied])
        line = nose + np.outer(at[:count], tilt) + np.sum(flexibility * forces, axis=1)
        return [*forces.sum(axis=0) / 100, *(at @ forces)[:2] / 1e4, *1000 * (line - shifts).ravel()]

    applied = np.array([[each.x_n, each.y_n, each.z_n] for each in loads])
    rest, loaded = (root(misfit, np.full(5 + 3 * count, 0.1), (share * applied,), "lm") for share in (0, 1))
    assert np.abs(loaded.fun).max() < 1e-6
    return loaded.x[:3] - rest.x[:3]


@pytest.mark.parametrize("seed", range(12))
def test_any_spindle_agrees_with_an_independent_solver(seed):
    random = np.random.default_rng(seed)
    sections = tuple(Segment(100, random.uniform(50, 90), random.uniform(0, 40)) for _ in range(4))
    bearings = [
        BallBearing(at + random.uniform(-9, 9), 16, 11, sense * random.uniform(12, 25), random.uniform(200, 600))
        for at, sense in ((50, 1), (90, 1), (310, -1), (350, -1))[: 3 + seed % 2]
    ]
    spindle = Spindle(sections=sections, bearings=(*bearings, BallBearing(380, 12, 9, clearance_um=-2)))
    loads = (Load(0, *random.normal(0, 1500, 3)), Load(400, *random.normal(0, 500, 2)))
    assert solved(spindle, *loads).shift_um(0) == pytest.approx(by_flexibility(spindle, loads), abs=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_slack_or_tight_bearings_carry_any_load(seed):
    random = np.random.default_rng(seed)
    clearance, contact = random.choice([0, 0, 20, 100]), random.choice([0, 15, 40])
    places = (80, 305, *random.uniform(100, 290, seed % 3))
    bearings = tuple(BallBearing(at, 13, 12, contact * (-1) ** n, 0, clearance) for n, at in enumerate(places))
    force = random.normal(0, 10 ** random.uniform(-1, 4.3), 3) * [1, seed % 2, contact > 0]
    state = solved(replace(HEAD, bearings=bearings), Load(0, *force))
    assert state.forces.sum(axis=0) == pytest.approx(force, abs=1e-4 * np.abs(force).max())
    assert (np.array(places) @ state.forces)[:2] == pytest.approx([0, 0], abs=1e-2 * np.abs(force).max())


@pytest.mark.parametrize(
    ("bearings", "load", "cause"),
    [
        ((LinearBearing(80, 400),), Load(0, 1), "it can tilt"),
        (HEAD.bearings, Load(0, z_n=5), "thrust towards the rear"),
        ((BallBearing(80, 13, 12, 15), BallBearing(305, 13, 12)), Load(0, z_n=-5), "thrust towards the nose"),
        ((BallBearing(80, 13, 12, 15), BallBearing(305, 13, 12, 15)), Load(0, 500), "moves along its axis"),
        ((BallBearing(80, 13, 12, 15, 200), BallBearing(305, 13, 12)), Load(0, 500), "preload has no bearing"),
    ],
)
def test_a_shaft_that_is_not_held_is_refused(bearings, load, cause):
    with pytest.raises(SpindlewiseError, match=f"not held: .*{cause}"):
        solved(replace(HEAD, bearings=bearings), load)


def test_a_solve_that_is_cut_short_gives_no_answer(monkeypatch):
    monkeypatch.setattr(statics, "MOST_ITERATIONS", 2)
    with pytest.raises(SpindlewiseError, match="did not converge"):
        solved(replace(HEAD, bearings=(BallBearing(80, 13, 12), BallBearing(305, 13, 12))), Load(0, 500))


def test_a_belt_stiffens_the_nose_along_its_pull():
    radial = (BallBearing(80, 13, 12), BallBearing(280, 13, 12))
    spindle = replace(HEAD, bearings=radial, belt=Load(305, 300 * np.cos(0.5), 300 * np.sin(0.5)), e_mpa=1e9, g_mpa=1e9)
    nose = response_of(Beam(spindle)).compliance(0)
    # With F growing as the shift to the power 1.5, the tangent is 1.5 times the secant that holds across it.
    assert (nose.soft / nose.stiff, nose.soft_deg) == pytest.approx((1.5, 90 + np.degrees(0.5)), rel=1e-3)


def test_slack_bearings_give_no_compliance():
    spindle = replace(HEAD, bearings=(BallBearing(80, 13, 12), LinearBearing(305, 300)))
    assert response_of(Beam(spindle)) is None
    assert response_of(Beam(replace(spindle, loads=(Load(0, 100),)))).loaded


def test_express_stiffness_gives_the_corrected_figures_of_the_paper():
    express = express_of(response_of(Beam(HEAD)))
    assert (express.stiffness_n_um(), express.best_span_mm) == pytest.approx((75.9, 196), rel=2e-3)
    short, long = express.spans_for(70)
    assert short < 196 < long
    assert [express.stiffness_n_um(span_mm=each) for each in (short, long)] == pytest.approx([70, 70])
    assert express.stiffness_n_um(overhang_mm=express.overhang_for(120)) == pytest.approx(120)
    assert (express.spans_for(80), express.overhang_for(420)) == (None, None)


@pytest.mark.parametrize("seed", range(8))
def test_with_no_clamping_express_stiffness_is_the_full_model(seed):
    random = np.random.default_rng(seed)
    sections = tuple(Segment(61, random.uniform(40, 70), random.uniform(0, 30)) for _ in range(5))
    response = response_of(Beam(replace(HEAD, sections=sections)))
    express, rounding = express_of(response, 0), np.pi / 64 / 0.05
    exact = express.stiffness_n_um(nose_mm4=express.nose_mm4 * rounding, span_mm4=express.span_mm4 * rounding)
    assert exact == pytest.approx(1 / response.compliance(0).mean, rel=1e-6)


def test_a_pinned_beam_bends_at_timoshenkos_frequencies():
    spindle = Spindle(sections=(Segment(500, 50, 20),), bearings=(LinearBearing(0, 1e8), LinearBearing(500, 1e8)))
    area, moment, density = np.pi / 4 * (50**2 - 20**2), np.pi / 64 * (50**4 - 20**4), 7.85e-9
    expected = []
    for wave in np.pi / 500 * np.arange(1, 4):
        middle = density * area + density * moment * wave**2 * (1 + 2.1e5 * 2 / 8e4)
        squares = np.roots([density**2 * moment * 2 / 8e4, -middle, 2.1e5 * moment * wave**4])
        expected.append(np.sqrt(squares.min()) / (2 * np.pi))
    assert response_of(Beam(spindle)).bending_hz() == pytest.approx(expected, rel=2e-3)


def test_a_heavy_wheel_swings_on_the_noses_stiffness():
    response = response_of(Beam(replace(HEAD, masses=(Mass(0, 500),))))
    assert response.bending_hz()[0] == pytest.approx(np.sqrt(69.1e6 / 500) / (2 * np.pi), rel=2e-3)


def test_on_a_stiff_rear_bearing_the_leverage_is_the_papers_rule():
    bearings = (LinearBearing(80, 300), LinearBearing(1000 / 3, 1e7))
    response = response_of(Beam(Spindle(sections=(Segment(400, 50),), bearings=bearings, bar=Segment(120, 20))))
    assert response.leverage(-120, 0) == pytest.approx(1 + 0.003 * 120, rel=1e-4)
    assert response.leverage(-120, 400) == pytest.approx((1000 / 3 + 120) / (1000 / 3 - 400), rel=1e-3)


def test_a_chain_of_like_masses_follows_the_closed_form():
    expected = 2 / np.sqrt(0.02 * 3e-4) * np.sin(np.arange(1, 7) * np.pi / 14) / (2 * np.pi)
    assert Chain((0.02,) * 7, (3e-4,) * 6).natural_hz == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_any_chain_agrees_with_its_stiffness_matrix_and_reduces_with_all_its_inertia(seed):
    random = np.random.default_rng(seed)
    inertias, links = 10 ** random.uniform(-3, -1, 6), 10 ** random.uniform(-5, -3, 5)
    stiffness = (
        np.diag(np.append(1 / links, 0) + np.append(0, 1 / links)) - np.diag(1 / links, 1) - np.diag(1 / links, -1)
    )
    expected = np.sqrt(np.sort(eigvals(stiffness, np.diag(inertias)).real)[1:]) / (2 * np.pi)
    chain = Chain(tuple(inertias), tuple(links))
    assert chain.natural_hz == pytest.approx(expected)
    assert sum(chain.reduced_to(3).inertias_kgm2) == pytest.approx(inertias.sum())
    assert chain.reduced_to(3).natural_hz[0] == pytest.approx(expected[0], rel=0.1)


def test_the_reduction_shares_out_as_the_paper_does():
    assert Chain((10, 0.4, 20), (1, 3)).reduced_to(2) == Chain((10.3, 20.1), (4,))
    assert Chain((9, 1, 3, 9), (5, 0.4, 7)).reduced_to(3) == Chain((9, 4, 9), (5.3, 7.1))


def test_the_nearest_free_speed_is_clear_of_all():
    avoided = [Avoided(2500, 3100, ""), Avoided(3050, 3900, "")]
    assert nearest_free_rpm(3000, avoided, 0, 5000) == 2490
    assert nearest_free_rpm(3000, avoided, 2600, 5000) == 3910
    assert nearest_free_rpm(3000, avoided, 2600, 3800) is None
