"""Stanford Research SR785 and SR780. They run free, so no trigger command is needed."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from drivers.analyzers.analyzer import AVERAGES, SPECTRUM_LINES, Analyzer, spectrum_span_hz, time_span_hz
from drivers.digitisers.digitiser import Capture, Input, Span
from drivers.driver import Progress, part_of
from drivers.links.link import Line, quoted
from procedures.core.arrays import Floats
from procedures.core.messages import _, ngettext

_COUPLINGS = {"dc": 0, "ac": 1, "iepe": 2}
# Single-ended, with its anti-alias filter, unweighted and in volts. Its range is found afresh and then only rises,
# since one that tracks the signal could change during every record.
_INPUT_SETTINGS = ("I{0}MD 0", "I{0}CP {1}", "I{0}AF 1", "I{0}AW 0", "EU{0}M 0", "A{0}RG 0", "I{0}AR 0", "A{0}RG 1")
_LINES = {400: 2, 800: 3}
_NEW_DATA_ON_BOTH, _AVERAGE_DONE = 0x101, 0x2
_OVERLOADED, _RANGED = 0x4 | 0x8, 0x10
_REFUSED = 0x3C
_MOST_POINTS = 2048
_BYTES_PER_POINT = 14
_MOST_TRIES = 4
_FREE_RUN = _("Set its trigger source to continuous and its average preview off, then try again.")
_UNITS_OFF = _("Turn its engineering units off.")


class _Srs(Analyzer):
    line = Line(9600)
    couplings = ("dc", "ac", "iepe")
    # It finds its own range and reports an overload itself.
    ranges_v = (math.inf,)
    first_time_record: ClassVar[int]
    rms_average: ClassVar[int]
    peak_volts: ClassVar[str]
    unconfirmed: ClassVar[tuple[str, ...]]
    """Settings that are known only of the other model. They are sent, but may be refused."""

    @property
    def reply_end(self) -> bytes:
        return b"\r" if self.settings.is_serial else b"\n"

    def identify(self) -> str:
        self.write(f"OUTX {int(self.settings.is_serial)}")
        return super().identify()

    @abstractmethod
    def refuse_unless_volts(self, display: int, channel: int) -> None: ...

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        # On RS-232 each point takes about 15 ms.
        lines = 400 if self.settings.is_serial else 800
        record_s = lines / self._set_up(ranges_v, time_span_hz(span), lines)
        self.write("FAVG 2,0")
        for display in (0, 1):
            self._show(display, self.first_time_record + display, view=3)
        self._measure(ranges_v, 1.2 * record_s, _NEW_DATA_ON_BOTH, part_of(progress, 0, 0.3))

        share = 0.7 / len(ranges_v)
        volts = [
            self._read(source.channel - 1, source.channel, part_of(progress, 0.3 + n * share, 0.3 + (n + 1) * share))
            for n, source in enumerate(ranges_v)
        ]
        count = len(volts[0])
        if len(volts[-1]) != count:
            raise self.link.fault(_("Its displays differ in length."), _("Reset it to its defaults and try again."))
        first_s, last_s = self.ask_number("DBIN? 0,0"), self.ask_number(f"DBIN? 0,{count - 1}")
        return Capture(self.rate_from(first_s, last_s, count, record_s), tuple(volts))

    def spectrum(self, source: Input, turn_s: float, progress: Progress) -> tuple[Floats, Floats]:
        span_hz = self._set_up([source], spectrum_span_hz(turn_s), SPECTRUM_LINES)
        self.write(f"FWIN 2,1;FAVG 2,1;FAVM 2,{self.rms_average};FAVT 2,0;FAVN 2,{AVERAGES}")
        self._show(0, source.channel - 1, view=1)
        self.write("PSDU 0,0")
        self._measure([source], AVERAGES * SPECTRUM_LINES / span_hz, _AVERAGE_DONE, part_of(progress, 0, 0.7))
        volts = self._read(0, source.channel, part_of(progress, 0.7, 1))
        if len(volts) != SPECTRUM_LINES + 1:
            raise self.link.fault(
                ngettext("Its spectrum has {count} point.", "Its spectrum has {count} points.", len(volts)),
                _("Reset it to its defaults and try again."),
            )
        self.state = {"span": f"{span_hz:g} Hz", "lines": str(SPECTRUM_LINES), "averages": f"{AVERAGES}, flat top"}
        return np.linspace(0, span_hz, len(volts)), volts

    def _set_up(self, inputs: Iterable[Input], span_hz: float, lines: int) -> float:
        """Sets the inputs and the span, and gives the span that it took."""
        settings = ["MGRP 2,0", "LINK 1", "ISRC 0", "IAOM 0", "DFMT 1", "DISP 0,1", "DISP 1,1"]
        settings += ["FBAS 2,1", f"FSPN 2,{span_hz:.10g}", "FSTR 2,0", f"FLIN 2,{_LINES[lines]}"]
        for source in inputs:
            settings += [setting.format(source.channel, _COUPLINGS[source.coupling]) for setting in _INPUT_SETTINGS]
        # One to a line, so that a refusal costs no other setting. Reading the error bits clears them.
        for setting in settings:
            if setting.startswith(self.unconfirmed):
                self.write(setting)
        self.ask_number("*ESR?")
        self.write(";".join(setting for setting in settings if not setting.startswith(self.unconfirmed)))
        taken_hz = self.ask_number("FSPN? 0")
        if not 0.5 <= taken_hz / span_hz <= 2:
            raise self.link.fault(
                _("It took a span of {taken_hz:g} Hz.", taken_hz=taken_hz), _("Reset it to its defaults and try again.")
            )
        return taken_hz

    def _show(self, display: int, measurement: int, view: int) -> None:
        self.write(f"MEAS {display},{measurement};VIEW {display},{view};{self.peak_volts.format(display)}")

    def _measure(self, inputs: Iterable[Input], least_s: float, done: int, progress: Progress) -> None:
        if int(self.ask_number("*ESR?")) & _REFUSED:
            raise self.link.fault(_("It refused a setting."), _("Reset it to its defaults and try again."))
        for _attempt in range(_MOST_TRIES):
            self.write("*CLS;STRT")
            seen = 0
            for passed_s in self.polling(least_s, progress, _FREE_RUN):
                # Reading the word clears it.
                seen |= int(self.ask_number("DSPS?"))
                if seen & done == done and (done == _AVERAGE_DONE or passed_s >= least_s):
                    break
            self.write("PAUS")
            status = int(self.ask_number("INPS?"))
            bits = {source: status >> 8 * (source.channel - 1) for source in inputs if not source.pulses}
            if not any(word & (_OVERLOADED | _RANGED) for word in bits.values()):
                return
        for source, word in bits.items():
            if word & _OVERLOADED:
                raise self.overload(source.channel)
        raise self.link.fault(
            _("Its input range keeps changing."), _("Let the speed settle, and check the sensor's mount.")
        )

    def _read(self, display: int, channel: int, progress: Progress) -> Floats:
        self.refuse_unless_volts(display, channel)
        count = int(self.ask_number(f"DSPN? {display}"))
        if not 0 < count <= _MOST_POINTS:
            raise self.link.garbled(str(count), _("the length of a display"))
        self.write(f"DSPY? {display}")
        expected = count * _BYTES_PER_POINT
        reply = self.link.read_line(self.reply_end, most=2 * expected, seen=lambda size: progress(size / expected))
        values = [self.number(field) for field in reply.rstrip(", ").split(",")]
        if len(values) != count:
            raise self.link.fault(
                ngettext(
                    "It sent {sent} of {count} point.", "It sent {sent} of {count} points.", count, sent=len(values)
                )
            )
        return np.array(values)


class Sr785(_Srs):
    title, identity_pattern = "SRS SR785", "^Stanford_Research_Systems,SR785"
    first_time_record, rms_average, peak_volts = 4, 2, "UNDB {0},0;UNPK {0},1"
    unconfirmed = ("IAOM", "I1AW", "I2AW", "EU1M", "EU2M")

    def refuse_unless_volts(self, display: int, channel: int) -> None:
        unit = self.ask(f"UNIT? {display}")
        if unit.lower().replace(" ", "") not in ("v", "vpk", "volts"):
            raise self.link.fault(_("Its display is in {unit}, not volts.", unit=quoted(unit)), _UNITS_OFF)


class Sr780(_Srs):
    title, identity_pattern = "SRS SR780", "^Stanford_Research_Systems,SR780"
    first_time_record, rms_average, peak_volts = 2, 1, "UNIT {0},0"
    unconfirmed = ("LINK",)

    def refuse_unless_volts(self, display: int, channel: int) -> None:
        # Its display's unit is only an index, which is the same with engineering units on.
        if self.ask_number(f"EU{channel}M?"):
            raise self.link.fault(_("Channel {channel} is in engineering units.", channel=channel), _UNITS_OFF)
