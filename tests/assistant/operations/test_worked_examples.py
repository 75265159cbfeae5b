"""Twenty-two published examples, through the commands.

Vectors are `size@degrees`. Each tolerance suits its source, some of which give their answers to two figures only.
Where a comment says "as quoted in", the numbers were taken from that project and not from the publication itself.
"""

import json

import pytest

from tests.support.job_files import influence_text, job_text
from tests.support.signals import codes, polar


@pytest.fixture
def balance(cli, write):
    return lambda text: cli.json("balance", write(text))


def assert_weights(found, published, *, percent, degrees):
    found = found.values() if isinstance(found, dict) else found
    for weight, (mass_g, angle_deg) in zip(found, published, strict=True):
        assert weight["mass_g"] == pytest.approx(mass_g, rel=percent / 100)
        assert abs((weight["angle_deg"] - angle_deg + 180) % 360 - 180) <= degrees + 1e-9


def independent(result):
    """The result, which must have no warning that its planes act alike."""
    assert "dependent-planes" not in codes(result)
    return result


def check_run(*readings):
    return f"[[run]]\ncheck = true\nreadings = {json.dumps(readings)}"


# Vaughan, "Static and Dynamic Balancing using portable measuring equipment", Brüel & Kjær note 17-227,
# as quoted in pyPRB.
def test_vaughan_example_1_one_plane(balance):
    result = independent(balance(job_text(["15@55"], ('p0 = "5@0"', ["18@170"]))))
    assert_weights(result["corrections"], [(2.6, 37)], percent=5, degrees=2)


def test_vaughan_example_2_one_plane(balance):
    result = independent(balance(job_text(["3.4@116"], ('p0 = "2@0"', ["1.8@42"]))))
    assert_weights(result["corrections"], [(2.03, 329)], percent=2, degrees=1)


def test_vaughan_example_5_two_planes(balance):
    trials = ('p0 = "1.15@0"', ["235@94", "58@68"]), ('p1 = "1.15@0"', ["185@115", "77@104"])
    result = independent(balance(job_text(["170@112", "53@78"], *trials)))
    assert_weights(result["corrections"], [(1.98, 236.2), (1.07, 121.8)], percent=0.5, degrees=0.2)


# Goodman, "A Least-Squares Method for Computing Balance Corrections" (1964), as quoted in hsbalance.
def test_goodman_least_squares(balance):
    result = independent(balance(influence_text("1@0 1@180 0@0", ["3@0 5@0 5@0", "2@180 2@180 3@180"])))
    assert_weights(result["corrections"], [(0.81, 0), (1.48, 0)], percent=1, degrees=0.5)


# Darlow, "The identification and elimination of non-independent balance planes in influence coefficient balancing"
# (ASME, 1982), as quoted in hsbalance.
DARLOW_INITIAL = "3.16@72 3.16@18 4.12@14 5.39@68"
DARLOW_PLANES = ["1.41@45 3.16@72 2.83@45 3.16@18", "3.61@34 2.24@27 5@37 3.61@34", "3.61@34 2.24@27 5@37 4.47@27"]


def test_darlow_case_2_whose_planes_act_alike(balance):
    result = balance(influence_text(DARLOW_INITIAL, DARLOW_PLANES))
    assert_weights(result["corrections"], [(0.87, 101), (4.74, 100), (5.08, 273)], percent=3, degrees=2.5)
    assert "dependent-planes" in codes(result)


def test_darlow_case_3_without_the_middle_plane(balance):
    result = independent(balance(influence_text(DARLOW_INITIAL, DARLOW_PLANES[::2])))
    assert_weights(result["corrections"], [(0.51, 46), (1.13, 205)], percent=3, degrees=2.5)


# Foiles, Allaire and Gunter, "Min-max optimum flexible rotor balancing compared to weighted least squares" (2000),
# as quoted in hsbalance.
def test_foiles_min_max(balance):
    initial = "55@259 45@118 124@21 138@349 107@349 90@280 58@354 108@201 88@190 56@48 73@158"
    planes = [
        "9.8@117 2.7@43 12.5@323 22.4@92 26@94 40.3@355 20.6@339 12.6@226 13.4@209 13.4@154 5.4@24",
        "17@124 14.3@317 25@261 32.6@45 40.3@9 43@144 32.3@152 37.6@52 26.9@76 22.4@307 7.2@199",
        "7.2@114 4.5@213 15.2@158 23.3@315 25@330 29.6@61 36.7@41 18.8@153 47.5@98 52@299 22.4@2",
        "38.5@77 14.3@270 30@238 27.8@210 34@213 65.4@322 61.8@322 26@176 71.7@312 102@165 27.8@99",
    ]
    result = independent(balance(influence_text(initial, planes, head='method = "min-max"')))
    assert_weights(result["corrections"], [(4.42, 88), (2.92, 352), (1.588, 322), (1.928, 304)], percent=5, degrees=2.5)
    # The published weights leave 71.096. The true optimum was worked out apart from the product.
    assert max(residual["amplitude"] for residual in result["residuals"]) == pytest.approx(69.941, abs=0.001)


# Arsitov (2026), field jobs with a Balanset-1A, doi:10.5281/zenodo.24182029, CC BY 4.0.
# Masses are multiples of the trial weight, and their angles count with rotation.
def field_job(initial, first_trial, second_trial):
    trials = ('p0 = "1@0"', first_trial.split()), ('p1 = "1@0"', second_trial.split())
    return job_text(initial.split(), *trials, head='angles = "with-rotation"')


