"""The `demo` command, and `replay` without the TUI."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from assistant.operations.result import Result
from assistant.record.accounts import account_after
from assistant.record.entries import Record
from assistant.record.history import Procedure, debrief_in, is_unfinished, notes_in, procedures_in
from assistant.record.session import is_shown_in_inches, open_record
from assistant.session.accounting import loose_ends
from assistant.session.bench import Bench
from assistant.session.replay import MATCH_WORDS, verify
from assistant.session.runner import Runner, new_session
from assistant.session.scripted import follow
from assistant.training.profiles import training_profile
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, _, indented, joined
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
    fields, lines = _summary(session.record, with_warnings=False)
    notices = [notice for outcome in outcomes for notice in outcome.report.notices]
    figures = outcomes[-1].report.figures[:2]
    return Result(
        {"record": str(path), "seed": seed} | fields,
        [*lines, NOTHING, _("Recorded in {path}", path=str(path))],
        notices,
        figures,
    )


def replay(path: Path) -> Result:
    record, recovered = open_record(path)
    checked = verify(record)
    fields, lines = _summary(record)
    notices = list(checked.notices)
    if recovered:
        notices.append(Notice("recovered", _("The session had been cut off. Its record was rebuilt from the journal.")))
    if is_unfinished(record.entries):
        notices.append(Notice("unfinished", _("The last job is unfinished. 'spindlewise resume' goes on with it.")))
    fields = {
        "matches": checked.matches,
        **fields,
        "differences": [asdict(difference) for difference in checked.differences],
    }
    lines += [NOTHING, _("Recomputed from the raw samples: {result}.", result=MATCH_WORDS[checked.matches])]
    return Result(fields, lines, notices, inch=is_shown_in_inches(record))


def _summary(record: Record, *, with_warnings: bool = True) -> tuple[dict[str, Any], list[Message]]:
    header, procedures = record.header, procedures_in(record.entries)
    notes, debrief = notes_in(record.entries, "note"), debrief_in(record.entries)
    fields: dict[str, Any] = {
        "machine": header.machine,
        "simulated": header.simulated,
        "created": header.created,
        "software_version": header.software_version,
        "entries": len(record.entries),
        "procedures": [_procedure_fields(procedure) for procedure in procedures],
        "notes": notes,
        "debrief": debrief and debrief.report.values,
    }
    heading = joined([header.machine, header.created[:16].replace("T", " ")])
    lines = [_("{heading} (SIMULATED)", heading=heading) if header.simulated else heading]
    for procedure in procedures:
        told = [_("Not finished.")]
        if (outcome := procedure.outcome) is not None:
            verdict = [outcome.report.verdict.message] if outcome.report.verdict else []
            warnings = [joined(("!", notice.message), " ") for notice in outcome.report.notices if with_warnings]
            told = [*verdict, outcome.headline, *warnings, *outcome.report.lines]
        lines += [NOTHING, procedure.title, *map(indented, told)]
    lines += loose_ends(account_after(record.entries))
    lines += [_("Note: {note}", note=note) for note in notes]
    if debrief is not None:
        lines += [NOTHING, debrief.headline, *map(indented, debrief.report.lines)]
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
        "warnings": outcome and [{"code": own.code, "message": str(own.message)} for own in outcome.report.notices],
    }
