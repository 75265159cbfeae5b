import numpy as np
import pytest

from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import in_unit
from tests.support.signals import ORDERS, codes, polar, pulses, recording, spin, vibration

TIMES, TURNS = spin()
CLEAN, TACH = vibration(TURNS), pulses(TURNS)


def vectors(result):
    return np.array([order.vector for order in result.channels[0].orders[:3]])


def noise(seed, size=1.0, count=10_000):
    return np.random.default_rng(seed).normal(0, size, count)


@pytest.mark.parametrize("seed", range(25))
def test_any_speed_rate_and_orders_are_recovered(seed):
    random = np.random.default_rng(seed)
    rpm = random.uniform(300, 24000)
    rate = rpm / 60 * np.exp(random.uniform(np.log(14), np.log(900)))
    orders = polar(random.uniform(0.1, 1, 3), random.uniform(0, 360, 3))
    _, turns = spin(rpm, 40 * 60 / rpm, rate, start=random.random())
    tach = pulses(turns, 0.35, max(0.02, 2.5 * rpm / 60 / rate))
    result = analyse_vibration(recording(vibration(turns, orders) + random.normal(0, 50), tach, rate))
    assert result.rpm == pytest.approx(rpm, rel=1e-5)
    assert vectors(result) == pytest.approx(orders, abs=1e-3)
    assert codes(result) == set()


def test_higher_orders_stop_below_half_the_sample_rate():
    _, turns = spin(rate=500)
    samples = vibration(turns, [0, 0, 0, 0, 0, 0, polar(1, 30)])
    orders = analyse_vibration(recording(samples, pulses(turns, 0.4, 0.15), 500), orders=50).channels[0].orders
    assert len(orders) == 9
    assert orders[6].vector == pytest.approx(polar(1, 30), abs=0.01)


@pytest.mark.parametrize("drift", [0.02, -0.1, 0.4])
def test_speed_drift(drift):
    _, turns = spin(drift=drift)
    result = analyse_vibration(recording(vibration(turns), pulses(turns)))
    assert vectors(result) == pytest.approx(ORDERS, abs=1e-3)
    assert codes(result) == ({"unsteady-speed"} if abs(drift) > 0.03 else set())


@pytest.mark.parametrize(
    ("rpm", "hum_hz"), [(1470, 50), (1470, 60), (2930, 50.1), (3650, 59.9), (1950, 100), (960, 50)]
)
def test_hum_three_times_the_signal_is_taken_out(rpm, hum_hz):
    _, turns = spin(rpm)
    samples = vibration(turns) + 3 * np.sin(2 * np.pi * hum_hz * TIMES + 1) + noise(1, 0.02)
    result = analyse_vibration(recording(samples, pulses(turns, flank=0.04)))
    assert vectors(result) == pytest.approx(ORDERS, abs=3e-3)
    assert result.channels[0].hum_removed_hz == pytest.approx([hum_hz], abs=0.01)
    assert codes(result) == set()


@pytest.mark.parametrize("rpm", [2990, 2995, 3004, 3012])
def test_hum_too_near_an_order_is_named_and_is_in_the_uncertainty(rpm):
    _, turns = spin(rpm)
    samples = vibration(turns) + 0.3 * np.sin(2 * np.pi * 50 * TIMES) + noise(1, 0.02)
    result = analyse_vibration(recording(samples, pulses(turns, flank=0.04)))
    assert "mains-overlap" in codes(result)
    assert abs(vectors(result)[0] - ORDERS[0]) < 2 * result.channels[0].orders[0].uncertainty


def test_an_order_right_on_the_known_mains_is_named():
    _, turns = spin(1500)
    measured = recording(vibration(turns), pulses(turns))
    assert codes(analyse_vibration(measured, mains_hz=50)) == {"mains-overlap"}
    assert codes(analyse_vibration(measured, mains_hz=60)) == set()


def test_a_creeping_offset():
    assert vectors(analyse_vibration(recording(CLEAN + 100 + 20 * TIMES, TACH))) == pytest.approx(ORDERS, abs=1e-3)


@pytest.mark.parametrize(
    ("tach", "edge"),
    [
        (5 - TACH, "falling"),
        (-TACH - 12, "falling"),
        (pulses(TURNS, duty=0.52), "rising"),
        (TACH + noise(2, 0.3), "rising"),
        ((TURNS % 1 < 0.012).astype(float), "rising"),
    ],
    ids=["active-low", "negative", "square", "noisy", "narrow"],
)
def test_kinds_of_tach(tach, edge):
    result = analyse_vibration(recording(CLEAN, tach))
    assert (result.edge, codes(result)) == (edge, set())
    assert vectors(result) == pytest.approx(ORDERS, abs=5e-3)


