"""The screen that shows how a file is read, and lets the operator put it right."""

import numpy as np

from tests.support.jobs import example_profile
from tests.support.screens import running_at
from tests.support.signals import csv_text, pulses, spin, vibration


async def test_diameters_are_put_right_and_the_next_file_is_read_alike(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    angles = np.arange(0, 360, 15)
    for name, axis in (("a.csv", 35), ("b.csv", 50)):
        write(csv_text("angle,[b]dial", angles, 0.3 * np.cos(2 * np.radians(angles - axis))), name)
    async with running_at("boring1.trace", "choose-fc", example_profile()) as keys:
        await keys.press("f4")
        await keys.fill("a.csv")
        assert "? [b]dial  radius, in µm" in keys.text
        await keys.press("escape")
        assert keys.step == "boring1.trace"
        await keys.press("enter")
        await keys.choose("dial")
        await keys.choose("diameter")
        await keys.press("ctrl+u")
        await keys.fill("ms")
        assert "does not suit" in keys.text
        await keys.press("ctrl+u")
        await keys.fill("0.01 mm")
        assert "diameter, in 0.01 mm" in keys.text
        await keys.choose("Use the file")
        await keys.press("enter")
        assert "Oval 3.00 µm, long axis at 35°" in keys.text
        assert any(
            "([b]dial=diameter, 0.01 mm)" in str(entry.body)
            for entry in keys.app.workplace.runner.session.record.entries
        )
        await keys.until("boring2.trace")
        await keys.press("f4")
        await keys.fill("b.csv")
        assert "diameter, in 0.01 mm" in keys.text


async def test_a_file_that_is_unclear_is_settled_on_the_screen(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, turns = spin(rpm=1460, seconds=1, rate=2000)
    front = 0.05 * vibration(turns)
    write(csv_text("accel1_g,accel2_g,a,b", front, front, pulses(turns), pulses(2 * turns)), "a.csv")
    async with running_at("first.measure", profile=example_profile("recordings.toml")) as keys:
        await keys.fill("a.csv")
        assert "a and b could each be the tach" in keys.text
        await keys.choose("  b  ")
        await keys.choose("not used")
        assert "no sample rate" in keys.text
        await keys.choose("Give the sample rate")
        await keys.fill("2000")
        await keys.choose("Use the file")
        assert "Speed 1460 rpm" in keys.text
        assert "lag 40°" in keys.text
