"""Rigol DS1000Z and DHO800/900 oscilloscopes."""

from typing import ClassVar

from drivers.digitisers.digitiser import Capture, Input, Span, at_least
from drivers.digitisers.scope import DIVISIONS_ABOVE_ZERO, Scope, steps_1_2_5
from drivers.driver import Progress, part_of
from procedures.core.arrays import Floats
from procedures.core.messages import _, ngettext

_SECONDS_PER_DIVISION = steps_1_2_5(-3, 1)
_RAW = 2
_USB_PACKET = 52


class _Rigol(Scope):
    divisions: ClassVar[int]
    word: ClassVar[bool]
    depths: ClassVar[tuple[int, ...]]
    """All shallow enough for one block, since reading deep memory in chunks is known to time out."""

    def depth_share(self, channel_count: int) -> int:
        return 1

    def set(self, *commands: str) -> None:
        for command in commands:
            self.write(command)
            # Without this the scope may carry commands out in another order.
            if (reply := self.ask("*OPC?")) != "1":
                raise self.link.garbled(reply, _("the 1 that confirms a setting"))

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        scale_s = at_least(span.seconds / self.divisions, _SECONDS_PER_DIVISION)
        seconds = scale_s * self.divisions
        depths = [depth // self.depth_share(len(ranges_v)) for depth in self.depths]
        depth = int(at_least(span.samples_per_turn * seconds / span.turn_s, depths))
        # The depth can be set only while it runs.
        self.set("*CLS", ":RUN", ":TIM:MODE MAIN", ":ACQ:TYPE NORM")
        for source, range_v in ranges_v.items():
            settings = (
                "DISP 1",
                "PROB 1",
                f"COUP {source.coupling.upper()}",
                f"SCAL {range_v / DIVISIONS_ABOVE_ZERO:g}",
            )
            self.set(*(f":CHAN{source.channel}:{setting}" for setting in (*settings, "OFFS 0")))
        used = {source.channel for source in ranges_v}
        self.set(*(f":CHAN{channel}:DISP 0" for channel in range(1, self.channels + 1) if channel not in used))
        self.set(f":TIM:MAIN:SCAL {scale_s:g}", f":ACQ:MDEP {depth}")
        self.refuse_if_error()
        self._single_shot(seconds, part_of(progress, 0, 0.9))

        rate_hz = self.ask_number(":ACQ:SRAT?")
        if self.ask_number(":ACQ:MDEP?") != depth:
            raise self.link.fault(
                _("It did not take the memory depth."), _("Turn its digital channels off and try again.")
            )
        return Capture(rate_hz, tuple(self._read(source.channel, depth, rate_hz) for source in ranges_v))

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

    def _read(self, channel: int, depth: int, rate_hz: float) -> Floats:
        form = "WORD" if self.word else "BYTE"
        self.set(f":WAV:SOUR CHAN{channel}", ":WAV:MODE RAW", f":WAV:FORM {form}", ":WAV:STAR 1", f":WAV:STOP {depth}")
        preamble = self.ask_numbers(":WAV:PRE?", 10)
        word, kind, _points, _averages, x_step, _x_origin, _x_reference, y_step, y_origin, y_reference = preamble
        if (word, kind) != (self.word, _RAW) or y_step <= 0 or abs(x_step * rate_hz - 1) > 1e-3:
            raise self.link.fault(_("It describes other data than were asked for."), _("Reset it and try again."))
        codes = self.ask_block(":WAV:DATA?", "<u2" if self.word else "u1", depth)
        if len(codes) != depth:
            cause = ngettext(
                "It sent {sent} of {count} point.", "It sent {sent} of {count} points.", depth, sent=len(codes)
            )
            raise self.link.fault(cause, _("Try again, over LAN if it is on USB."))
        return (codes - y_origin - y_reference) * y_step


class Ds1000z(_Rigol):
    title = "Rigol DS1000Z"
    identity_pattern = r"^RIGOL TECHNOLOGIES,(DS|MSO)1\d\d\dZ"
    divisions, word, depths = 12, False, (12_000, 120_000)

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
    divisions, word, depths = 10, True, (10_000, 100_000)
