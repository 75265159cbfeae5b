"""The advice on parts that differ, held against sampling that shares nothing with the posterior, and on whole shops."""

import math
from dataclasses import replace

import numpy as np
import pytest

from procedures.boring.advice import advise
from procedures.boring.findings import compliances_of
from procedures.boring.holes import Boring, typed_boring
from procedures.boring.moves import proven_weight
from procedures.boring.solver import recommend, verdict_on
from tests.support.borers import SETTINGS, scores, truthfulness
from tests.support.signals import codes, polar


def hole(fc_n, oval):
    return typed_boring(complex(fc_n), abs(oval), float(np.angle(oval, deg=True) / 2))


def exact(bare, null_n, *forces_n):
    return [hole(fc_n, bare * (1 - fc_n / null_n)) for fc_n in forces_n]


def recommended(borings, cap_n=math.inf, **settings):
    return recommend(borings, replace(SETTINGS, **settings), cap_n, "free")


@pytest.mark.parametrize(
    ("count", "shop", "how", "most_shortfall", "most_worse"),
    [
        (20, "ideal", {}, 1, 0),
        (30, "careful", {}, 3, 0),
        (120, "rough", {}, 11, 1),
        (40, "rough", {"most_borings": 5}, 6, 0),
        (20, "ideal", {"gauge": -1, "most_borings": 5}, 5, 0),
        (20, "ideal", {"law": "cos-alpha"}, 5, 0),
        (20, "ideal", {"gauge": 0}, 5, 0),
    ],
)
def test_a_sample_of_each_shop(count, shop, how, most_shortfall, most_worse):
    found = scores(count, shop, **how)
    assert found["inside"] >= found["ideal"] - most_shortfall
    assert found["worse"] <= most_worse
    if count >= 30:
        assert found["promised"] == pytest.approx(found["inside"], abs=10)


def test_in_a_rough_shop_the_region_holds_the_truth_and_the_right_side_is_blamed():
    found = truthfulness(50, "rough")
    assert min(found["region_2"], found["region_3"]) >= 88
    assert (found["wrong_pz"], found["wrong_no_pz"]) == (0, 0)
    assert found["right_pz"] > 50


@pytest.mark.parametrize("seed", range(10))
def test_the_best_estimates_are_exact_on_exact_borings_and_a_turned_gauge_changes_nothing(seed):
    random = np.random.default_rng(seed)
    bare, null_n = polar(random.uniform([2, 60], [5, 300]), random.uniform(0, 360, 2))
    forces_n = (0, -195, 0.9 * null_n)[: 2 + seed % 2]
    one, turned = (recommended(exact(bare * turn, null_n, *forces_n)) for turn in (1, polar(1, 77)))
    assert (one.advice.fit.free_angle.fc_n, one.advice.fit.in_line.fc_n) == pytest.approx((null_n, null_n.real))
    assert [move.fc_n for move in turned.moves] == pytest.approx([move.fc_n for move in one.moves], rel=1e-6)
    mirrored = recommended(exact(bare.conjugate(), null_n.conjugate(), *np.conj(forces_n)))
    assert mirrored.moves[0].fc_n == pytest.approx(one.moves[0].fc_n.conjugate(), rel=1e-6)


@pytest.mark.parametrize("scatter", [0.15, 0.3])
def test_repeats_teach_the_scatter_and_the_share_is_that_of_the_parts(scatter):
    random = np.random.default_rng(1)
    hardness = 1 + scatter * np.array([-1.6, 1.6, -0.3, 0.3, -1.0, 1.0, -0.65, 0.65, -1.3, 1.3, 0, 0])
    borings = [hole(fc_n, 5 * (h + fc_n / 150)) for fc_n, h in zip([0, 0] + [-150] * 10, hardness, strict=True)]
    advice = advise(borings, SETTINGS, math.inf)
    assert advice.scatter == pytest.approx(scatter, rel=0.35)
    really = np.mean(np.abs(5 * random.normal(0, scatter, 10_000)) <= 1.6)
    assert advice.forecast.at(-150).inside_share == pytest.approx(really, abs=0.08)


def test_parts_that_are_alike_teach_that_too():
    before, after = (advise(exact(5, -150, 0, -195, *[-150] * count), SETTINGS, math.inf) for count in (1, 5))
    assert after.scatter < 0.06 < before.scatter


def test_a_hole_that_passed_by_luck_is_no_plain_pass_and_a_better_weight_is_tried():
    found = recommended(exact(4, -100, 0, -195, -68))
    assert verdict_on(found.advice, -68, 2).status == "marginal"
    assert found.next_boring.fc_n == pytest.approx(-100)


