"""Both guides from end to end, through real pyserial and PyVISA, judged by the machine's hidden truth."""

from dataclasses import replace

import numpy as np
import pytest

from assistant.record.session import open_record
from assistant.session.replay import verify
from assistant.session.runner import Runner, new_session
from assistant.session.scripted import follow
from drivers.vibration import read_spectrum
from procedures.guides.balancing.with_phase import TWO_PLANES
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import in_unit
from procedures.vibration.spectra import analyse_spectrum
from simulators.hands import Hands
from simulators.tach import Tach
from tests.support.clock import skipping_sleeps
from tests.support.emulated import FRONT, LASER, emulated

OMEGA = 4000 * np.pi / 30


@pytest.fixture(autouse=True)
def quick_clock():
    with skipping_sleeps():
        yield


def true_vibration_um(workshop, weights, sensor):
    head = workshop.rig.machine.head
    return {
        n: 1e6 * each
        for n, each in head.vibration(head.loads(weights, "against-rotation", OMEGA), OMEGA, sensor).items()
    }


def true_roundness_um(workshop, weights):
    head, angles = workshop.rig.machine.head, np.linspace(0, 2 * np.pi, 360, endpoint=False)
    lines = np.fft.rfft(1e6 * head.hole(head.loads(weights, "against-rotation", OMEGA), OMEGA, angles))
    lines[:2] = 0
    return np.ptp(np.fft.irfft(lines))


def first_parts_roundness_um(workshop):
    """Parts differ, and the rig bores the same one whenever it carries the same weights."""
    workshop.rig.act(Hands(aim=None))
    lines = np.fft.rfft(workshop.rig._hole.deviation)
    lines[:2] = lines[20:] = 0
    return np.ptp(np.fft.irfft(lines))


def run(guide, workshop, bench, path):
    session = new_session(bench, path)
    try:
        outcome = follow(guide, Runner(session), bench)
    finally:
        session.close()
    record = open_record(path)[0]
    assert verify(record).matches is True
    assert record.header.simulated
    assert [each for server in workshop.servers.values() for each in server.emulator.rejected] == []
    return outcome, record


@pytest.mark.parametrize(
    ("digitiser", "over"),
    [
        ("rigol-ds1000z", {LASER: "pty"}),
        ("rigol-dho", {LASER: "rfc2217", "rigol-dho": "vxi11"}),
        ("keysight-infiniivision", {}),
        ("dataq-di2108", {"dataq-di2108": "pty"}),
        ("dataq-di4108", {}),
        ("dataq-di1100", {}),
        ("srs-sr785", {}),
        ("srs-sr780", {"srs-sr780": "visa-pty"}),
        ("keysight-35670a", {"keysight-35670a": "prologix"}),
    ],
)
def test_balancing(digitiser, over, tmp_path):
    with emulated(digitiser, over=over) as (workshop, bench):
        outcome, record = run(TWO_PLANES, workshop, bench, tmp_path / "job.h5")
    assert outcome.report.verdict.inside
    before_um = max(abs(true_vibration_um(workshop, (), sensor)[1]) for sensor in ("front", "rear"))
    assert outcome.report.values["before"] == pytest.approx(before_um, rel=0.03)
    for sensor in ("front", "rear"):
        assert abs(true_vibration_um(workshop, outcome.weights, sensor)[1]) < 0.11
    used = next(entry.body["instruments"] for entry in record.entries if "instruments" in entry.body)
    assert [each["model"] for each in used] == [digitiser, LASER]
    assert used[1]["settings"]["range"] == "1mm/s/V"


def fast_table(tables):
    if "probe" not in tables["roundness"] and "turn_s" in tables["roundness"]:
        tables["roundness"]["turn_s"] = 3
    elif "probe" in tables["roundness"]:
        tables["roundness"]["turn_s"] = 0.2


@pytest.mark.parametrize(
    ("instruments", "way", "over"),
    [
        ({"gauge": "sylvac-opto"}, "marks", "rfc2217"),
        ({"gauge": "mitutoyo-usb"}, "marks", "pty"),
        ({"gauge": "heidenhain-nd"}, "marks", "rfc2217"),
        ({"gauge": "line-gauge"}, "marks", "pty"),
        ({"gauge": "mahr-c1202"}, "table", "rfc2217"),
        ({"digitiser": "dataq-di4108"}, "index", "socket"),
        ({"digitiser": "rigol-dho"}, "index", "visa"),
    ],
)
def test_choosing_fc(instruments, way, over, tmp_path):
    over = dict.fromkeys(instruments.values(), over)
    with emulated(**instruments, way=way, over=over, change=fast_table) as (workshop, bench):
        outcome, _ = run(THREE_BORINGS, workshop, bench, tmp_path / "job.h5")
    assert outcome.report.values["before_um"] == pytest.approx(first_parts_roundness_um(workshop), abs=0.4)
    assert true_roundness_um(workshop, ()) > 1.5
    assert true_roundness_um(workshop, outcome.weights) < 1.2
    assert outcome.report.verdict.inside


@pytest.mark.parametrize(
    ("model", "over"), [("srs-sr785", {}), ("srs-sr780", {"srs-sr780": "pty"}), ("keysight-35670a", {})]
)
def test_an_analyzer_gives_the_true_orders_and_phase(model, over):
    with emulated(model, over=over) as (workshop, bench):
        recorded = analyse_vibration(bench.measure(FRONT, 0), rpm=4000)
        spectrum = read_spectrum(bench.connections, model, bench.sensors(FRONT)[0], 3900, lambda _: None)
    truth, found = true_vibration_um(workshop, (), "front"), analyse_spectrum(spectrum, 3900)
    assert found.rpm == pytest.approx(4000, rel=0.004)
    orders = in_unit(found.channels[0], found.rpm, "um").orders
    for order in orders[:3]:
        assert order.amplitude == pytest.approx(abs(truth[order.order]), rel=0.02, abs=0.006)
    first = in_unit(recorded.channels[0], recorded.rpm, "um").orders[0]
    assert abs(first.vector - truth[1].conjugate()) < 0.03 * abs(truth[1])


def test_an_instrument_records_for_longer_when_asked_and_an_analyzer_is_not_asked():
    with emulated("keysight-infiniivision") as (_workshop, bench):
        turns = [analyse_vibration(bench.measure(replace(FRONT, length=length), 0)).turns for length in (1, 4)]
        assert (turns, bench.profile.machine.balancing.longest) == (pytest.approx([25, 100], abs=2), 12)
    with emulated("keysight-35670a") as (_workshop, bench):
        assert bench.profile.machine.balancing.longest == 1


@pytest.mark.parametrize("kind", ["magnetic", "ac-coupled"])
def test_an_instrument_takes_a_tach_that_does_not_rest_at_two_levels(kind):
    with emulated("keysight-infiniivision") as (workshop, bench):
        machine = workshop.rig.machine
        machine.head = replace(machine.head, tach=Tach(kind, mark_deg=120))
        found = analyse_vibration(bench.measure(FRONT, 0))
        first = in_unit(found.channels[0], found.rpm, "um").orders[0].vector
        assert first == pytest.approx(true_vibration_um(workshop, (), "front")[1].conjugate(), rel=0.06)
