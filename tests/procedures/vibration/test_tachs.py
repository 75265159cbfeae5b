"""Tachs that are not one clean pulse a turn."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.pulse_shapes import has_pulses
from procedures.vibration.run_up import analyse_run_up
from tests.support.signals import ORDERS, codes, polar, pulses, recording, spin, vibration
from tests.support.troubled_signals import several_pulses

RATE = 12_000
TIMES, TURNS = spin(seconds=1.2, rate=RATE, drift=0.01)
NOISE = np.random.default_rng(0).normal(0, 1, len(TURNS))


def analysed(tach, pulses=1, samples=None, **options):
    measured = recording(vibration(TURNS) + 0.01 * NOISE if samples is None else samples, tach, RATE)
    return analyse_vibration(replace(measured, tach_pulses=pulses), **options)


def first(result):
    return result.channels[0].orders[0].vector


def pick_up(half_width=0.0, edge=0.012):
    """The rate of change of the flux under a key whose middle is at the mark."""
    past = (TURNS + 0.5) % 1 - 0.5
    flux = np.tanh((past + half_width + edge) / edge) - np.tanh((past - half_width - edge) / edge)
    return np.gradient(flux) / np.gradient(flux).max()


def ac_coupled(duty, hz, stages=1):
    longer = np.concatenate([TURNS[0] + (TURNS[1] - TURNS[0]) * np.arange(-RATE, 0), TURNS])
    tach = pulses(longer, duty, 0.005) if duty < 0.7 else 5 - pulses(longer - duty, 1 - duty, 0.005)
    for _ in range(stages):
        tach = lfilter(*butter(1, hz, "highpass", fs=RATE), tach)
    return tach[RATE:] + 0.01 * NOISE


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("half_width", "noise"), [(0, 0), (0, 0.04), (0.06, 0.02)])
def test_a_magnetic_pick_up_is_timed_at_its_zero_crossing_whichever_way_it_is_wired(sign, half_width, noise):
    result = analysed(sign * pick_up(half_width) + noise * NOISE + 0.3, edge="rising")
    assert (result.pulse.shape, codes(result)) == ("magnetic", set())
    assert first(result) == pytest.approx(ORDERS[0], abs=0.01)


@pytest.mark.parametrize(("hz", "stages"), [(1, 1), (5, 1), (20, 1), (10, 2), (150, 1)])
@pytest.mark.parametrize("duty", [0.03, 0.25, 0.5])
def test_an_ac_coupled_mark_of_any_width_is_timed_at_its_step(hz, stages, duty):
    result = analysed(ac_coupled(duty, hz, stages))
    assert first(result) == pytest.approx(ORDERS[0], abs=0.01)
    assert codes(result) == ({"tach-polarity"} if duty > 0.2 else set())
    assert has_pulses(ac_coupled(duty, hz, stages), 0.7)


@pytest.mark.parametrize(("duty", "sign", "edge"), [(0.75, 1, "rising"), (0.5, -1, "falling"), (0.05, -1, None)])
def test_a_stated_edge_settles_the_polarity_and_a_short_mark_shows_its_own(duty, sign, edge):
    result = analysed(sign * ac_coupled(duty, 20), edge=edge)
    assert (first(result), codes(result)) == (pytest.approx(ORDERS[0], abs=0.01), set())


def test_a_vibration_is_no_tach_of_any_shape():
    assert not any(has_pulses(samples, 0.7) for samples in (vibration(TURNS), NOISE, np.cos(2 * np.pi * TURNS)))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 6, 12])
@pytest.mark.parametrize("stated", [False, True])
def test_several_pulses_a_turn_are_counted(count, stated):
    assert all(several_pulses(seed, count, stated=stated) for seed in range(3))


def test_the_cause_is_named_in_place_of_a_well_balanced_rotor():
    result = analysed(pulses(6 * TURNS, 0.3, 0.1), rpm=1470)
    assert codes(result) == {"tach-pulses", "wrong-speed"}
    assert "gives 6 pulses a turn" in str(result.notices[0].message)


def test_a_tone_at_half_the_speed_does_not_impugn_a_tach_that_meets_the_stated_speed():
    samples = vibration(TURNS) + np.cos(np.pi * TURNS) + 0.01 * NOISE
    assert "tach-pulses" in codes(analysed(pulses(TURNS), samples=samples))
    assert "tach-pulses" not in codes(analysed(pulses(TURNS), samples=samples, rpm=1500))


@pytest.mark.parametrize("tach", [pulses(12 * TURNS, 0.3, 0.1), np.sin(24 * np.pi * TURNS)], ids=["encoder", "gear"])
def test_pulses_that_are_all_alike_give_amplitudes_and_no_phase(tach):
    result = analysed(tach, 12)
    assert (result.rpm, result.edge, codes(result)) == (pytest.approx(1470, rel=1e-3), None, {"no-phase"})
    assert [order.amplitude for order in result.channels[0].orders[:3]] == pytest.approx(np.abs(ORDERS), abs=0.005)
    assert result.channels[0].orders[0].phase_deg is None


def test_a_break_in_an_encoders_pulses_does_not_cancel_the_amplitude():
    tach = np.where(np.abs(TURNS - 22.3) < 0.77, 0, pulses(12 * TURNS, 0.3, 0.1))
    assert abs(first(analysed(tach, 12))) == pytest.approx(1, abs=0.005)


TEETH = pulses(12 * TURNS, 0.3, 0.1)


@pytest.mark.parametrize(
    ("tach", "count"),
    [
        (np.where(np.abs((TURNS + 0.5) % 1 - 0.43) < 0.04, 0, TEETH), 12),
        (np.where(np.abs((TURNS + 0.5) % 1 - 0.43) < 0.04, 0, TEETH), 11),
        (np.where(np.abs((TURNS + 0.5) % 1 - 0.39) < 0.08, 0, TEETH), 12),
        (np.maximum(TEETH, pulses(TURNS, 0.06, 0.1 / 12)), 12),
        (pulses(6 * TURNS - 0.4, 0.2, 0.06) + pulses(TURNS, 0.02, 0.01), 6),
        (pulses(TURNS) + pulses(TURNS - 0.3), 2),
    ],
    ids=["missing tooth", "not counted", "two missing", "wider tooth", "tape among bolts", "uneven marks"],
)
@pytest.mark.parametrize("start", [0, 170, 333])
def test_one_pulse_that_differs_gives_the_phase_wherever_the_recording_starts(tach, count, start):
    result = analysed(tach[start:], count, vibration(TURNS)[start:])
    assert (first(result), codes(result)) == (pytest.approx(ORDERS[0], abs=0.01), set())


@pytest.mark.parametrize(("true", "told"), [(12, 11), (60, 59), (12, 13)])
def test_a_count_that_is_off_by_one_is_not_put_down_to_a_neighbour(true, told):
    result = analysed(np.sin(2 * np.pi * true * TURNS), told, rpm=1470)
    assert (result.pulse_count.pulses, "beat" in codes(result)) == (true, False)


def test_three_teeth_with_one_missing():
    result = analysed(pulses(TURNS, 0.05) + pulses(TURNS - 1 / 3, 0.05), 3)
    assert first(result) == pytest.approx(ORDERS[0], abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pick_up_that_hardly_rests_is_still_timed_at_its_quick_crossing(sign):
    past = ((TURNS + 0.5) % 1 - 0.5) / 0.15
    assert first(analysed(sign * past * np.exp(-(past**2) / 2))) == pytest.approx(ORDERS[0], abs=0.02)


def run_up(tach):
    times = np.arange(60_000) / 10_000
    hz = 10 + 15 * times
    turns = np.cumsum(hz) / 10_000
    response = (hz / 30) ** 2 / (1 - (hz / 30) ** 2 + 0.1j * hz / 30)
    samples = np.real(response * np.exp(2j * np.pi * turns)) + np.random.default_rng(0).normal(0, 0.02, len(times))
    return analyse_run_up(recording(samples, tach(turns, hz), 10_000))


def test_a_run_up_follows_a_pick_up_whose_voltage_grows_with_the_speed():
    def growing(turns, hz):
        past = ((turns + 0.5) % 1 - 0.5) / 0.03
        return -hz * past * np.exp(-(past**2) / 2)

    assert [resonance.rpm for resonance in run_up(growing).resonances] == pytest.approx([1800], rel=0.04)


def test_a_run_up_notices_several_pulses_a_turn():
    assert "give 3 pulses" in str(run_up(lambda turns, _: pulses(3 * turns, 0.3, 0.1)).notices[0].message)
    assert "tach-pulses" not in codes(run_up(lambda turns, _: pulses(turns)))


def test_a_repair_that_comes_round_like_clockwork_shows_the_count():
    tach = pulses(6 * TURNS - 0.4, 0.2, 0.06) + pulses(TURNS, 0.02, 0.01)
    assert analysed(tach, samples=NOISE).pulse_count.pulses == 6


def test_too_many_pulses_for_the_sample_rate_are_a_suspected_cause():
    with pytest.raises(SpindlewiseError, match="--pulses"):
        analysed(np.sin(200 * np.pi * TURNS))


@pytest.mark.parametrize("seed", range(6))
def test_speed_ripple_is_no_fault_of_the_tach(seed):
    random = np.random.default_rng(seed)
    times = np.arange(2000) / 952
    ripple = random.uniform(0.03, 0.07) * np.sin(2 * np.pi * (random.uniform(3, 8) * times + random.random()))
    turns = np.cumsum(31.5 * (1 + ripple)) / 952
    result = analyse_vibration(recording(vibration(turns, [polar(100, 30)]), (turns % 1 > 0.12).astype(float), 952))
    assert not any(code.startswith("tach") for code in codes(result))
    assert first(result) == pytest.approx(polar(100, 30), abs=4)
