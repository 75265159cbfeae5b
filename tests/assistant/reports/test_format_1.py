"""Records of format 1 read as they did. The files in format_1/ were written by the release that made that format."""

import re
from pathlib import Path

import pytest

from assistant.operations import handover
from assistant.record.session import open_record
from assistant.tui.screens.replay import ReplayScreen
from tests.assistant.reports.texts import replayed_pages, stored_part_of_report
from tests.conftest import ROOT
from tests.support.screens import running

# The second has a profile in inches, though its stored text is metric.
pytestmark = pytest.mark.parametrize("name", ["record-1", "record-1-all-jobs"])


def released(name):
    return (Path(__file__).parent / "format_1" / name).read_text(encoding="utf-8")


def words_of(pages):
    """Large digits repeat a figure, and give way to the note that a guide has changed since."""
    return [line for line in pages.splitlines() if not set(line) & set("━┃╹╻┏┗")]


def test_the_report_says_the_same(name, tmp_path):
    handover.report(ROOT / f"tests/samples/{name}.h5", tmp_path / "r.html")
    texts = stored_part_of_report(tmp_path / "r.html"), released(f"{name}.report.txt")
    # A polar plot is drawn from the stored vectors, with the caption and legend of the day.
    now, then = (re.sub(r"(?m)^(Lag[.;] .*|0 first run.*|limit|[TC]\d|[RX])\n", "", text) for text in texts)
    assert now == then


async def test_the_replay_says_the_same(name):
    record, _recovered = open_record(ROOT / f"tests/samples/{name}.h5")
    async with running(replay=ReplayScreen(record, recovered=False)) as keys:
        await keys.press()
        assert words_of(replayed_pages(keys.app.screen)) == words_of(released(f"{name}.replay.txt"))
