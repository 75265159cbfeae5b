"""The speed with no tach, and a 1x that does not hold still."""

import numpy as np
import pytest

from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.recording import Channel, Recording, Spectrum
from procedures.vibration.spectra import analyse_spectrum
from tests.support.signals import codes, polar, pulses, recording, spin, vibration
from tests.support.troubled_signals import TACHLESS_KINDS, beside_1x, tachless


def noise(count, size):
    return np.random.default_rng(3).normal(0, size, count)


@pytest.mark.parametrize("kind", TACHLESS_KINDS)
def test_no_speed_is_silently_wrong(kind):
    outcomes = [tachless(seed, kind) for seed in range(9)]
    assert "wrong" not in outcomes
    assert sum(outcome.startswith("right") for outcome in outcomes) >= 8


def test_a_cutter_on_the_mains_is_found_by_its_teeth_and_is_said_to_be_there():
    times, turns = spin(2998, 5, 1650)
    samples = vibration(turns, [0.09, 0, 0, 0.5]) + 0.02 * np.cos(2 * np.pi * 51 * times) + noise(len(times), 0.1)
    result = analyse_vibration(recording(samples, None, 1650), rpm=3000)
    assert (result.rpm, codes(result)) == (pytest.approx(2998, abs=1), {"no-tach", "mains-overlap"})
    assert [result.channels[0].orders[n].amplitude for n in (0, 3)] == pytest.approx([0.09, 0.5], rel=0.05)


@pytest.mark.parametrize(("noise_size", "rpm", "code"), [(9, 6000, "speed-unsure"), (0.5, 6480, "speed-not-as-stated")])
def test_a_lone_line_8_percent_away_is_taken_only_if_it_is_most_of_the_vibration(noise_size, rpm, code):
    times = np.arange(8000) / 4000
    samples = 3 * np.cos(2 * np.pi * 108 * times) + noise(8000, noise_size)
    result = analyse_vibration(recording(samples, None, 4000), rpm=6000)
    assert (result.rpm, code in codes(result)) == (pytest.approx(rpm, abs=5), True)


@pytest.mark.parametrize("ratio", [0.91, 0.96, 1.1])
def test_a_tall_foreign_line_is_not_followed_into_1x(ratio):
    times, turns = spin(4000, 6, 2000)
    samples = vibration(turns) + 3 * np.cos(2 * np.pi * ratio * turns) + noise(len(times), 0.2)
    result = analyse_vibration(recording(samples, None, 2000), rpm=4000)
    assert [order.amplitude for order in result.channels[0].orders[:2]] == pytest.approx([1, 0.3], abs=0.04)


def test_a_stated_speed_that_is_twice_the_true_one_is_doubted():
    assert "half-order" in codes(
        analyse_vibration(recording(vibration(spin()[1]) + noise(10_000, 0.1), None), rpm=2940)
    )


def test_columns_that_are_no_sensors_have_no_say():
    times, turns = spin(4000, 3, 1650)
    held, smooth = np.floor(times * 10) % 7, np.cos(2 * np.pi * 64 * times) + np.cos(2 * np.pi * 128 * times)
    sensor = Channel("x", "g", vibration(turns, [0, 0, 0, 2]) + noise(len(times), 0.1))
    result = analyse_vibration(
        Recording(1650, (Channel("held", "g", held), Channel("load", None, smooth), sensor)), rpm=4000
    )
    assert (result.rpm, "not-a-sensor" in codes(result)) == (pytest.approx(4000, abs=1), True)
    assert codes(result).isdisjoint({"dead-sensor", "speed-unsure"})


def test_a_cutter_that_leaves_the_part_does_not_drag_the_speed():
    times, turns = spin(4000, 6, 2000, drift=0.002)
    cutting = (np.abs(times - 3) > 0.5) & (np.abs(times - 3) < 2.3)
    samples = vibration(turns, [0.05]) + cutting * 3 * np.cos(16 * np.pi * turns) + noise(len(times), 0.1)
    result = analyse_vibration(recording(samples, None, 2000), rpm=4000)
    assert result.rpm == pytest.approx(4000, abs=2)
    assert result.channels[0].orders[0].amplitude == pytest.approx(0.05, rel=0.1)


def test_in_a_spectrum_the_family_beats_a_taller_foreign_line():
    hz = np.arange(801) * 0.5
    lines = sum(size * np.exp(-(((hz - at) / 0.9) ** 2)) for at, size in {40: 0.3, 80: 0.2, 120: 0.1, 43.3: 1}.items())
    result = analyse_spectrum(Spectrum("x", "g", hz, lines + 0.001), 2400)
    assert (result.rpm, result.channels[0].orders[0].amplitude) == pytest.approx((2400, 0.3), rel=0.01)


@pytest.mark.parametrize("kind", ["neighbour", "rumble"])
def test_few_readings_beside_a_trouble_are_silently_wrong(kind):
    assert [beside_1x(seed, kind) for seed in range(160)].count("wrong") < 8


def test_a_recording_too_short_for_the_test_of_wander_is_called_too_short():
    for turn_count in range(7, 14):
        times, turns = spin(1860, (turn_count + 1) * 60 / 1860, 3100)
        samples = vibration(turns) + 0.3 * np.cos(2 * np.pi * 31.4 * times) + noise(len(times), 0.01)
        assert codes(analyse_vibration(recording(samples, pulses(turns), 3100))) & {"wandering", "too-few-turns"}


def test_steady_readings_are_not_said_to_wander():
    assert {beside_1x(seed, "steady") for seed in range(60)} == {"right"}


@pytest.mark.parametrize("offset", [-0.02, 0.008])
def test_a_neighbour_that_beats_through_is_named_and_taken_out(offset):
    times, turns = spin(1860, 3.3, 3100)
    neighbour = 0.3 * np.cos(2 * np.pi * 31 * (1 + offset) * times + 1)
    result = analyse_vibration(recording(vibration(turns) + neighbour + noise(len(times), 0.05), pulses(turns), 3100))
    (notice,) = result.notices
    assert (notice.code, f"at {1860 * (1 + offset):.0f} rpm" in str(notice.message)) == ("beat", True)
    assert result.channels[0].orders[0].vector == pytest.approx(polar(1, 40), abs=0.005)


def test_a_1x_that_follows_the_speed_steeply_is_put_down_to_a_resonance():
    times = np.arange(12_000) / 4000
    ratio = 1 + 0.002 * np.sin(2 * np.pi * 0.55 * times)
    turns = np.cumsum(35 * ratio) / 4000
    response = 0.06 / (1 - ratio**2 + 0.06j * ratio)
    samples = np.real(response * np.exp(2j * np.pi * turns)) + noise(len(times), 0.02)
    assert codes(analyse_vibration(recording(samples, pulses(turns), 4000))) == {"near-resonance"}
