"""Giving up a machine's unfinished work. Its records stay, and its weights stay on the account unless they are off."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from assistant.machines.memory import recall, remember
from assistant.machines.profile import Profile
from assistant.record.session import Session
from assistant.session.accounting import cleared
from assistant.session.runner import Runner
from assistant.session.sources import has_real_spindle


def close_records(paths: Iterable[Path], profile: Profile, *, weights_off: bool) -> None:
    for path in paths:
        session = Session.reopen(path)
        try:
            Runner(session, profile.path).close_job(weights_off=weights_off)
        finally:
            session.close()
    if weights_off and has_real_spindle(profile.file):
        # The job that left them on may be in a record that is kept elsewhere.
        account = recall(profile.file.name).account
        if cleared(account) != account:
            remember(profile.file.name, replace(cleared(account), revision=account.revision + 1))
