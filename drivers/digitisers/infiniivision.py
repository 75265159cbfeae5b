"""Keysight and Agilent InfiniiVision oscilloscopes."""

from contextlib import suppress

from drivers.digitisers.digitiser import Capture, Input, Span, at_least
from drivers.digitisers.scope import DIVISIONS_ABOVE_ZERO, Scope
from drivers.driver import Progress
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_POINTS = (5000, 10_000, 20_000, 50_000)
_WORD, _HIGH_RESOLUTION = 1, 3
_HOLE, _CLIPPED = 0, (1, 0xFFFF)
_TRIGGER_V = 1.5
_PROGRESS_STEPS = 20
_STILL_RECORDING = _(
    "It may still be taking a record that was cancelled, which this kind of port cannot stop. "
    "Wait for the record's end and try again, or use the port TCPIP::HOST::INSTR."
)


class InfiniiVision(Scope):
    title = "Keysight InfiniiVision"
    identity_pattern = r"^(KEYSIGHT|AGILENT) TECHNOLOGIES,(DSO|MSO|EDU)"

    def identify(self) -> str:
        if "::5024::" in self.settings.port:
            raise self.link.fault(_("Port 5024 has a prompt that spoils data."), _("Use port 5025."))
        # A record that an earlier connection began blocks every command, until it ends or the device is cleared.
        usual_remedy = self.link.remedy_for_silence
        if not self.link.clear_device():
            self.link.remedy_for_silence = _STILL_RECORDING
        identity = super().identify()
        self.link.remedy_for_silence = usual_remedy
        return identity

    def acquire(self, ranges_v: dict[Input, float], span: Span, progress: Progress) -> Capture:
        self._set_up(ranges_v, span.seconds)
        self._record(span.seconds, progress)
        points = int(at_least(span.samples_per_turn * span.turns, _POINTS))
        read = [self._read(source.channel, points, range_v) for source, range_v in ranges_v.items()]
        if len({(x_step, len(volts)) for x_step, volts in read}) > 1:
            raise self.link.fault(_("Its channels differ in length or rate."), _("Reset it and try again."))
        return Capture(1 / read[0][0], tuple(volts for _x_step, volts in read))

    def _set_up(self, ranges_v: dict[Input, float], seconds: float) -> None:
        # Before the errors are cleared, since a model with no 50 ohm input may refuse it.
        for source in ranges_v:
            self.write(f":CHAN{source.channel}:IMPEDANCE ONEMEG")
        self.write("*CLS")
        for source, range_v in ranges_v.items():
            coupling, scale = f"COUPLING {source.coupling.upper()}", f"SCALE {range_v / DIVISIONS_ABOVE_ZERO:g}"
            for setting in ("DISPLAY 1", "PROBE 1", "INVERT 0", coupling, scale, "OFFSET 0"):
                self.write(f":CHAN{source.channel}:{setting}")
        for setting in ("MODE MAIN", f"RANGE {seconds:.3g}", "POSITION 0"):
            self.write(f":TIMEBASE:{setting}")
        # The automatic sweep ends the record even where the tach is dead.
        self.write(":TRIGGER:SWEEP AUTO")
        for source in ranges_v:
            if source.pulses:
                self.write(f":TRIGGER:SOURCE CHANNEL{source.channel}")
                self.write(f":TRIGGER:LEVEL {_TRIGGER_V}")
        self.write(":ACQUIRE:MODE RTIME")
        self.write(":ACQUIRE:TYPE HRES")
        self.refuse_if_error()

    def _record(self, seconds: float, progress: Progress) -> None:
        # It answers nothing while it records, so the wait is spent here, where it can be cancelled.
        self.write(":DIGITIZE")
        try:
            for step in range(_PROGRESS_STEPS):
                progress(0.9 * step / _PROGRESS_STEPS)
                self.link.pause(seconds / _PROGRESS_STEPS)
        except BaseException:
            # This frees its front panel too.
            with suppress(SpindlewiseError):
                self.link.clear_device()
            raise
        if self.number(self.ask("*OPC?", extra_s=2 * seconds)) != 1:
            raise self.link.fault(_("It did not end its record."))

    def _read(self, channel: int, points: int, range_v: float) -> tuple[float, Floats]:
        self.write(f":WAV:SOUR CHAN{channel}")
        self.write(":WAV:FORM WORD")
        for setting in ("UNSIGNED 1", "BYTEORDER LSBFIRST", "POINTS:MODE RAW", f"POINTS {points}"):
            self.write(f":WAVEFORM:{setting}")
        preamble = self.ask_numbers(":WAVEFORM:PREAMBLE?", 10)
        form, kind, count, _averages, x_step, _x_origin, _x_reference, y_step, y_origin, y_reference = preamble
        if (form, kind) != (_WORD, _HIGH_RESOLUTION) or min(count, x_step, y_step) <= 0:
            raise self.link.fault(_("It describes other data than were asked for."), _("Reset it and try again."))
        codes = self.ask_block(":WAV:DATA?", "<u2", 2 * points)
        if len(codes) != count or (codes == _HOLE).any():
            raise self.link.fault(_("Its record has holes in it."), _("Leave its keys alone, and try again."))
        volts = (codes - y_reference) * y_step + y_origin
        volts[codes == _CLIPPED[0]], volts[codes == _CLIPPED[1]] = -range_v, range_v
        return x_step, volts
