"""What a correction in the table of runs means outside its guide: for the record, and for the rotor's account."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.record.answers import answer_words
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.guides.steps.amendments import Amendment, RunRow, span_of, swapped
from procedures.guides.steps.requests import Amend
from procedures.machine.account import Account

AMEND = "amend"


def described(amendment: Amendment, rows: Sequence[RunRow], stage: Message) -> Amend:
    """The correction as a record keeps it, with the old value beside the new. Raises if it fits no run."""
    if not 0 <= amendment.run < len(rows):
        raise SpindlewiseError(_("There is no such run."), _("Open the table of runs anew."))
    row, number = rows[amendment.run], amendment.run + 1
    if amendment.left_out is not None:
        if row.why_kept:
            raise SpindlewiseError(row.why_kept, _("Correct its values, or start the job anew."))
        instruction, states = _("Run {number} was taken back in.", number=number), (_("left out"), _("used"))
        if amendment.left_out:
            instruction, states = _("Run {number} was left out.", number=number), (_("used"), _("left out"))
        was, now = states
    elif amendment.weight is not None and amendment.really is not None:
        instruction = _("A weight of run {number} was corrected.", number=number)
        was, now = amendment.weight.message, amendment.really.message
        if amendment.weight.radius_mm != amendment.really.radius_mm and amendment.weight.kind == "added":
            was, now = amendment.weight.with_radius, amendment.really.with_radius
    else:
        taken = row.taken[amendment.reading]
        taken.request.check(amendment.typed)
        instruction = _("A reading of run {number} was corrected.", number=number)
        was, now = (answer_words(taken.request, answer) for answer in (taken.answer, amendment.typed))
    return Amend(id=AMEND, stage=stage, instruction=instruction, was=was, now=now)


def account_with(account: Account, amendment: Amendment, rows: Sequence[RunRow]) -> Account:
    """A corrected weight that has stayed on since its run is on the rotor as it is now told."""
    if amendment.weight is None:
        return account
    if span_of([*(row.weights for row in rows), account.fitted], amendment)[-1] < len(rows):
        return account
    return replace(account, fitted=swapped(account.fitted, amendment))
