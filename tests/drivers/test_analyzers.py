"""Analyzers as a careless user left them, and an overload that their time records hide."""

import numpy as np
import pytest

from drivers.vibration import read_spectrum
from tests.support.clock import skipping_sleeps
from tests.support.emulated import FRONT, emulated
from tests.support.instruments import by_sensitivity, fault, measured_um, true_um

HP = "keysight-35670a"


@pytest.fixture(autouse=True)
def _no_sleeps():
    with skipping_sleeps():
        yield


def over_socket(model, **keys):
    return emulated(model, over={"srs-sr780": "socket"}, **keys)


def add_whine(rig, peak_v):
    """Adds a tone to channel 2 at 0.27 of whatever rate it is sampled at, which is far above the span."""
    rig.tamper = lambda channel, volts: volts + (peak_v if channel == 2 else 0) * np.sin(1.7 * np.arange(len(volts)))


def spectrum(bench, model):
    return read_spectrum(bench.connections, model, bench.sensors(FRONT)[0], 4000, lambda _share: None)


@pytest.mark.parametrize("model", ["srs-sr785", "srs-sr780", HP])
def test_no_weighting_unit_or_math_is_left_on_and_nothing_aliases(model):
    with over_socket(model, change=by_sensitivity()) as (workshop, bench):
        add_whine(workshop.rig, 5)
        assert measured_um(bench) == true_um(workshop)
        assert np.abs(bench.measure(FRONT, 0).channels[0].samples).max() < 3
        assert workshop.servers[model].emulator.rejected == []


@pytest.mark.parametrize("model", ["srs-sr785", "srs-sr780"])
def test_an_srs_changes_neither_its_range_downwards_nor_its_offset_during_a_record(model):
    with over_socket(model) as (workshop, bench):
        bench.measure(FRONT, 0)
        settings = workshop.servers[model].emulator.plain
    assert [settings[name] for name in ("I1AR", "I2AR", "IAOM")] == [0, 0, 0]


def test_an_sr780_that_has_independent_channels_is_linked():
    with over_socket("srs-sr780") as (workshop, bench):
        workshop.servers["srs-sr780"].emulator.unknown.clear()
        assert measured_um(bench) == true_um(workshop)


def test_an_sr785_whose_engineering_units_stay_on():
    with emulated("srs-sr785") as (workshop, bench), fault("not volts"):
        workshop.servers["srs-sr785"].emulator.unknown = {"EU1M", "EU2M"}
        bench.measure(FRONT, 0)


def test_an_sr780_whose_engineering_units_are_turned_on_during_a_measurement():
    with over_socket("srs-sr780") as (workshop, bench), fault("Channel 2 is in engineering units"):
        bench.measure(FRONT, 0, lambda _share: workshop.servers["srs-sr780"].emulator.plain.update(EU2M=1))


def test_a_35670a_widens_its_range_for_a_signal_above_the_span():
    with emulated(HP, change=by_sensitivity()) as (workshop, bench):
        add_whine(workshop.rig, 15)
        assert measured_um(bench) == true_um(workshop)
        assert bench.connections.facts(HP)["settings"]["channel 2"] == "±30 V, dc"


@pytest.mark.parametrize(("keys", "peak_v", "range_v"), [({"range_v": 3}, 5, 3), ({}, 50, 30)])
def test_a_35670a_refuses_an_overload_above_the_span_that_no_range_can_take(keys, peak_v, range_v):
    with emulated(HP, change=by_sensitivity(**keys)) as (workshop, bench):
        add_whine(workshop.rig, peak_v)
        with fault(f"Channel 2 is overloaded at ±{range_v} V"):
            bench.measure(FRONT, 0)


def test_a_35670a_refuses_an_overload_that_begins_with_the_spectrum():
    with emulated(HP, change=by_sensitivity(range_v=3)) as (workshop, bench):
        analyzer = workshop.servers[HP].emulator
        quiet = workshop.rig.tamper
        add_whine(workshop.rig, 5)
        loud = workshop.rig.tamper
        workshop.rig.tamper = lambda *signal: (loud if analyzer.state["count"] > 1 else quiet)(*signal)
        with fault("Channel 2 is overloaded"):
            spectrum(bench, HP)


@pytest.mark.parametrize(("coupling", "is_powered"), [("iepe", True), ("dc", False), ("ac", True)])
def test_the_sensor_supply_of_a_35670a_that_was_left_on(coupling, is_powered):
    with emulated(HP, change=by_sensitivity(coupling=coupling)) as (workshop, bench):
        bench.measure(FRONT, 0)
        state = workshop.servers[HP].emulator.state
    assert (state["powered", 1], state["powered", 2]) == (False, is_powered)
    assert state["coupling", 2] == ("DC" if coupling == "dc" else "AC")
