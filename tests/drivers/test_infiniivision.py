"""An InfiniiVision as a careless user left it, with a cancelled record, and as PyMeasure's driver sees it."""

from contextlib import closing

import numpy as np
import pytest

from assistant.operations.emulate import open_workshop
from drivers.digitisers.digitiser import Digitiser, Input, Span
from simulators.emulators.infiniivision import InfiniiVisionEmulator
from tests.support.clock import skipping_sleeps
from tests.support.instruments import connect, fault

MODEL = "keysight-infiniivision"
SHORT, LONG = Span(0.01, 10), Span(4, 100)


@pytest.fixture(autouse=True)
def clock():
    with skipping_sleeps() as skipping:
        yield skipping


@pytest.fixture
def workshop():
    """Every channel carries five periods of a wave from -0.5 V to 1.5 V."""
    with open_workshop(None, 0) as opened:
        opened.rig.volts = lambda _rate_hz, count: dict.fromkeys((1, 2), wave(np.arange(count) / count))
        yield opened


def wave(share):
    return 0.5 + np.sin(10 * np.pi * share)


def record(connections, span=SHORT, progress=lambda _share: None):
    with connections.use("it", Digitiser) as scope:
        return scope.acquire({Input(1): 2.0}, span, progress)


def assert_is_the_wave(volts, rate_hz):
    assert volts == pytest.approx(wave(np.arange(len(volts)) / rate_hz / SHORT.seconds), abs=0.005)


def cancel_a_long_record(connections):
    def cancel(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        record(connections, LONG, cancel)


def test_volts_are_neither_inverted_nor_loaded_by_50_ohms(workshop):
    with connect(MODEL, workshop.serve(MODEL).port) as connections:
        capture = record(connections)
    assert_is_the_wave(capture.volts[0], capture.rate_hz)


@pytest.mark.parametrize("over", ["vxi11", "prologix"])
def test_a_cancelled_record_is_stopped(workshop, over):
    server = workshop.serve(MODEL, over)
    with connect(MODEL, server.port) as connections:
        cancel_a_long_record(connections)
        if over == "vxi11":
            # At once, and not only by the next connection. Only this port confirms a clear.
            assert server.emulator.receive(b"*OPC?\n") == b"1\n"
        capture = record(connections)
    assert_is_the_wave(capture.volts[0], capture.rate_hz)


def test_a_record_that_another_program_left_running_is_stopped(workshop):
    server = workshop.serve(MODEL, "vxi11")
    server.emulator.receive(b":TIM:MODE MAIN;RANG 400;:ACQ:MODE RTIM;:TRIG:SWE AUTO\n:DIG\n")
    with connect(MODEL, server.port) as connections:
        capture = record(connections)
    assert_is_the_wave(capture.volts[0], capture.rate_hz)
    assert server.emulator.rejected == []


def test_a_raw_socket_cannot_stop_a_record_and_says_so(workshop):
    with connect(MODEL, workshop.serve(MODEL, "visa").port) as connections:
        cancel_a_long_record(connections)
        with fault("No reply .* record that was cancelled.* TCPIP::HOST::INSTR"):
            record(connections)


@pytest.mark.filterwarnings("ignore:It is not known whether:FutureWarning")
def test_pymeasure_reads_the_same_wave_from_the_emulator(workshop):
    from pymeasure.instruments.keysight import KeysightDSOX1102G

    server = workshop.serve(MODEL, "vxi11", InfiniiVisionEmulator(workshop.rig, "DSO-X 1102G"))
    scope = KeysightDSOX1102G(server.port, visa_library="@py")
    with closing(scope.adapter):
        assert (scope.ch1.invert, scope.ch1.coupling, scope.timebase_mode) == (True, "ac", "roll")
        scope.ch1.setup(coupling="dc", display=True, invert=False, offset=0, probe_attenuation=1, scale=0.5)
        scope.timebase_setup(mode="main", offset=0, scale=SHORT.seconds / 10)
        scope.acquisition_mode, scope.acquisition_type = "realtime", "normal"
        scope.write(":TRIGger:SWEep AUTO")
        assert (scope.ch1.scale, scope.ch1.coupling) == (0.5, "dc")
        assert (scope.timebase_scale, scope.timebase_range) == pytest.approx((SHORT.seconds / 10, SHORT.seconds))
        scope.digitize("channel1")
        volts, preamble = scope.download_data("channel1", points=1000)
    assert server.emulator.rejected == []
    assert (preamble["points"], preamble["type"]) == (len(volts), "NORMAL")
    assert_is_the_wave(volts, 1 / preamble["xincrement"])
