"""Drive the TUI by keys, and read its screen."""

from contextlib import asynccontextmanager

from assistant.tui.app import Spindlewise
from assistant.tui.screens.guide import GuideScreen
from assistant.tui.workplace import Workplace


class Keys:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.pilot.pause()
            # The live view, and listening for a gauge's button, go on for as long as their step is open.
            while busy := [each for each in self.app.workers if each.group != "watch"]:
                await self.app.workers.wait_for_complete(busy)
                await self.pilot.pause()
        await self.pilot.pause()

    async def fill(self, *texts):
        for text in texts:
            await self.press(*text, "enter")

    async def choose(self, words):
        for _ in range(20):
            if any("▸" in line and words in line for line in self.text.splitlines()):
                return await self.press("enter")
            await self.press("down")
        raise AssertionError(self.text)

    async def wait_for(self, condition):
        for _ in range(200):
            if condition():
                return await self.press()
            await self.pilot.pause(0.05)
        raise AssertionError(self.text)

    async def until(self, step):
        """Press Enter up to that step, or up to the verdict."""
        seen = []
        for _ in range(60):
            await self.press("enter")
            if isinstance(self.app.screen, GuideScreen):
                seen.append(self.text)
                assert self.app.screen.query_one("#scroller").max_scroll_y == 0, self.text
                if self.step == step and not self.app.screen.step.must_stop:
                    return "\n".join(seen)
        raise AssertionError(self.text)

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
async def running(profile=None, size=(80, 24), replay=None):
    app = Spindlewise(profile and Workplace(profile), replay)
    try:
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            yield Keys(pilot)
    finally:
        if app.workplace:
            app.workplace.close()
