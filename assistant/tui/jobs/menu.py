"""The list of jobs at one machine. What they need is loaded while the operator reads it."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from assistant.machines.profile import ProfileFile
from assistant.machines.store import quick_folder
from assistant.record.library import Stored
from assistant.training.profiles import lesson_words
from assistant.tui.screens.menu import Item, Menu
from assistant.tui.widgets.reading import ReadingApp
from assistant.tui.workplace import Workplace
from procedures.core.errors import within
from procedures.core.messages import Message, _
from procedures.machine.offers import CHOOSE_FC, offered_jobs

if TYPE_CHECKING:
    from assistant.tui.jobs.actions import JobActions

_RESUMES_LISTED = 3


class Jobs:
    def __init__(
        self, app: ReadingApp, workplace: Workplace, move_to: Callable[[Path | None], Awaitable[None]], wish: str = ""
    ) -> None:
        """`move_to` leaves for the machine of another profile. `wish` starts the name of the guide to offer first."""
        self._app, self._workplace, self._move_to, self._wish = app, workplace, move_to, wish

    @property
    def _file(self) -> ProfileFile:
        return self._workplace.profile.file

    @cached_property
    def _actions(self) -> "asyncio.Task[JobActions]":
        async def load() -> "JobActions":
            module = await asyncio.to_thread(import_module, "assistant.tui.jobs.actions")
            actions: JobActions = module.JobActions(self._app, self._workplace)
            return actions

        return asyncio.create_task(load())

    def load(self) -> None:
        """Begins to load what the jobs need, in the background."""
        _loading = self._actions

    async def go_on(self) -> None:
        await (await self._actions).go_on()

    async def start_quickly(self, name: str) -> None:
        await (await self._actions).start_quickly(name)

    def _item(self, label: Message, go: "Callable[[JobActions], Awaitable[None]]") -> Item:
        async def act() -> None:
            await go(await self._actions)

        return Item(label, act)

    def _starting(self, name: str, title: Message) -> Item:
        return self._item(title, lambda actions: actions.start(name))

    def _resuming(self, stored: Stored) -> Item:
        return self._item(
            _("Go on with the job of {time}", time=stored.begun), lambda actions: actions.resume(stored.path)
        )

    def menu(self) -> Menu:
        self._workplace.take_up_edits()
        runner, lesson = self._workplace.runner, self._file.lesson
        debriefed = self._workplace.is_debriefed
        items = self._items(debriefed=debriefed)
        done = [procedure.guide_name for procedure in (runner.procedures if runner else ()) if procedure.outcome]
        question, wanted = _("Choose a job."), [self._wish]
        if self._file.balancing and self._file.boring:
            question = _("Choose a job. Balance first, then make the holes round.")
        if any(key.startswith("go-on") for key in items):
            question, wanted = _("A job is unfinished."), ["go-on"]
        elif lesson:
            wanted = ["quit"] if debriefed else [*(job for job in lesson.jobs if job not in done), "debrief"]
            question = lesson_words(lesson.brief or lesson.title)
        elif any(name.startswith(("balance", "choose", "survey")) for name in done[-1:]):
            question = _("Choose the next job.")
            wanted = ["quit"] if done[-1] == CHOOSE_FC else [CHOOSE_FC, "quit"]
        first = next((at for start in wanted for at, key in enumerate(items) if key.startswith(start)), 0)
        meter = self.open_meter if self._file.machine.meter and self._file.has_live_vibration else None
        return Menu(question, list(items.values()), first, list(self._notes()), meter=meter)

    async def open_meter(self) -> None:
        await (await self._actions).open_meter()

    def _items(self, *, debriefed: bool) -> dict[str, Item]:
        file, runner, operator = self._file, self._workplace.runner, self._workplace.operator
        items = {}
        if runner and runner.procedure and runner.has_open_job and not debriefed:
            items["go-on"] = Item(_("Go on: {job}", job=runner.procedure.title), self.go_on)
        unfinished = self._workplace.unfinished()
        items |= {f"go-on {place}": self._resuming(stored) for place, stored in enumerate(unfinished[:_RESUMES_LISTED])}
        if not file.lesson and (items or self._workplace.has_weights_to_take_off):
            items["close"] = self._item(_("Close the unfinished work"), lambda actions: actions.close_unfinished())
        items |= {name: self._starting(name, title) for name, title in offered_jobs(file.machine).items()}
        if file.lesson and runner:
            label = _("See the truth and my score") if debriefed else _("End the lesson")
            items["debrief"] = self._item(label, lambda actions: actions.end_lesson())
        if (file.spindle or file.drive or self._workplace.resonances) and not file.lesson:
            label = _("See the spindle's stiffness and the resonances") if file.spindle else _("See the resonances")
            items["mechanics"] = self._item(label, lambda actions: actions.show_mechanics())
        if file.can_be_calibrated and self._workplace.profile.path:
            items["calibrate"] = self._item(_("Calibrate the input"), lambda actions: actions.calibrate())
        if runner and any(procedure.outcome for procedure in runner.procedures) and not file.lesson:
            items["certificate"] = self._item(_("Print a certificate"), lambda actions: actions.certificate())
        if (path := self._workplace.profile.path) is not None and not file.emulator:
            if path.parent == quick_folder().absolute():
                items["save"] = self._item(
                    _("Save it as a machine"), lambda actions: actions.save_as_machine(self._move_to)
                )
            items["edit"] = self._item(_("Edit this machine"), lambda actions: actions.edit())
        named = _("Operator: {name}", name=operator) if operator else _("Operator: not named")
        items["operator"] = self._item(named, lambda actions: actions.name_operator())
        units = _("Units: inch") if self._app.reader.inch else _("Units: metric")
        items["units"] = Item(units, self._switch_units, stays=True)
        items["quit"] = Item(_("Quit"), self._app.action_quit)
        return items

    def _notes(self) -> Iterator[Message]:
        file, runner = self._file, self._workplace.runner
        yield from self._workplace.loose_ends()
        if file.raw_unit:
            yield _("The input is not calibrated. It can balance, but not judge a limit of vibration.")
        if file.simulator:
            title = lesson_words(file.lesson.title) if file.lesson else _("Simulator")
            yield _("{title}, seed {seed}", title=title, seed=file.simulator.seed)
        if runner is None:
            return
        for procedure in runner.procedures[-2:]:
            if procedure.ended_by == "closed":
                yield _("{job}: closed unfinished", job=procedure.title)
            elif procedure.outcome is None:
                yield _("{job}: not finished", job=procedure.title)
            elif verdict := procedure.outcome.report.verdict:
                yield within(procedure.title, verdict.message)
            else:
                yield _("{job}: finished", job=procedure.title)
        if runner.trouble:
            yield runner.trouble.message
        yield _("The record is {path}", path=str(runner.session.path))

    async def _switch_units(self) -> None:
        self._app.reader = replace(self._app.reader, inch=not self._app.reader.inch)
