import re

import pytest

from assistant.machines.profile import Profile
from assistant.record.session import open_record
from assistant.record.trends import trend_figures, visits_by_machine
from assistant.session.replay import verify
from assistant.training.profiles import training_profile
from tests.support.emulated import emulated
from tests.support.screens import running


async def open_meter(keys):
    await keys.press("m")
    await keys.wait_for(lambda: "Cursor:" in keys.text)


def cursor_hz(keys):
    return float(re.search(r"Cursor: ([\d.]+) Hz", keys.text)[1])


@pytest.mark.parametrize("size", [(80, 24), (120, 40)])
async def test_level_zone_cursor_zoom_and_plots(size):
    async with running(training_profile("health-check", 3), size) as keys:
        await open_meter(keys)
        assert all(words in keys.text for words in ("ZONE B", "front: RMS, 10 to 1000 Hz", "With no 1x", "mains"))
        assert cursor_hz(keys) == pytest.approx(66.7, abs=0.4)
        await keys.press("down")
        assert cursor_hz(keys) == pytest.approx(133.3, abs=1)
        await keys.press("minus", "minus", "minus")
        assert re.search(r" 4000 .*Hz", keys.text)
        await keys.press("h", "u", "a", "s")
        await keys.wait_for(lambda: "rear: RMS, 10 to 1000 Hz, mean of" in keys.text)
        assert "Spectrum (g)" in keys.text
        await keys.press("f3", "f3")
        assert "outer race" in keys.text
        await keys.press("escape")
        assert ("Balance in two planes" in keys.text, keys.app.workplace.runner) == (True, None)


async def test_snapshots_replay_and_make_a_trend_of_like_with_like():
    async with running(training_profile("health-check", 3)) as keys:
        await open_meter(keys)
        for before in ((), (), ("s",)):
            await keys.press(*before, "enter")
            await keys.wait_for(lambda: not keys.app.screen.is_keeping)
            assert "The snapshot is kept." in keys.text
        path = keys.app.workplace.runner.session.path
    assert verify(open_record(path)[0]).matches is True
    (visits,) = visits_by_machine()[0].values()
    figures = trend_figures(visits)
    assert [(str(figure.title)[:5], len(figure.curves[0].y)) for figure in figures] == [("rear ", 1), ("front", 2)]


async def test_a_snapshot_does_not_end_an_unfinished_job():
    async with running(training_profile(seed=1)) as keys:
        await keys.until("first.measure")
        await keys.press("escape")
        await open_meter(keys)
        await keys.press("enter")
        await keys.wait_for(lambda: "Finish that job first" in keys.text)
        assert keys.app.workplace.runner.request.id == "first.measure"


async def test_with_no_tach_the_cursor_gives_the_speed():
    profile = Profile.parse(training_profile("no-tach", 1).text)
    async with running(profile) as keys:
        await open_meter(keys)
        assert re.search(r"(39|40)\d\d rpm, by the spectrum", keys.text)


async def test_a_sound_card_feeds_it_and_a_fault_takes_the_reading_away():
    with emulated("sound-card") as (workshop, bench):
        async with running(bench.profile) as keys:
            await open_meter(keys)
            assert re.search(r"(39|40)\d\d rpm; 1x is", keys.text)
            workshop.sound_card.spoil = lambda volts: 1000 * volts
            await keys.press("s")
            await keys.wait_for(lambda: "Channel 1 is clipped" in keys.text)
            assert ("NO READING" in keys.text, "mm/s" in keys.text) == (True, False)


async def test_a_bump_test_waits_for_a_standstill_and_is_then_listed():
    profile = training_profile("ringing-mounts", 1)
    profile = Profile.parse(
        profile.text[: profile.text.index("[lesson]")] + profile.text[profile.text.index("[truth]") :]
    )
    async with running(profile) as keys:
        await keys.choose("Find its resonances with a mallet")
        assert "S T O P" in keys.text
        await keys.press("enter", "enter")
        assert re.search(r"6[67]\.\d+ Hz, damping", keys.text)
        await keys.press("enter", "enter")
        await keys.choose("See the resonances")
        assert "by a bump test" in keys.text
