"""A sound card's line input, and the USB sensors and signal conditioners that act as one."""

from collections.abc import Sequence
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from drivers.digiducer import Calibration, calibration_in, unit_of_model
from drivers.digitisers.digitiser import Capture, Input, Span
from drivers.digitisers.streamer import Streamer
from drivers.driver import Settings
from drivers.files.toml_files import Name, measured
from drivers.links.audio import AudioLink
from drivers.links.link import Endpoint, Link
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _, ngettext
from procedures.vibration.breaks import crosstalk, has_flat_tops, lost_samples, undo_high_pass
from procedures.vibration.edges import looks_like_tach

# An uncalibrated input reads as a 16-bit WAV file of it would.
FULL_SCALE_COUNTS = 2.0**15
# All as shares of the full scale. Half a 16-bit step is less than any open input's own noise.
_MOST_FILL, _SILENCE, _LEAST_PULSE = 0.98, 2.0**-16, 0.003
_LONGEST_HOLD_S = 0.001
_OWN_NOISE = 2.5 / 2**15
_ALIKE = 0.9995


class SoundCardSettings(Settings):
    api: Name | None = None
    rate_hz: Annotated[int, Field(ge=4000, le=384_000)] | None = None
    full_scale_v: Annotated[float, Field(ge=1e-4, le=1000), measured("raw", "V")] | None = None
    high_pass_hz: Annotated[float, Field(gt=0, le=200), measured("speed", "Hz")] | None = None
    own_calibration: bool = True
    """Off for a device whose name has lost it."""

    @property
    def is_serial(self) -> bool:
        return False

    @property
    def is_self_calibrated(self) -> bool:
        return self.own_calibration and self.full_scale_v is None and unit_of_model(self.port) is not None

    @property
    def signal_unit(self) -> str:
        return str(unit_of_model(self.port)) if self.is_self_calibrated else "V" if self.full_scale_v else "counts"

    @property
    def takes_a_tach(self) -> bool:
        return unit_of_model(self.port) != "m/s2"