def test_a_first_hole_just_inside_the_limit_does_not_end_the_job():
    lucky, sure = (recommended([hole(0, size)]) for size in (1.45, 1.0))
    assert (lucky.next_boring.basis, codes(lucky)) == ("trial", {"lucky-hole"})
    assert (sure.next_boring, codes(sure)) == (None, set())


@pytest.mark.parametrize("seed", range(40))
def test_nothing_is_advised_over_the_cap_or_worse_than_a_proved_weight(seed):
    random = np.random.default_rng(seed)
    bare, null_n = polar(random.uniform([1, 30], [5, 300]), random.uniform(0, 360, 2))
    cap_n, borings, fc_n = random.choice([60, 250, 900]), [], 0
    while True:
        borings.append(hole(fc_n, bare * (random.normal(1, 0.2) - fc_n / null_n) * polar(1, random.normal(0, 12))))
        found = recommended(borings, cap_n)
        assert all(abs(move.fc_n) <= cap_n * (1 + 1e-9) for move in found.moves)
        if proven := proven_weight(found.advice):
            advised, proved = (found.advice.forecast.at(move.fc_n) for move in (found.final, proven))
            assert advised.merit >= proved.merit
        if found.next_boring is None:
            break
        fc_n = found.next_boring.fc_n
    assert len(borings) <= 8


def test_a_slight_miss_is_no_evidence_of_another_law_and_no_boring_is_dropped():
    borings = [*exact(3, -50 - 80j, 0, -195), hole(-50 - 80j, 0.7j)]
    found = recommended(borings)
    assert (found.advice.fit.law, codes(found)) == ("tensor", {"not-confirmed"})
    with_size_only = recommended([*borings, typed_boring(100, 9.0, None)])
    assert abs(with_size_only.advice.fit.line.null_n - found.advice.fit.line.null_n) > 1


@pytest.mark.parametrize(
    ("fixture", "settings", "softer"),
    [
        (0, {"pz_n": 100}, "tool"),
        (0, {}, None),
        (0, {"pz_n": 100, "gauge_angles": "with-rotation"}, None),
        (0.03, {"pz_n": 100}, "both"),
        (0.09j, {"pz_n": 100}, "fixture"),
        (0.15, {}, "fixture"),
    ],
)
def test_the_soft_side_allows_for_pz(fixture, settings, softer):
    ovals = {fc_n: 0.03 * (50 + 100j + fc_n) + fixture * (50 + 100j) for fc_n in (0, -195, 400)}
    settings = replace(SETTINGS, scatter=0.03, seating_deg=1, **settings)
    found = compliances_of(advise([hole(*pair) for pair in ovals.items()], settings, math.inf).fit, settings)
    assert (found.softer, found.tool_um_n) == (softer, pytest.approx(0.03))
    if softer and settings.pz_n:
        assert found.fixture_um_n == pytest.approx(abs(fixture), abs=1e-6)


def test_no_trial_is_advised_for_a_hole_that_no_weight_can_cure():
    found = recommended([Boring(0j, 3, 0.2, 10, beyond_oval_um=2.9)])
    assert (found.next_boring, found.moves[0].fc_n, codes(found)) == (None, 0, {"not-oval"})


def test_with_no_axis_a_hopeless_job_says_that_an_axis_would_help():
    borings = [replace(boring, axis_deg=None) for boring in exact(3.5, -40 - 120j, 0, -195, 195)]
    (notice,) = recommended(borings).notices
    assert "needs each oval's axis" in str(notice.message)


def test_a_weight_that_leaves_the_wall_too_rough_is_not_advised():
    borings = [replace(boring, ra_um=ra_um) for boring, ra_um in zip(exact(4, -195, 0, -195), (0.3, 0.9), strict=True)]
    found = recommended(borings, ra_limit_um=0.63)
    assert (proven_weight(found.advice), "too-rough" in codes(found)) == (None, True)
    assert max(abs(move.fc_n) for move in found.moves) <= 0.8 * 195 + 1e-9
    assert verdict_on(found.advice, -195, 1).status == "fail"
    assert recommended(borings).final.fc_n == -195


def test_a_weight_that_will_not_cure_and_may_well_do_harm_is_not_advised():
    found = recommend([typed_boring(0j, 4, 0), typed_boring(-195 + 0j, 4.7, 30)], SETTINGS, math.inf, "in-line")
    assert found.advice.forecast.at(found.advice.fit.in_line.fc_n).chance_worse > 0.1
    assert found.final.fc_n == 0
