"""A machine's limits as its profile has them now, which may not be as the session began with them."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from assistant.machines.profile import Profile
from assistant.machines.store import machine_path
from assistant.record.entries import Entry
from assistant.session.sources import has_real_spindle
from drivers.files.text import read_text
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import Message, _, sentences
from procedures.core.quantities import amount
from procedures.machine.gate import Limits


class CurrentLimits:
    def __init__(self, recorded: Profile, path: Path | None, entries: Sequence[Entry]) -> None:
        """`path` is the profile's file for a new session. One that is resumed has it among its entries."""
        bodies = [entry.body for entry in reversed(entries)]
        self.path = path or next((Path(body["profile_path"]) for body in bodies if body.get("profile_path")), None)
        self.limits: Limits = next((body.get("limits") for body in bodies if "request" in body), None) or Limits.of(
            recorded.machine
        )
        self._recorded, self._last_text = recorded, ""
        self.profile = recorded
        self.fault: Notice | None = None
        """Why the profile cannot be read now. Its limits may have been lowered, so no job goes on meanwhile."""
        self._is_expected = self.path is not None
        """Whether the operator is still to be told if there is no such file."""
        if self.path is None and entries and has_real_spindle(recorded.file):
            self.path, self._is_expected = _stored_under_its_name(recorded), True

    def refresh(self) -> Notice | None:
        """Reads the profile again, and says if it has changed or is gone. Raises if it can no longer be read."""
        was_faulty, self.fault = self.fault is not None, None
        if self.path is None or not self.path.is_file():
            was_expected, self._is_expected = self._is_expected, False
            return self._kept(_("The machine's profile was not found.")) if was_expected else None
        try:
            with concerning(self.path.name):
                text = read_text(self.path)
                if text == self._last_text and not was_faulty:
                    return None
                self._last_text = text
                profile = self._recorded if text == self._recorded.text else Profile.parse(text)
        except SpindlewiseError as error:
            self.fault = Notice("profile-changed", sentences(_("Do not start the spindle."), error.message))
            raise
        before, self.limits, self.profile = self.limits, Limits.of(profile.machine), profile
        self._is_expected = True
        if profile is self._recorded and before == self.limits:
            return None
        message = _(
            "The profile has been edited. Its limits and ports hold from now on, with a cap of {cap:g}. "
            "Any other change holds from the next job.",
            cap=amount(self.limits.max_force_n, "N"),
        )
        return Notice("profile-changed", message)

    @property
    def is_edited(self) -> bool:
        """Whether the file differs from what was last read of it."""
        with suppress(SpindlewiseError):
            return self.path is not None and read_text(self.path) != self._last_text
        return False

    def _kept(self, why: Message) -> Notice:
        cap = amount(self.limits.max_force_n, "N")
        return Notice("profile-changed", sentences(why, _("The cap stays at {cap:g}.", cap=cap)))


def _stored_under_its_name(recorded: Profile) -> Path | None:
    """A record of format 1 does not say where its profile is, so the folder of profiles is tried."""
    path = machine_path(recorded.file.name)
    with suppress(SpindlewiseError):
        if Profile.load(path).file.name == recorded.file.name:
            return path
    return None