def test_a_digital_tach_is_timed_to_a_fraction_of_a_sample():
    _, turns = spin(rpm=3530, seconds=4, rate=950)
    result = analyse_vibration(recording(vibration(turns), (turns % 1 < 0.2).astype(float), 950))
    # Edges taken as they are would lose 5 % of the third order.
    assert abs(vectors(result)) == pytest.approx(np.abs(ORDERS), rel=0.015)


def test_a_tach_locked_to_the_sample_clock_widens_the_phase_uncertainty():
    _, turns = spin(rpm=3000, rate=1000, start=0.045)
    first = analyse_vibration(recording(vibration(turns), (turns % 1 < 0.2).astype(float), 1000)).channels[0].orders[0]
    assert 5 < abs(first.phase_deg - 40) < 2 * first.phase_uncertainty_deg


@pytest.mark.parametrize("seed", range(30))
def test_missed_and_extra_pulses(seed):
    random = np.random.default_rng(seed)
    _, turns = spin(drift=random.uniform(-0.02, 0.02))
    tach = pulses(turns)
    for turn in random.choice(np.arange(3, 47), random.integers(1, 7), replace=False):
        tach[np.abs(turns - turn) < 0.15] = 0
    for place in random.choice(np.arange(3, 47), random.integers(1, 9), replace=False):
        tach[np.abs(turns - place - random.uniform(0.2, 0.8)) < 0.01] = 5
    result = analyse_vibration(recording(vibration(turns), tach))
    assert vectors(result) == pytest.approx(ORDERS, abs=2e-3)
    assert result.rpm == pytest.approx(1470, rel=2e-3)
    assert {"tach-missed-pulses", "tach-extra-pulses"} <= codes(result) or "tach-turns-left-out" in codes(result)


def test_the_count_of_repairs_is_reported():
    tach = np.where((np.abs(TURNS - 10) < 0.3) | (np.abs(TURNS - 20) < 0.3), 0, TACH)
    tach[np.abs(TURNS - 30.5) < 0.01] = 5
    messages = [str(notice.message) for notice in analyse_vibration(recording(CLEAN, tach)).notices]
    assert messages == ["The tach missed 2 pulses; repaired.", "The tach gave 1 extra pulse; ignored."]


@pytest.mark.parametrize(
    ("tach", "code"),
    [
        (np.where(np.abs(TURNS - 25.5) < 6, 0, TACH), "tach-turns-left-out"),
        (np.where(TURNS > 30.5, 0, TACH), "tach-turns-left-out"),
        (np.where(np.abs(TURNS % 1 - 0.035) < 0.008, 0, TACH), "tach-bounce"),
        (np.where(np.arange(10_000) == 5000, 60, TACH), "tach-extra-pulses"),
    ],
    ids=["dropout", "lost", "bounce", "spike"],
)
def test_a_damaged_tach(tach, code):
    result = analyse_vibration(recording(CLEAN, tach))
    assert codes(result) == {code}
    assert vectors(result) == pytest.approx(ORDERS, abs=2e-3)


@pytest.mark.parametrize("place", [0.2, 0.3, 0.44])
def test_a_second_mark_in_every_turn_is_refused(place):
    with pytest.raises(SpindlewiseError, match="irregular"):
        analyse_vibration(recording(CLEAN, TACH + pulses(TURNS - place)))


def test_two_opposite_marks_are_suspected():
    result = analyse_vibration(recording(CLEAN + noise(0, 0.01), TACH + pulses(TURNS - 0.5)), rpm=1470)
    assert {"half-order", "wrong-speed"} <= codes(result)


@pytest.mark.parametrize(
    "samples",
    [
        np.clip(CLEAN, -9, 0.9),
        np.clip(CLEAN + noise(3, 0.1), -0.9, 9),
        np.clip(CLEAN + noise(3, 0.5), -1.8, 1.8),
        np.round(np.clip(CLEAN, -0.7, 0.7) * 20),
    ],
)
def test_clipping_is_named(samples):
    assert "clipping" in codes(analyse_vibration(recording(samples, TACH)))


@pytest.mark.parametrize("steps", [4, 7, 30, 100, 2000])
@pytest.mark.parametrize("rpm", [1470, 1500, 15000])
def test_a_pure_sine_in_coarse_steps_is_not_clipping(steps, rpm):
    _, turns = spin(rpm)
    samples = np.round(steps * 1.11 * np.cos(2 * np.pi * turns))
    assert "clipping" not in codes(analyse_vibration(recording(samples, pulses(turns, 0.3, 0.1))))


def test_too_few_turns():
    assert codes(analyse_vibration(recording(CLEAN[:1400], TACH[:1400]))) == {"too-few-turns"}
    with pytest.raises(SpindlewiseError, match="Too few turns"):
        analyse_vibration(recording(CLEAN[:500], TACH[:500]))


