"""The TUI by keys alone."""

import re
import threading

from assistant.record.library import stored_records
from assistant.training.profiles import training_profile
from assistant.tui.screens.replay import ReplayScreen
from tests.conftest import ROOT
from tests.support.jobs import Job, example_profile
from tests.support.screens import running, running_at


async def test_a_published_job_typed_at_the_keyboard():
    async with running(
        example_profile(a=('unit = "mm/s"', 'unit = "counts"'), b=("mass_kg = 12", "mass_kg = 4"))
    ) as keys:
        await keys.until("first.measure")
        await keys.fill("17o")
        assert "'17o' is not a number" in keys.text
        await keys.fill("170", "112", "53", "78")
        for readings in (("235", "94", "58", "68"), ("185", "115", "77", "104")):
            await keys.press("enter", "enter", "f5")
            await keys.fill("1,15", "0", "", *readings)
        await keys.press("enter", "enter", "enter")
        assert "FIT 1.98 g in plane front at 236°" in keys.text
        assert "FIT 1.07 g in plane rear at 122°" in keys.text


async def test_a_measurement_from_a_file(monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    async with running(example_profile()) as keys:
        await keys.press("down", "down")
        await keys.until("boring1.trace")
        await keys.press("f4")
        await keys.fill("[b]x")
        assert "[b]x: There is no such file." in keys.text
        await keys.press("ctrl+u")
        await keys.fill("hole.csv")
        await keys.press("enter")
        await keys.fill("0,32")
        assert re.search(r"Oval 2\.4\d µm, long axis at 35°", keys.text)
        assert "Roughness Ra 0.32 µm" in keys.text


async def test_the_screen_answers_while_measuring_and_the_measurement_can_be_cancelled(monkeypatch):
    async with running(training_profile(seed=1)) as keys:
        await keys.until("first.measure")
        release = threading.Event()
        simulator = keys.app.workplace.bench.simulator
        record = simulator.record
        monkeypatch.setattr(simulator, "record", lambda *asked: release.wait(30) and record(*asked))
        await keys.hurry("enter", "enter", "f2", "f1")
        assert "Cancel" in keys.text
        await keys.hurry("escape")
        release.set()
        await keys.press("x")
        assert (keys.step, "was cancelled" in keys.text) == ("first.measure", True)
        await keys.press("enter")
        assert keys.step == "first.result"


async def test_a_fault_in_an_instrument_reaches_the_operator_and_the_step_stays_open(monkeypatch):
    async with running(training_profile(seed=1)) as keys:
        await keys.until("first.measure")
        monkeypatch.setattr(keys.app.workplace.bench.simulator, "record", lambda *_: 1 / 0)
        await keys.press("enter")
        assert (keys.step, "ZeroDivisionError" in keys.text) == ("first.measure", True)


async def test_back_past_a_weight():
    async with running_at("trial1.measure") as keys:
        await keys.press("f2", "enter")
        assert "LEAVE ON" in keys.text
        await keys.press("b", "b", "enter")
        assert "TAKE OFF trial" in keys.text
        await keys.press("enter")
        assert keys.step == "first.measure"


async def test_home_offers_a_session_that_was_left():
    async with running(example_profile()) as keys:
        await keys.until("first.measure")
    async with running() as keys:
        assert "▸ Resume" in keys.text
        await keys.press("enter")
        assert keys.step == "first.measure"
        await keys.press("escape", "escape")
        assert "What do you want to do?" in keys.text


async def test_home_opens_a_profile_whose_names_stay_text(write, monkeypatch):
    path = write(example_profile(a=("Boring head 1", "[red]Head[/b] 1")).text, "m.toml")
    monkeypatch.chdir(path.parent)
    async with running() as keys:
        await keys.press("enter")
        await keys.choose("Open a profile")
        await keys.fill("m.toml")
        assert "[red]Head[/b] 1" in keys.text
    assert stored_records() == []


async def test_replay_shows_each_step_as_it_was(tmp_path):
    job = Job(tmp_path / "a.h5", "balance-two-planes")
    job.until("first.result")
    job.runner.back()
    job.until()
    async with running(replay=ReplayScreen(job.runner.session.record, recovered=False)) as keys:
        await keys.press("right", "right")
        assert "TAKEN BACK" in keys.text
        await keys.press("right", "right")
        assert "Spectrum, front" in keys.text
        await keys.press("end")
        assert "The spindle is balanced." in keys.text
        assert "Recomputed: it matches" in keys.text
