"""Drive the TUI by keys, and read its screen."""

import asyncio
import time
from contextlib import asynccontextmanager

from assistant.tui.app import Spindlewise
from assistant.tui.screens.guide import GuideScreen
from assistant.tui.workplace import Workplace
from tests.support.headless import handle_messages, headless, lay_out, paint, send_key
from tests.support.jobs import Job

PATIENCE_S = 60
MOST_KEYS = 1000


class Keys:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self._pressed = 0
        self.pages = []
        """The text of every step that `go_on` and `until` have led to."""

    async def press(self, *keys):
        """Press each key when all that the one before set off is done."""
        for key in keys:
            self._pressed += 1
            assert self._pressed <= MOST_KEYS, f"The test goes round in circles:\n{self.text}"
            await send_key(self.app, key)
            await self._settle()
        if not keys:
            await self._settle()

    async def hurry(self, *keys):
        """Press keys without waiting for the instruments or the record."""
        for key in keys:
            await send_key(self.app, key)
            await lay_out(self.app)
            paint(self.app)

    async def _settle(self):
        async with asyncio.timeout(PATIENCE_S):
            await self._finish_work()
            # The live view, and listening for a gauge's button, go on for as long as their step is open.
            # The look in hand is waited for, so that a step is always seen with a live frame.
            if self.app.workplace and any(worker.group == "watch" for worker in self.app.workers):
                await asyncio.wrap_future(self.app.workplace.worker._thread.submit(lambda: None))
                await self._finish_work()
        if self.app._exception:
            raise self.app._exception
        paint(self.app)

    async def _finish_work(self):
        await handle_messages(self.app)
        while True:
            while self._work:
                await asyncio.wait(self._work)
                await handle_messages(self.app)
            await lay_out(self.app)
            if not self._work:
                return

    @property
    def _work(self):
        return [worker._task for worker in self.app.workers if worker.group != "watch"]

    async def fill(self, *texts):
        for text in texts:
            await self.press(*text, "enter")

    async def choose(self, words):
        for _ in range(30):
            if any("▸" in line and words in line for line in self.text.splitlines()):
                return await self.press("enter")
            await self.press("down")
        raise AssertionError(self.text)

    async def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, self.text
            await asyncio.sleep(0.05)
            await lay_out(self.app)
        await self._finish_work()

    async def until(self, step):
        """Press Enter up to that step, or up to the verdict. Gives the text of every page on the way."""
        first = len(self.pages)
        for _ in range(60):
            await self.go_on()
            if isinstance(self.app.screen, GuideScreen) and self.step == step and not self.app.screen.step.must_stop:
                return "\n".join(self.pages[first:])
        raise AssertionError(self.text)

    async def go_on(self):
        """Press Enter. A step that it leads to must show whole, with nothing to scroll to."""
        await self.press("enter")
        if isinstance(self.app.screen, GuideScreen):
            self.pages.append(self.text)
            assert self.app.screen.query_one("#scroller").max_scroll_y == 0, self.text

    @property
    def step(self):
        return self.app.screen.request and self.app.screen.request.id

    @property
    def snapshot(self):
        return "".join(f"{line.rstrip()}\n" for line in self.text.splitlines())

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


@asynccontextmanager
async def running(profile=None, size=(80, 24), replay=None, *, workplace=None, **options):
    """Open the TUI at a machine, on a replay, or else at home. `options` go to `Spindlewise`."""
    app = Spindlewise(workplace or (profile and Workplace(profile)), replay, **options)
    try:
        with headless(app):
            async with app.run_test(size=size) as pilot:
                keys = Keys(pilot)
                await keys.press()
                yield keys
    finally:
        if app.workplace:
            app.workplace.close()


def running_at(step, guide="balance-two-planes", profile=None, size=(80, 24), **options):
    """Open the TUI at that step of a job, or at its verdict, with the steps before it done as advised.

    A step that needs hands on the spindle opens on its STOP page.
    """
    job = Job(None, guide, profile)
    try:
        job.until(step)
    finally:
        job.bench.close()
    workplace = Workplace(job.bench.profile)
    workplace.runner = job.runner
    return running(size=size, workplace=workplace, **options)
