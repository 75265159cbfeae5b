"""The `bump` command."""

import math
from dataclasses import asdict
from pathlib import Path

from assistant.operations.result import Result
from drivers.files.bump_records import read_bump
from drivers.files.meaning.stated import Stated
from procedures.condition.bump import avoid_rpm, bump_test
from procedures.core.errors import concerning
from procedures.guides.condition.reports import bump_report


def bump(path: Path, stated: Stated, *, force: str | None = None) -> Result:
    recording = read_bump(path, stated, force)
    with concerning(path.name):
        test = bump_test(recording)
    report = bump_report(test, math.inf)
    fields = {
        "hits": test.good_hits,
        "modes": [asdict(mode) for mode in test.modes],
        "avoid_rpm": avoid_rpm(mode.hz for mode in test.modes),
        "left_out": [{"at_s": hit.start / recording.rate_hz, "why": hit.flaw} for hit in test.hits if hit.flaw],
    }
    return Result(fields, report.lines, report.notices, report.figures)
