"""The simulated machine as its instruments see it: noise, hum, speed wander and all."""

import copy
import time

import numpy as np

from drivers.driver import Progress
from procedures.core.arrays import Floats
from procedures.machine.weights import Angles, Weights
from procedures.roundness.shapes import Trace
from procedures.vibration.recording import Channel, Recording
from simulators.head import SENSORS_Z, Head
from simulators.ringing import blows_n, knocks_m_s, struck_m_s
from simulators.rotor import Load

_TURNS = 100
_SAMPLES_PER_TURN = 96
_NOISE_MM_S = 0.03
_HUM_MM_S = 0.02
_MAINS_HZ = 50.0
_WANDER = 0.002
_RIPPLE_TURNS = 6.3
_TRACE_POINTS = 1440
_ROUGHNESS_UM = 0.04
_WAVINESS_UM = 0.012
_BORE_RADIUS_UM = 15_000.0
_PROGRESS_STEPS = 20
_LOOK_TURNS = 24
_SPIN_UP_S = 0.3
_BUMP_RATE_HZ = 12_800.0
_RUNS_ON_S, _COAST_S = 2.0, 14.0


class SimulatedMachine:
    """One spindle, with a vibrometer and a roundness gauge."""

    def __init__(self, head: Head, seed: int, angles: Angles, seconds_per_measurement: float = 0.0) -> None:
        self.head = head
        self.identity = f"Spindlewise simulator, seed {seed}"
        """For the record."""
        self._seed, self._angles, self.seconds = seed, angles, seconds_per_measurement
        self.mirrored_gauge, self.has_tach = False, True
        self._looks = np.random.default_rng([seed, 4])
        self.set_up((), 0.0, 0)

    def set_up(self, weights: Weights, rpm: float, take: int, *, turned: bool = False) -> None:
        """What an operator's hands do. Each `take` has noise of its own, so a resumed job goes on as it would have."""
        self._weights, self._omega = weights, rpm / 60 * 2 * np.pi
        head = self.head.with_holder_turned() if turned else self.head
        self._started = head.at_a_start(take, np.random.default_rng([self._seed, 6, take]))
        self._random = np.random.default_rng([self._seed, 1, take])

    def record(self, progress: Progress, length: int = 1) -> Recording:
        rate_hz = float(np.ceil(self._omega / (2 * np.pi) * _SAMPLES_PER_TURN / 100) * 100)
        recording = self.sample(rate_hz, length * _TURNS * 2 * np.pi / self._omega)
        self.wait(progress)
        return recording

    def look(self, since_start_s: float) -> Recording:
        """A short record while it comes up to speed. It leaves the noise of the recorded ones as it is."""
        settled = copy.copy(self)
        settled._random, settled._omega = self._looks, self._omega * (1 - np.exp(-0.5 - since_start_s / _SPIN_UP_S))
        return settled.sample(self._omega / (2 * np.pi) * _SAMPLES_PER_TURN, _LOOK_TURNS * 2 * np.pi / self._omega)

    def glance(self, rate_hz: float, seconds: float) -> Recording:
        """For the live meter. It too leaves the noise of the recorded ones as it is."""
        running = copy.copy(self)
        running._random = self._looks
        return running.sample(rate_hz, seconds)

    def bumped(self, force_name: str | None = None, rate_hz: float = _BUMP_RATE_HZ, seconds: float = 8.0) -> Recording:
        """The standing machine under a mallet, or under a hammer whose channel has this name."""
        head, times = self.head, np.arange(int(seconds * rate_hz)) / rate_hz
        force_n = blows_n(times, self._random)
        channels = [
            self._sensed(sensor, struck_m_s(head.rotor, head.frame, force_n, rate_hz, head.sensor_angle, z), times, 0.1)
            for sensor, z in SENSORS_Z.items()
        ]
        if force_name is not None:
            channels.append(Channel(force_name, "N", force_n + self._random.normal(0, 0.1, len(times))))
        return Recording(rate_hz, tuple(channels))

    def coasted(self, rate_hz: float | None = None, seconds: float = _COAST_S) -> Recording:
        """It runs on for a moment, and then slows so gently that each speed has its steady vibration."""
        head, rate_hz = self._started, rate_hz or self._omega / (2 * np.pi) * _SAMPLES_PER_TURN
        times = np.arange(int(seconds * rate_hz)) / rate_hz
        speed = self._omega * np.clip(1 - (times - _RUNS_ON_S) / (_COAST_S - _RUNS_ON_S), 0, 1) ** 1.3
        angle, few = np.cumsum(speed) / rate_hz + 1, np.linspace(0, self._omega, 200)
        channels = []
        for sensor in SENSORS_Z:
            once = np.array([head.vibration(head.loads(self._weights, self._angles, at), at, sensor)[1] for at in few])
            velocity = np.real(1j * speed * np.interp(speed, few, once) * np.exp(1j * angle))
            channels.append(self._sensed(sensor, velocity, times))
        tach = Channel("tach", "V", _digitised(head.tach.volts(angle, rate_hz, self._random), 1e-3))
        return Recording(rate_hz, tuple(channels), tach if self.has_tach else None)

    def stop(self) -> None:
        self._omega = 0.0

    @property
    def is_turning(self) -> bool:
        return self._omega > 0

    def sample(self, rate_hz: float, seconds: float) -> Recording:
        random = self._random
        times = np.arange(int(seconds * rate_hz)) / rate_hz
        omega = self._omega * (1 + _WANDER * random.normal() / 2)
        swings = [np.sin(2 * np.pi * (cycles * times / seconds + random.random())) for cycles in (0.3, 0.8, 1.7)]
        troubles, set_turns = self.head.troubles, self._omega * times / (2 * np.pi)
        change = _WANDER * np.mean(swings, axis=0) + troubles.speed_ripple * np.sin(
            2 * np.pi * set_turns / _RIPPLE_TURNS
        )
        speed = omega * (1 + change)
        angle = random.uniform(0, 2 * np.pi) + np.cumsum(speed) / rate_hz
        floor = troubles.from_the_floor(set_turns, random)

        channels = []
        for sensor in SENSORS_Z:
            velocity = self._velocity(sensor, omega, change, angle)
            if floor is not None:
                shaken = self.head.vibration([Load(self.head.rotor.centre_z, 1)], omega, sensor)[1]
                velocity += np.real(1j * omega**3 * shaken * floor)
            if self.head.pit is not None and self._omega:
                velocity += knocks_m_s(*self.head.pit, angle, rate_hz, random) * (1 if sensor == "front" else 0.1)
            channels.append(self._sensed(sensor, velocity, times))
        tach = Channel("tach", "V", _digitised(self.head.tach.volts(angle, rate_hz, random), 1e-3))
        return Recording(rate_hz, tuple(channels), tach if self.has_tach else None)

    def _sensed(self, sensor: str, m_s: Floats, times: Floats, noise_share: float = 1.0) -> Channel:
        random = self._random
        hum = noise_share * _HUM_MM_S * np.sin(2 * np.pi * (_MAINS_HZ * times + random.random()))
        samples = 1000 * m_s + hum + random.normal(random.normal(0, 0.05), noise_share * _NOISE_MM_S, len(times))
        return Channel(sensor, "mm/s", _digitised(samples, 1e-4))

    def _velocity(self, sensor: str, omega: float, change: Floats, angle: Floats) -> Floats:
        """The spindle's own, in m/s, while its speed differs from `omega` by the share `change`."""
        head, speed = self._started, omega * (1 + change)
        phasors, faster = (
            head.vibration(head.loads(self._weights, self._angles, at), at, sensor)
            for at in (omega, omega * (1 + _WANDER))
        )
        # Near a resonance, 1x follows every small change of speed.
        once = phasors.pop(1) * (1 - change / _WANDER) + faster[1] * change / _WANDER
        once *= 1 + complex(*self._random.normal(0, head.restart_scatter / np.sqrt(2), 2))
        depth, per_turn = head.modulation
        higher = sum(np.real(1j * n * speed * phasor * np.exp(1j * n * angle)) for n, phasor in phasors.items())
        velocity = np.real(1j * speed * once * np.exp(1j * angle)) + higher * (1 + depth * np.cos(per_turn * angle))
        for ratio, size in head.strays:
            velocity += size * (1 if sensor == "front" else 0.7) * ratio * speed * np.cos(ratio * angle)
        return np.asarray(velocity)

    def trace(self, progress: Progress) -> Trace:
        trace = self.bore()
        self.wait(progress)
        return trace

    def bore(self) -> Trace:
        """Bores the next part of the batch, and traces it on a gauge where it sits a little off centre."""
        random = self._random
        angle_deg = np.arange(_TRACE_POINTS) * 360.0 / _TRACE_POINTS
        angles = np.radians(angle_deg)
        sense = 1 if (self._angles == "with-rotation") != self.mirrored_gauge else -1
        loads = self.head.loads(self._weights, self._angles, self._omega)
        part = self.head.batch.draw(random)
        wall = 1e6 * self.head.hole(loads, self._omega, sense * angles + part.seating, part)
        for lobes in range(2, 20):
            wall += np.real(
                complex(*random.normal(0, _WAVINESS_UM * (2 / lobes) ** 0.5, 2)) * np.exp(1j * lobes * angles)
            )
        offset = complex(*random.normal(0, 3, 2)) * np.exp(-1j * angles)
        reach = offset.real + np.sqrt((_BORE_RADIUS_UM + wall) ** 2 - offset.imag**2)
        readings = reach - _BORE_RADIUS_UM + random.normal(0, _ROUGHNESS_UM, _TRACE_POINTS)
        return Trace(angle_deg, _digitised(readings, 1e-3), "um", _BORE_RADIUS_UM)

    def wait(self, progress: Progress) -> None:
        for step in range(_PROGRESS_STEPS):
            progress(step / _PROGRESS_STEPS)
            time.sleep(self.seconds / _PROGRESS_STEPS)


def _digitised(values: Floats, step: float) -> Floats:
    return np.round(values / step) * step
