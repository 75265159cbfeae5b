"""Each fault gives its cause, none gives a wrong reading, and the next try works."""

import random
import socket
import threading
import time
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from assistant.operations.emulate import open_workshop
from drivers.gauges.gauge import Gauge
from drivers.links.wire_log import WireLog
from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from simulators.emulators.catalogue import EMULATED
from simulators.emulators.gauges import SylvacEmulator
from simulators.emulators.srs import SrsEmulator
from simulators.hands import Hands
from tests.support.clock import skipping_sleeps
from tests.support.emulated import BOTH, FRONT, LASER, MARK, emulated, impatient, once
from tests.support.instruments import connect, fault, identify


@pytest.fixture(autouse=True)
def _no_sleeps(request):
    with nullcontext() if "real_time" in request.fixturenames else skipping_sleeps():
        yield


@pytest.fixture
def real_time():
    """For a test of a pause itself."""


def first_order(bench, request=FRONT):
    return analyse_vibration(bench.measure(request, 0), rpm=4000).channels[0].orders[0].vector


@pytest.mark.parametrize("over", ["socket", "pty"])
@pytest.mark.parametrize("spoil", ["late", "half", "noise"])
def test_a_gauge_is_in_step_again_after_a_spoilt_reply(over, spoil):
    with emulated(gauge="mitutoyo-usb", over={"mitutoyo-usb": over}, change=impatient) as (workshop, bench):
        server, right = workshop.servers["mitutoyo-usb"], bench.measure(MARK, 0)
        spoils = {
            "late": (lambda _: server.send_later(b"01A+009.9999\r", 0.7), "No reply"),
            "half": (lambda reply: reply[:9], "broke off"),
            "noise": (lambda reply: b"\xfb" + reply[3:], "not a reading"),
        }
        server.spoil = once(spoils[spoil][0])
        with fault(spoils[spoil][1]):
            bench.measure(MARK, 0)
        time.sleep(0.2)
        assert [bench.measure(MARK, 0) for _ in range(3)] == [right] * 3


@pytest.mark.parametrize(("model", "over"), [("srs-sr780", "visa-pty"), ("srs-sr780", "pty"), ("rigol-dho", "visa")])
def test_a_reply_that_comes_after_reconnecting_is_skipped(model, over):
    with emulated(model, over={model: over}, change=impatient) as (workshop, bench):
        server, right, held = workshop.servers[model], first_order(bench), []
        server.spoil = once(lambda reply: held.append(reply) or b"")
        with fault("No reply"):
            bench.measure(FRONT, 0)
        server.spoil = once(lambda reply: held[0] + reply)
        assert first_order(bench) == pytest.approx(right, rel=0.02)


@pytest.mark.parametrize(
    "model", ["rigol-ds1000z", "keysight-infiniivision", "dataq-di2108", "keysight-35670a", "srs-sr785"]
)
def test_a_cable_pulled_during_a_measurement(model):
    with emulated(model, change=impatient) as (workshop, bench):
        right, pulled = first_order(bench), []

        def pull(share):
            if share > 0.1 and not pulled:
                pulled.append(workshop.servers[model].unplug())

        with fault("connection broke|No reply"):
            bench.measure(FRONT, 0, pull)
        assert first_order(bench) == pytest.approx(right, rel=0.02)


@pytest.mark.parametrize("over", ["pty", "visa-pty"])
def test_a_port_that_vanishes_and_comes_back_under_another_name(over, tmp_path):
    with emulated("srs-sr780", over={"srs-sr780": over}, change=impatient) as (workshop, bench):
        old, name = workshop.servers["srs-sr780"], tmp_path / "port"
        # Through a link of our own, since the system soon gives a closed terminal's name to another.
        terminal = old.port.removeprefix("ASRL").removesuffix("::INSTR")
        name.symlink_to(terminal)
        bench.connections.move("srs-sr780", old.port.replace(terminal, str(name)))
        right = first_order(bench)
        new = workshop.serve("srs-sr780", over)
        old.close()
        name.unlink()
        with fault("connection broke"):
            bench.measure(FRONT, 0)
        with fault("no such port"):
            bench.measure(FRONT, 0)
        bench.connections.move("srs-sr780", new.port)
        assert first_order(bench) == pytest.approx(right, rel=0.02)


def test_an_instrument_is_not_moved_to_a_port_that_it_cannot_use():
    with connect("mahr-c1202", "COM3") as connections:
        with pytest.raises(SpindlewiseError, match=r"^A Mahr Millimar C1202 needs a serial port"):
            connections.move("it", "GPIB0::11::INSTR")
        with pytest.raises(SpindlewiseError, match=r"^port: VISA names COM7"):
            connections.move("it", "ASRLCOM7::INSTR")
        assert connections.settings["it"].port == "COM3"