def test_dead_sensors():
    for flat in (np.zeros(10_000), np.round(noise(0, 0.2))):
        with pytest.raises(SpindlewiseError, match="Dead sensor"):
            analyse_vibration(recording(flat, TACH))
    assert "dead-sensor" in codes(analyse_vibration(recording(np.where(TIMES > 1.5, 0, CLEAN), TACH)))
    assert codes(analyse_vibration(recording(noise(0), TACH))) == {"weak-signal"}
    with pytest.raises(SpindlewiseError, match="no pulse"):
        analyse_vibration(recording(CLEAN, np.zeros(10_000)))
    with pytest.raises(SpindlewiseError, match="irregular"):
        analyse_vibration(recording(CLEAN, noise(0)))


@pytest.mark.parametrize("rate", [500, 5000])
def test_on_white_noise_the_error_is_near_the_least_possible_and_is_stated_truly(rate):
    _, turns = spin(rate=rate)
    clean, tach = vibration(turns), pulses(turns, 0.3, 0.12)
    results = [analyse_vibration(recording(clean + noise(seed, 0.5, len(turns)), tach, rate)) for seed in range(200)]
    error = np.sqrt(np.mean(np.abs([vectors(result) - ORDERS for result in results]) ** 2, axis=0))
    stated = np.mean([[order.uncertainty for order in result.channels[0].orders[:3]] for result in results], axis=0)
    # Cramér-Rao: each of a tone's two components has a variance of at least 2σ²/N.
    assert np.all(error < 1.2 * 2 * 0.5 / np.sqrt(len(turns)))
    assert stated / error == pytest.approx([1, 1, 1], abs=0.12)


@pytest.mark.parametrize(
    ("hint", "drift", "hum"), [(1470, 0, 0), (1350, 0, 0), (1600, 0.01, 0), (1500, 0.05, 0), (1400, 0, 2)]
)
def test_without_a_tach_there_are_amplitudes_and_no_phase(hint, drift, hum):
    _, turns = spin(drift=drift)
    samples = vibration(turns) + noise(4, 0.1) + hum * np.sin(2 * np.pi * 50 * TIMES)
    result = analyse_vibration(recording(samples, None), rpm=hint)
    orders = result.channels[0].orders[:3]
    assert result.rpm == pytest.approx(1470, rel=2e-3)
    assert [order.amplitude for order in orders] == pytest.approx(np.abs(ORDERS), abs=0.008)
    assert [order.phase_deg for order in orders] == [None] * 3


def test_without_a_tach_hum_is_not_taken_for_the_speed():
    _, turns = spin(rpm=2820)
    samples = vibration(turns) + noise(4, 0.1) + 2 * np.sin(2 * np.pi * 50 * TIMES)
    result = analyse_vibration(recording(samples, None), rpm=2900)
    assert result.rpm == pytest.approx(2820, rel=1e-3)
    assert result.channels[0].orders[0].amplitude == pytest.approx(1, abs=0.02)


def test_without_a_tach_a_balanced_spindle_is_timed_by_its_second_order():
    result = analyse_vibration(recording(vibration(TURNS, [0, 1]) + noise(5, 0.1), None), rpm=1400)
    assert result.rpm == pytest.approx(1470, rel=1e-3)


def test_without_a_tach_noise_gives_no_speed():
    with pytest.raises(SpindlewiseError, match="No line stands out"):
        analyse_vibration(recording(noise(6), None), rpm=1500)


@pytest.mark.parametrize(
    ("unit", "derivatives", "per_um"), [("mm/s", 1, 1e-3), ("m/s2", 2, 1e-6), ("g", 2, 1e-6 / 9.80665)]
)
def test_a_motion_that_is_differentiated_numerically_comes_back_in_microns(unit, derivatives, per_um):
    samples = CLEAN
    for _ in range(derivatives):
        samples = np.gradient(samples, TIMES)
    result = analyse_vibration(recording(per_um * samples, TACH, unit=unit))
    orders = in_unit(result.channels[0], result.rpm, "um").orders[:3]
    assert [order.vector for order in orders] == pytest.approx(ORDERS, abs=2e-3)


@pytest.mark.parametrize(("rpm", "hum"), [(7993, 0), (8000, 2), (1470, 2), (600, 0)])
def test_a_long_fast_record_gives_its_orders_and_folds_nothing_onto_them(rpm, hum):
    times, turns = spin(rpm=rpm, seconds=4, rate=51_200)
    gears = sum(np.cos(2 * np.pi * order * turns) for order in (29, 31, 61, 63, 65, 95, 127))
    samples = vibration(turns) + gears + hum * np.cos(2 * np.pi * 50.02 * times) + 3
    channel = analyse_vibration(recording(samples, pulses(turns, 0.3, 0.12), 51_200)).channels[0]
    assert [each.vector for each in channel.orders] == pytest.approx([*ORDERS, 0, 0], abs=1e-3)
    assert np.interp([1, 2, 3, 4.3], channel.spectrum_orders, channel.spectrum) == pytest.approx(
        [*np.abs(ORDERS), 0], abs=3e-3
    )
