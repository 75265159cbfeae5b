"""Mending a profile after a job has found that its angles act mirrored."""

from pathlib import Path

from assistant.machines.draft import Draft, Place
from assistant.machines.profile import Profile
from procedures.core.messages import Message, _
from procedures.machine.weights import ANGLES_NAMES, Angles, Rotation

Mend = tuple[Place, str, str]


def mends(profile: Profile, *, was_typed: bool) -> dict[Message, Mend]:
    """Each thing that may have been wrong, with the key and the value that put it right. Any one undoes the mirror."""
    file, found = profile.file, dict[Message, Mend]()
    angles: Angles = "with-rotation" if file.angles == "against-rotation" else "against-rotation"
    found[_("I count angles {way}", way=ANGLES_NAMES[angles])] = ((), "angles", angles)
    if was_typed and file.vibration.phase == "lead":
        found[_("My meter shows a lag")] = (("vibration",), "phase", "lag")
    elif was_typed:
        found[_("My meter shows a lead")] = (("vibration",), "phase", "lead")
    if file.rotation is not None:
        rotation: Rotation = "clockwise" if file.rotation == "anticlockwise" else "anticlockwise"
        label = _("I see it turn anticlockwise")
        label = _("I see it turn clockwise") if rotation == "clockwise" else label
        found[label] = ((), "rotation", rotation)
    return found


def mend_profile(path: Path, mend: Mend) -> None:
    draft = Draft(Profile.load(path).text)
    draft.put(mend[0], {mend[1]: mend[2]})
    draft.save(path)