@pytest.mark.usefixtures("real_time")
def test_only_reopening_waits_for_a_port_behind_a_network_to_close(monkeypatch):
    may_end, ended = threading.Event(), []
    pause = SimpleNamespace(sleep=lambda _: ended.append(may_end.wait(5)))
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", pause)
    with emulated() as (workshop, _), connect("mahr-c1202", workshop.servers["mahr-c1202"].port) as connections:
        with connections.use("it", Gauge):
            pass
        connections.close()
        assert ended == []
        threading.Timer(0.2, may_end.set).start()
        with connections.use("it", Gauge):
            assert ended == [True]


def test_a_busy_port():
    with emulated(gauge="mitutoyo-usb", over={"mitutoyo-usb": "pty"}) as (workshop, bench):
        bench.measure(MARK, 0)
        with fault("busy"):
            identify("mitutoyo-usb", workshop.servers["mitutoyo-usb"].port, unit="mm")


@pytest.mark.parametrize(
    ("model", "port"), [("rigol-dho", "TCPIP::127.0.0.1::{}::SOCKET"), ("mahr-c1202", "socket://127.0.0.1:{}")]
)
def test_an_address_where_nothing_listens(model, port):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with fault("Nothing listens"):
            identify(model, port.format(held.getsockname()[1]))


@pytest.mark.parametrize(
    ("there", "model", "cause"),
    [
        ("rigol-dho", "rigol-ds1000z", "This is 'RIGOL TECHNOLOGIES,DHO804"),
        ("srs-sr785", "srs-sr780", "not a SRS SR780"),
        ("keysight-35670a", "keysight-infiniivision", "35670A"),
        ("dataq-di2108", "dataq-di4108", "DATAQ 2108"),
        ("dataq-di2108", LASER, "No reply"),
        ("line-gauge", "mahr-c1202", "not a reading"),
        ("line-gauge", "sylvac-opto", "not the settings"),
        ("line-gauge", "dataq-di1100", "not the echo"),
        ("heidenhain-nd", "mahr-c1202", "broke off"),
    ],
)
def test_the_wrong_instrument_on_a_port(there, model, cause):
    with open_workshop(None, 0) as workshop, fault(cause):
        identify(model, workshop.serve(there, "socket" if EMULATED[there].transport == "rfc2217" else None).port)


@pytest.mark.parametrize("wrong", [{"baud": 9600}, {"framing": "8N1"}, {"rts": True}, {"dtr": False}])
def test_wrong_port_settings_give_no_reading(wrong):
    with emulated(gauge="sylvac-opto", over={"sylvac-opto": "rfc2217"}) as (workshop, _), fault("No reply"):
        identify("sylvac-opto", workshop.servers["sylvac-opto"].port, **wrong)


@pytest.mark.usefixtures("real_time")
def test_a_simplex_gauge_answers_a_drop_of_dtr():
    with emulated() as (workshop, _):
        port = workshop.serve("sylvac-opto", emulator=SylvacEmulator(workshop.rig, simplex=True)).port
        with connect("sylvac-opto", port, cable="simplex", unit="mm", timeout_s=2) as it, it.use("it", Gauge) as gauge:
            assert gauge.read().um == pytest.approx(workshop.rig.probe_um(), abs=0.06)


def test_the_slow_digimatic_is_not_hurried():
    with emulated(gauge="mitutoyo-it007r", over={"mitutoyo-it007r": "pty"}) as (workshop, bench):
        assert bench.measure(MARK, 0).um == round(workshop.rig.probe_um())
        assert workshop.servers["mitutoyo-it007r"].emulator.rejected == []


@pytest.mark.parametrize("gauge", ["sylvac-opto", "mitutoyo-usb", "mahr-c1202", "heidenhain-nd"])
def test_a_gauge_switched_to_inches_or_out_of_range(gauge):
    with emulated(gauge=gauge) as (workshop, bench):
        emulator, right = workshop.servers[gauge].emulator, bench.measure(MARK, 0).um
        emulator.inch = True
        with fault("other decimals|looks like inches"):
            bench.measure(MARK, 0)
        if gauge != "mitutoyo-usb":
            assert bench.measure(MARK, 0).um == pytest.approx(right, abs=0.1)
        emulator.in_range = False
        with fault("range|not a reading|ERR6|fault"):
            bench.measure(MARK, 0)


def test_a_gauge_that_sends_all_the_time():
    with emulated(gauge="line-gauge") as (workshop, _):
        server, keys = workshop.servers["line-gauge"], workshop.tables["line-gauge"] | {"request": "", "timeout_s": 0.5}
        server.emulator.unasked = server.emulator.reading
        with connect(**keys) as connections, connections.use("it", Gauge) as gauge:
            time.sleep(0.1)
            workshop.rig.act(Hands(aim=None, mark_deg=90))
            assert gauge.read().um == pytest.approx(workshop.rig.probe_um(), abs=0.06)
        with fault("keeps sending"):
            identify(**keys | {"request": "M0\r\n"})


