"""A walk through the main screens, for the snapshot tests and the README's pictures."""

from pathlib import Path

from assistant.training.profiles import training_profile
from tests.support.screens import running

FOLDER = Path(__file__).parent
SIZES = [(80, 24), (120, 40)]


async def main_screens(size):
    async with running(training_profile(seed=1), size) as keys:
        yield "jobs", keys
        for step in ("setup", "first.result"):
            await keys.until(step)
            yield step, keys
        await keys.go_on()
        yield "stop", keys
        for step in ("correction.advice", "correction.fit", None, "setup.parts", "boring2.result"):
            await keys.until(step)
            yield step or "verdict", keys
        await keys.until(None)
        await keys.press("enter", "enter", "enter")
        yield "debrief", keys
