import re

import pytest

from assistant.machines.profile import Profile
from assistant.machines.store import stored_machines
from assistant.record.session import Session, open_record
from assistant.session.runner import Runner
from assistant.tui.screens import guide as guide_screen
from drivers.digitisers.digitiser import Digitiser
from drivers.links import serial_port
from drivers.links.serial_port import FoundPort
from drivers.registry import MODELS, driver_of
from procedures.guides.steps.live import LiveView
from tests.support.emulated import FRONT, LASER, emulated, impatient, once
from tests.support.screens import running


@pytest.fixture(autouse=True)
def _quick_hands(monkeypatch):
    monkeypatch.setattr(guide_screen, "LEAST_TURNING_S", 0)


async def to_first_mark(keys):
    await keys.press("down", "down")
    await keys.until("boring1.trace.mark1")


async def test_marks_by_key_button_and_keyboard_survive_faults_and_a_quit():
    with emulated(gauge="sylvac-opto", change=impatient) as (workshop, bench):
        server = workshop.servers["sylvac-opto"]
        async with running(bench.profile) as keys:
            await to_first_mark(keys)
            await keys.press("enter")
            server.emulator.press_button()
            await keys.wait_for(lambda: keys.step.endswith("mark3"))

            server.spoil = once(lambda reply: reply[:4])
            await keys.press("enter")
            assert "broke off" in keys.text
            assert "Connect and measure again" in keys.text
            await keys.press("enter")
            assert keys.step.endswith("mark4")

            server.unplug()
            await keys.wait_for(lambda: "connection broke" in keys.text)
            await keys.press("f5")
            await keys.fill("1,25 mm")
            await keys.press("enter", "f2")
            path = keys.app.workplace.runner.session.path
    session = Session.reopen(path)
    request = Runner(session).request
    session.close()
    assert request.id.endswith("mark5")
    assert request.earlier_um[3] == pytest.approx(1250)
    assert all(abs(um - 1250) < 15 for um in request.earlier_um)
    assert len(set(request.earlier_um)) == 4


async def test_a_key_that_bounces_takes_one_mark(monkeypatch):
    with emulated() as (_, bench):
        async with running(bench.profile) as keys:
            await to_first_mark(keys)
            monkeypatch.setattr(guide_screen, "LEAST_TURNING_S", 600)
            await keys.press("enter")
            assert keys.step.endswith("mark1")
            assert "too soon" in keys.text


async def test_an_instrument_is_found_on_another_port_in_the_middle_of_a_job(monkeypatch):
    with emulated(change=impatient) as (workshop, bench):
        old, new = workshop.servers[LASER], workshop.serve(LASER, "socket")
        workshop.servers["old"], old.spoil = old, lambda _: b""
        monkeypatch.setattr(serial_port, "serial_ports", lambda: [FoundPort(new.port, "USB serial")])
        async with running(bench.profile) as keys:
            await keys.until("first.measure")
            await keys.press("enter")
            assert "No reply" in keys.text
            await keys.press("f6", "down", "enter", "down", "enter", "enter")
            assert "It works." in keys.text
            await keys.press("enter", "enter")
            assert keys.step == "first.result"
            path = keys.app.workplace.runner.session.path
    assert open_record(path)[0].entries[-1].body["instruments"][1]["port"] == new.port


async def test_a_machine_is_set_up_by_keys_alone(monkeypatch):
    with emulated(gauge="line-gauge") as (workshop, _):
        ports = [FoundPort(workshop.servers[model].port, model) for model in ("dataq-di2108", "line-gauge")]
        monkeypatch.setattr(serial_port, "serial_ports", lambda: ports)
        async with running() as keys:
            await keys.choose("Set up a new machine")
            await keys.fill('[b]"7"', "5000")
            await keys.choose("and boring")
            await keys.choose("µm")
            await keys.fill("9000")
            assert "at most 5000" in keys.text
            await keys.fill("4000", "12", "0,1")
            await keys.press("enter", "enter")
            await keys.fill("45", "")
            await keys.choose("in fixed holes")
            await keys.fill("8")
            await keys.press("enter")
            await keys.fill("1800", "", "1.6", "30")
            await keys.press("enter")
            await keys.choose("With rotation")
            await keys.fill("", "25 kgf", "", "")
            await keys.press("enter", "enter")

            await keys.choose("DATAQ DI-2108")
            await keys.choose("dataq-di2108")
            await keys.fill("", "", "")
            await keys.press("enter")
            await keys.fill("1", "1 mm/s/V", "")
            assert "cannot carry both" in keys.text
            await keys.press("up", "up")
            await keys.fill("3", "", "")
            assert "It works." in keys.text
            assert re.search(r"The tach gives (39|40)\d\d rpm", keys.text), keys.text
            await keys.press("enter")

            await keys.choose("Gauge described")
            await keys.choose("line-gauge")
            await keys.fill("", r"M0\r\n", r"\r\n", "", "", "")
            await keys.press("enter")
            await keys.fill("", "15")
            await keys.press("enter")
            assert "The test failed." in keys.text
            await keys.press("escape", "escape", "escape", "escape", "down", "down", "down")
            await keys.fill("M0,(.*)", "", "")
            await keys.press("enter", "enter", "enter", "down", "enter")
            assert "It works." in keys.text
            await keys.press("enter", "enter")
            assert "Balance in one plane" in keys.text
    file = Profile.load(*stored_machines()).file
    assert (file.name, file.angles, file.max_force_n) == ('[b]"7"', "with-rotation", pytest.approx(245.17, abs=0.01))
    assert (file.instruments["gauge"].request, file.roundness.reversed, file.roundness.marks) == ("M0\r\n", True, 24)


@pytest.mark.parametrize("model", [name for name in MODELS if issubclass(driver_of(name), Digitiser)])
def test_the_tach_tells_a_turning_spindle_from_a_stopped_one(model):
    with emulated(model) as (_, bench):
        assert LiveView(FRONT).see(bench.look(FRONT, 0, 0)).rpm == pytest.approx(4000, rel=0.01)
        assert bench.motion(lambda _: None) == "turning"
        bench.stop_simulated()
        assert bench.motion(lambda _: None) == "still"


async def test_the_tach_holds_back_the_weights_until_the_spindle_stands_still(monkeypatch):
    with emulated("rigol-dho") as (_, bench):
        async with running(bench.profile) as keys:
            await keys.until("first.measure")
            await keys.wait_for(lambda: "signal good" in keys.text)
            await keys.press("enter", "enter")
            with monkeypatch.context() as patch:
                patch.setattr(keys.app.workplace.bench, "stop_simulated", lambda: None)
                await keys.press("enter")
            assert ("still turning" in keys.text, "FIT" in keys.text) == (True, False)
            await keys.press("enter", "enter")
            assert keys.app.workplace.runner.session.record.entries[-1].body["standstill"] == "tach"
