"""A guide and a command that are given the same runs give the same weights, warnings and verdict."""

from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from assistant import api
from assistant.machines.profile import Profile
from assistant.session.playback import advance
from assistant.session.scripted import advised_answer
from procedures.core.errors import SpindlewiseError
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import FitWeights, Measurement
from procedures.machine.account import Account
from procedures.machine.gate import Gate, Limits
from procedures.roundness.shapes import TypedHole
from procedures.vibration.recording import TypedVibration
from tests.support.signals import codes, polar

FIXINGS = (
    {},
    {"holes": 8},
    {"holes": [0, 170, 265]},
    {"holes": 12, "weights_g": {"s": 0.3, "m": 1, "l": 2.5, "x": 6}},
    {"sliding": 2, "sliding_g": 12},
    {"sliding": 3, "sliding_g": 8},
)
GUIDE_FOR = {1: "balance-one-plane", 2: "balance-two-planes", 3: "balance-all-planes"}


class Dialogue:
    """A guide with no record, followed as it advises except where told."""

    def __init__(self, guide, tables):
        machine = Profile.parse(tomli_w.dumps({"name": "M", "max_rpm": 9000, **tables})).machine
        self._steps = GUIDES[guide].steps(machine, Account(), Gate(Limits.of(machine)))
        self.request = advance(self._steps)

    def give(self, answer):
        self.request = advance(self._steps, answer)
        return self.request

    @property
    def keys(self):
        return [option.key for option in self.request.options]


class Balancing:
    """One drawn job, taken through the guide, with each run written down for the command."""

    def __init__(self, seed, *, has_phase):
        random = self.random = np.random.default_rng([seed, 2])
        self.has_phase, count = has_phase, random.integers(1, 4) if has_phase else 1
        self.sensors = count + random.integers(2) if has_phase else 1
        self.planes = {
            f"p{n}": {"radius_mm": 40 + 10 * n, "at_mm": 100 * n, **FIXINGS[random.integers(len(FIXINGS))]}
            | ({"max_mass_g": 7} if self.chance(0.3) else {})
            for n in range(count)
        }
        self.both = {
            "max_force_n": int(random.choice([40, 250, 250])),
            "angles": str(random.choice(["against-rotation", "with-rotation"])),
        }
        self.phase = str(random.choice(["lag", "lead"]))
        self.job = {
            "rpm": 3000,
            "unit": "mm/s",
            "rotor_mass_kg": 12,
            "grade": float(random.choice([1, 2.5])),
            "centre_mm": 30,
        }
        self.job |= {"method": str(random.choice(["least-squares", "min-max"]))} | (
            {"limit": 0.3} if self.chance(0.5) else {}
        )
        self.job |= {"slow_roll_rpm": 300} if has_phase and self.chance(0.3) else {}
        self.importance = random.choice([1, 1, 2], self.sensors).tolist()
        self.influence = (
            np.eye(self.sensors, count) + random.choice([0.2, 1]) * self.draw((self.sensors, count))
        ) * random.choice([0.05, 0.4, 0.4, 8])
        self.unbalance_g, self.run_out = (
            4 * self.draw(count),
            0.02 * self.draw(self.sensors) * ("slow_roll_rpm" in self.job),
        )
        self.runs, self.extra, self.slip = [], {}, random.choice([1, 1, 1, 0.8, 1j, -1])

    def chance(self, share):
        return self.random.random() < share

    def draw(self, shape):
        return self.random.normal(size=shape) + 1j * self.random.normal(size=shape)

    def dialogue(self):
        names = [f"s{n}" for n in range(self.sensors)]
        planes = [{"name": name, **plane} for name, plane in self.planes.items()]
        balancing = self.job | {"planes": planes, "importance": dict(zip(names, self.importance, strict=True))}
        tables = self.both | {"vibration": {"sensors": names, "phase": self.phase}, "balancing": balancing}
        return Dialogue(GUIDE_FOR[len(planes)] if self.has_phase else "balance-without-phase", tables)

    def measure(self, request):
        is_check = "check" in request.id
        on_g = np.array(
            [sum(polar(w.mass_g, w.angle_deg) for w in request.weights if w.plane == name) for name in self.planes],
            complex,
        )
        on_g = on_g.conj() if self.both["angles"] == "with-rotation" else on_g
        on_g[0] *= self.slip if is_check else 1
        readings = self.influence @ (self.unbalance_g + on_g) * (request.rpm == 3000) + self.run_out * request.rpm / 300
        readings = readings * (
            1 + (0.2 if "repeat" in request.id and self.chance(0.5) else 0.01) * self.draw(self.sensors)
        )
        sizes, angles = (
            np.abs(readings).tolist(),
            (np.angle(readings, deg=True) * (-1 if self.phase == "lead" else 1)).tolist(),
        )
        written = (
            [f"{size!r}@{angle!r}" for size, angle in zip(sizes, angles, strict=True)] if self.has_phase else sizes
        )
        if request.rpm != 3000:
            self.extra["slow_roll"] = written
        else:
            weights = {} if request.id.startswith(("first", "repeat")) else self.written(request.weights)
            self.runs.append({"readings": written, "weights": weights, "check": is_check})
        return TypedVibration(tuple(sizes), tuple(angles if self.has_phase else [0]))

    def written(self, weights):
        return {
            name: own
            for name in self.planes
            if (own := [f"{w.mass_g!r}@{w.angle_deg!r} free" for w in weights if w.plane == name])
        }

    def command(self, write):
        tables = self.both | self.job | self.extra | {"phase": self.phase, "importance": self.importance}
        try:
            return api.balance(write(tomli_w.dumps(tables | {"planes": self.planes, "run": self.runs})))
        except SpindlewiseError as error:
            return error

    def to_advice(self, dialogue):
        """Through the trials, with a weak one kept, a repeat of the first run, or a trial left on, by chance."""
        request = dialogue.request
        while not isinstance(request, Outcome) and not request.id.endswith(".advice"):
            if isinstance(request, Measurement):
                answer = self.measure(request)
            elif isinstance(request, FitWeights) and request.add[0].kind == "added" and self.chance(0.5):
                answer = (replace(request.add[0], angle_deg=(request.add[0].angle_deg + 90) % 360),)
            elif request.id == "first.result" and self.chance(0.25):
                answer = "repeat"
            elif request.id.endswith(".result"):
                answer = (
                    "leave-on"
                    if "leave-on" in dialogue.keys and self.chance(0.3)
                    else "go-on"
                    if "go-on" in dialogue.keys
                    else "stop"
                )
            else:
                answer = advised_answer(request)
            request = dialogue.give(answer)
        return request


