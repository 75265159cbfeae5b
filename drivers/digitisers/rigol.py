"""Rigol DS1000Z and DHO800/900 oscilloscopes."""

import math
from typing import ClassVar

import numpy as np

from drivers.digitisers.digitiser import Capture, Input, Span, at_least
from drivers.digitisers.scope import DIVISIONS_ABOVE_ZERO, Scope, steps_1_2_5
from drivers.driver import Progress, part_of
from drivers.links.link import quoted
from procedures.core.arrays import Floats
from procedures.core.messages import _, ngettext

_SECONDS_PER_DIVISION = steps_1_2_5(-3, 1)
_RAW = 2
_USB_PACKET = 52
_LARGEST_BLOCK = 250_000
_UNFINISHED_PAUSE_S = 0.02


class _Rigol(Scope):
    divisions: ClassVar[int]
    word: ClassVar[bool]
    depths: ClassVar[tuple[int, ...]]
    """Those that are asked for. Each fits one block, since reading in chunks is known to time out on a DS1000Z."""
    deepest: ClassVar[int]
    """The most that is read, where the scope insists on more than was asked for."""

    def depth_share(self, channel_count: int) -> int:
        return 1

    def undo_own_settings(self, channels: list[int]) -> None:
        """Undoes what only this model has. An error here is dropped, since older firmware may lack the command."""

    def count_points(self) -> None:
        """Makes the scope ready to send as many points as its depth now has."""

    def set(self, *commands: str) -> None:
        for command in commands:
            self.write(command)
            self._await_completion(command)

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        scale_s = at_least(span.seconds / self.divisions, _SECONDS_PER_DIVISION)
        seconds = scale_s * self.divisions
        depths = [depth // self.depth_share(len(ranges_v)) for depth in self.depths]
        wanted = int(at_least(span.samples_per_turn * seconds / span.turn_s, depths))
        self._set_up(ranges_v, scale_s)
        self._ask_for_depth(wanted)
        self.count_points()
        self._single_shot(seconds, part_of(progress, 0, 0.9))

        rate_hz, depth = self.ask_number(":ACQ:SRAT?"), self._depth()
        if not wanted <= depth <= self.deepest:
            raise self.link.fault(
                _("It did not take the memory depth."), _("Turn its digital channels off and try again.")
            )
        # Of a deeper record, only the samples are kept that the wanted depth would have held.
        stride, share = depth // wanted, 0.1 / len(ranges_v)
        volts = [
            self._read(source.channel, depth, rate_hz, part_of(progress, 0.9 + n * share, 0.9 + (n + 1) * share))
            for n, source in enumerate(ranges_v)
        ]
        return Capture(rate_hz / stride, tuple(samples[::stride].copy() for samples in volts))

    def _await_completion(self, command: str) -> None:
        # Without this the scope may carry commands out in another order. It answers 0 while it is still at work.
        for _attempt in range(math.ceil(self.settings.timeout_s / _UNFINISHED_PAUSE_S)):
            if (reply := self.ask("*OPC?")) == "1":
                return
            if reply != "0":
                raise self.link.garbled(reply, _("the 1 that confirms a setting"))
            self.link.pause(_UNFINISHED_PAUSE_S)
        raise self.link.fault(
            _("It did not finish {command}.", command=quoted(command)), _("Restart it, or raise timeout_s.")
        )

    def _set_up(self, ranges_v: dict[Input, float], scale_s: float) -> None:
        used = [source.channel for source in ranges_v]
        self.undo_own_settings(used)
        # The depth can be set only while it runs.
        self.set("*CLS", ":RUN", ":TIM:MODE MAIN", ":ACQ:TYPE NORM")
        for source, range_v in ranges_v.items():
            scale = f"SCAL {range_v / DIVISIONS_ABOVE_ZERO:g}"
            for setting in ("DISP 1", "PROB 1", "INV 0", f"COUP {source.coupling.upper()}", scale, "OFFS 0"):
                self.set(f":CHAN{source.channel}:{setting}")
        self.set(*(f":CHAN{channel}:DISP 0" for channel in range(1, self.channels + 1) if channel not in used))
        self.set(f":TIM:MAIN:SCAL {scale_s:g}", ":TIM:MAIN:OFFS 0")
        self.refuse_if_error()

    def _ask_for_depth(self, wanted: int) -> None:
        self.set(f":ACQ:MDEP {wanted}")
        # On a slow sweep a DHO may ignore a shallow depth, and keep the last user's millions of points.
        if self._depth() > self.deepest:
            self.set(f":ACQ:MDEP {self.deepest}")

    def _depth(self) -> int:
        """The memory depth that the scope reports, or 0 if it chooses its own."""
        reply = self.ask(":ACQ:MDEP?")
        return 0 if reply == "AUTO" else int(self.number(reply))

    def _single_shot(self, seconds: float, progress: Progress) -> None:
        """Takes one record. The trigger is forced, since phase comes from the recorded tach."""
        self.write(":SING")
        started = False
        for passed_s in self.polling(seconds, progress, _("Reset it to its defaults and try again.")):
            status = self.ask(":TRIG:STAT?")
            if status not in ("TD", "WAIT", "RUN", "AUTO", "STOP"):
                raise self.link.garbled(status, _("a trigger state"))
            if status == "WAIT":
                self.write(":TFOR")
            started |= status != "STOP"
            # Just after :SING it may still say STOP, and its memory then holds an old record.
            if status == "STOP" and started:
                if passed_s < 0.8 * seconds:
                    raise self.link.fault(
                        _("It stopped before its record was full."), _("Leave its keys alone, and retry.")
                    )
                return

    def _read(self, channel: int, depth: int, rate_hz: float, progress: Progress) -> Floats:
        self.set(f":WAV:SOUR CHAN{channel}", ":WAV:MODE RAW", f":WAV:FORM {'WORD' if self.word else 'BYTE'}")
        blocks = []
        for done in range(0, depth, _LARGEST_BLOCK):
            progress(done / depth)
            count = min(_LARGEST_BLOCK, depth - done)
            self.set(f":WAV:STAR {done + 1}", f":WAV:STOP {done + count}")
            blocks.append(self._read_block(count, rate_hz))
        return np.concatenate(blocks)

    def _read_block(self, count: int, rate_hz: float) -> Floats:
        preamble = self.ask_numbers(":WAV:PRE?", 10)
        word, kind, _points, _averages, x_step, _x_origin, _x_reference, y_step, y_origin, y_reference = preamble
        if (word, kind) != (self.word, _RAW) or y_step <= 0 or abs(x_step * rate_hz - 1) > 1e-3:
            raise self.link.fault(_("It describes other data than were asked for."), _("Reset it and try again."))
        codes = self.ask_block(":WAV:DATA?", "<u2" if self.word else "u1", count)
        if len(codes) != count:
            cause = ngettext(
                "It sent {sent} of {count} point.", "It sent {sent} of {count} points.", count, sent=len(codes)
            )
            raise self.link.fault(cause, _("Try again, over LAN if it is on USB."))
        return (codes - y_origin - y_reference) * y_step


class Ds1000z(_Rigol):
    title = "Rigol DS1000Z"
    identity_pattern = r"^RIGOL TECHNOLOGIES,(DS|MSO)1\d\d\dZ"
    divisions, word, depths, deepest = 12, False, (12_000, 120_000), 120_000

    def identify(self) -> str:
        if self.settings.port.upper().startswith("USB"):
            # On USB it splits longer replies in ways that VISA does not expect.
            self.link.largest_read = _USB_PACKET
        return super().identify()

    def depth_share(self, channel_count: int) -> int:
        return channel_count if channel_count <= 2 else 4


class Dho(_Rigol):
    title = _("Rigol DHO800 or DHO900")
    identity_pattern = r"^RIGOL TECHNOLOGIES,DHO[89]\d\d"
    divisions, word, depths, deepest = 10, True, (10_000, 100_000), 1_000_000

    def undo_own_settings(self, channels: list[int]) -> None:
        # It rolls by itself from 50 ms a division, and then arms no single shot. This switch takes no OFF.
        self.set(":TIM:ROLL 0", *(f":CHAN{channel}:POS 0" for channel in channels))

    def count_points(self) -> None:
        self.set(":WAV:MODE NORM", ":WAV:MODE RAW")
