"""Instruments that speak IEEE 488.2: `*IDN?`, queries, an error queue and definite-length blocks."""

import re
import time
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from drivers.driver import Driver, Progress
from drivers.links.link import quoted
from procedures.core.arrays import Floats
from procedures.core.messages import Message, _, ngettext

_ANY_IDENTITY = re.compile(r"[A-Za-z][^,]+,[^,]+,[^,]*,[^,]*")
_MOST_STALE_LINES = 4
_LONGEST_STALE_LINE = 65536
_POLL_S = 0.03


class Ieee488(Driver):
    takes_visa = True
    identity_pattern: ClassVar[str]

    @property
    def reply_end(self) -> bytes:
        return b"\n"

    def write(self, command: str) -> None:
        self.link.send(command.encode("ascii") + b"\n")

    def ask(self, query: str, *, extra_s: float = 0) -> str:
        self.write(query)
        return self.link.read_line(self.reply_end, extra_s=extra_s).strip()

    def ask_number(self, query: str) -> float:
        return self.number(self.ask(query))

    def ask_numbers(self, query: str, count: int) -> list[float]:
        reply = self.ask(query)
        if reply.count(",") != count - 1:
            raise self.link.garbled(reply, ngettext("{count} number", "{count} numbers", count))
        return [self.number(field) for field in reply.split(",")]

    def identify(self) -> str:
        self.link.drain()
        self.write("*IDN?")
        # Behind a gateway, replies that were late for an earlier connection may still come first.
        for _line in range(_MOST_STALE_LINES):
            reply = self.link.read_line(self.reply_end, most=_LONGEST_STALE_LINE).strip()
            if re.search(self.identity_pattern, reply, re.IGNORECASE):
                return reply
            if _ANY_IDENTITY.fullmatch(reply):
                remedy = _("Correct the model or the port in the profile.")
                raise self.link.fault(
                    _("This is {reply}, not a {title}.", reply=quoted(reply), title=self.title), remedy
                )
        raise self.link.garbled(reply, _("the name of a {title}", title=self.title))

    def refuse_if_error(self) -> None:
        reply = self.ask(":SYST:ERR?")
        if self.number(reply.partition(",")[0]) != 0:
            raise self.link.fault(
                _("It refused a setting: {reply}.", reply=quoted(reply)), _("Reset it to its defaults and try again.")
            )

    def ask_block(self, query: str, dtype: str, most_values: int) -> Floats:
        self.write(query)
        size = np.dtype(dtype).itemsize
        header = self.link.read_bytes(2)
        if re.fullmatch(rb"#[1-9]", header):
            header += self.link.read_bytes(int(header[1:]))
        if not re.fullmatch(rb"#\d\d+", header) or int(header[2:]) % size or int(header[2:]) > most_values * size:
            raise self.link.garbled(header, _("the start of the data"))
        payload = self.link.read_bytes(int(header[2:]))
        # Some firmware leaves the terminator out. A block that lost a byte has swallowed it instead.
        end = self.link.read_some(1, min(0.5, self.settings.timeout_s))
        if end != b"\n" and (end or payload.endswith(b"\n")):
            raise self.link.fault(_("Its data is not as long as it announced."))
        with np.errstate(invalid="ignore"):
            return np.frombuffer(payload, dtype).astype(float)

    def polling(self, expected_s: float, progress: Progress, remedy: Message) -> Iterator[float]:
        """Yields the time that has passed, until a measurement of that length is overdue."""
        start, allowed_s = time.monotonic(), 3 * expected_s + self.settings.timeout_s
        while (passed_s := time.monotonic() - start) < allowed_s:
            progress(passed_s / expected_s)
            yield passed_s
            self.link.pause(_POLL_S)
        raise self.link.fault(_("Its measurement did not end within {allowed_s:.2g} s.", allowed_s=allowed_s), remedy)
