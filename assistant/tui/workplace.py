"""A machine in use: its instruments and its session, worked from one thread so that the screen never waits."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from typing import TypeVar

from assistant.bench import Bench
from assistant.profile import Profile
from assistant.record.session import Session
from assistant.runner import Runner, new_session
from drivers.instruments import Progress
from procedures.guiding.requests import Guide, Measurement

T = TypeVar("T")

SIMULATED_SECONDS = 1.5


class MeasurementCancelledError(Exception):
    """The operator has stopped a measurement."""


class Workplace:
    def __init__(self, profile: Profile, out: Path | None = None, *, overwrite: bool = False) -> None:
        self.bench = Bench(profile, simulated_seconds=SIMULATED_SECONDS)
        self.runner: Runner | None = None
        """None until the first job starts, so that a look around leaves no record."""
        self.cancelled = Event()
        self._out, self._overwrite = out, overwrite
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="workplace")

    @classmethod
    def resumed(cls, path: Path) -> "Workplace":
        session = Session.reopen(path)
        try:
            runner = Runner(session)
            workplace = cls(runner.profile)
        except Exception:
            session.close()
            raise
        workplace.runner = runner
        return workplace

    async def do(self, work: Callable[[], T]) -> T:
        self.cancelled.clear()
        return await asyncio.wrap_future(self._thread.submit(work))

    def start(self, guide: Guide) -> None:
        self.runner = self.runner or Runner(new_session(self.bench, self._out, overwrite=self._overwrite))
        self.runner.start(guide)

    def measure(self, runner: Runner, request: Measurement, progress: Progress) -> None:
        def watched(share: float) -> None:
            if self.cancelled.is_set():
                raise MeasurementCancelledError
            progress(share)

        runner.answer(request.id, self.bench.measure(request, runner.take, watched), self.bench.usual_source(request))

    def close(self) -> Path | None:
        """Waits for the step in hand, and gives the path of the record if there is one."""
        self.cancelled.set()
        self._thread.shutdown()
        runner, self.runner = self.runner, None
        if runner is None:
            return None
        runner.session.close()
        return runner.session.path
