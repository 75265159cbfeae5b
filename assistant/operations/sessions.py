"""The `demo` command, and `replay` without the TUI."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from assistant.operations.result import Result
from assistant.record.entries import Record
from assistant.record.history import Procedure, debrief_in, is_unfinished, notes_in, procedures_in
from assistant.record.session import open_record
from assistant.session.bench import Bench
from assistant.session.replay import MATCH_WORDS, verify
from assistant.session.runner import Runner, new_session
from assistant.session.scripted import follow
from assistant.training.profiles import training_profile
from procedures.core.errors import Notice
from procedures.guides.balancing.with_phase import TWO_PLANES
from procedures.guides.boring.choose_fc import THREE_BORINGS


def demo(path: Path, *, seed: int, overwrite: bool = False) -> Result:
    bench = Bench(training_profile(seed=seed))
    session = new_session(bench, path, overwrite=overwrite)
    try:
        runner = Runner(session)
        outcomes = [follow(guide, runner, bench) for guide in (TWO_PLANES, THREE_BORINGS)]
    finally:
        session.close()
    fields, lines = _summary(session.record)
    notices = [notice for outcome in outcomes for notice in outcome.report.notices]
    figures = outcomes[-1].report.figures[:2]
    return Result({"record": str(path), "seed": seed} | fields, [*lines, "", f"Recorded in {path}"], notices, figures)


def replay(path: Path) -> Result:
    record, recovered = open_record(path)
    checked = verify(record)
    fields, lines = _summary(record)
    notices = list(checked.notices)
    if recovered:
        notices.append(Notice("recovered", "The session had been cut off. Its record was rebuilt from the journal."))
    if is_unfinished(record.entries):
        notices.append(Notice("unfinished", "The last job is unfinished. 'spindlewise resume' goes on with it."))
    fields = {"matches": checked.matches, **fields, "differences": [asdict(each) for each in checked.differences]}
    return Result(fields, [*lines, "", f"Recomputed from the raw samples: {MATCH_WORDS[checked.matches]}."], notices)


def _summary(record: Record) -> tuple[dict[str, Any], list[str]]:
    header, procedures = record.header, procedures_in(record.entries)
    fields: dict[str, Any] = {
        "machine": header.machine,
        "simulated": header.simulated,
        "created": header.created,
        "software_version": header.software_version,
        "entries": len(record.entries),
        "procedures": [_procedure_fields(procedure) for procedure in procedures],
    }
    lines = [f"{header.machine}, {header.created[:16].replace('T', ' ')}{' (SIMULATED)' if header.simulated else ''}"]
    for procedure in procedures:
        outcome = procedure.outcome
        lines += ["", procedure.title]
        if outcome is None:
            lines.append("  Not finished.")
        else:
            verdict = [str(outcome.report.verdict)] if outcome.report.verdict else []
            lines += [f"  {line}" for line in (*verdict, outcome.headline, *outcome.report.lines)]
    debrief = debrief_in(record.entries)
    fields |= {"notes": notes_in(record.entries, "note"), "debrief": debrief and debrief.report.values}
    lines += [f"Note: {note}" for note in notes_in(record.entries, "note")]
    lines += ["", debrief.headline, *(f"  {line}" for line in debrief.report.lines)] if debrief else []
    return fields, lines


def _procedure_fields(procedure: Procedure) -> dict[str, Any]:
    outcome = procedure.outcome
    return {
        "guide": procedure.guide_name,
        "steps": len(procedure.answers),
        "finished": outcome is not None,
        "verdict": outcome and outcome.report.verdict and asdict(outcome.report.verdict),
        "values": outcome and outcome.report.values,
        "weights": outcome and [asdict(weight) for weight in outcome.weights],
    }