def places(weights):
    return sorted((weight.plane, weight.kind, weight.angle_deg, weight.mass_g) for weight in weights)


def carried(by_plane, before=()):
    """What the rotor carries once the command's weights are fitted."""
    on = [weight for weight in places(before) if weight[1] != "sliding" or not by_plane[weight[0]]["rounded"]]
    for name, told in by_plane.items():
        for piece in told["take_off"]:
            on.remove((name, piece["kind"], piece["angle_deg"], piece["mass_g"]))
        on += [(name, piece["kind"], piece["angle_deg"], piece["mass_g"]) for piece in told["rounded"]]
    return sorted(on)


def assert_same_warnings(report, command):
    told = sorted((notice.code, str(notice.message)) for notice in report.notices)
    assert told == sorted((warning["code"], warning["message"]) for warning in command["warnings"])


def assert_same_verdict(guides, commands):
    assert (guides.status, guides.unit, guides.limit) == (commands["status"], commands["unit"], commands["limit"])
    assert guides.value == pytest.approx(commands["value"], rel=1e-5)
    assert (guides.uncertainty or 0) == pytest.approx(commands["uncertainty"] or 0, rel=1e-5)


@pytest.mark.parametrize(("seed", "has_phase"), [(seed, seed % 4 > 0) for seed in range(120)])
def test_balancing(write, seed, has_phase):
    job = Balancing(seed, has_phase=has_phase)
    dialogue = job.dialogue()
    advice, first = job.to_advice(dialogue), job.command(write)
    if isinstance(advice, Outcome) or "no-correction" in codes(advice.report):
        assert isinstance(first, SpindlewiseError)
        assert isinstance(advice, Outcome) or str(advice.report.notices[-1].message) in str(first)
        return
    assert_same_warnings(advice.report, first)
    if "fit" not in dialogue.keys:
        assert not any(told["rounded"] for told in first["corrections"].values())
        return
    fitting = dialogue.give("fit")
    fitted = fitting.keep + fitting.add
    untouched = [weight for weight in fitting.keep if not first["corrections"][weight.plane]["rounded"]]
    assert places(fitted) == carried(first["corrections"], untouched)

    result = dialogue.give(job.measure(dialogue.give(fitting.add)))
    checked = job.command(write)
    named_a_mistake = result.id.endswith(".mistake")
    result = dialogue.give("as-told") if named_a_mistake else result
    assert_same_verdict(result.report.verdict, checked["verdict"])
    warned = codes(advice.report) | codes(result.report)
    if has_phase and not named_a_mistake:
        warned |= codes(dialogue.give("trim").report)
    assert warned == codes(checked)
    if "fit" in dialogue.keys:
        trim = dialogue.give("fit")
        assert places(trim.keep + trim.add) == carried(checked["check"]["trims"], fitted)
    else:
        outcome = dialogue.give("stop" if "stop" in dialogue.keys else "finish")
        assert codes(outcome.report) == codes(checked)
        assert_same_verdict(outcome.report.verdict, checked["verdict"])