class SoundCard(Streamer):
    title = _("Sound card or USB sensor")
    settings_type = SoundCardSettings
    settings: SoundCardSettings
    link: AudioLink
    is_sound_input = True
    most_channels = 8
    # The coupling capacitors charge, and some cards fade in.
    settling_s = 0.5

    @classmethod
    def open_link(cls, endpoint: Endpoint, settings: Settings, *, vendor_visa: bool) -> Link:
        assert isinstance(settings, SoundCardSettings)
        return AudioLink(endpoint, settings.api)

    def identify(self) -> Message:
        device = self.link.device
        self.channels, self._calibration = device.channels, self._own_calibration()
        self._full_scales = [self.settings.full_scale_v or FULL_SCALE_COUNTS] * self.most_channels
        if self._calibration is not None:
            self.channels, self._full_scales = min(2, device.channels), list(self._calibration.full_scales)
        self.least_pulse = _LEAST_PULSE * min(self._full_scales)
        self.own_noise = 0.0 if self._calibration else _OWN_NOISE * min(self._full_scales)
        return _("{name}, through {api}", name=device.name, api=device.api)

    def open_stream(self, inputs: Sequence[Input]) -> None:
        if max(source.channel for source in inputs) > self.channels:
            cause = ngettext(
                "It is a mono input, with {count} channel.", "It has only {count} channels.", self.channels
            )
            raise self.link.fault(cause, _("Use a stereo line input, and set it to two channels in the system."))
        self._width = min(self.channels, max(2, *(source.channel for source in inputs)))
        self._rate_hz, self._frames = self.link.start(self._width, self.settings.rate_hz), 0

    def close_stream(self) -> None:
        self.link.stop()

    def silence(self) -> tuple[Message, Message]:
        return _("It sends no samples."), _("Check its cable, and close other programs that use it.")

    def decode(self, data: bytes) -> Floats:
        shares = np.frombuffer(data, "=i4").reshape(-1, self._width) / 2**31
        self._frames += len(shares)
        return np.column_stack([np.arange(self._frames - len(shares), self._frames) / self._rate_hz, shares])

    def finish(self, rows: Floats, inputs: Sequence[Input], span: Span) -> Capture:
        shares = {channel: np.ascontiguousarray(rows[:, channel]) for channel in range(1, self._width + 1)}
        channels = [self._best_gain(shares) if not self.settings.takes_a_tach else source.channel for source in inputs]
        sensors = [channel for channel, source in zip(channels, inputs, strict=True) if not source.pulses]
        self._refuse_silence(shares, sensors or channels, is_at_rest=span.is_at_rest)
        # At rest both channels may carry nothing but the same hum.
        if not span.is_at_rest:
            self._refuse_mono([shares[channel] for channel in dict.fromkeys(channels)])
        self.state = self._facts()
        signals, per_turn = [], self._rate_hz * span.turn_s
        tach = next((shares[source.channel] for source in inputs if source.pulses and not span.is_at_rest), None)
        if tach is not None and np.ptp(tach) < 3 * _LEAST_PULSE:
            tach = None
        for channel, source in zip(channels, inputs, strict=True):
            signal, peak = shares[channel] * self._full_scales[channel - 1], float(np.abs(shares[channel]).max())
            self.state[f"channel {channel}"] = (
                f"{100 * peak:.2g} % of ±{self._full_scales[channel - 1]:.5g} {self.settings.signal_unit}"
            )
            is_running = not (source.pulses or span.is_at_rest)
            if is_running and peak >= _MOST_FILL:
                raise self._clipped(channel)
            if is_running and tach is not None and (leak := crosstalk(shares[channel], tach, per_turn)):
                signal = (shares[channel] - leak * tach) * self._full_scales[channel - 1]
                self.state[f"crosstalk taken out of channel {channel}"] = f"{20 * np.log10(abs(leak)):.0f} dB"
            if (
                source.pulses
                and not span.is_at_rest
                and np.ptp(signal) > self.least_pulse
                and (lost := lost_samples(signal))
            ):
                raise self._loss(lost[0] / self._rate_hz)
            if span.is_at_rest:
                # A hit that is clipped then shows by its flat top, whatever the card's filter made of it.
                signal = np.clip(shares[channel], -_MOST_FILL, _MOST_FILL) * self._full_scales[channel - 1]
            corner = None if source.pulses or span.is_at_rest else self.settings.high_pass_hz
            signals.append(undo_high_pass(signal, corner / self._rate_hz) if corner else signal)
            if is_running and has_flat_tops(signals[-1], per_turn) and not looks_like_tach(signal, 0.9):
                raise self._clipped(channel)
        fill = max((float(np.abs(shares[channel]).max()) for channel in sensors), default=None)
        return Capture(self._rate_hz, tuple(signals), self._doubts(), fill)

    def _own_calibration(self) -> Calibration | None:
        if not self.settings.is_self_calibrated:
            return None
        try:
            calibration = calibration_in(self.link.device.name)
        except SpindlewiseError as error:
            raise self.link.fault(error.cause_message, error.remedy_message) from error
        if calibration is None or calibration.unit != self.settings.signal_unit:
            raise self.link.fault(
                _("Its calibration is not in {unit}, as that of its model is.", unit=self.settings.signal_unit),
                _("Set own_calibration = false, and calibrate it against a known value."),
            )
        return calibration

    def _best_gain(self, shares: dict[int, Floats]) -> int:
        """A Digiducer's two channels are one acceleration. The second is the finer, and clips sooner."""
        return 2 if self._calibration and 2 in shares and np.abs(shares[2]).max() < _MOST_FILL else 1

    def _refuse_silence(self, shares: dict[int, Floats], channels: list[int], *, is_at_rest: bool) -> None:
        for channel in channels:
            signal = shares[channel]
            # A sensor with its own 24-bit converter can be truly quiet.
            if np.std(signal) < _SILENCE / (64 if self._calibration or is_at_rest else 1):
                raise self.link.fault(
                    _("Channel {channel} is silent.", channel=channel),
                    _("Check the sensor's cable and power, that the input is not muted, and that programs may use it."),
                )
        # A system that misses its turn fills in with zeros.
        moves = np.flatnonzero(np.any([signal != 0 for signal in shares.values()], axis=0))
        holds = np.diff(moves, prepend=-1, append=len(shares[1]))
        if holds.max() > _LONGEST_HOLD_S * self._rate_hz + 50 * np.median(holds) and holds.mean() < 1.5:
            raise self._loss(float(moves[min(int(np.argmax(holds)), len(moves) - 1)]) / self._rate_hz)

    def _refuse_mono(self, signals: list[Floats]) -> None:
        for one, other in combinations((signal for signal in signals if np.ptp(signal)), 2):
            if abs(np.corrcoef(one, other)[0, 1]) > _ALIKE:
                raise self.link.fault(
                    _("Its channels carry one and the same signal, as those of a mono input do."),
                    _("Use a stereo line input and not a microphone jack, and set it to stereo in the system."),
                )

    def _clipped(self, channel: int) -> SpindlewiseError:
        return self.link.fault(
            _("Channel {channel} is clipped.", channel=channel),
            _("Turn its gain down, or use a less sensitive sensor. With another gain, start the job again."),
        )

    def _loss(self, at_s: float) -> SpindlewiseError:
        return self.link.fault(
            _("Samples were lost {seconds:.2f} s into the record.", seconds=at_s),
            _("Close other programs, plug it into the PC itself and not a hub, and try again."),
        )

    def _facts(self) -> dict[str, str]:
        facts = {"rate": f"{self._rate_hz:.6g} Hz"}
        if calibration := self._calibration:
            counts = " and ".join(map(str, calibration.counts))
            facts |= {"serial number": calibration.serial, "sensitivity": f"{counts} counts per {calibration.unit}"}
            facts |= {"calibrated": calibration.date} if calibration.date else {}
        return facts | (
            {"high pass undone": f"{self.settings.high_pass_hz:g} Hz"} if self.settings.high_pass_hz else {}
        )

    def _doubts(self) -> tuple[Notice, ...]:
        device, doubts = self.link.device, []
        if not device.is_direct:
            message = _(
                "The sound comes through the system's mixer, which may filter it or change its gain. "
                "Turn off all its effects, or name the card itself."
            )
            doubts.append(Notice("mixed-sound", message))
        if self.settings.signal_unit == "counts" and self.settings.own_calibration and unit_of_model(device.name):
            message = _(
                "It carries a calibration of its own. To use that, give its model as the port: {name}", name=device.name
            )
            doubts.append(Notice("uncalibrated", message))
        if self.settings.full_scale_v and self.settings.own_calibration and unit_of_model(device.name):
            message = _(
                "full_scale_v is used in place of its own calibration. Take it out, or set own_calibration = false."
            )
            doubts.append(Notice("calibration-differs", message))
        return tuple(doubts)
