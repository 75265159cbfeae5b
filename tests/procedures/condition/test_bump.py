import numpy as np
import pytest

from procedures.condition.bump import bump_test
from procedures.core.errors import SpindlewiseError
from procedures.vibration.recording import Channel, Recording
from procedures.vibration.run_up import analyse_run_up
from tests.support.conditions import random_bump, soft_blows, struck

MODES = [(212, 0.03, 10), (640, 0.015, 4)]
THREE = [(0.5, 100), (1.6, 80), (2.7, 90)]
TIMES = np.arange(4 * 12800) / 12800


def analysed(response, force=None):
    channels = [Channel("a", "m/s2", response), *([] if force is None else [Channel("force", "N", force)])]
    return bump_test(Recording(12800, tuple(channels)))


def found(test):
    return [(mode.hz, mode.damping) for mode in test.modes]


def approximately(modes):
    return [(pytest.approx(hz, rel=0.003), pytest.approx(damping, rel=0.06)) for hz, damping, _kg in modes]


@pytest.mark.parametrize("has_force", [False, True])
def test_frequencies_damping_and_stiffness(has_force):
    response, force = struck(MODES, THREE)
    test = analysed(response + 9.81, force if has_force else None)
    assert (test.good_hits, found(test), test.notices) == (3, approximately(MODES), ())
    stiffness = [pytest.approx(kg * (2 * np.pi * hz) ** 2 / 1e6, rel=0.06) for hz, _damping, kg in MODES]
    assert [mode.stiffness_n_um for mode in test.modes] == (stiffness if has_force else [None, None])


@pytest.mark.parametrize("has_force", [False, True])
@pytest.mark.parametrize("delay_s", [0.02, 0.06, 0.15])
def test_a_double_hit_is_left_out(has_force, delay_s):
    response, force = struck(MODES, [*THREE, (1.6 + delay_s, 30)])
    test = analysed(response, force if has_force else None)
    assert ([hit.flaw for hit in test.hits], found(test)) == ([None, "double", None], approximately(MODES))


@pytest.mark.parametrize(
    ("hz", "contact_s", "second_s"), [(200, 0.006, None), (120, 0.001, 0.006), (120, 0.001, 0.012)]
)
def test_the_peaks_of_a_soft_or_bouncing_blow_are_no_modes(hz, contact_s, second_s):
    blows = THREE + [(at + second_s, 0.6 * newtons) for at, newtons in THREE if second_s]
    response = struck([(hz, 0.03, 20)], [*blows, (3.5, 90)], contact_s=contact_s)[0]
    assert [mode.hz for mode in analysed(response).modes] == [pytest.approx(hz, rel=0.01)]


def test_soft_blows_on_stiff_structures_give_the_mode_or_none():
    assert {soft_blows(seed) for seed in range(30)} == {"right", "no mode", "refused"}


def test_two_modes_that_beat_are_no_double_hit():
    modes = [(200, 0.008, 10), (215, 0.008, 10)]
    test = analysed(struck(modes, THREE)[0])
    assert (test.good_hits, found(test)) == (3, approximately(modes))


def test_a_clipped_hit_is_left_out_and_a_coarse_one_is_not():
    response = struck(MODES, [*THREE, (3.4, 200)])[0]
    step = np.abs(response).max() / 200
    test = analysed(np.clip(np.round(response / step), -127, 127) * step)
    assert [hit.flaw for hit in test.hits] == [None, None, None, "clipped"]


def test_coarse_steps_a_soft_blow_and_a_hit_at_the_very_end_make_no_mode():
    mode = [(120, 0.03, 20)]
    clean = struck(mode, THREE, noise=1e-4)[0]
    soft = struck([*mode, (900, 0.02, 20)], THREE, contact_s=0.006)[0]
    for response in (np.round(12 * clean / np.abs(clean).max()), soft, struck(mode, [*THREE, (3.98, 90)])[0]):
        test = analysed(response)
        assert (test.good_hits, [own.hz for own in test.modes if own.hz < 890]) == (3, [pytest.approx(120, rel=0.01)])


def test_hum_and_a_neighbour_are_no_modes():
    response = struck(MODES, THREE)[0]
    steady = 0.02 * np.abs(response).max() * (np.sin(2 * np.pi * 50 * TIMES) + np.sin(2 * np.pi * 397 * TIMES))
    assert [mode.hz for mode in analysed(response + steady).modes] == pytest.approx([212, 640], rel=0.005)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.random.default_rng(0).normal(size=len(TIMES)), "No hit was found"),
        (np.sin(300 * TIMES), "No hit was found"),
        (np.sin(300 * TIMES) * (TIMES > 1), "No hit was found"),
        (np.sin(314 * TIMES) * (np.abs(TIMES - 1) < 0.15) + 1e-3 * np.sin(9e4 * TIMES**2), "No hit was found"),
        (0 * TIMES, "No sensor gives a signal"),
        (struck(MODES, [(0.5, 100), (0.55, 60)])[0], "No hit can be used"),
    ],
)
def test_with_no_good_hit_there_is_no_result(samples, cause):
    with pytest.raises(SpindlewiseError, match=cause):
        analysed(samples)


def test_random_structures():
    assert {random_bump(seed) for seed in range(12)} == {"right"}


@pytest.mark.parametrize(("has_resonance", "speeds"), [(False, []), (True, [1800])])
def test_hum_that_a_coast_down_passes_is_no_resonance(has_resonance, speeds):
    times = np.arange(20 * 4000) / 4000
    hz = 70 - 3 * times
    angle = 2 * np.pi * np.cumsum(hz) / 4000
    gain = 1 / (1 - (hz / 30) ** 2 + 0.1j * hz / 30) if has_resonance else 1
    samples = np.real(gain * (hz / 70) ** 2 * np.exp(1j * angle)) + 0.6 * np.sin(2 * np.pi * 50 * times)
    tach = Channel("tach", "V", np.clip(10 * np.sin(angle), 0, 1))
    swept = analyse_run_up(Recording(4000, (Channel("a", "um", samples),), tach))
    assert [resonance.rpm for resonance in swept.resonances] == pytest.approx(speeds, rel=0.02)
