"""The questions behind the keys for a certificate and an export."""

import os
import sys
import webbrowser
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from assistant.machines.profile import Profile
from assistant.operations import handover
from assistant.record.entries import Record
from assistant.record.history import Procedure, procedures_in
from assistant.record.particulars import Particulars, note_particulars, particulars_of
from assistant.record.session import Session, open_record
from assistant.tui.widgets.form import FormField, parse_date
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined
from procedures.core.reader import Reader
from procedures.core.verdict import STATUS_NAMES
from procedures.guides.steps.requests import Measurement, Option

_DONE = Option("done", _("Back"))
_WHY = _("It is printed on the certificate and kept in the record. Any field may stay empty.")


def ask_certificate(source: Session | Path, reader: Reader, *, latest: bool = False) -> Questions[None]:
    """Writes a job's certificate beside its record, which is an open session or a stored file."""
    path = source.path if isinstance(source, Session) else source
    record: Record = yield Work(_("One moment."), partial(_record_of, source))
    jobs = [procedure for procedure in procedures_in(record.entries) if procedure.outcome]
    place = len(jobs) - 1
    if len(jobs) > 1 and not latest:
        options = [Option(str(index), _job_words(job)) for index, job in enumerate(jobs)]
        place = int((yield Pick(_("For which job?"), options, first=place)))
    known = particulars_of(jobs[place], record.entries)
    entries = _fields(known, record, jobs[place])
    typed = yield Fill(_("Say whom the certificate is for."), entries, why=_WHY)
    particulars = replace(known, **{entry.name: str(typed.get(entry.name, "")) for entry in entries})
    written = yield Work(_("Writing."), partial(_certify, source, jobs[place], particulars, reader))
    lines, full = [_("The certificate is {path}", path=str(written))], Option("full", _("Write the full report too"))
    options = [_DONE, *([Option("open", _("Open it in the browser, to print it"))] if _has_desktop() else []), full]
    while (choice := (yield Pick(_("It is written. Print it from a browser."), options, lines))) != _DONE.key:
        if choice == full.key:
            written = yield Work(_("Writing."), lambda: handover.report_beside(_record_of(source), path, reader))
            lines, options = [*lines, _("The full report is {path}", path=str(written))], options[:-1]
        else:
            yield Work(_("Opening it."), partial(webbrowser.open, written.absolute().as_uri()))


def ask_export(source: Session | Path) -> Questions[None]:
    path = source.path if isinstance(source, Session) else source
    lines: list[Message] = yield Work(_("Writing."), lambda: handover.export_beside(_record_of(source), path))
    yield Pick(_("The record is exported as CSV and UFF58 files."), [_DONE], lines)


def _record_of(source: Session | Path) -> Record:
    record = source.record if isinstance(source, Session) else open_record(source)[0]
    if not any(procedure.outcome for procedure in procedures_in(record.entries)):
        raise SpindlewiseError(_("No job is finished in this record."), _("Finish one first."))
    return record


def _job_words(job: Procedure) -> Message:
    verdict = job.outcome.report.verdict if job.outcome else None
    return joined((job.start.time[11:16], job.title, *([STATUS_NAMES[verdict.status]] if verdict else [])))


def _fields(known: Particulars, record: Record, job: Procedure) -> list[FormField]:
    labels = {"customer": _("Customer"), "order": _("Order no."), "rotor": _("Rotor no.")}
    if not job.start.body.get("operator"):
        labels["operator"] = _("Operator")
    entries = [FormField(name, label, asdict(known)[name], optional=True, wide=True) for name, label in labels.items()]
    if _lacks_meter(record, job):
        entries.append(FormField("meter", _("Meter"), known.meter, optional=True, wide=True))
        entries.append(
            FormField(
                "calibrated", _("Calibrated on"), known.calibrated, _("year-month-day"), parse_date, optional=True
            )
        )
    return entries


def _lacks_meter(record: Record, job: Procedure) -> bool:
    """Whether readings were taken by hand with a meter of which the profile says nothing."""
    measured = (entry.body for entry in job.answers if isinstance(entry.body["request"], Measurement))
    if all(body["source"] in ("instrument", "simulator") for body in measured):
        return False
    try:
        file = Profile.parse(record.header.profile).file
    except SpindlewiseError:
        return True
    return all(own.instrument in file.instruments for own in file.calibrations)


def _certify(source: Session | Path, job: Procedure, particulars: Particulars, reader: Reader) -> Path:
    session = source if isinstance(source, Session) else Session.reopen(source)
    close: Callable[[], None] = session.save if session is source else session.close
    try:
        note_particulars(session, job, particulars)
    finally:
        close()
    return handover.certificate_beside(session.record, session.path, job, particulars, reader)


def _has_desktop() -> bool:
    """Without one, a browser for the terminal would take over the screen."""
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
