"""A real machine with a profile on disk, and an operator who does with the weights just what the screen says.

Its rotor, its forces and its readings are worked out here, with none of the product's formulas.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from assistant.machines.profile import Profile
from assistant.record.session import Session
from assistant.session.bench import Bench
from assistant.session.runner import Runner, new_session
from procedures.guides.steps.requests import MeasureHarmonics, MeasureVibration, OnPrisms, ReadMark, TraceHole
from procedures.roundness.shapes import Marks, ProbeValue, TypedHole
from procedures.vibration.recording import TypedHarmonics, TypedVibration

PROFILE = """
name = "Head 7"
max_rpm = {max_rpm}
max_force_n = {cap}
[vibration]
sensors = ["a", "b", "c"]
[roundness]
{marks}
[balancing]
rpm = 3000
unit = "mm/s"
limit = 0.3
rotor_mass_kg = 30
{speeds}
planes = [
  {{ name = "front", radius_mm = 45, max_mass_g = {most_g}{fixing} }},
  {{ name = "rear", radius_mm = 50 }},
  {{ name = "middle", radius_mm = 40, holes = [0, 170, 265] }},
]
[boring]
rpm = 1800
py_n = 50
limit_um = 1.6
weight_radius_mm = 70
[prisms]
rpm = 3000
rotor_mass_kg = 8
radius_mm = 70
marks = 6
"""
USUAL = {"max_rpm": 5000, "cap": 250, "most_g": 400, "fixing": "", "speeds": "", "marks": ""}
BALANCING_PLANES = ("front", "rear", "middle")


@dataclass(frozen=True, order=True)
class Piece:
    plane: str
    angle_deg: float
    mass_g: float
    radius_mm: float
    kind: str

    @classmethod
    def of(cls, weight):
        return cls(weight.plane, weight.angle_deg, weight.mass_g, weight.radius_mm, weight.kind)

    @property
    def gmm(self):
        return cmath.rect(self.mass_g * self.radius_mm, math.radians(self.angle_deg)) * (
            -1 if self.kind == "drilled" else 1
        )


def pieces(weights):
    return sorted(map(Piece.of, weights))


def greatest_pull_n(on, rpm):
    """Of any one piece, any one plane, or the balancing planes together."""
    groups = [[piece] for piece in on if piece.kind != "sliding"]
    groups += [[piece for piece in on if piece.plane == plane] for plane in {piece.plane for piece in on}]
    groups.append([piece for piece in on if piece.plane in BALANCING_PLANES])
    return max(abs(sum(piece.gmm for piece in group)) for group in groups) * 1e-6 * (2 * math.pi * rpm / 60) ** 2


class Shop:
    def __init__(self, folder, random, *, killed=False, **settings):
        """With `killed`, a session ends as in a crash, and leaves only its journal."""
        self.killed = killed
        self.folder, self.random, self.path = folder, random, folder / "head.toml"
        self.settings = USUAL | settings
        self.edit()
        self.on = []
        self.unbalance_gmm = self.draw(3) * random.choice([200, 700, 1500])
        self.influence = (np.eye(3) + 0.2 * self.draw((3, 3))) * 0.005
        self.oval_um, self.oval_um_per_gmm = 3 * self.draw(1)[0], 0.001 * self.draw(1)[0]
        self.records, self.runner = [], None

    def draw(self, shape):
        return self.random.normal(size=shape) + 1j * self.random.normal(size=shape)

    def edit(self, **settings):
        self.settings |= settings
        self.path.write_text(PROFILE.format(**self.settings), encoding="utf-8")

    def new_session(self):
        self.quit()
        self.records.append(self.folder / f"{len(self.records)}.h5")
        self.runner = Runner(new_session(Bench(Profile.load(self.path)), self.records[-1]), self.path)
        return self.runner

    def resume(self, record=None):
        self.quit()
        self.runner = Runner(Session.reopen(record or self.records[-1]))
        return self.runner

    def quit(self):
        if self.runner is not None and self.killed:
            self.runner.session._journal.close()
        elif self.runner is not None:
            self.runner.session.close()
        self.runner = None

    def refit(self, request, fitted):
        """Sliding masses are set, and never taken off. What is listed as on already is left where it is."""
        added = pieces(request.put_back)
        staying = pieces(request.found)
        for piece in pieces(request.take_off + request.keep):
            if piece in staying:
                staying.remove(piece)
        for piece in [*pieces(request.take_off), *staying]:
            if piece.kind != "sliding" and piece in self.on:
                self.on.remove(piece)
        added += pieces(fitted)
        if planes := {piece.plane for piece in added if piece.kind == "sliding"}:
            kept = [piece for piece in pieces(request.keep) if piece not in added]
            self.on = [
                piece for piece in self.on if piece.kind != "sliding" or piece.plane not in planes or piece in kept
            ]
        self.on += added

    def gmm_in(self, plane):
        return sum(piece.gmm for piece in self.on if piece.plane == plane)

    def measure(self, request):
        if isinstance(request, MeasureHarmonics):
            return TypedHarmonics(0.1 + 1e-4 * abs(self.gmm_in("cutter")), 0.05)
        if isinstance(request, MeasureVibration):
            readings = self.influence @ (self.unbalance_gmm + [self.gmm_in(plane) for plane in BALANCING_PLANES])
            readings = (readings * request.rpm / 3000 * (1 + 0.01 * self.draw(3)))[: len(request.sensors)]
            return TypedVibration(tuple(np.abs(readings)), tuple(np.angle(readings, deg=True) * request.with_phase))
        if isinstance(request, OnPrisms):
            heavy_g = 3j + self.gmm_in("arbor") / 70
            if request.test == "low-point":
                return {"value": math.degrees(cmath.phase(heavy_g)) if abs(heavy_g) > 1 else request.angle_deg}
            lifts_g = -(heavy_g * cmath.rect(1, -math.radians(request.angle_deg))).real
            return {"value": max(0.0, lifts_g + (-1 if request.test == "holding-mass" else 1))}
        oval = self.oval_um + self.oval_um_per_gmm * self.gmm_in("cutter").conjugate()
        if isinstance(request, ReadMark):
            return ProbeValue((oval * cmath.rect(0.5, -2 * math.radians(request.angle_deg))).real)
        assert isinstance(request, TraceHole)
        if self.settings["marks"]:
            return Marks(12, self.runner.profile.file.roundness.probing)
        return TypedHole(max(0.05, abs(oval)), math.degrees(cmath.phase(oval)) / 2)
