"""DATAQ DI-2108, DI-4108 and DI-1100, which stream bare samples over a USB serial port."""

import time
from typing import ClassVar

import numpy as np

from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span
from drivers.digitisers.pace import LEAST_S, TOLERANCE, share_of_rate
from drivers.driver import Progress
from drivers.links.link import Line, quoted
from procedures.core.messages import Message, _

_CLOCK_HZ = 60_000_000
# From 10 kHz down to 1 kHz, which every model keeps up on all its channels.
_DIVISORS = (6000, 60_000)
_RANGE_CODES = {10.0: 0, 5.0: 1, 2.0: 2, 1.0: 3, 0.5: 4, 0.2: 5}
_STOP = b"stop\r"


class _Dataq(Digitiser):
    line = Line(115200)
    couplings = ("dc",)
    least_fill = 0.05
    model_number: ClassVar[str]
    decimates: ClassVar[bool] = True
    sample_mask: ClassVar[int] = -1

    def identify(self) -> Message:
        # It may have been left scanning.
        self.link.send(_STOP)
        self.link.drain(0.1)
        maker, model = self._command("info 0"), self._command("info 1")
        if (maker, model) != ("DATAQ", self.model_number):
            remedy = _("Correct the model or the port in the profile.")
            raise self.link.fault(
                _("This is {reply}, not a {title}.", reply=quoted(f"{maker} {model}"), title=self.title), remedy
            )
        serial, firmware = self._command("info 6"), self._command("info 2")
        return _(
            "{title}, serial number {serial}, firmware {firmware}", title=self.title, serial=serial, firmware=firmware
        )

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        wanted_hz = 2 * span.samples_per_turn / span.turn_s
        divisor = int(np.clip(_CLOCK_HZ / wanted_hz, *_DIVISORS))
        rate_hz = _CLOCK_HZ / divisor
        self.link.discard()
        scan = [
            f"slist {n} {source.channel - 1 + 256 * _RANGE_CODES[ranges_v[source]]}"
            for n, source in enumerate(ranges_v)
        ]
        decimation = ("dec 1", "deca 1") if self.decimates else ()
        for command in ("encode 0", *scan, f"srate {divisor}", *decimation, "ps 0"):
            if reply := self._command(command):
                raise self.link.garbled(reply, _("the echo of '{command}'", command=command))

        scans, scan_bytes = int(max(span.seconds, LEAST_S) * rate_hz), 2 * len(ranges_v)
        data = self._stream(scans * scan_bytes, rate_hz * scan_bytes, progress)
        codes = np.frombuffer(data, "<i2").reshape(scans, -1) & self.sample_mask
        return Capture(rate_hz, tuple(codes[:, n] / 32768 * range_v for n, range_v in enumerate(ranges_v.values())))

    def _command(self, command: str) -> str:
        """Sends a command, and gives what follows its echo."""
        self.link.send(command.encode() + b"\r")
        reply = self.link.read_line(b"\r").replace("\0", "").strip()
        if not f"{reply} ".startswith(f"{command} "):
            raise self.link.garbled(reply, _("the echo of '{command}'", command=command))
        return reply[len(command) :].strip()

    def _stream(self, wanted: int, bytes_per_s: float, progress: Progress) -> bytes:
        data = bytearray()
        arrivals: list[tuple[float, int]] = []
        self.link.send(b"start\r")
        deadline = time.monotonic() + 2 * wanted / bytes_per_s + self.settings.timeout_s
        try:
            while len(data) < wanted and time.monotonic() < deadline:
                chunk = self.link.read_some(seconds=self.settings.timeout_s)
                if not chunk:
                    raise self.link.fault(
                        _("Its stream broke off."), _("Close other programs, check the cable, and retry.")
                    )
                data += chunk
                arrivals.append((time.monotonic(), len(data)))
                progress(min(1, len(data) / wanted))
        finally:
            self.link.send(_STOP)
        deadline = time.monotonic() + self.settings.timeout_s
        while not data.rstrip(b"\0").endswith(_STOP):
            if time.monotonic() > deadline:
                raise self.link.fault(_("It did not confirm the end of its stream."))
            data += self.link.read_some()
        # The stream has no sync mark, so one lost byte spoils all that follow.
        if (len(data.rstrip(b"\0")) - len(_STOP)) % 2:
            raise self.link.fault(
                _("A byte of its stream was lost."), _("Use a shorter USB cable with no hub, and retry.")
            )
        share = share_of_rate(arrivals, bytes_per_s)
        if abs(share - 1) > TOLERANCE or arrivals[-1][1] < wanted:
            cause = _(
                "It streams at {percent:.0f} % of the rate that was set, so the speed would read wrong.",
                percent=100 * share,
            )
            raise self.link.fault(cause, _("Unplug it for a moment, close other programs, and try again."))
        return bytes(data[:wanted])


class Di2108(_Dataq):
    title, model_number, most_channels, ranges_v = "DATAQ DI-2108", "2108", 8, (10.0,)


class Di4108(_Dataq):
    title, model_number, most_channels, ranges_v = "DATAQ DI-4108", "4108", 8, tuple(sorted(_RANGE_CODES))


class Di1100(_Dataq):
    title, model_number, most_channels, ranges_v = "DATAQ DI-1100", "1100", 4, (10.0,)
    decimates = False
    # The two lowest bits of the first entry are digital inputs, and of the others are below its resolution.
    sample_mask = ~3
