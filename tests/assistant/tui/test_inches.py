"""Inch units on the screen, in the plots and in the report."""

import re

import numpy as np
import pytest

from assistant.machines.profile import Profile
from assistant.operations import handover
from assistant.plots.scaling import rescaled
from assistant.plots.svg import to_svg
from assistant.plots.terminal import draw
from assistant.record.library import records_folder, stored_records
from assistant.training.profiles import training_profile
from assistant.tui.widgets.form import entry_for
from procedures.core.messages import _
from procedures.core.quantities import GRAM, Unit
from procedures.core.reader import Preferences, Reader
from procedures.guides.steps.figures import Curve, CurveFigure, Mark, SpectrumFigure
from procedures.guides.steps.requests import Field
from tests.assistant.reports.texts import Parsed
from tests.support.jobs import Job, example_profile
from tests.support.screens import running, running_at

INCH = Reader(inch=True)
# Not mm/s, in which a balance grade is defined.
METRIC = re.compile(r"\d (?:g|mm|µm|kg|N|g·mm)(?![\w/])|µm|N/|/N")
NOTE = "5,25 g"


def in_inches(profile):
    return Profile.parse('units = "inch"\n' + profile.text)


@pytest.mark.parametrize(
    ("kind", "unit", "default", "shown", "typed", "value"),
    [
        ("mass", "g", 28.349523125, ("1", "oz"), "0,5", 14.17476),
        ("mass", "g", 5, ("0.17637", "oz"), "3 g", 3),
        ("mass", "kg", 12, ("26.455", "lb"), "1", 0.4535924),
        ("length", "mm", 25.4, ("1", "in"), "2", 50.8),
        ("length", "um", 1.27, ("50", "µin"), "100", 2.54),
        ("velocity", "mm/s", 2.54, ("0.1", "in/s"), "1", 25.4),
        ("force", "N", 44.482216, ("10", "lbf"), "1", 4.448222),
        ("acceleration", "g", 0.2, ("0.2", "g"), "0.3", 0.3),
        (None, "mm/s", 2.5, ("2.5", "mm/s"), "1", 1),
    ],
)
def test_a_field_shows_and_takes_the_readers_unit(kind, unit, default, shown, typed, value):
    entry = entry_for(Field("size", _("Size"), kind, unit, default), INCH)
    assert (entry.first, INCH.text(entry.hint)) == shown
    assert (entry.parse(typed), entry.parse(entry.first)) == (pytest.approx(value), default)


def test_a_figure_is_rescaled_along_both_axes():
    curve = Curve("", np.array([0, 254.0]), np.array([0, 283.49523125]))
    x_label = _("radius, {unit}", unit=Unit("mm"))
    figure = CurveFigure(_("Mass"), x_label, GRAM, (curve,), (Mark("1", 28.349523125, 50.8),), 56.69904625, "mm")
    scaled = rescaled(figure, INCH)
    sizes = (scaled.curves[0].x[1], scaled.curves[0].y[1], scaled.marks[0].at, scaled.marks[0].size, scaled.limit)
    assert sizes == pytest.approx((10, 10, 2, 1, 2))
    assert all(words in draw(figure, 60, 20, INCH).plain for words in ("Mass (oz)", "radius, in", "10┤"))
    assert all(f">{words}<" in to_svg(figure, "a", INCH) for words in ("oz", "radius, in", "10"))


@pytest.mark.parametrize(("unit", "shown", "factor"), [("g", "g", 1), ("mm/s", "in/s", 1 / 25.4)])
def test_a_spectrum_keeps_its_hertz_and_an_acceleration_in_g_is_no_mass(unit, shown, factor):
    figure = SpectrumFigure(_("Spectrum"), unit, np.array([0, 50.0]), np.ones(2), (Mark("a1", 1, 50),), least_top=2)
    scaled = rescaled(figure, INCH)
    assert (scaled.unit, scaled.marks[0].at) == (shown, 50)
    assert (scaled.amplitude[0], scaled.marks[0].size, scaled.least_top) == pytest.approx((factor, factor, 2 * factor))


async def test_both_jobs_in_inches_show_nothing_metric_and_take_inches():
    async with running(in_inches(training_profile(seed=1))) as keys:
        seen = await keys.until("trial1.fit")
        await keys.press("f5")
        await keys.fill("0.25", "0", "2")
        (trial,) = keys.app.screen.request.weights
        assert (trial.mass_g, trial.radius_mm) == pytest.approx((7.0874, 50.8), rel=1e-4)
        seen += await keys.until(None) + await keys.until(None)
        await keys.press("enter")
        seen += keys.text
    assert not METRIC.findall(seen)
    assert "limit 47.2 µin" in seen


async def test_a_meter_is_typed_in_the_profiles_unit():
    async with running_at("first.measure", profile=in_inches(example_profile())) as keys:
        assert re.search(r"front: once a turn.* mm/s", keys.text)
        await keys.fill("25.4", "0", "2.54", "0")
        assert "front: 1.00 in/s" in keys.text


async def test_the_switch_outranks_the_preferences_which_outrank_the_profile():
    async with running(in_inches(example_profile()), preferences=Preferences("metric")) as keys:
        await keys.choose("Units: metric")
        assert "Units: inch" in keys.text
        await keys.choose("Balance in two planes")
        await keys.until("setup")
        assert re.search(r"26\.455 +lb", keys.text)


async def test_the_mechanics_in_inches():
    async with running(in_inches(example_profile("modelled-head.toml")), (120, 40)) as keys:
        await keys.choose("stiffness")
        seen = keys.text
        for _page in range(7):
            await keys.press("right")
            seen += keys.text
    assert all(words in seen for words in ("Deflection, and bearings (µin)", "lbf/µin"))
    assert not METRIC.findall(seen)


@pytest.fixture
def inch_record():
    records_folder().mkdir()
    job = Job(records_folder() / "a.h5", "balance-one-plane", in_inches(training_profile("one-plane", 1)))
    job.runner.note(NOTE)
    job.until()
    job.start("choose-fc").until()
    job.runner.session.close()
    return stored_records()[0].path


async def test_history_and_replay_follow_the_profile_and_leave_a_note_alone(inch_record):
    async with running() as keys:
        await keys.choose("history")
        await keys.press("enter", "enter")
        assert "1x vibration (µin)" in keys.text
        seen = keys.text
        await keys.press("enter")
        assert f"Note: {NOTE}" in keys.text
        for key in ("right", "right", "right", "right", "end"):
            await keys.press(key)
            seen += keys.text
    assert " oz" in seen
    assert not METRIC.findall(seen)


def test_the_report_follows_the_profile_unless_told_otherwise_and_exports_stay_metric(inch_record, tmp_path):
    handover.report(inch_record, tmp_path / "inch.html")
    text = Parsed(tmp_path / "inch.html").text
    assert all(words in text for words in (NOTE, "limit 47.2 µin", " oz·in", "µin, 0-to-peak", "1.772 in"))
    assert not METRIC.findall(text.replace(NOTE, ""))

    handover.report(inch_record, tmp_path / "metric.html", preferences=Preferences("metric"))
    handover.export(inch_record, tmp_path / "out")
    steps = (tmp_path / "out" / "steps.csv").read_text(encoding="utf-8")
    for metric in (Parsed(tmp_path / "metric.html").text, steps):
        assert "1.2 µm" in metric
        assert not re.search(r"µin|\d oz|lbf", metric)
