"""Inch units on the screen."""

import re

import pytest

from assistant.machines.profile import Profile
from assistant.training.profiles import training_profile
from assistant.tui.widgets.inches import Units
from tests.support.screens import running


@pytest.mark.parametrize(
    ("metric", "inch"),
    [
        ("FIT 28.35 g (M6 x 8 mm) on a radius of 25.4 mm.", "FIT 1.00 oz (M6 x 8 mm) on a radius of 1.000 in."),
        ("720 ± 72 g·mm, limit 1.27 µm", "1.0 ± 0.1 oz·in, limit 50.0 µin"),
        ("-44.48 N at 2.54 mm/s, 12 kg", "-10.0 lbf at 0.100 in/s, 26.5 lb"),
        ("G2.5 at 4000 rpm, 0.01 µm/N, 3 grams", "G2.5 at 4000 rpm, 0.01 µm/N, 3 grams"),
    ],
)
def test_amounts_in_inches(metric, inch):
    assert Units(inch=True).words(metric) == inch


def test_an_acceleration_in_g_is_not_taken_for_a_mass():
    assert Units(inch=True, g_is_vibration=True).words("0.2 g at 25.4 mm") == "0.2 g at 1.000 in"


async def test_both_jobs_in_inches_show_nothing_metric_and_take_inches():
    async with running(Profile.parse('units = "inch"\n' + training_profile(seed=1).text)) as keys:
        seen = await keys.until("trial1.fit")
        await keys.press("f5")
        await keys.fill("0.25", "0", "2")
        (trial,) = keys.app.screen.request.weights
        assert (trial.mass_g, trial.radius_mm) == pytest.approx((7.0874, 50.8), rel=1e-4)
        seen += await keys.until(None) + await keys.until(None)
    assert not re.findall(r"\d (?:g|mm|µm|kg|N|g·mm)(?![\w/])", seen)
    assert "limit 47.2 µin" in seen
