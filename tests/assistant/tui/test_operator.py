"""What the screen does for an operator, whatever the guide."""

import random
import re

import pytest

from assistant import api
from assistant.machines.profile import Profile
from assistant.plots.plain_console import STAND_INS
from assistant.record.library import stored_records
from assistant.record.session import open_record
from assistant.session.replay import verify
from assistant.training.profiles import training_profile
from procedures.guides.registry import GUIDES
from tests.support.jobs import example_profile
from tests.support.screens import running


def with_every_guide(seed, top=""):
    planes = '{ name = "middle", radius_mm = 50 }, { name = "rear"'
    text = training_profile(seed=seed).text.replace('{ name = "rear"', planes)
    text = text.replace("[balancing]", "[balancing]\nother_speeds_rpm = [2600]")
    return Profile.parse(top + text.replace("[vibration]", '[vibration]\nsensors = ["front", "rear"]'))


@pytest.mark.parametrize(("seed", "guide"), list(enumerate(name for name in GUIDES if name != "meter-snapshot")))
async def test_hurried_random_keys_leave_a_record_that_matches(seed, guide):
    chance, haste = random.Random(seed), random.Random(-1 - seed)
    pool = ["enter"] * 22 + [*(f"f{n}" for n in range(1, 10)), "escape", "escape", "7", "tab", "pagedown", "down"]
    async with running(with_every_guide(seed)) as keys:
        await keys.choose(str(GUIDES[guide].title))
        for _ in range(80):
            # Some keys are followed by the next while their work is still going on.
            press = keys.hurry if haste.random() < 0.2 else keys.press
            if keys.app.is_running and keys.app.return_code is None:
                await press(chance.choice(pool))
        assert not keys.app.return_code
        assert "unexpected fault" not in keys.text
    assert verify(open_record(stored_records()[0].path)[0]).matches is True


async def test_the_live_view_settles_and_changes_nothing_that_is_recorded():
    records = []
    for wait in (True, False):
        async with running(training_profile(seed=1)) as keys:
            await keys.until("first.measure")
            if wait:
                await keys.wait_for(lambda keys=keys: "STEADY" in keys.text)
                assert re.search(r"(39[89]|40[01])\d rpm, signal good", keys.text)
                await keys.press("f3")
                assert "Spectrum, front" in keys.text
            await keys.press("enter")
            records.append(keys.app.screen.request.report.values)
    assert records[0] == records[1]


async def test_the_live_view_tells_of_a_bad_signal():
    async with running(training_profile("loose-fixture", 1)) as keys:
        await keys.until("first.measure")
        await keys.wait_for(lambda: "signal doubtful" in keys.text)
        assert "STEADY" not in keys.text


async def test_a_danger_in_the_live_view_takes_the_place_of_the_advice_to_measure():
    async with running(training_profile("resonance", 5)) as keys:
        await keys.until("first.measure")
        await keys.wait_for(lambda: "▸ I have stopped it" in keys.text)
        assert "STOP THE SPINDLE" in keys.text
        await keys.press("down", "enter")
        assert keys.step == "first.measure.danger"


async def test_with_no_tach_the_standstill_is_confirmed_and_a_bounced_key_does_not_do_it(monkeypatch):
    async with running(example_profile()) as keys:
        await keys.until("first.measure")
        await keys.fill("1.7", "112", "5.3", "78")
        monkeypatch.setattr("assistant.tui.screens.guide.LEAST_STOPPING_S", 1e9)
        await keys.press("enter", "enter", "f5")
        assert "S T O P" in keys.text
        assert "mass fitted" not in keys.text
        monkeypatch.setattr("assistant.tui.screens.guide.LEAST_STOPPING_S", 0)
        await keys.press("enter", "enter")
        assert keys.app.workplace.runner.session.record.entries[-1].body["standstill"] == "confirmed"


async def test_a_note_keeps_what_was_typed_and_redo_goes_back_to_the_measurement():
    async with running(example_profile()) as keys:
        await keys.until("first.measure")
        await keys.fill("170", "112")
        await keys.press("f8")
        await keys.fill("[b]belt")
        await keys.fill("53", "78")
        assert "170" in keys.text
        await keys.press("enter", "f7")
        assert keys.step == "first.measure"
    assert api.replay(stored_records()[0].path)["notes"] == ["[b]belt"]


async def test_a_plain_console_gets_only_signs_that_it_has(monkeypatch):
    monkeypatch.setenv("SPINDLEWISE_PLAIN", "1")
    async with running(training_profile(seed=1)) as keys:
        seen = await keys.until(None)
    assert "> Go on" in seen
    assert ":" in seen
    assert not set(seen) & set(map(chr, STAND_INS))
    assert not {sign for sign in set(seen) - set("…") if sign.encode("cp437", "ignore") == b""}
