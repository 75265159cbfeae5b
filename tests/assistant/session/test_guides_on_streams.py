"""Balancing from end to end through a sound card and a microcontroller, judged by the machine's hidden truth."""

import re

import pytest

from procedures.guides.balancing.with_phase import TWO_PLANES
from tests.assistant.session.test_guides_on_instruments import run, true_vibration_um
from tests.support.emulated import emulated


def true_um(workshop, weights):
    return max(abs(true_vibration_um(workshop, weights, sensor)[1]) for sensor in ("front", "rear"))


@pytest.mark.parametrize(
    ("model", "over", "passes"), [("sound-card", {}, 2), ("line-stream", {"line-stream": "pty"}, 0)]
)
def test_two_planes(model, over, passes, tmp_path):
    with emulated(model, over=over) as (workshop, bench):
        outcome, _record = run(TWO_PLANES, workshop, bench, tmp_path / "job.h5")
    assert len(bench.profile.file.vibration.passes) == passes
    assert outcome.report.verdict.inside
    assert outcome.report.values["before"] == pytest.approx(true_um(workshop, ()), rel=0.03)
    assert true_um(workshop, outcome.weights) < 0.11


def test_an_uncalibrated_input_balances_and_does_not_judge_the_limit(tmp_path):
    def uncalibrated(tables):
        del tables["instruments"]["sound-card"]["full_scale_v"]

    with emulated("sound-card", change=uncalibrated) as (workshop, bench):
        outcome, _record = run(TWO_PLANES, workshop, bench, tmp_path / "job.h5")
    assert true_um(workshop, outcome.weights) < 0.1 * true_um(workshop, ())
    assert (outcome.report.verdict.unit, "uncalibrated" in outcome.report.codes) == ("gmm", True)
    assert "limit of vibration was not checked" in str(outcome.headline)
    assert re.findall("counts|µm|mm/s", " ".join(map(str, outcome.report.lines))) == ["counts", "counts"]
