from dataclasses import replace

import numpy as np
import pytest

from assistant.machines.profile import Profile
from assistant.training.profiles import training_profile
from procedures.core.errors import SpindlewiseError
from tests.support.jobs import Job, example_profile
from tests.support.meters import APART, meter, true_vibration_um
from tests.support.signals import codes, polar


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "job.h5", "balance-two-planes")


@pytest.fixture
def typed_job(tmp_path):
    return Job(tmp_path / "job.h5", "balance-two-planes", example_profile())


@pytest.mark.parametrize("angles", ["against-rotation", "with-rotation"])
@pytest.mark.parametrize("seed", range(4))
def test_the_simulated_head_ends_balanced_in_truth(tmp_path, angles, seed):
    profile = Profile.parse(training_profile(seed=seed).text.replace("against-rotation", angles))
    job = Job(tmp_path / "job.h5", "balance-two-planes", profile)
    outcome = job.until()
    assert outcome.report.verdict.status == "pass"
    assert true_vibration_um(job, ()) == pytest.approx(outcome.report.values["before"], rel=0.02)
    assert true_vibration_um(job, outcome.weights) < 0.05 * true_vibration_um(job, ())
    assert {weight.purpose for weight in outcome.weights} == {"correction"}


@pytest.mark.parametrize("phase", ["lag", "lead"])
def test_typed_readings(tmp_path, phase):
    job = Job(tmp_path / "job.h5", "balance-two-planes", example_profile(a=('phase = "lag"', f'phase = "{phase}"')))
    outcome = job.until(measure=meter([2, polar(3, 45)], APART, lead=phase == "lead"))
    assert [(each.mass_g, each.angle_deg) for each in outcome.weights] == [(5, 90), (6, 225)]


def test_the_trial_that_was_really_fitted_is_used(typed_job):
    measure = meter([2, 3], APART)
    (suggested,) = typed_job.until("trial1.fit", measure).add
    typed_job.give((replace(suggested, mass_g=4, angle_deg=130),))
    assert typed_job.until("correction.advice", measure).report.values["front.mass_g"] == pytest.approx(5)


def test_a_correction_that_falls_short_is_trimmed(typed_job):
    outcome = typed_job.until(measure=meter([2, 3], APART, error=0.8))
    assert [each.mass_g for each in outcome.weights[:2]] == [5, 6]
    # The check run has shown that weights do less than the trials said; 1.25 g is needed.
    assert 1 < outcome.weights[2].mass_g < 1.25
    assert outcome.report.values["after"] < 0.1


def test_a_correction_that_makes_it_worse_is_not_trimmed(typed_job):
    outcome = typed_job.until(measure=meter([2, 3], APART, error=-1))
    assert (outcome.report.verdict.status, len(outcome.weights)) == ("fail", 2)
    assert "no-improvement" in codes(outcome.report)


def test_a_trial_that_does_nothing_gives_no_correction_and_comes_off_again(typed_job):
    measure = meter([2, 3], {"front": [1e-4, 0]})
    assert [option.key for option in typed_job.until("trial1.result", measure).options] == ["heavier", "stop"]
    assert [weight.purpose for weight in typed_job.until("refit", measure).take_off] == ["trial"]
    outcome = typed_job.until()
    assert (outcome.weights, outcome.report.verdict.status) == ((), "fail")


def test_planes_that_act_alike_are_not_advised(typed_job):
    measure = meter([2, 2.1], {"front": [0.4, 0.4], "rear": [0.4, 0.45]})
    advice = typed_job.until("correction.advice", measure)
    assert (advice.options[0].key, codes(advice.report)) == ("stop", {"dependent-planes"})


def test_a_correction_over_the_cap_is_refused(tmp_path):
    job = Job(tmp_path / "job.h5", "balance-two-planes", example_profile(a=("max_force_n = 250", "max_force_n = 20")))
    advice = job.until("correction.advice", meter([2, 3], APART))
    assert [option.key for option in advice.options] == ["stop"]
    assert "cap of 20 N" in str(advice.report.notices[0].message)


def test_a_typed_weight_over_the_cap_and_a_speed_over_the_limit_are_refused(job):
    with pytest.raises(SpindlewiseError, match="at most 5000"):
        job.give({"rpm": 8000, "limit": 0.1, "grade": 1, "rotor_mass_kg": 12})
    request = job.until("trial1.fit")
    assert request.needs_standstill
    with pytest.raises(SpindlewiseError, match="Do not start"):
        job.give((replace(request.add[0], mass_g=32),))


def test_one_plane_says_when_it_cannot_do_enough(tmp_path):
    job = Job(tmp_path / "job.h5", "balance-one-plane", example_profile())
    job.until("setup.plane")
    job.give("rear")
    outcome = job.until(measure=meter([0.1, 3], APART))
    assert [(each.plane, each.mass_g, each.angle_deg) for each in outcome.weights] == [("rear", 6, 180)]
    job.start("balance-one-plane").give("same").give("rear")
    assert codes(job.until("correction.advice", meter([2, 6], APART)).report) == {"cannot-reach-limit"}


def test_a_spindle_inside_its_limit_is_left_alone(typed_job):
    outcome = typed_job.until(measure=meter([0.1, 0.1], APART))
    assert (outcome.weights, outcome.report.verdict.status) == ((), "pass")


def with_front(recording, samples):
    return replace(recording, channels=(replace(recording.channels[0], samples=samples), recording.channels[1]))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda each: with_front(each, np.clip(each.channels[0].samples, -0.3, 0.3)),
        lambda each: with_front(each, 0 * each.channels[0].samples),
        lambda each: replace(each, tach=None),
        lambda each: replace(each, channels=(replace(each.channels[0], unit="V"), each.channels[1])),
    ],
    ids=["clipped", "dead", "no tach", "volts"],
)
def test_a_bad_signal_cannot_be_used(job, spoil):
    job.give(spoil(job.bench.measure(job.until("first.measure"), 0)))
    assert [option.key for option in job.request.options] == ["again"]
    assert job.request.report.lines == ()
    assert job.give("again").request.id == "first.measure.2"


def test_a_sensor_that_fell_off_does_not_pass_for_a_balanced_spindle(job):
    recording = job.bench.measure(job.until("check1.measure"), 0)
    job.give(with_front(recording, np.random.default_rng(0).normal(0, 1e-3, len(recording.tach.samples))))
    assert (job.request.options[0].key, codes(job.request.report)) == ("again", {"sensor-quiet"})


def test_a_run_at_another_speed_is_doubted(job):
    job.give(job.bench.measure(replace(job.until("trial1.measure"), rpm=3800), 0))
    assert codes(job.request.report) == {"speeds-differ"}


def test_a_later_balancing_does_not_cancel_the_fc_weight(job):
    job.until()
    weights = job.start("choose-fc").until().weights
    job.start("balance-two-planes")
    assert job.until("refit").take_off == weights[-1:]
    assert job.give(()).until("refit").put_back == weights[-1:]
    assert job.until().weights == weights
