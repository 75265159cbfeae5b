"""`balance` and `fc` advise no weight that the guides would refuse."""

import pytest

from tests.support.job_files import job_text
from tests.support.signals import codes, polar

SPLIT = "rpm = 3000\nmax_force_n = 250\n{}\n[planes.front]\nradius_mm = 45\nholes = [0, 170, 265]"
SPLIT_RUNS = ["3@265"], ('front = "20@0"', ["3.4575@300.188"])
SLOW_ROLL = ["3@40"], ('front = "10@0"', ["5@10"])
BORING = "rpm = 1800\npy_n = 50\nlimit_um = 1.6\nweight_radius_mm = 70\nmax_force_n = {}\n"
HOLES = """boring = [
    { fc_n = 0, roundness_um = 4.0, axis_deg = 20 },
    { weight = "20.1@0", roundness_um = 1.2, axis_deg = 23 },
]"""


def test_the_cap_holds_at_the_highest_speed_known(cli, write):
    head = "rpm = 1000\nmax_force_n = 250\nplanes.front.radius_mm = 45"
    text = job_text(["3@0"], ('front = "50@0"', ["4@0"]), head=head)
    assert cli.json("balance", write(text))["corrections"]["front"]["mass_g"] == pytest.approx(150)
    assert "150 g pulls 666 N at 3000 rpm" in cli.refusal(
        "balance", write(text.replace("[[run]]", "[[run]]\nrpm = 3000"))
    )


def test_each_weight_of_a_split_is_held_to_both_caps(cli, write):
    assert "172 g pulls 764 N" in cli.refusal("balance", write(job_text(*SPLIT_RUNS, head=SPLIT.format(""))))
    result = cli.json("balance", write(job_text(*SPLIT_RUNS, head=SPLIT.format("max_mass_g = 40"))))
    front = result["corrections"]["front"]
    assert all(39 < piece["mass_g"] <= 40 for piece in front["fit"] + front["rounded"])
    assert sum(polar(piece["mass_g"], piece["angle_deg"]) for piece in front["fit"]) == pytest.approx(
        polar(front["mass_g"], 85), rel=1e-3
    )
    assert "mass-cap" in codes(result)


@pytest.mark.parametrize(
    "source",
    [
        'corrections.p = "8@30"',
        "starting_masses_g = [18, 14, 6, 2, 6, 14]",
        job_text(["8"], *((f'p = "2@{at}"', [size]) for at, size in ((0, 6), (120, 9.17), (240, 9.17)))),
    ],
)
def test_every_kind_of_job_keeps_to_the_greatest_mass_and_never_rounds_over_it(cli, write, source):
    result = cli.json("balance", write(f"max_mass_g = 3.456\n{source}"))
    (correction,) = result["corrections"].values()
    assert (correction["mass_g"], correction["rounded"][0]["mass_g"]) == (pytest.approx(3.456), 3.45)
    assert "mass-cap" in codes(result)


def test_a_trim_is_checked_with_the_weights_that_are_on(cli, write):
    head = "rpm = 3000\nmax_force_n = 250\nplanes.p.radius_mm = 45"
    text = job_text(["5@180"], ('p = "20@0"', ["3@180"]), ('p = "50@0"', ["1.4@180"]), head=head) + "check = true"
    result = cli.json("balance", write(text))
    assert (result["check"]["trims"], "no-correction" in codes(result)) == (None, True)


def test_a_run_that_was_made_over_the_cap_is_warned_of(cli, write):
    head = "rpm = 3000\nmax_force_n = 250\nplanes.p.radius_mm = 45"
    (warning,) = cli.json("balance", write(job_text(["1@180"], ('p = "60@0"', ["5@0"]), head=head)))["warnings"]
    assert (warning["code"], warning["message"][:26]) == ("force-cap", "run 2: 60.0 g pulls 266 N ")


@pytest.mark.parametrize(
    ("head", "correction", "guessed"),
    [
        ('unit = "mm/s"\nslow_roll_rpm = 300', polar(8.1, 200), False),
        ("slow_roll_rpm = 300", polar(8.1, 200), True),
        ('unit = "um"\nslow_roll_rpm = 300', polar(10.15, 239), False),
        ('unit = "um"', polar(10.15, 239), False),
        ("", polar(10.15, 239), True),
    ],
)
def test_slow_roll_is_scaled_as_its_unit_needs_and_a_guess_is_said(cli, write, head, correction, guessed):
    result = cli.json("balance", write(job_text(*SLOW_ROLL, head=f'rpm = 3000\nslow_roll = ["0.2@90"]\n{head}')))
    front = result["corrections"]["front"]
    assert polar(front["mass_g"], front["angle_deg"]) == pytest.approx(correction, rel=0.015)
    assert ("unit-assumed" in codes(result)) == guessed


