"""A machine's profile, to be changed a section at a time, or else copied, renamed or removed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from assistant.machines import keeping
from assistant.machines.profile import Profile
from assistant.tui.screens.menu import Item, Menu, MenuScreen
from assistant.tui.screens.question import QuestionScreen
from assistant.tui.setup.machine import Section, edit_section, sections_of
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from assistant.tui.widgets.text import TitleBar
from assistant.tui.worker import Worker
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.guides.steps.requests import Option


class MachineScreen(MenuScreen):
    def __init__(self, path: Path, worker: Worker, *, is_in_use: bool) -> None:
        """A machine that `is_in_use` keeps its name and its file."""
        super().__init__(TitleBar(_("Edit a machine")), self._sections)
        self._path, self._worker, self._is_in_use = path, worker, is_in_use
        self._done: list[Message] = []
        self._place = 0

    def _sections(self) -> Menu:
        items, notes, name = (
            [],
            [*self._done, _("The file is {path}", path=str(self._path))],
            keeping.name_in(self._path),
        )
        if not self._path.exists():
            return Menu(_("It is removed."), [Item(_("Back"), self._leave)], notes=self._done)
        try:
            sections = sections_of(Profile.load(self._path).file, self._worker.stop_if_cancelled)
            items = [
                Item(label, partial(self._edit, label, own, place))
                for place, (label, own) in enumerate(sections.items())
            ]
            if not self._is_in_use:
                items.append(Item(_("Copy it, as a new machine"), partial(self._ask, _("Copy"), self._copy)))
                items.append(Item(_("Rename it"), partial(self._ask, _("Rename"), self._rename)))
        except SpindlewiseError as error:
            notes.insert(0, error.message)
        if not self._is_in_use:
            items.append(Item(_("Remove it"), partial(self._ask, _("Remove"), self._remove)))
        items.append(Item(_("Back"), self._leave))
        return Menu(
            _("{machine}: what is to be changed?", machine=name), items, min(self._place, len(items) - 1), notes
        )

    async def _leave(self) -> None:
        self.dismiss()

    async def _edit(self, label: Message, section: Section, place: int) -> None:
        def edited(is_saved: bool | None) -> None:
            self._done = [_("Saved. The next job will go by it.") if is_saved else _("Nothing was changed.")]
            self.renew()

        self._place, profile = place, Profile.load(self._path)
        screen = QuestionScreen(TitleBar(label), partial(edit_section, self._path, profile.text, section), self._worker)
        screen.inch_profile = None if self._is_in_use else profile.file.units == "inch"
        await self.app.push_screen(screen, edited)

    async def _ask(self, title: Message, questions: Callable[[str], Questions[Any]]) -> None:
        def told(done: Message | None) -> None:
            self._done = [done] if done else []
            self.renew()

        name = keeping.name_in(self._path)
        await self.app.push_screen(QuestionScreen(TitleBar(title, name), partial(questions, name), self._worker), told)

    def _copy(self, name: str) -> Questions[Message]:
        field = FormField("name", _("Name"), keeping.free_name(name), wide=True)
        typed = yield Fill(_("Name the copy."), [field], why=_("The copy starts with no weights and no history."))
        self._path = yield Work(_("Saving."), partial(keeping.copy_machine, self._path, typed["name"]))
        return _("This is now the copy.")

    def _rename(self, name: str) -> Questions[Message]:
        why = _("Its weights, its coefficients and its history go with it. Its records keep the name that they have.")
        typed = yield Fill(_("Give its new name."), [FormField("name", _("Name"), name, wide=True)], why=why)
        yield Work(_("Saving."), partial(keeping.rename_machine, self._path, typed["name"]))
        return _("It is renamed, and has kept its memory.")

    def _remove(self, name: str) -> Questions[Message | None]:
        options = [Option("keep", _("No, keep it")), Option("remove", _("Yes, remove it"))]
        notes = [_("Its records stay. Its profile and its memory are moved to a folder of their own.")]
        if (yield Pick(_("Remove {machine}?", machine=name), options, notes)) == "keep":
            return None
        folder = yield Work(_("One moment."), partial(keeping.remove_machine, self._path))
        return _("Its files are now in {folder}", folder=str(folder))
