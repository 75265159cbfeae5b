"""A machine's limits as its profile has them now, which may not be as the session began with them."""

from pathlib import Path

from assistant.machines.profile import Profile
from assistant.machines.store import machine_path
from drivers.files.text import read_text
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.messages import _, sentences
from procedures.core.quantities import amount
from procedures.machine.gate import Limits


class CurrentLimits:
    def __init__(self, recorded: Profile, path: Path | None, last: Limits | None = None) -> None:
        """`last` are the latest limits in the record. With no `path`, the profile is looked for under its name."""
        self.path, self._name = path, recorded.file.name
        self._is_looked_up = path is None and not recorded.file.is_simulated
        self._recorded = recorded
        self._text: str | None = ""
        """As it was last read, or None once it has been found gone."""
        self.limits = last or Limits.of(recorded.machine)

    def refresh(self) -> Notice | None:
        """Reads the profile again, and says if it has changed or is gone. Raises if it can no longer be read."""
        path = machine_path(self._name) if self._is_looked_up else self.path
        if path is None:
            return None
        if not path.is_file():
            return None if self._is_looked_up else self._gone(path)
        with concerning(path.name):
            text = read_text(path)
            if text == self._text:
                return None
            profile = self._recorded if text == self._recorded.text else Profile.parse(text)
        self._text = text
        if self._is_looked_up and profile.file.name != self._name:
            return None
        before, self.limits = self.limits, Limits.of(profile.machine)
        if profile is self._recorded and before == self.limits:
            return None
        message = _(
            "The profile has been edited. Its limits hold from now on, with a cap of {cap:g}. "
            "Any other change holds from the next new session.",
            cap=amount(self.limits.max_force_n, "N"),
        )
        return Notice("profile-changed", message)

    def kept_despite(self, error: SpindlewiseError) -> Notice:
        cap = amount(self.limits.max_force_n, "N")
        return Notice("profile-changed", sentences(error.message, _("Until then the cap stays at {cap:g}.", cap=cap)))

    def _gone(self, path: Path) -> Notice | None:
        if self._text is None:
            return None
        self._text = None
        cap = amount(self.limits.max_force_n, "N")
        return Notice(
            "profile-changed", _("{path} is gone, so the cap stays at {cap:g}, as recorded.", path=str(path), cap=cap)
        )