def test_a_hole_that_passed_keeps_its_weight(cli, write):
    result = cli.json("fc", write(BORING.format(250) + HOLES))
    assert (result["recommended"], result["verdict"]["status"], "lucky-hole" in codes(result)) == (
        "proven",
        "marginal",
        True,
    )
    assert result["next"]["mass_g"] == 28.6
    assert (result["proven"]["mass_g"], result["final"]["mass_g"]) == pytest.approx((20.1, 20.1))


def test_unless_that_is_over_the_cap(cli, write):
    result = cli.json("fc", write(BORING.format(40) + HOLES))
    assert (result["proven"], "force-cap" in codes(result)) == (None, True)
    assert result[result["recommended"]]["mass_g"] <= 16.1


@pytest.mark.parametrize("text", ['rpm = "12,000"', "rpm = 12.000", 'max_mass_g = "1,500 g"'])
def test_a_number_that_can_be_read_two_ways_is_refused(cli, write, text):
    assert "can be read two ways" in cli.refusal("balance", write(job_text(*SLOW_ROLL, head=text)))


def test_weights_in_one_hole_count_as_one(cli, write):
    head = "max_mass_g = 4\nplanes.a = { radius_mm = 50, holes = 3 }"
    runs = ('a = "2@0"', ["8.7658@327.15"]), ('a = "3.9@120"', ["4.0376@225"])
    trim = cli.json("balance", write(job_text(["7.8@300"], *runs, head=head) + "check = true"))["check"]["trims"]["a"]
    assert sum(piece["mass_g"] for piece in trim["fit"] + trim["rounded"] if piece["angle_deg"] == 120) <= 2 * 0.1


@pytest.mark.parametrize("cap", ["max_mass_g = 2.5", "max_force_n = 12"])
def test_screws_that_are_all_over_a_cap_are_refused(cli, write, cap):
    plane = "planes.p = { radius_mm = 50, holes = 6, weights_g = { a = 3 } }"
    text = f'rpm = 3000\n{cap}\ncorrections.p = "2.4@0"\n{plane}'
    assert "cannot be advised. 3.00 g" in cli.refusal("balance", write(text))


def test_a_screw_over_the_force_cap_is_passed_over_for_lighter_ones(cli, write):
    plane = "planes.p = { radius_mm = 50, holes = 12, weights_g = { light = 1.2, heavy = 3 } }"
    result = cli.json("balance", write(f'rpm = 3000\nmax_force_n = 14.5\ncorrections.p = "2.7@0"\n{plane}'))
    assert {piece["label"] for piece in result["corrections"]["p"]["fit"]} == {"light"}


def test_a_mass_that_is_held_to_its_cap_is_not_shown_over_it_and_the_cap_is_named(cli, write):
    path = write(job_text(["8@280"], ('a = "2@0"', ["7.623@309.54"]), head="max_mass_g = 1.46"))
    text = cli("--units", "inch", "balance", path).stdout
    assert ("a: 0.0515 oz at 70.0°" in text, "Within the cap on mass, 5.08 will be left" in text) == (True, True)


@pytest.mark.parametrize(
    ("weight", "sizes"),
    [('weight = "20.1@0"', [1.4, 1.9, 2.0]), ('weight = "20.1@0"', [2.4, 0.45]), ("fc_n = 0", [1.0])],
)
@pytest.mark.parametrize("method", ["free", "table"])
def test_a_weight_is_judged_by_the_worst_hole_that_it_gave(cli, write, weight, sizes, method):
    holes = [("fc_n = 0", 4.0), *((weight, size) for size in sizes)]
    text = "".join(f"[[boring]]\n{force}\nroundness_um = {size}\naxis_deg = 20\n" for force, size in holes)
    result = cli.json("fc", write(f'{BORING.format(250)}method = "{method}"\n{text}'))
    assert (result["proven"], "not-repeatable" in codes(result)) == (None, len(sizes) < 3)
    assert result["verdict"]["status"] in ("fail", "unconfirmed")
