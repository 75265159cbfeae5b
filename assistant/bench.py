"""Where a machine's measurements come from: its instruments, or a file that the operator names."""

import random
from importlib import resources
from pathlib import Path

from assistant.profile import Profile, Source
from drivers.files.recordings import read_recording
from drivers.files.shapes import read_shape
from drivers.instruments import Progress, RoundnessGauge, Vibrometer
from procedures.guiding.requests import Answer, Measurement, MeasureVibration
from procedures.problems import SpindlewiseError
from simulators.machine import SimulatedMachine
from simulators.scenarios import DEFAULT_SCENARIO, draw_head, find_scenario


def training_profile(scenario: str | None = None, seed: int | None = None) -> Profile:
    scenario, seed = scenario or DEFAULT_SCENARIO, random.randrange(100_000) if seed is None else seed
    find_scenario(scenario)
    text = resources.files("assistant").joinpath("training.toml").read_text(encoding="utf-8")
    return Profile.parse(f'{text}\n[simulator]\nscenario = "{scenario}"\nseed = {seed}\n')


class Bench:
    def __init__(self, profile: Profile, *, simulated_seconds: float = 0.0) -> None:
        self.profile = profile
        self.simulator: SimulatedMachine | None = None
        file = profile.file
        if file.simulator is not None:
            head = draw_head(file.simulator.scenario, file.simulator.seed)
            self.simulator = SimulatedMachine(head, file.simulator.seed, file.angles, simulated_seconds)
        self._vibrometer: Vibrometer | None = self.simulator if file.vibration.source == "simulator" else None
        self._gauge: RoundnessGauge | None = self.simulator if file.roundness.source == "simulator" else None

    @property
    def identities(self) -> dict[str, str]:
        file = self.profile.file
        return {
            "vibration": self._vibrometer.identity if self._vibrometer else file.vibration.source,
            "roundness": self._gauge.identity if self._gauge else file.roundness.source,
        }

    def usual_source(self, request: Measurement) -> Source:
        file = self.profile.file
        return file.vibration.source if isinstance(request, MeasureVibration) else file.roundness.source

    def measure(self, request: Measurement, take: int, progress: Progress = lambda _: None) -> Answer:
        if self.simulator is not None:
            self.simulator.set_up(request.weights, request.rpm, take)
        if isinstance(request, MeasureVibration):
            if self._vibrometer is not None:
                return self._vibrometer.record(progress)
        elif self._gauge is not None:
            return self._gauge.trace(progress)
        raise SpindlewiseError("This machine has no instrument for that.", "Read a file, or type the values.")

    def read_file(self, request: Measurement, path: Path) -> Answer:
        file = self.profile.file
        if isinstance(request, MeasureVibration):
            return read_recording(path, tach=file.vibration.tach, rate_hz=file.vibration.rate_hz)
        return read_shape(path, unit=file.roundness.unit, radius_mm=file.roundness.bore_radius_mm)
