from dataclasses import replace

import numpy as np
import pytest

from assistant.machines.profile import Profile
from assistant.training.profiles import training_profile
from procedures.roundness.shapes import TypedHole
from tests.support.jobs import Job, example_profile
from tests.support.meters import gauge
from tests.support.signals import codes


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "job.h5", "choose-fc", example_profile())


def borings(job):
    return sum(isinstance(entry.body.get("answer"), TypedHole) for entry in job.runner.session.record.entries)


# Pz turns the default head's weight away from the tip by about atan(Pz/Py), with the rotation.
@pytest.mark.parametrize(("scenario", "angle_deg"), [("boring-head", 298), ("soft-fixture", 180)])
@pytest.mark.parametrize("seed", range(3))
def test_the_simulated_hole_ends_round_in_truth(tmp_path, scenario, angle_deg, seed):
    job = Job(tmp_path / "job.h5", "balance-two-planes", training_profile(scenario, seed))
    job.until()
    outcome = job.start("choose-fc").until()
    head, omega = job.bench.simulator.head, 4000 * np.pi / 30
    true_um = 1e6 * np.ptp(
        head.hole(head.loads(outcome.weights, "against-rotation", omega), omega, np.radians(range(360)))
    )
    assert true_um < 1.2 < outcome.report.values["before_um"]
    assert (outcome.report.verdict.status, outcome.weights[-1].angle_deg) == ("pass", pytest.approx(angle_deg, abs=20))


def test_a_round_first_hole_needs_no_weight(job):
    outcome = job.until(measure=gauge(1.0, 0.05))
    assert (str(outcome.headline), borings(job)) == ("Bore with no weight.", 1)


def test_the_job_ends_in_grams_and_a_place(job):
    outcome = job.until(measure=gauge(4, -0.06))
    assert str(outcome.headline) == "Bore with 66.7 g on the cutter tip's side, at the flange, on a radius of 70 mm."
    assert borings(job) == 3


def test_the_table_may_be_followed_instead(job):
    measure = gauge(4, -0.082)
    job.until("boring1.result", measure)
    assert job.give("table").until("boring2.result", measure).report.values["table.row"] == "2c"
    assert job.give("table").request.add[0].mass_g == 52.3
    assert job.until(measure=measure).report.verdict.status == "pass"


def test_the_mass_that_was_really_fitted_is_used(job):
    measure = gauge(4, -0.06)
    job.give((replace(job.until("boring2.fit", measure).add[0], mass_g=80),))
    assert job.until("boring3.fit", measure).add[0].mass_g == 66.7


def test_in_line_a_skewed_fixture_is_said_to_be_out_of_reach(job):
    job.until("setup.method")
    job.give("in-line")
    outcome = job.until(measure=gauge(2.1 + 2.1j, -0.08))
    assert (outcome.report.verdict.status, codes(outcome.report)) == ("fail", {"cannot-reach-limit"})
    assert (outcome.weights[0].mass_g, borings(job)) == (pytest.approx(26.25, abs=0.06), 3)


def test_a_weight_that_no_hole_was_bored_with_does_not_pass(job):
    job.until("boring3.result", gauge(4, -0.06, axes=False))
    outcome = job.give("finish").until()
    assert (outcome.report.verdict.status, borings(job)) == ("unconfirmed", 3)
    assert outcome.weights[0].mass_g == pytest.approx(66.7, abs=0.1)


def test_dirt_on_the_part_is_doubted(tmp_path):
    job = Job(tmp_path / "job.h5", "choose-fc")
    trace = job.bench.measure(job.until("boring1.trace"), 0)
    trace.deviation[100:103] -= 8
    assert (job.give(trace).request.options[0].key, codes(job.request.report)) == ("again", {"spike"})


def test_millimetres_taken_for_microns_do_not_pass(tmp_path):
    job = Job(tmp_path / "job.h5", "choose-fc")
    trace = job.bench.measure(job.until("boring1.trace"), 0)
    (notice,) = job.give(replace(trace, deviation=trace.deviation / 1000)).request.report.notices
    assert "too good" in str(notice.message)


@pytest.mark.parametrize("seed", range(30))
def test_whatever_is_chosen_there_are_eight_borings_at_most_and_no_weight_over_the_cap(tmp_path, seed):
    random = np.random.default_rng(seed)
    cap = random.choice([30, 100, 250])
    job = Job(tmp_path / "job.h5", "choose-fc", example_profile(a=("max_force_n = 250", f"max_force_n = {cap}")))
    measure = gauge(complex(*random.normal(0, 3, 2)), random.choice([0, 0.005, 0.05, -0.1]), axes=seed % 3)
    job.until("boring1.trace")
    while request := job.request:
        for weight in getattr(request, "add", ()):
            assert 0 < weight.mass_g * 70e-6 * (1800 * np.pi / 30) ** 2 <= cap
        if hasattr(request, "options"):
            assert len({option.key for option in request.options}) == len(request.options)
            job.give(str(random.choice([option.key for option in request.options])))
        else:
            job.give(measure(request)) if hasattr(request, "weights") else job.step()
    outcome = job.runner.outcome
    assert borings(job) <= 8
    if outcome.report.verdict and outcome.report.verdict.inside:
        assert measure(outcome).roundness_um <= 1.6


