"""Readings of a bare probe, against holes of known shape."""

import numpy as np
import pytest

from procedures.balancing.splitting.holes import between_holes
from procedures.core.errors import SpindlewiseError
from procedures.roundness.analysis import analyse_roundness
from procedures.roundness.probing import trace_of
from procedures.roundness.shapes import Probe, ProbeRecording, ProbeSeries
from procedures.vibration.recording import Channel, Recording, Spectrum
from procedures.vibration.spectra import analyse_spectrum

MARKS = np.linspace(0, 360, 25)
PLAIN = Probe()


def wall(angle_deg, axis_deg=25):
    """An oval of 2 µm, 4 µm off centre."""
    return 100 + np.cos(2 * np.radians(angle_deg - axis_deg)) + 4 * np.cos(np.radians(angle_deg - 70))


def oval(measured):
    trace, drift_um = trace_of(measured, 1.2)
    found = analyse_roundness(trace, None).oval
    return found.size, found.axis_deg, drift_um, [notice.code for notice in trace.notices]


def test_steady_drift_is_taken_out_for_any_marks_or_polling():
    rng = np.random.default_rng(2)
    for _ in range(40):
        polled = rng.uniform(0, 40) + np.cumsum(rng.uniform(0.5, 2.5, 300))
        angles = polled if rng.random() < 0.5 else np.linspace(0, 360, rng.integers(13, 60))
        axis, drift = rng.uniform(5, 175), rng.uniform(-0.25, 0.25)
        found = oval(ProbeSeries(angles, wall(angles, axis) + drift * angles / 360, None, PLAIN))
        assert found == (pytest.approx(2, abs=0.005), pytest.approx(axis, abs=0.1), pytest.approx(drift, abs=0.002), [])


def test_a_reversed_probe_turns_the_axis_back():
    assert oval(ProbeSeries(MARKS, -wall(MARKS), None, Probe(reversed=True)))[1] == pytest.approx(25)


def test_much_drift_is_doubted_and_more_than_the_limit_refused():
    assert oval(ProbeSeries(MARKS, wall(MARKS) + 0.5 * MARKS / 360, None, PLAIN))[3] == ["drift"]
    with pytest.raises(SpindlewiseError, match=r"2\.0 µm differently"):
        oval(ProbeSeries(MARKS, wall(MARKS) + 2 * (MARKS > 100), None, PLAIN))


@pytest.mark.parametrize("start", range(0, 360, 30))
@pytest.mark.parametrize("speed", [0.9, 1.1])
def test_a_table_at_another_speed_does_not_pass_unseen(start, speed):
    angles = np.arange(451.0)
    try:
        codes = oval(ProbeSeries(angles, wall(start + speed * angles), None, PLAIN))[3]
    except SpindlewiseError as error:
        codes = ["drift"] if "differently" in error.cause else []
    assert codes == ["drift"]


@pytest.mark.parametrize(
    ("step", "stated", "coarse"), [(1, 1, True), (1, None, True), (0.5, 0.1, True), (0.2, 0.1, False)]
)
def test_a_coarse_gauge_is_warned_of_whatever_step_it_states(step, stated, coarse):
    trace, _ = trace_of(ProbeSeries(MARKS, np.round(wall(MARKS) / step) * step, stated, PLAIN), 1.2)
    assert [notice.code for notice in trace.notices] == ["coarse-gauge"] * coarse
    assert trace.uncertainty == pytest.approx(step / 6**0.5)


def recorded(turns):
    index = Channel("index", "V", 5.0 * (turns % 1 < 0.04))
    return ProbeRecording(Recording(1000, (Channel("probe", "um", wall(360 * turns)),), index), 0, PLAIN)


def test_the_index_gives_the_angles():
    size, axis, _, codes = oval(recorded(0.3 + np.arange(5000) / 1333.3))
    assert (size, axis, codes) == (pytest.approx(2, abs=0.01), pytest.approx(25, abs=0.3), [])


@pytest.mark.parametrize(
    ("turns", "cause"), [(np.linspace(0.3, 2.5, 3000), "2 pulses"), (np.linspace(0.7, 2.1, 5000) ** 2, "turns differ")]
)
def test_a_table_that_is_slow_or_gathers_speed(turns, cause):
    with pytest.raises(SpindlewiseError, match=cause):
        oval(recorded(turns))


def test_two_holes_add_up_to_the_weight():
    assert between_holes(1, 45, (0, 90, 180, 270)) == [(pytest.approx(0.5**0.5), 0), (pytest.approx(0.5**0.5), 90)]
    rng = np.random.default_rng(1)
    for _ in range(200):
        count, angle = rng.integers(3, 25), rng.uniform(0, 360)
        parts = between_holes(2, angle, (rng.uniform(0, 360) + 360 * np.arange(count) / count) % 360)
        total = sum(mass * np.exp(1j * np.radians(at)) for mass, at in parts)
        assert abs(total - 2 * np.exp(1j * np.radians(angle))) <= 0.04


def flat_top_spectrum(tones):
    from scipy.signal.windows import flattop

    times, window = np.arange(1024) / 1024, flattop(1024, sym=False)
    signal = sum(size * np.cos(2 * np.pi * hz * times) for hz, size in tones.items())
    signal = signal + np.random.default_rng(0).normal(0, 1e-3, 1024)
    return Spectrum("s", "g", np.arange(401.0), 2 * np.abs(np.fft.rfft(signal * window))[:401] / window.sum())


@pytest.mark.parametrize("hz", [60, 61.25, 57.5])
def test_orders_between_the_lines_of_a_spectrum(hz):
    found = analyse_spectrum(flat_top_spectrum({hz: 1, 2 * hz: 0.1, 3 * hz: 0.03}), 3600)
    assert found.rpm == pytest.approx(60 * hz, rel=1e-3)
    assert [order.amplitude for order in found.channels[0].orders[:3]] == pytest.approx([1, 0.1, 0.03], rel=0.01)


def test_a_spectrum_with_no_peak_near_the_speed_says_so():
    assert [notice.code for notice in analyse_spectrum(flat_top_spectrum({90: 1}), 3600).notices] == [
        "speed-unsure",
        "weak-signal",
    ]
