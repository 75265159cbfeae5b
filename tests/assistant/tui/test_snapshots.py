"""The main screens, letter for letter. After a change that is meant, run `make screenshots` and read the difference."""

import pytest

from assistant.record.library import stored_records
from assistant.record.session import open_record
from assistant.session.replay import verify
from tests.snapshots import FOLDER, SIZES, main_screens


def shows(pages, *phrases):
    return all(any(phrase in page for page in pages) for phrase in phrases)


@pytest.mark.parametrize("size", SIZES)
async def test_enter_alone_leads_to_both_verdicts_and_the_main_screens_are_as_they_were(size):
    snapshots = {}
    async for name, keys in main_screens(size):
        snapshots[name] = keys.snapshot
        if name == "verdict":
            balancing_pages = len(keys.pages)
    balancing, boring = keys.pages[:balancing_pages], keys.pages[balancing_pages:]
    assert shows(balancing[-1:], "SIMULATED", "The spindle is balanced.", "PASS", "✓Check run")
    assert shows(boring[-1:], "° from the cutter tip", "PASS", "% of parts should be round")
    assert shows(balancing, "Spectrum, front", "a1", "a3", "Runs, front", "T2", "TAKE OFF trial")
    assert shows(boring, "Hole 1", "Oval against force", "together", "mark, 0°", "may come out worse", "Free angle: ")
    (stored,) = stored_records()
    assert (stored.unfinished, verify(open_record(stored.path)[0]).matches) == (False, True)
    for name, snapshot in snapshots.items():
        assert snapshot == (FOLDER / f"{name}-{size[0]}x{size[1]}.txt").read_text(encoding="utf-8"), name
