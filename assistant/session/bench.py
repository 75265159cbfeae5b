"""Where a machine's measurements come from: its instruments, the simulator, or a file that the operator names."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from assistant.machines.profile import Profile
from assistant.machines.wiring import MeasurementSource
from assistant.session.file_source import FileSource
from assistant.session.listening import Listener
from assistant.session.sources import is_all_simulated
from drivers.analyzers.analyzer import Analyzer
from drivers.connections import Connections
from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span
from drivers.digitisers.streamer import Streamer
from drivers.driver import Progress
from drivers.gauges.gauge import Gauge
from drivers.input_watch import InputWatch
from drivers.links.wire_log import WireLog
from drivers.registry import driver_of
from drivers.standstill import Motion, TachWatch
from drivers.tracing import poll_table, record_probe
from drivers.vibration import Sensor, Wiring, read_spectrum, record_vibration
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.reader import symbol
from procedures.guides.steps.requests import (
    Answer,
    Listen,
    MeasureHarmonics,
    Measurement,
    MeasureVibration,
    OnPrisms,
    ReadMark,
    Request,
    TraceHole,
)
from procedures.roundness.shapes import Marks, ProbeValue
from procedures.vibration.breaks import gain_moves
from procedures.vibration.recording import Recording
from simulators.drawing import draw_head
from simulators.hands import Hands, tell_hands
from simulators.head import Head
from simulators.machine import SimulatedMachine
from simulators.prisms import draw_arbor

_LOOK_TURNS, _MOST_TURNS = 20, 1000
_SAMPLES_PER_PULSE = 8


def simulated_head(profile: Profile) -> Head:
    file = profile.file
    assert file.simulator is not None
    rpm = file.balancing.rpm if file.balancing else file.max_rpm
    return replace(draw_head(file.truth or file.simulator.scenario, file.simulator.seed, rpm), law=file.simulator.law)


def _is_turned(request: Measurement) -> bool:
    return isinstance(request, MeasureVibration) and request.turned


class Bench:
    def __init__(
        self,
        profile: Profile,
        *,
        simulated_seconds: float = 0.0,
        log: WireLog | None = None,
        watch: Callable[[], None] = lambda: None,
    ) -> None:
        self.profile = profile
        file = self._file = self._wired_as = profile.file
        self.connections = Connections(file.instruments, vendor_visa=file.visa == "vendor", log=log, watch=watch)
        self._tach_watch, self._input_watch, self.listener = TachWatch(), InputWatch(), Listener(self)
        self._watched_at = -math.inf
        self.simulator: SimulatedMachine | None = None
        if file.simulator is not None:
            self.simulator = SimulatedMachine(
                simulated_head(profile), file.simulator.seed, file.angles, simulated_seconds
            )
            self.simulator.has_tach = file.vibration.phase != "none"
            self.simulator.mirrored_gauge = file.simulator.mirrored_gauge

    def follow_ports(self, profile: Profile) -> None:
        """Takes up the ports that have changed in the profile since, as when the emulators have been started anew."""
        old, new = self._wired_as, profile.file
        for name, settings in new.instruments.items():
            known = old.instruments.get(name)
            is_moved = known is not None and known.model == settings.model and known.port != settings.port
            if is_moved and name in self.connections.settings:
                self.connections.move(name, settings.port)
        self._wired_as = new

    def _tell_hands(self, hands: Hands) -> None:
        if self._file.emulator is not None:
            tell_hands((self._wired_as.emulator or self._file.emulator).hands_port, hands)

    @property
    def identities(self) -> dict[str, str]:
        """Where measurements come from, as far as is known before anything is connected.

        Each measurement records the rest.
        """
        identities = {}
        for role, section in (("vibration", self._file.vibration), ("roundness", self._file.roundness)):
            identities[role] = str(section.source)
            if section.source == "simulator" and self.simulator is not None:
                identities[role] = self.simulator.identity
            elif section.instrument is not None:
                settings = self.connections.settings[section.instrument]
                identities[role] = f"{driver_of(settings.model).title} on {settings.port}"
        return identities

    def usual_source(self, request: Measurement) -> MeasurementSource:
        if isinstance(request, OnPrisms):
            return "simulator" if self.simulated_spindle else "keyboard"
        is_vibration = isinstance(request, MeasureVibration | Listen)
        return self._file.vibration.source if is_vibration else self._file.roundness.source

    def starts_marks(self, request: Measurement) -> bool:
        return self._file.roundness.marks is not None and isinstance(request, TraceHole)

    def instruments_for(self, request: Measurement) -> list[str]:
        names = [] if isinstance(request, OnPrisms) else [self._file.roundness.instrument]
        if isinstance(request, MeasureVibration | Listen):
            lasers = [sensor.sensitivity for sensor in self.sensors(request) if isinstance(sensor.sensitivity, str)]
            names = [self._file.vibration.instrument, *lasers]
        return [name for name in dict.fromkeys(names) if name is not None]

    def facts(self, request: Measurement) -> list[dict[str, Any]]:
        return [
            self.connections.facts(name) for name in self.instruments_for(request) if self.connections.is_open(name)
        ]

    def sensors(self, request: MeasureVibration | Listen) -> list[Sensor]:
        vibration = self._file.vibration
        wired = [wiring for wiring in vibration.inputs if wiring.sensor in request.sensors]
        is_scaled = bool(wired) and vibration.is_scaled_by(self.connections.settings[str(vibration.instrument)])
        return [wiring.wired(is_scaled=is_scaled) for wiring in wired]

    def measure(self, request: Measurement, take: int, progress: Progress = lambda _share: None) -> Answer:
        vibration, roundness = self._file.vibration, self._file.roundness
        if isinstance(request, Listen) and self._file.has_live_vibration:
            return self.listener.measure(request, take, progress)
        if roundness.marks is not None and self.starts_marks(request):
            return Marks(roundness.marks, roundness.probing)
        if isinstance(request, OnPrisms) and (simulated := self._file.simulator) is not None:
            return {
                "value": draw_arbor(simulated.seed).answer(request, np.random.default_rng([simulated.seed, 3, take]))
            }
        if self.simulator is not None and self.usual_source(request) == "simulator":
            self.simulator.set_up(request.weights, request.rpm, take, turned=_is_turned(request))
            if isinstance(request, MeasureVibration):
                return self._with_pulses(self.simulator.record(progress, request.length))
            return self.simulator.trace(progress)
        if not (names := self.instruments_for(request)):
            raise SpindlewiseError(_("This machine has no instrument for that."), _("Read a file, or type the values."))

        if isinstance(request, MeasureVibration) and self._file.raw_unit not in (None, request.unit):
            raise SpindlewiseError(
                _("This needs sizes in {unit}, and the input is not calibrated.", unit=symbol(request.unit)),
                _("Calibrate it from the list of jobs, or type the values."),
            )
        self.act_out(request, take)
        if isinstance(request, MeasureHarmonics) and issubclass(
            driver_of(self.connections.settings[names[0]].model), Analyzer
        ):
            return read_spectrum(self.connections, names[0], self.sensors(request)[0], request.rpm, progress)
        if isinstance(request, MeasureVibration):
            turns = min(_MOST_TURNS, vibration.turns * request.length)
            return self.record(self.sensors(request), request.rpm, turns, progress)[0]
        if roundness.turn_s is None:
            with self.connections.use(names[0], Gauge) as gauge:
                return gauge.read()
        if (probe := roundness.probe) is None:
            return poll_table(self.connections, names[0], roundness.turn_s, roundness.probing, progress)
        inputs = (probe.input, Input(probe.index_channel, pulses=True))
        return record_probe(
            self.connections, names[0], inputs, probe.sensitivity, roundness.turn_s, roundness.probing, progress
        )

    def record(
        self,
        sensors: list[Sensor],
        rpm: float,
        turns: float,
        progress: Progress,
        *,
        is_live: bool = False,
        samples_per_turn: int = Span.samples_per_turn,
    ) -> tuple[Recording, Capture]:
        """A recording from the machine's instrument, and the capture that it was made from."""
        vibration = self._file.vibration
        span = Span(60 / rpm, turns, max(samples_per_turn, _SAMPLES_PER_PULSE * vibration.tach_pulses))
        wiring = Wiring(str(vibration.instrument), sensors, vibration.tach_channel, vibration.tach_pulses)
        recording, capture = record_vibration(self.connections, wiring, span, progress, is_live=is_live)
        # A live view's frames overlap, so one a second is enough to remember.
        if wiring.tach is not None and not (is_live and time.monotonic() < self._watched_at + 1):
            self._watched_at = time.monotonic()
            with self.connections.use(wiring.instrument, Digitiser) as digitiser:
                self._tach_watch.saw(digitiser, wiring.inputs, capture, rpm / 60)
            if digitiser.streams and not is_live:
                if digitiser.is_sound_input and gain_moves(capture.volts[-1]):
                    raise digitiser.link.fault(
                        _("The tach's pulses changed their height, so the gain or the speed is moving."),
                        _("Turn off any automatic gain, and let the speed settle."),
                    )
                doubts = self._input_watch.doubts(wiring, capture, rpm, has_gain=digitiser.is_sound_input)
                recording = replace(recording, notices=(*recording.notices, *doubts))
        return recording, capture

    def _with_pulses(self, recording: Recording) -> Recording:
        return replace(recording, tach_pulses=self._file.vibration.tach_pulses)

    def can_look(self, request: Request | None) -> bool:
        return isinstance(request, MeasureVibration) and self.usual_source(request) in ("simulator", "instrument")

    def look(self, request: MeasureVibration, take: int, since_s: float) -> Recording:
        """A short record for the live view. `since_s` is 0 for the first."""
        if self.simulator is not None and self.usual_source(request) == "simulator":
            self.simulator.set_up(request.weights, request.rpm, take, turned=request.turned)
            return self._with_pulses(self.simulator.look(since_s))
        if not since_s:
            self.act_out(request, take)
        return self.record(self.sensors(request), request.rpm, _LOOK_TURNS, lambda _share: None, is_live=True)[0]

    def stop_looking(self) -> None:
        """Ends the stream that a live view has left running."""
        if (name := self._file.vibration.instrument) and self.connections.is_open(name):
            with self.connections.use(name, Digitiser) as digitiser:
                if isinstance(digitiser, Streamer):
                    digitiser.stop()

    @property
    def simulated_spindle(self) -> SimulatedMachine | None:
        """The simulator, unless some measurement is made at a real spindle, which it cannot speak for."""
        return self.simulator if is_all_simulated(self._file) else None

    @property
    def has_tach(self) -> bool:
        if (simulated := self.simulated_spindle) is not None:
            return simulated.has_tach
        return self._file.vibration.source == "instrument" and self._file.vibration.tach_channel is not None

    def stop_simulated(self) -> None:
        """Stops a simulated or emulated spindle. A real one is never stopped from here."""
        if self.simulator is not None:
            self.simulator.stop()
        self._tell_hands(Hands(rpm=0))

    def motion(self, progress: Progress) -> Motion:
        """Whether the spindle is found to turn."""
        if (simulated := self.simulated_spindle) is not None:
            return "turning" if simulated.is_turning else "still" if simulated.has_tach else "unknown"
        vibration = self._file.vibration
        if not self.has_tach or vibration.tach_channel is None:
            return "unknown"
        sensors = list(dict.fromkeys(wiring.input for wiring in vibration.inputs))
        with self.connections.use(str(vibration.instrument), Digitiser) as digitiser:
            tach = Input(vibration.tach_channel, pulses=True)
            return self._tach_watch.motion(digitiser, sensors, tach, self._file.max_rpm, progress)

    def takes_files(self, request: Measurement) -> bool:
        return isinstance(request, MeasureVibration | Listen | TraceHole) and self.usual_source(request) != "simulator"

    def button(self, request: ReadMark, take: int, *, first_look: bool) -> ProbeValue | None:
        """What the gauge's own button has sent. One pressed before the step was shown belongs to no mark."""
        with self.connections.use(self.instruments_for(request)[0], Gauge) as gauge:
            if not first_look:
                return gauge.button()
            self.act_out(request, take)
            while gauge.button() is not None:
                pass
            return None

    def act_out(self, request: Measurement, take: int) -> None:
        """Emulators cannot see the operator, so they are told what has been fitted, aimed and turned."""
        if self._file.emulator is not None:
            hands = Hands(
                weights=request.weights,
                rpm=request.rpm,
                take=take,
                aim=request.sensors[0] if isinstance(request, MeasureVibration | Listen) else None,
                mark_deg=request.angle_deg if isinstance(request, ReadMark) else 0.0,
                turn_s=self._file.roundness.turn_s,
                turned=_is_turned(request),
                event=request.to if isinstance(request, Listen) else "level",
            )
            self._tell_hands(hands)

    def read_file(self, request: Measurement, path: Path) -> Answer:
        source = FileSource(self._file, request, path)
        return source.answer(source.meaning(source.usual))

    def close(self) -> None:
        self.connections.close()
