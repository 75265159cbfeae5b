"""What is remembered of a machine from one session to the next. Losing it costs a question, never a result."""

import json
from dataclasses import replace
from pathlib import Path

from assistant.machines import machines_folder
from assistant.profile import Profile
from assistant.record.codec import decode, encode
from assistant.record.durable import replace_file
from assistant.record.entries import now
from assistant.record.library import file_stem
from procedures.guiding.machine import Memory
from procedures.guiding.report import Outcome
from procedures.guiding.weights import Weight, having_purpose
from procedures.problems import SpindlewiseError

_NOTHING = Memory(fc_weights=())


def _path(profile: Profile) -> Path:
    return machines_folder() / f"{file_stem(profile.file.name)}.memory.json"


def recall(profile: Profile) -> Memory:
    if profile.file.is_simulated:
        return Memory()
    try:
        stored = json.loads(_path(profile).read_text(encoding="utf-8"))
        memory = decode(stored["memory"], {})
        # Two names can share a file's stem.
        if stored["machine"] == profile.file.name and all(str(Weight.__str__(each)) for each in memory.fc_weights):
            return replace(_NOTHING, **vars(memory))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        pass
    return _NOTHING


def remember(profile: Profile, outcome: Outcome) -> None:
    if profile.file.is_simulated:
        return
    before = memory = recall(profile)
    if (fc_weights := having_purpose(outcome.weights, "fc")) != before.fc_weights:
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
    text = json.dumps({"machine": profile.file.name, "memory": encode(memory, {})}, indent=1)
    replace_file(_path(profile), text.encode(), remedy)
