"""What goes on while a step waits: the live view, and listening for a gauge's own button."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from functools import partial

from assistant.tui.workplace import Workplace
from procedures.core.messages import _
from procedures.guides.steps.live import LiveFrame, LiveView
from procedures.guides.steps.requests import MeasureVibration, Option, ReadMark
from procedures.roundness.shapes import ProbeValue

MEASURE = Option("go", _("Enter: Measure"))
LEAVE = Option("leave", _("I have stopped it: back to the jobs"))
FRAME_S = 0.1
AFTER_FAULT_S = 2.0


def live_options(frame: LiveFrame) -> tuple[Option, ...]:
    if frame.is_dangerous:
        return LEAVE, Option(MEASURE.key, _("Measure in spite of the danger"))
    return (MEASURE,)


async def live_frames(
    workplace: Workplace, request: MeasureVibration, take: int, is_open: Callable[[], bool]
) -> AsyncIterator[LiveFrame]:
    watch, start = LiveView(request, workplace.bench.profile.file.vibration.tach_edge), time.monotonic()
    since_s, due = 0.0, start

    def look() -> LiveFrame:
        return watch.see(workplace.bench.look(request, take, since_s))

    while is_open():
        due = max(due + FRAME_S, time.monotonic())
        try:
            frame = await workplace.worker.do(look)
        except Exception as error:  # It is shown in the reading's place, and measuring will raise it again.
            frame, due = watch.fault(error), time.monotonic() + AFTER_FAULT_S
        if is_open():
            yield frame
        await asyncio.sleep(max(0.0, due - time.monotonic()))
        since_s = time.monotonic() - start
    workplace.worker.tidy(workplace.bench.stop_looking)


async def button_presses(
    workplace: Workplace, request: ReadMark, take: int, is_open: Callable[[], bool]
) -> AsyncIterator[ProbeValue]:
    first_look = True
    while is_open():
        value = await workplace.worker.do(partial(workplace.bench.button, request, take, first_look=first_look))
        if value is not None and is_open():
            yield value
        first_look = False
        await asyncio.sleep(FRAME_S)