@pytest.mark.parametrize(
    "model", ["rigol-ds1000z", "keysight-infiniivision", "dataq-di4108", "srs-sr785", "keysight-35670a"]
)
def test_the_range_follows_the_signal_until_it_overloads(model):
    def analogue(tables):
        tables["vibration"]["inputs"] = [{"sensor": "front", "channel": 2, "sensitivity": "1 mm/s/V"}]

    with emulated(model, change=analogue) as (workshop, bench):
        right = first_order(bench)
        for gain in (0.03, 9):
            workshop.rig.tamper = lambda channel, volts, gain=gain: volts * (gain if channel == 2 else 1)
            assert first_order(bench) == pytest.approx(gain * right, rel=0.03)
        workshop.rig.tamper = lambda channel, volts: volts * (200 if channel == 2 else 1)
        with fault("Channel 2 is overloaded"):
            bench.measure(FRONT, 0)


def test_the_laser_is_watched():
    with emulated("rigol-dho") as (workshop, bench):
        rig, right = workshop.rig, first_order(bench)
        rig.laser_mm_s_per_v = 5
        assert first_order(bench) == pytest.approx(right, rel=0.02)
        with fault("range changed"):
            bench.measure(FRONT, 0, lambda _: setattr(rig, "laser_mm_s_per_v", 2))
        with fault("laser signal is lost"):
            bench.measure(FRONT, 0, lambda share: setattr(rig, "laser_signal", 10 if share < 0.7 else 600))
        rig.laser_signal = 150
        assert [notice.code for notice in bench.measure(FRONT, 0).notices] == ["weak-laser"]
        rig.laser_mm_s_per_v = 0.05
        with fault("output is overloaded"):
            bench.measure(FRONT, 0)


def test_two_decoders_are_not_guessed_between():
    with emulated() as (workshop, _):
        server = workshop.servers[LASER]
        server.emulator.slots = {"0", "1"}
        with fault("2 velocity decoders"):
            identify(LASER, server.port)
        assert "VD-08" in identify(LASER, server.port, slot=1)


@pytest.mark.parametrize(("tach", "front", "cause"), [(2, 1, "as a tach does"), (3, 2, "other than pulses")])
def test_cables_on_the_wrong_channels(tach, front, cause):
    def crossed(tables):
        tables["vibration"] |= {
            "tach_channel": tach,
            "inputs": [{"sensor": "front", "channel": front, "sensitivity": "1 V/g"}],
        }

    with emulated(change=crossed) as (_, bench), fault(cause):
        bench.measure(FRONT, 0)


def test_an_srs_over_visa_on_a_serial_port_is_told_to_answer_there():
    with emulated() as (workshop, _):
        port = workshop.serve("srs-sr785", "socket", SrsEmulator(workshop.rig, "SR785", serial=True)).port
        assert "SR785" in identify("srs-sr785", f"ASRL{port}::INSTR")


@pytest.mark.parametrize("share", [0.8, 1.25])
def test_a_stream_at_the_wrong_rate(share):
    with emulated("dataq-di1100") as (workshop, bench), fault("of the rate that was set"):
        workshop.servers["dataq-di1100"].emulator.clock_hz *= share
        bench.measure(FRONT, 0)


def test_bytes_lost_from_a_stream_never_give_a_wrong_vector():
    rng = random.Random(5)
    with emulated("dataq-di4108") as (workshop, bench):
        server, right = workshop.servers["dataq-di4108"], first_order(bench, BOTH)
        for lost in (1, 2, 2, 2, 3, 4, 4, 4, 6, 16):
            sent, where = [0], rng.choice([0, rng.randrange(36_000)])

            def due(reply, sent=sent, where=where):
                sent[0] += len(reply) * (not reply.endswith(b"\r") and len(reply) % 16 == 0)
                return sent[0] > where

            server.spoil = once(lambda reply, lost=lost: reply[lost:], due)
            try:
                found = analyse_vibration(bench.measure(BOTH, 0), rpm=4000)
            except SpindlewiseError:
                continue
            assert found.channels[0].orders[0].vector == pytest.approx(right, rel=0.03), (lost, where)


def test_a_cancelled_stream_is_stopped():
    def cancel(share):
        if share > 0.3:
            raise KeyboardInterrupt

    with emulated() as (workshop, bench):
        with pytest.raises(KeyboardInterrupt):
            bench.measure(FRONT, 0, cancel)
        assert np.abs(first_order(bench)) > 0.3
        assert workshop.servers["dataq-di2108"].emulator.rejected == []


def test_the_vendor_visa_is_asked_for_only_when_chosen(monkeypatch):
    asked = []

    def missing(backend):
        asked.append(backend)
        raise OSError("Could not open VISA library")

    monkeypatch.setattr("pyvisa.ResourceManager", missing)
    for visa in ("py", "vendor"):
        with (
            emulated("rigol-dho", change=lambda tables, visa=visa: tables.update(visa=visa)) as (_, bench),
            fault("No VISA"),
        ):
            bench.measure(FRONT, 0)
    assert asked == ["@py", "@ivi"]


def test_a_wire_log_does_not_write_into_another_file(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(SpindlewiseError, match="no wire log"):
        WireLog(tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "mine"
