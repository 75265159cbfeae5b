"""An OFV-5000's ranges and filters."""

import pytest

from assistant.operations.emulate import open_workshop
from drivers.sensitivity import Sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from simulators.emulators.polytec import PolytecEmulator
from tests.support.clock import skipping_sleeps
from tests.support.emulated import LASER
from tests.support.instruments import connect, fault


@pytest.fixture
def server():
    with skipping_sleeps(), open_workshop(None, 0) as workshop:
        yield workshop.serve(LASER, "socket", PolytecEmulator(workshop.rig, "VD-09"))


@pytest.mark.parametrize(
    ("keys", "shown", "sensitivity"),
    [
        ({}, "20mm/s/V LP", Sensitivity("mm/s", 20)),
        ({"range": "1 m/s/V LP"}, "1m/s/V LP", Sensitivity("m/s", 1)),
        ({"range": "50mm/s/V"}, "50mm/s/V", Sensitivity("mm/s", 50)),
    ],
)
def test_a_range_may_end_in_lp(server, keys, shown, sensitivity):
    with connect(LASER, server.port, **keys) as connections, connections.use("it", Vibrometer) as laser:
        assert (laser.sensitivity(), laser.state["range"]) == (sensitivity, shown)
    assert server.emulator.rejected == []


def test_the_high_pass_filter_is_turned_off_and_must_stay_off(server):
    with connect(LASER, server.port, range="5mm/s/V") as connections:
        with connections.use("it", Vibrometer) as laser:
            assert server.emulator.filters == {"HighPassRange": "Off", "LowPassRange": "20 kHz"}
            assert laser.state["low pass"] == "20 kHz"
        server.emulator.filters["HighPassRange"] = "100 Hz"
        with fault("high-pass filter is at '100 Hz'"), connections.use("it", Vibrometer) as laser:
            laser.sensitivity()
        with connections.use("it", Vibrometer) as laser:
            assert laser.sensitivity().per_volt == 5


def test_a_controller_that_says_nothing_of_filters_is_used_and_not_asked_again(server):
    server.emulator.filters.clear()
    with connect(LASER, server.port, range="5mm/s/V") as connections, connections.use("it", Vibrometer) as laser:
        server.emulator.rejected.clear()
        assert laser.sensitivity().per_volt == 5
    assert server.emulator.rejected == []