def simulated(tmp_path, scenario, seed=0, **changes):
    text = training_profile(scenario, seed).text
    for old, new in changes.values():
        text = text.replace(old, new)
    job = Job(tmp_path / "job.h5", "balance-two-planes", Profile.parse(text))
    job.until()
    return job.start("choose-fc")


def truly_um(job, weights):
    head, omega = job.bench.simulator.head, 4000 * np.pi / 30
    loads = head.loads(weights, job.bench.profile.file.angles, omega)
    return 1e6 * np.ptp(head.hole(loads, omega, np.radians(range(360))))


MIRRORED = ("law =", "mirrored_gauge = true\nlaw =")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("changes", "law", "status"),
    [
        ({}, "tensor", "pass"),
        ({"a": ("against-rotation", "with-rotation")}, "tensor", "pass"),
        ({"a": MIRRORED}, "mirrored", "pass"),
        ({"a": MIRRORED, "b": ("[roundness]", '[roundness]\nangles = "with-rotation"')}, "tensor", "pass"),
        ({"a": ('"tensor"', '"cos-alpha"')}, "cos-alpha", "fail"),
    ],
)
def test_a_skewed_fixture_under_each_law(tmp_path, seed, changes, law, status):
    job = simulated(tmp_path, "skewed-fixture", seed, **changes)
    offered = job.until("boring2.result")
    assert offered.options[0].key == "free"
    assert "not confirmed on a real machine" in str(offered.report.notices[-1].message)
    outcome = job.until()
    assert (outcome.report.values["law"], outcome.report.verdict.status) == (law, status)
    assert truly_um(job, outcome.weights) < (0.8 * truly_um(job, outcome.weights[:-1]) if status == "fail" else 0.5)


def test_the_soft_side_and_its_direction_are_those_of_the_simulated_head(tmp_path):
    job = simulated(tmp_path, "soft-fixture")
    found = job.until("findings").report.values
    spreads, axes = np.linalg.eigh(job.bench.simulator.head.part_compliance)
    assert (found["softer"], found["fixture_um_n"]) == ("fixture", pytest.approx(1e6 * np.ptp(spreads), rel=0.15))
    assert abs((found["fixture_soft_deg"] + np.degrees(np.arctan2(*axes[::-1, 1])) + 90) % 180 - 90) < 4


def test_the_table_alone_is_followed_through_rows_2e_and_3d(tmp_path):
    job = Job(tmp_path / "job.h5", "choose-fc", example_profile(a=("max_force_n = 250", "max_force_n = 300")))
    job.until("setup.method")
    outcome = job.give("table").until(measure=gauge(2.9, 0.0115 + 0j))
    rows = [
        entry.body["request"].report.values.get("table.row")
        for entry in job.runner.procedure.answers
        if "result" in entry.body["request"].id
    ]
    assert rows == ["1b", "2e", "3d"]
    assert (outcome.weights[0].angle_deg, outcome.report.verdict.inside) == (180, True)


def test_the_place_and_the_cut_are_asked_for_where_the_profile_has_them(tmp_path):
    cut = "cut = { depth_mm = 0.1, feed_mm = 0.04, diameter_mm = 30, coefficient = 2000, x = 1, y = 0.5 }"
    job = Job(
        tmp_path / "job.h5", "choose-fc", example_profile(a=("py_n = 50", f"{cut}\nother_radii_mm = {{ cutter = 10 }}"))
    )
    job.until("setup.place")
    job.give("cutter").give({"rpm": 1800, "depth_mm": 0.2, "feed_mm": 0.04})
    job.until("boring1.result", gauge(4, -0.01))
    weight = job.give("table").request.add[0]
    assert (weight.plane, weight.mass_g) == ("cutter", pytest.approx(80e6 / 10 / (1800 * np.pi / 30) ** 2, abs=0.5))


def test_the_same_trace_is_not_taken_for_the_next_hole(tmp_path):
    job = Job(tmp_path / "job.h5", "choose-fc")
    trace = job.bench.measure(job.until("boring1.trace"), 0)
    job.give(trace).until("boring2.trace")
    assert [option.key for option in job.give(trace).request.options] == ["again"]


def test_a_repeat_has_the_weight_of_its_hole_put_back(job):
    measure = gauge(4, -0.06)
    weights = job.until("boring3.trace", measure).weights
    job.until("boring3.result", measure)
    assert job.give("repeat").request.weights == weights
