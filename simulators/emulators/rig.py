"""The simulated machine with its cables: what each channel carries, and what a gauge's probe feels.

Channel 1 has the tach, or the table's index while a hole is measured. Channel 2 has the laser, 3 an analogue
vibrometer at the rear bearing, and 4 a probe in the hole.
"""

import threading
import time
import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from procedures.core.arrays import Floats
from procedures.vibration.recording import Channel, Recording
from simulators.hands import Hands
from simulators.machine import SimulatedMachine

PULSE_CHANNEL, LASER_CHANNEL, REAR_CHANNEL, PROBE_CHANNEL = 1, 2, 3, 4
REAR_MM_S_PER_V = 1.0
PROBE_UM_PER_V = 5.0
_LASER_LIMIT_V = 10.2
_LOST_SIGNAL = 40
_PROBE_REST_UM = 1250.0
_LOOP_S, _EVENT_S = 3.0, 16.0


class Rig:
    def __init__(self, machine: SimulatedMachine) -> None:
        self.machine = machine
        self.laser_mm_s_per_v = 1.0
        self.laser_signal = 610
        self.drift_um_per_turn = 0.03
        self.tamper: Callable[[int, Floats], Floats] = lambda _, volts: volts
        """Stands between each channel and its cable."""
        self.acts = 0
        self.followers: list[Callable[[], None]] = []
        """Each is called when the hands have done something."""
        self._lock = threading.Lock()
        self._noise = np.random.default_rng(0)
        self.act(Hands())

    def act(self, hands: Hands) -> None:
        with self._lock:
            if hands.aim not in (None, "front", "rear"):
                raise ValueError(f"it has no sensor '{hands.aim}'.")
            if hands.aim is None:
                # One set of weights bores one hole, however often and in whatever order its marks are read.
                self.machine.set_up(hands.weights, hands.rpm, zlib.crc32(repr(hands.weights).encode()))
            else:
                self.machine.set_up(hands.weights, hands.rpm, hands.take, turned=hands.turned)
            self._hole, self._hands, self._since = self.machine.bore(), hands, time.monotonic()
            self.acts += 1
        for follow in self.followers:
            follow()

    def whole_turns(self, rate_hz: float) -> tuple[Floats, Floats, Floats]:
        """For a stream to repeat: mm/s where the sensor is aimed and at the rear, and the tach's volts."""
        with self._lock:
            recording = self._recording(rate_hz, _LOOP_S if self._hands.event == "level" else _EVENT_S)
            mm_s = {channel.name: channel.samples for channel in recording.channels}
            assert recording.tach is not None
            tach = recording.tach.samples
            rises = np.flatnonzero(np.diff((tach > 2.5).astype(int)) > 0)
            whole = slice(rises[0], rises[-1]) if len(rises) > 1 and self._hands.event == "level" else slice(None)
            return mm_s[self._hands.aim or "front"][whole], mm_s["rear"][whole], tach[whole]

    @property
    def seconds_to_hold(self) -> float:
        """Longer than any capture of what turns now. A stream's samples are made ahead, in one piece."""
        if self._hands.event != "level":
            return 2 * _EVENT_S
        return 5 + (310 * 60 / (self._hands.rpm or 4000) if self._hands.aim else 5 * (self._hands.turn_s or 1))

    def probe_um(self) -> float:
        with self._lock:
            turn_s = self._hands.turn_s
            turns = (time.monotonic() - self._since) / turn_s if turn_s else self._hands.mark_deg / 360
            return _PROBE_REST_UM + float(self._wall_um(np.array([turns]))[0])

    def volts(self, rate_hz: float, count: int) -> dict[int, Floats]:
        """On channels 1 to 8."""
        with self._lock:
            volts = {channel: self._noise.normal(0, 1e-4, count) for channel in range(1, 9)}
            if self._hands.aim is None:
                turns = np.arange(count) / rate_hz / (self._hands.turn_s or np.inf) + self._noise.random()
                volts[PULSE_CHANNEL] += 5.0 * (turns % 1 < 0.05)
                volts[PROBE_CHANNEL] += self._wall_um(turns) / PROBE_UM_PER_V
            else:
                recording = self._recording(rate_hz, (count + 0.5) / rate_hz)
                mm_s = {channel.name: channel.samples for channel in recording.channels}
                laser_v = mm_s[self._hands.aim] / self.laser_mm_s_per_v
                if self.laser_signal < _LOST_SIGNAL:
                    laser_v = self._noise.normal(0, 0.5, count)
                assert recording.tach is not None
                volts[PULSE_CHANNEL] += recording.tach.samples
                volts[LASER_CHANNEL] += np.clip(laser_v, -_LASER_LIMIT_V, _LASER_LIMIT_V)
                volts[REAR_CHANNEL] += mm_s["rear"] / REAR_MM_S_PER_V
            return {channel: self.tamper(channel, signal) for channel, signal in volts.items()}

    def filtered_volts(self, rate_hz: float, count: int) -> dict[int, Floats]:
        """Through an analyzer's steep filter, which rings on a pulse."""
        over, margin = 8, count // 8
        length = count + 2 * margin
        gain = np.clip((0.5 - np.arange(length // 2 + 1) / length) / (0.5 - 1 / 2.56), 0, 1)
        return {
            channel: np.fft.irfft(np.fft.rfft(fast)[: len(gain)] * gain, length)[margin:-margin] / over
            for channel, fast in self.volts(rate_hz * over, length * over).items()
        }

    def spectrum(self, channel: int, span_hz: float, lines: int, averages: int, *, flat_top: bool) -> Floats:
        """Peak volts, RMS averaged."""
        count = round(2.56 * lines)
        terms = (1, -1.93, 1.29, -0.388, 0.028) if flat_top else (1, -1)
        window = sum(term * np.cos(2 * np.pi * n * np.arange(count) / count) for n, term in enumerate(terms))
        records = self.filtered_volts(2.56 * span_hz, count * averages)[channel].reshape(averages, count)
        power = np.mean(np.abs(np.fft.rfft(records * window)) ** 2, axis=0)
        return np.asarray(2 * np.sqrt(power[: lines + 1]) / count)

    def _recording(self, rate_hz: float, seconds: float) -> Recording:
        if self._hands.event == "hits":
            recording = self.machine.bumped(None, rate_hz, seconds)
            return replace(recording, tach=Channel("tach", "V", np.zeros(len(recording.channels[0].samples))))
        return (self.machine.coasted if self._hands.event == "coast" else self.machine.sample)(rate_hz, seconds)

    def _wall_um(self, turns: Floats) -> Floats:
        wall = np.interp(360 * turns, self._hole.angle_deg, self._hole.deviation, period=360)
        return np.asarray(wall + self.drift_um_per_turn * turns)