@pytest.mark.parametrize("seed", range(50))
def test_boring(write, seed):
    random = np.random.default_rng([seed, 3])
    method, has_axes = str(random.choice(["free", "free", "in-line", "table"])), random.random() < 0.8
    cap = {"max_force_n": int(random.choice([60, 250, 500]))}
    boring = {"rpm": 1800, "py_n": 50, "limit_um": 1.6, "weight_radius_mm": 70}
    boring |= {"weight_plane": "flange", "bar_length_mm": 100} if random.random() < 0.5 else {}
    bare, per_gram = polar(random.uniform([1, 0.01], [5, 0.12]), random.uniform(0, 360, 2))
    dialogue, borings = Dialogue("choose-fc", cap | {"boring": boring}), []
    dialogue.give(advised_answer(dialogue.request))
    dialogue.give(method)
    request = dialogue.give("tester")
    while not isinstance(request, Outcome):
        weight = request.weights[0] if request.weights else None
        by_weight = per_gram * polar(weight.mass_g, -weight.angle_deg) if weight else 0
        oval = (bare * random.normal(1, 0.1) + by_weight) * polar(1, random.normal(0, 6))
        hole = TypedHole(float(abs(oval)), float(np.angle(oval, deg=True) / 2) if has_axes else None)
        borings.append(
            {"weight": f"{weight.mass_g!r}@{weight.angle_deg!r}" if weight else "0", "roundness_um": hole.roundness_um}
        )
        borings[-1] |= {"axis_deg": hole.axis_deg} if has_axes else {}
        command = api.fc(write(tomli_w.dumps(cap | boring | {"method": method, "boring": borings})))
        result = dialogue.give(hole)
        result = dialogue.give({}) if result.id.endswith("roughness") else result
        assert_same_warnings(result.report, command)
        request = dialogue.give(dialogue.keys[0])
        request = dialogue.give("go-on") if getattr(request, "id", "") == "findings" else request
        told = request.add if isinstance(request, FitWeights) else request.weights
        advised = (told[0].mass_g, told[0].angle_deg) if told else (0, 0)
        request = dialogue.give(request.add) if isinstance(request, FitWeights) else request
        assert (command["next"] is None) == isinstance(request, Outcome)
        ending = command["next"] or command["final"]
        assert (ending["mass_g"], ending["angle_deg"]) == advised
    named = command[command["recommended"]]
    assert polar(named["mass_g"], named["angle_deg"]) == pytest.approx(polar(*advised), rel=0.04)
    assert request.report.values["inside_share"] == pytest.approx(command["final"]["inside_share"], abs=0.02)
    assert_same_verdict(request.report.verdict, command["verdict"])
