"""The account of the rotor's weights, as a record has it. Each entry that changes it holds the new one."""

from collections.abc import Sequence
from dataclasses import replace

from assistant.record.entries import Entry
from assistant.record.history import voided
from procedures.guides.steps.requests import FitWeights
from procedures.machine.account import Account, Statement
from procedures.machine.weights import having_purpose, without


def account_after(entries: Sequence[Entry]) -> Account:
    """What the rotor carries after these entries. Going back on the screen takes no weight off it."""
    stated = (entry.body["account"] for entry in reversed(entries) if "account" in entry.body)
    return next(stated, None) or _of_format_1(entries)


def _of_format_1(entries: Sequence[Entry]) -> Account:
    """Format 1 states no account, so it is worked out from the steps."""
    account, guide, gone = Account(), None, voided(entries)
    for entry in entries:
        body, request = entry.body, entry.body.get("request")
        if entry.kind == "start":
            guide, machine = body["guide"], body["machine"]
            account = replace(account, fitted=body["weights"], confirmed=True)
            if machine.boring and (remembered := machine.memory.fc_weights) is not None:
                fitted = account.fitted + without(remembered, account.fitted)
                account = Account(fitted=fitted, chosen=remembered, chosen_date=machine.memory.fc_date, confirmed=False)
        elif isinstance(request, FitWeights):
            chosen = request.unrecorded or account.chosen
            account = replace(account, fitted=request.keep + body["answer"], chosen=chosen, confirmed=True)
        elif entry.number in gone:
            continue
        elif request is not None and request.id == "standing" and body["answer"] != "known":
            account = replace(account.told(Statement(account.chosen, ())), confirmed=body["answer"] == "none")
        elif entry.kind == "finish" and guide == "choose-fc":
            account = replace(
                account, chosen=having_purpose(body["outcome"].weights, "fc"), chosen_date=entry.time[:10]
            )
    return account
