"""The one thread that talks to instruments and to the record, so that the screen never waits."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event
from typing import TypeVar

T = TypeVar("T")


class MeasurementCancelledError(Exception):
    """The operator has stopped a measurement."""


class Worker:
    def __init__(self) -> None:
        self.cancelled = Event()
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="worker")

    async def do(self, work: Callable[[], T]) -> T:
        self.cancelled.clear()
        return await asyncio.wrap_future(self._thread.submit(work))

    def tidy(self, work: Callable[[], None]) -> None:
        """Does it after the work in hand, with nobody waiting for it. Once the worker is closed there is no need."""
        with suppress(RuntimeError):
            self._thread.submit(work)

    def stop_if_cancelled(self) -> None:
        if self.cancelled.is_set():
            raise MeasurementCancelledError

    def close(self) -> None:
        """Waits for the work in hand."""
        self.cancelled.set()
        self._thread.shutdown()
