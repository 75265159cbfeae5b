"""Keeps a session's record and its machine's memory in step about the rotor's weights."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any

from assistant.machines.memory import recall, remember, with_learnt
from assistant.machines.profile import Profile
from assistant.record.accounts import account_after
from assistant.record.entries import EntryKind
from assistant.session.accounting import on_spindle
from assistant.session.sources import has_real_spindle
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.guides.steps.report import Outcome
from procedures.machine.account import Account
from procedures.machine.settings import Memory, Resonance, StoredInfluence
from procedures.machine.weights import without

if TYPE_CHECKING:
    from assistant.record.session import Session


def remembered_account(profile: Profile) -> Account:
    """What a new session at this machine starts from. A simulated rotor is new each time."""
    return recall(profile.file.name).account if has_real_spindle(profile.file) else Account()


class Ledger:
    def __init__(self, session: "Session", profile: Profile) -> None:
        self._session, self._file = session, profile.file
        self._is_real = has_real_spindle(profile.file)
        entries = session.record.entries
        self.account = account_after(entries) if entries else remembered_account(profile)
        self._unsaved: Notice | None = None

    def append(self, kind: EntryKind, account: Account, learnt: StoredInfluence | None = None, **body: Any) -> None:
        """Records an entry after which the account is this one, and then remembers that at the machine."""
        changed = account != self.account
        account = replace(account, revision=max(account.revision, self.account.revision) + int(changed))
        if changed or kind in ("start", "note"):
            body["account"] = account
        self._session.append(kind, **body)
        self.account = account
        resonances = body["outcome"].resonances if kind == "finish" else None
        if changed or learnt is not None or resonances is not None:
            self._remember(learnt, resonances)

    def hold(self, account: Account) -> None:
        """Remembers a change that is no step, and so has no entry. A simulated rotor changes only by steps."""
        if self._is_real and account != self.account:
            self.account = replace(account, revision=self.account.revision + 1)
            self._remember(None)

    def changed_elsewhere(self) -> Account | None:
        """The machine's account, if another session has been at the rotor since this one last was."""
        if not self._is_real:
            return None
        theirs = recall(self._file.name).account
        if theirs.revision <= self.account.revision:
            return None
        on_prisms = without(self.account.fitted, on_spindle(self.account.fitted))
        return replace(theirs, fitted=theirs.fitted + on_prisms)

    def catch_up(self) -> None:
        """Brings the memory up to the record, as after a crash between the two."""
        if self._is_real and recall(self._file.name).account.revision < self.account.revision:
            self._remember(None)

    def memory(self, outcomes: Sequence[Outcome]) -> Memory:
        """The coefficients and resonances on offer. A simulated machine has only those of this session's `outcomes`."""
        if self._keeps_influences:
            remembered = recall(self._file.name)
            return Memory(influences=remembered.influences, resonances=remembered.resonances)
        nothing: tuple[StoredInfluence, ...] = ()
        found = next((outcome.resonances for outcome in reversed(outcomes) if outcome.resonances is not None), ())
        return Memory(
            influences=reduce(with_learnt, (outcome.learnt for outcome in outcomes), nothing), resonances=found
        )

    def damage(self) -> Notice | None:
        if not (self._is_real and recall(self._file.name).damaged):
            return None
        return Notice(
            "memory-lost", _("This machine's memory cannot be read. Look at the rotor for weights that were left on.")
        )

    def take_trouble(self) -> Notice | None:
        """Why the memory could not be written, once."""
        trouble, self._unsaved = self._unsaved, None
        return trouble

    @property
    def _keeps_influences(self) -> bool:
        return self._is_real and self._file.vibration.source != "simulator"

    def _remember(self, learnt: StoredInfluence | None, resonances: tuple[Resonance, ...] | None = None) -> None:
        if not self._is_real:
            return
        try:
            remember(self._file.name, self.account, *((learnt, resonances) if self._keeps_influences else (None, None)))
        except SpindlewiseError as error:
            self._unsaved = Notice("not-saved", error.message)
