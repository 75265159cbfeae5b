import numpy as np
import pytest

from assistant.session.replay import verify
from assistant.training.profiles import training_profile
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.recording import TypedHarmonics
from procedures.vibration.side_bands import find_side_bands
from tests.support.emulated import emulated
from tests.support.jobs import Job, example_profile
from tests.support.signals import codes, pulses, recording, spin

OMEGA = 4000 * np.pi / 30


def check_against_truth(job, head, runs, within_um):
    values = job.runner.outcome.report.values
    measured = [
        entry.body["request"] for entry in job.runner.procedure.answers if entry.body["request"].id.endswith("measure")
    ]
    assert [values[f"run{run}.force_n"] for run in range(runs + 1)] == pytest.approx(
        np.linspace(0, 200, runs + 1), abs=0.6
    )
    for run, request in enumerate(measured):
        truth = head.vibration(head.loads(request.weights, "against-rotation", OMEGA), OMEGA, "front")
        for order in (2, 3):
            assert values[f"run{run}.a{order}_um"] == pytest.approx(1e6 * abs(truth[order]), abs=within_um)
    assert verify(job.runner.session.record).matches is True


@pytest.mark.parametrize("scenario", ["boring-head", "worn-bearing"])
def test_the_curves_are_those_of_the_head(tmp_path, scenario):
    job = Job(tmp_path / "job.h5", "balance-two-planes", training_profile(scenario, 3))
    balanced = job.until().weights
    outcome = job.start("survey-harmonics").until()
    check_against_truth(job, job.bench.simulator.head, 4, 0.002)
    assert "a2 grows faster than the force." in map(str, outcome.report.lines)
    assert codes(outcome.report) == ({"side-bands"} if scenario == "worn-bearing" else set())
    assert outcome.weights == balanced


def test_by_analyzer(tmp_path):
    with emulated("keysight-35670a", scenario="worn-bearing") as (workshop, bench):
        job = Job(tmp_path / "job.h5", "survey-harmonics", bench.profile)
        outcome = job.give({"rpm": 4000, "force_n": 200, "runs": 2}).until()
        job.bench.close()
    check_against_truth(job, workshop.rig.machine.head, 2, 0.005)
    assert outcome.report.notices[-1].message.values["hz"] == pytest.approx(0.15 * 4000 / 60, abs=0.4)


@pytest.mark.parametrize("cap_n", [61, 80, 97, 133, 150])
def test_the_last_weight_is_rounded_down_to_the_cap(tmp_path, cap_n):
    profile = example_profile(a=("max_force_n = 250", f"max_force_n = {cap_n}"))
    job = Job(tmp_path / "job.h5", "survey-harmonics", profile)
    outcome = job.until(None, lambda request: TypedHarmonics(0.1, 0.05))
    assert 0.99 * cap_n < outcome.report.values["run4.force_n"] <= cap_n


def test_typed_and_stopped_early_under_a_low_cap(tmp_path):
    job = Job(tmp_path / "job.h5", "survey-harmonics", example_profile(a=("max_force_n = 250", "max_force_n = 80")))
    job.until(
        "run2.result", lambda request: TypedHarmonics(0.1 + 0.02 * sum(each.mass_g for each in request.weights), 0.05)
    )
    outcome = job.give("stop").until()
    assert outcome.report.values["run2.force_n"] == pytest.approx(40, abs=0.1)
    assert list(map(str, outcome.report.lines[-2:])) == ["a2 grows in step with the force.", "a3 does not grow."]


@pytest.mark.parametrize("seed", range(12))
def test_side_bands_of_a_known_modulation_and_none_without(seed):
    random = np.random.default_rng(seed)
    _, turns = spin(seconds=4)
    angle, per_turn = 2 * np.pi * turns, random.uniform(0.06, 0.4)
    steady = np.cos(angle) + 0.05 * np.cos(1.3 * angle) + random.normal(0, 0.05, len(angle))
    for depth in (0, 0.4):
        samples = steady + 0.3 * (1 + depth * np.cos(per_turn * angle)) * np.cos(2 * angle)
        channel = analyse_vibration(recording(samples, pulses(turns))).channels[0]
        found = [(each.order, each.offset, each.share) for each in find_side_bands(channel, from_analyzer=False)]
        assert found == [(2, pytest.approx(per_turn, abs=0.011), pytest.approx(0.2, abs=0.04))] * bool(depth)
