"""A sound input through PortAudio. It is chosen by its name, and never by its number or as the default."""

import re
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from drivers.links.link import Endpoint
from drivers.links.streaming import StreamLink
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, joined

# The best come first. The others pass the sound through Windows' mixer, which may resample or "improve" it.
_DIRECT_APIS = ("Windows WDM-KS", "Windows WASAPI", "ALSA", "Core Audio", "ASIO")
_SOUND_SERVERS = ("default", "pulse", "pipewire", "sysdefault")
_BLOCK_FRAMES = 2048
_BUFFER_S = 0.25
_RATES_HZ = (48000, 44100)

_open_streams: set[Any] = set()


@dataclass(frozen=True)
class AudioDevice:
    index: int
    name: str
    api: str
    channels: int

    @property
    def is_direct(self) -> bool:
        return self.api in _DIRECT_APIS and self.name not in _SOUND_SERVERS

    @property
    def lasting_name(self) -> str:
        """Without ALSA's number for the card, which changes with the order of plugging in."""
        return re.sub(r" \(hw:\d+,\d+\)$", "", self.name) if ",0)" in self.name else self.name

    @property
    def rank(self) -> int:
        return _DIRECT_APIS.index(self.api) if self.api in _DIRECT_APIS else len(_DIRECT_APIS)


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        remedy = _("Install the package sounddevice again.")
        if sys.platform == "linux":
            remedy = _("Install it: on Debian or Ubuntu with 'sudo apt install libportaudio2', elsewhere as portaudio.")
        raise SpindlewiseError(_("The sound library PortAudio is missing."), remedy, bad_input=False) from error
    return sounddevice


def audio_inputs() -> list[AudioDevice]:
    """This PC's sound inputs as they are now, once for each way to reach them, and the best ways first."""
    library = _sounddevice()
    # PortAudio lists devices only as it starts, and its makers give this as the way to look again.
    if not _open_streams:
        library._terminate()
        library._initialize()
    apis = library.query_hostapis()
    found = [
        AudioDevice(device["index"], device["name"], apis[device["hostapi"]]["name"], device["max_input_channels"])
        for device in library.query_devices()
        if device["max_input_channels"] > 0
    ]
    return sorted(found, key=lambda device: device.rank)


class AudioLink(StreamLink):
    """Gives frames of 32-bit samples, one for each channel."""

    def __init__(self, endpoint: Endpoint, api: str | None) -> None:
        super().__init__(endpoint)
        self._stream: Any = None
        self._is_stopping = False
        try:
            inputs = audio_inputs()
        except SpindlewiseError as error:
            raise self.fault(error.cause_message, error.remedy_message) from error
        reached = [device for device in inputs if (api or "").lower() in device.api.lower()]
        if inputs and not reached:
            remedy = _("Leave api out, or give one of {names}.", names=joined(dict.fromkeys(d.api for d in inputs)))
            raise self.fault(_("No sound input is reached through '{api}'.", api=api or ""), remedy)
        self.device = self._chosen(reached)

    def start(self, channels: int, rate_hz: int | None) -> float:
        """Opens the input, and gives the sample rate."""
        self.stop()
        library, reason = _sounddevice(), ""
        exclusive = library.WasapiSettings(exclusive=True) if self.device.api == "Windows WASAPI" else None
        for rate in [rate_hz] if rate_hz else _RATES_HZ:
            self.listen()
            self._is_stopping, self._frames, self._rate_hz, self._started_at = False, 0, rate, time.monotonic()
            try:
                # WDM-KS has no blocking reads, so the samples come by a callback.
                self._stream = library.RawInputStream(
                    rate, _BLOCK_FRAMES, self.device.index, channels, "int32", _BUFFER_S, exclusive, self._take_block
                )
                _open_streams.add(self._stream)
                self._stream.start()
            except library.PortAudioError as error:
                self.stop()
                reason = reason or str(error).removeprefix("Error opening RawInputStream: ")
            else:
                self.endpoint.log.event(self.endpoint.name, f"recording {channels} channels at {rate} Hz")
                return float(self._stream.samplerate)
        raise self.fault(
            _("It cannot be opened: {reason}.", reason=reason[:160]),
            _("Check its cable, and close other programs that use it. Or give it another rate_hz or api."),
        )

    def stop(self) -> None:
        self._is_stopping, stream, self._stream = True, self._stream, None
        self.stop_listening()
        if stream is not None:
            with suppress(Exception):
                stream.abort()
            with suppress(Exception):
                stream.close()
            _open_streams.discard(stream)

    def close(self) -> None:
        self.stop()

    def _transmit(self, data: bytes) -> None:
        raise self.fault(_("A sound input takes no commands."), _("Check the model in the profile."))

    def _take_block(self, data: Any, frames: int, _times: Any, status: Any) -> None:
        # A card often overflows as it starts, in the moment that is thrown away in any case.
        self.feed(bytes(data), after_loss=bool(status.input_overflow) and self._frames > _BUFFER_S * self._rate_hz)
        self._frames += frames
        # An input that plays a file is not held to the clock as a card is, and would flood us.
        while not (self._is_stopping or (self.is_awaited and not self._is_waiting())):
            if self._frames < (1.05 * (time.monotonic() - self._started_at) + 2 * _BUFFER_S) * self._rate_hz:
                break
            time.sleep(0.002)

    def _chosen(self, inputs: list[AudioDevice]) -> AudioDevice:
        wanted = self.endpoint.port.lower()
        matches = [device for device in inputs if wanted in device.name.lower()]
        if not matches:
            raise self.fault(_("No sound input has this in its name."), _remedy_among(inputs))
        best = [device for device in matches if device.api == matches[0].api]
        best = [device for device in best if wanted in (device.name.lower(), device.lasting_name.lower())] or best
        if len(best) > 1:
            cause = _("Several sound inputs have this in their names: {names}.", names=joined(d.name for d in best))
            raise self.fault(cause, _("Give more of the name as the port."))
        return best[0]


def _remedy_among(inputs: list[AudioDevice]) -> Message:
    if not inputs:
        return _("None was found at all. Plug it in, and close other programs that use it.")
    return _(
        "Plug it in, and close other programs that use it. These were found: {names}.",
        names=joined(dict.fromkeys(device.name for device in inputs)),
    )
