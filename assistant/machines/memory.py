"""What is remembered of a machine from one session to the next. Losing it costs a question, never a result."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from functools import reduce
from pathlib import Path

from pydantic import TypeAdapter

from assistant.machines.profile import Profile
from assistant.machines.store import machines_folder
from assistant.record.codec import decode, encode
from assistant.record.durable import replace_file
from assistant.record.entries import now
from assistant.record.library import file_stem
from procedures.core.errors import SpindlewiseError
from procedures.guides.balancing.stored import same_job
from procedures.guides.steps.report import Outcome
from procedures.machine.settings import Memory, StoredInfluence
from procedures.machine.weights import having_purpose

_NOTHING = Memory(fc_weights=())
_MEMORY = TypeAdapter(Memory)
_MOST_INFLUENCES = 50


def _path(profile: Profile) -> Path:
    return machines_folder() / f"{file_stem(profile.file.name)}.memory.json"


def _with(influences: tuple[StoredInfluence, ...], learnt: StoredInfluence | None) -> tuple[StoredInfluence, ...]:
    if learnt is None:
        return influences
    others = tuple(each for each in influences if not same_job(each, learnt))
    return (replace(learnt, date=now()[:10]), *others)[not learnt.real : _MOST_INFLUENCES]


def recall(profile: Profile, outcomes: Sequence[Outcome] = ()) -> Memory:
    """`outcomes` are this session's, which is all that a simulated machine has."""
    if profile.file.is_simulated:
        return Memory(influences=reduce(_with, (outcome.learnt for outcome in outcomes), _NOTHING.influences))
    try:
        stored = json.loads(_path(profile).read_text(encoding="utf-8"))
        memory = _MEMORY.validate_python(asdict(decode(stored, {})["memory"]))
        aged = tuple(
            replace(each, age_days=(date.today() - date.fromisoformat(each.date)).days) for each in memory.influences
        )
        json.dumps(encode({"memory": memory})[0], allow_nan=False)
        # Two names can share a file's stem.
        if stored["machine"] == profile.file.name:
            return replace(memory, fc_weights=memory.fc_weights or (), influences=aged)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        pass
    return _NOTHING


def remember(profile: Profile, outcome: Outcome, *, knows_fc: bool) -> None:
    """`knows_fc` says that the outcome's Fc weights are all that the spindle carries."""
    if profile.file.is_simulated:
        return
    before = recall(profile)
    memory = replace(before, influences=_with(before.influences, outcome.learnt))
    if knows_fc and (fc_weights := having_purpose(outcome.weights, "fc")) != before.fc_weights:
        memory = replace(memory, fc_weights=fc_weights, fc_date=now()[:10])
    if memory == before:
        return
    remedy = "The record is safe, but the next session will not know of this one. Set SPINDLEWISE_MACHINES."
    try:
        machines_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SpindlewiseError(
            f"{machines_folder()} cannot be made: {error.strerror}.", remedy, bad_input=False
        ) from error
    text = json.dumps(encode({"machine": profile.file.name, "memory": memory})[0], indent=1)
    replace_file(_path(profile), text.encode(), remedy)
