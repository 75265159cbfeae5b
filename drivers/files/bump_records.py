"""The recording of a bump test from a file: the sensors, and the hammer's force if it is there."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.files.meaning.deciding import decide
from drivers.files.meaning.decisions import Decision, Meaning
from drivers.files.meaning.signals import LEAST_ROWS
from drivers.files.meaning.stated import Stated
from drivers.files.reading import read_table
from drivers.files.recordings import recording_of
from procedures.condition.bump import FORCE
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import _
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.hits import looks_like_force
from procedures.vibration.motion import motion_of
from procedures.vibration.recording import Recording

_NAMED_FORCE = re.compile(r"force|hammer|kraft|сил[аи]|молот|力", re.IGNORECASE)


def read_bump(path: Path, stated: Stated, force: str | None) -> Recording:
    with concerning(path.name):
        table, stated = read_table(path), replace(stated, tach="none")
        hammer = None
        if force is not None and force.lower() != "none":
            # The first column that the user has spoken of is then the one that is meant.
            hammer = decide(table, Stated({force: "other"}, "none"), "vibration").listed[0].name
        return bump_recording(decide(table, stated, "vibration"), hammer, has_hammer=force is None or bool(hammer))


def bump_recording(meaning: Meaning, hammer: str | None = None, *, has_hammer: bool = True) -> Recording:
    """Finds the hammer's column if it is not named. A column of force is never taken for a sensor."""
    meaning = _with_quiet_sensors(meaning, hammer)
    longest = max((len(decision.values) for decision in meaning.decisions), default=0)
    columns = [own for own in meaning.decisions if own.role != "time" and len(own.values) == longest > 1]
    notices = []
    found = [own for own in columns if own.name == hammer] if hammer else [own for own in columns if _says_force(own)]
    if hammer and not found:
        raise SpindlewiseError(_("Column {name} is no force.", name=hammer), _("Name the hammer's column."))
    if not found and len(columns) > 1:
        found = [
            own
            for own in columns
            if not motion_of(own.unit_name) and own.basis != "stated" and looks_like_force(own.values)
        ]
        if len(found) == 1 and has_hammer:
            message = _(
                "Column {name} was taken as the hammer's force. If it is not, give --force none.", name=found[0].name
            )
            notices.append(Notice("role-assumed", message))
    force = found[0] if len(found) == 1 and has_hammer else None

    def role_of(decision: Decision) -> Decision:
        if decision is force:
            unit = decision.column.heading.unit if decision.column.heading.unit_kind == "force" else None
            own = decision.unit if decision.unit and decision.unit.kind == "force" else unit
            return replace(decision, role="sensor", unit=own, notices=(), problem=None)
        return replace(decision, role="other") if decision in found or decision.role == "tach" else decision

    meaning = replace(
        meaning, decisions=tuple(map(role_of, meaning.decisions)), stated=replace(meaning.stated, channels=None)
    )
    recording = recording_of(meaning)
    channels = tuple(
        replace(own, name=FORCE) if force and own.name == force.name else own for own in recording.channels
    )
    return replace(recording, channels=channels, notices=(*recording.notices, *notices))


def _with_quiet_sensors(meaning: Meaning, hammer: str | None) -> Meaning:
    """A sensor that rests between short hits passes for a column of pulses."""
    quiet = {
        own.name: "sensor"
        for own in meaning.having("other")
        if own.basis != "stated" and own.name != hammer and not _says_force(own) and not meaning.stated.channels
        if len(own.values) >= LEAST_ROWS and looks_like_tach(own.values)
        if not (looks_like_force(own.values) and meaning.sensors)
        if own.values.min() < np.median(own.values) < own.values.max() and len(np.unique(own.values)) > LEAST_ROWS
    }
    if not quiet:
        return meaning
    return decide(meaning.table, replace(meaning.stated, columns=quiet | dict(meaning.stated.columns)), "vibration")


def _says_force(decision: Decision) -> bool:
    is_stated_sensor = decision.role == "sensor" and decision.basis == "stated"
    named = decision.column.heading.unit_kind == "force" or _NAMED_FORCE.search(decision.name)
    return bool(named) and not is_stated_sensor