JOB_A = field_job("6.28@96.1 7.854@299.7", "5.633@344.9 5.611@281.3", "7.099@108.5 17.39@308")
JOB_C = field_job("1.46@219.16 17.5@117.35", "2.2@195.04 10.8@112.22", "3.32@249.92 15.6@136.13")


def test_arsitov_job_a(balance):
    result = independent(balance(JOB_A))
    assert_weights(result["corrections"], [(0.582, 40.7), (0.627, 193.3)], percent=0.2, degrees=0.1)


def test_arsitov_job_a_the_weights_that_its_check_run_implies(balance):
    result = independent(balance(JOB_A + check_run("0.594@150.1", "0.818@95.2")))
    assert_weights(result["check"]["implied"], [(0.548, 47.5), (0.717, 194.8)], percent=0.2, degrees=0.1)


def test_arsitov_job_c_whose_second_weight_did_not_act_as_advised(balance):
    result = independent(balance(JOB_C + check_run("2.32@136.53", "2.11@172.66")))
    implied, advised = result["check"]["implied"]["p1"], result["corrections"]["p1"]
    ratio = polar(implied["mass_g"], implied["angle_deg"]) / polar(advised["mass_g"], advised["angle_deg"])
    assert ratio == pytest.approx(polar(0.54, -41), rel=0.015)


# Shreve, "Balancing Without Phase", Reliabilityweb. The answer, found by drawing, is at second hand.
def test_shreve_four_runs(balance):
    result = independent(balance(job_text([10], ('p = "50@0"', [7]), ('p = "50@120"', [12]), ('p = "50@240"', [18]))))
    assert_weights(result["corrections"], [(59, 42)], percent=5, degrees=3)


@pytest.mark.parametrize(
    ("weight", "blades", "published", "percent"),
    [
        pytest.param("83.5@308.87", 16, [(23.3, 292.5), (61.49, 315)], 0.3, id="Ozgur Bobinaj, field report"),
        pytest.param("15@40", 6, [(5.92, 0), (11.13, 60)], 0.2, id="Vibromera, blade correction calculator"),
        pytest.param("50@35", 12, [(42.3, 30), (8.7, 60)], 0.5, id="Vibromera, Split Correction, as quoted in pyPRB"),
    ],
)
def test_a_weight_split_between_two_blades(balance, weight, blades, published, percent):
    result = independent(balance(f'corrections.p = "{weight}"\nplanes.p.holes = {blades}'))
    assert_weights(result["corrections"]["p"]["fit"], published, percent=percent, degrees=0)


# Vibromera's calculator for the decomposition of a correction mass: 20 g on a radius of 200 mm.
def test_vibromera_static_unbalance_shared_between_two_planes(balance):
    planes = "planes.p0 = { radius_mm = 200, at_mm = -150 }\nplanes.p1 = { radius_mm = 200, at_mm = 150 }"
    result = independent(balance(f'static_gmm = "4000@90"\ncentre_mm = 0\n{planes}'))
    assert_weights(result["corrections"], [(10, 90), (10, 90)], percent=0.1, degrees=0.1)


@pytest.mark.parametrize(
    ("flags", "published", "percent"),
    [
        pytest.param(
            "--mass-kg 0.76 --rpm 20000 --radius-mm 31.5",
            {"unbalance_gmm": 2.286, "eccentricity_um": 3, "mass_g": 0.072},
            1,
            id="Pokolm, arbor catalogue, p. 9",
        ),
        pytest.param(
            "--mass-kg 2 --rpm 10000",
            {"unbalance_gmm": 12, "eccentricity_um": 6},
            0.5,
            id="WIDIA, tooling catalogue, p. K53",
        ),
        pytest.param(
            "--mass-kg 1 --rpm 15000", {"eccentricity_um": 4}, 0.5, id="Dormer Pramet, catalogue of 2016, p. 261"
        ),
        pytest.param(
            "--mass-kg 150 --rpm 1500",
            {"unbalance_gmm": 6015, "eccentricity_um": 40.1},
            0.1,
            id="Vibromera, guide to balance grades, as quoted in pyPRB",
        ),
    ],
)
def test_the_unbalance_that_g6_3_allows(cli, flags, published, percent):
    result = cli.json("tolerance", "--grade", 6.3, *flags.split())
    assert {key: result[key] for key in published} == pytest.approx(published, rel=percent / 100)


# WIDIA, tooling catalogue, p. K55.
def test_widia_the_force_of_an_unbalance(cli):
    result = cli.json("tolerance", "--grade", 1, "--mass-kg", 1, "--rpm", 25000, "--residual-gmm", 1)
    assert result["residual"]["force_n"] == pytest.approx(6.9, rel=0.01)


@pytest.mark.parametrize(
    ("mass", "rpm", "radius", "share", "published_g", "percent"),
    [
        pytest.param(
            "400 lb", 600, "18 in", 0.1, 3.48 * 28.3495, 0.3, id="Acoem, Balancing How To 4, as quoted in pyPRB"
        ),
        pytest.param(10, 3000, 50, 0.07, 1.4, 1, id="Balanset-1A manual, as quoted in two-plane-field-balancing"),
    ],
)
def test_a_trial_weight_that_pulls_a_share_of_the_rotors_weight(cli, mass, rpm, radius, share, published_g, percent):
    result = cli.json(
        "tolerance", "--grade", 1, "--mass-kg", mass, "--rpm", rpm, "--radius-mm", radius, "--trial-share", share
    )
    assert result["trial"]["by_force_g"] == pytest.approx(published_g, rel=percent / 100)
