"""What the screen does when the rotor or the profile is not as the open step takes it to be."""

import pytest

from assistant.machines.profile import Profile
from assistant.training.profiles import training_profile
from tests.support.jobs import Job, example_profile
from tests.support.meters import gauge
from tests.support.screens import running, running_at


@pytest.fixture
def profile(write, monkeypatch):
    monkeypatch.setattr("assistant.tui.screens.guide.LOOK_AROUND_S", 0.05)
    return Profile.load(write(example_profile().text, "head.toml"))


async def test_a_run_is_no_longer_asked_for_once_another_session_has_fitted_a_weight(profile, tmp_path):
    async with running_at("first.measure", profile=profile) as keys:
        Job(tmp_path / "other.h5", "choose-fc", profile).until("boring2.trace", gauge(4, -0.06))
        await keys.wait_for(lambda: keys.step == "refit")
        await keys.press("enter")
        assert "TAKE OFF 100 g on the cutter tip's side" in keys.text


async def test_a_run_is_held_up_while_the_profile_is_at_odds_with_itself(profile):
    async with running_at("first.measure", profile=profile) as keys:
        profile.path.write_text(profile.text.replace("max_rpm = 4000", "max_rpm = 1500"), encoding="utf-8")
        await keys.wait_for(lambda: keys.step is None)
        await keys.press()
        assert ("Do not start the spindle." in keys.text, "3000" in keys.text) == (True, False)
        profile.path.write_text(profile.text, encoding="utf-8")
        await keys.wait_for(lambda: keys.step == "first.measure")


async def test_a_weight_that_was_refused_is_listed_until_a_step_says_that_it_is_off(profile):
    async with running(profile) as keys:
        await keys.until("first.measure")
        await keys.fill("2", "0", "3", "0")
        await keys.until("trial1.fit")
        await keys.press("f5")
        await keys.fill("80", "0", "")
        assert "over the cap of 250 N" in keys.text
        assert keys.app.focused is keys.app.screen.query("Input")[0]
        await keys.press("escape")
        assert "TAKE OFF, if it is on: trial 80.0 g" in keys.text
        await keys.press("escape")
        assert "PERHAPS ON THE ROTOR" in keys.text


async def test_there_is_no_way_back_from_the_verdict_of_an_exam():
    async with running_at("findings", "choose-fc", training_profile("soft-tool", 3, exam=True)) as keys:
        await keys.until(None)
        await keys.press("f2", "f7")
        assert keys.app.workplace.runner.outcome is not None
