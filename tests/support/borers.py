"""The real Fc guide on a population of machines, with an operator who fits weights only roughly."""

from dataclasses import dataclass, field, replace

import numpy as np

from assistant.session.playback import advance
from assistant.session.scripted import advised_answer
from procedures.boring.findings import compliances_of
from procedures.boring.holes import typed_boring
from procedures.boring.solver import recommend
from procedures.core.vectors import vector
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import TraceHole
from procedures.machine.account import Account
from procedures.machine.gate import Gate, Limits
from procedures.machine.settings import BoringSettings, Machine
from procedures.roundness.shapes import TypedHole
from simulators.population import LIMIT_UM, MOST_FC_N, PY_N, as_fitted, draw_borer

RPM, RADIUS_MM = 1800, 70
NEWTONS_PER_GRAM = RADIUS_MM * 1e-6 * (RPM * np.pi / 30) ** 2
FURTHER_PARTS = 10
SETTINGS = BoringSettings(
    rpm=RPM,
    py_n=PY_N,
    limit_um=LIMIT_UM,
    weight_radius_mm=RADIUS_MM,
    weight_plane="cutter",
    bar_length_mm=0,
    upr=None,
    reference="lsc",
)


def pull_of(weights):
    return sum((vector(weight.mass_g * NEWTONS_PER_GRAM, weight.angle_deg) for weight in weights), 0j)


@dataclass
class Operator:
    """Follows the advice, but stops after so many borings. `gauge` is 1, −1 if mirrored, or 0 with no axis."""

    borer: object
    random: np.random.Generator
    method: str = "free"
    most_borings: int = 3
    gauge: int = 1
    cap_n: float = MOST_FC_N
    holes: list = field(default_factory=list)
    _on: tuple = ((), 0j)

    def true_pull(self, weights):
        """Each fitting has its own error, which lasts until the weight is changed."""
        if weights != self._on[0]:
            self._on = weights, as_fitted(self.random, pull_of(weights))
        return self._on[1]

    def answer(self, request):
        if isinstance(request, TraceHole):
            roundness_um, axis_deg = self.borer.measure(self.random, self.true_pull(request.weights))
            hole = TypedHole(roundness_um, self.gauge * axis_deg if self.gauge else None)
            self.holes.append(typed_boring(-pull_of(request.weights).conjugate(), roundness_um, hole.axis_deg))
            return hole
        keys = [option.key for option in getattr(request, "options", ())]
        if request.id == "setup.method" or (self.method == "table" and "table" in keys):
            return self.method
        if request.id.endswith(".result") and len(self.holes) >= self.most_borings:
            return next(key for key in keys if key in ("keep", "finish"))
        return advised_answer(request)

    def work(self):
        machine = Machine(
            max_rpm=RPM, max_force_n=self.cap_n, angles="against-rotation", balancing=None, boring=SETTINGS
        )
        steps = THREE_BORINGS.steps(machine, Account(), Gate(Limits.of(machine)))
        request = advance(steps)
        while not isinstance(request, Outcome):
            request = advance(steps, self.answer(request))
        return request


def jobs(count, shop, law="tensor", **how):
    """Each machine's operator and outcome. The same machines serve every method."""
    for seed in range(count):
        random = np.random.default_rng([seed, 2023])
        operator = Operator(draw_borer(random, law, shop), random, **how)
        yield operator, operator.work()


def scores(count, shop, law="tensor", **how):
    """In per cent, but for the mean count of borings."""
    rows = []
    for operator, outcome in jobs(count, shop, law, **how):
        borer, random = operator.borer, operator.random
        parts = [borer.batch.draw(random) for _ in range(FURTHER_PARTS)]
        ideal_n = borer.ideal_pull_n(in_line=not operator.gauge or operator.method == "in-line")
        chosen, bare, ideal = (
            np.array([np.ptp(borer.wall_um(pull_n, part)) for part in parts])
            for pull_n in (operator.true_pull(outcome.weights), 0j, as_fitted(random, ideal_n))
        )
        inside = np.mean(chosen <= LIMIT_UM)
        rows.append(
            {
                "inside": inside,
                "worse": chosen.mean() > bare.mean(),
                "promised": outcome.report.values["inside_share"],
                "false_pass": outcome.report.verdict.status == "pass" and inside < 0.7,
                "ideal": np.mean(ideal <= LIMIT_UM),
                "borings": len(operator.holes) / 100,
            }
        )
    return {name: 100 * np.mean([row[name] for row in rows]) for name in rows[0]}


def truthfulness(count, shop):
    """In per cent: how often the 95 % region holds the ideal weight, and a side is blamed rightly and wrongly."""
    rows = []
    for operator, _outcome in jobs(count, shop):
        borer, row = operator.borer, {}
        for borings in (2, 3):
            free = recommend(operator.holes[:borings], SETTINGS, np.inf, "free").advice.fit.free_angle
            miss_n = free and abs(free.fc_n + borer.ideal_pull_n().conjugate())
            row[f"region_{borings}"] = miss_n <= 2.45 * free.fc_uncertainty_n if free else np.nan
        tool, fixture = (np.ptp(np.linalg.eigvalsh(side)) for side in (borer.tool, borer.fixture))
        softer, stiffer = ("tool", "fixture") if tool > fixture else ("fixture", "tool")
        for name, settings in (("no_pz", SETTINGS), ("pz", replace(SETTINGS, pz_n=borer.pz_n))):
            found = compliances_of(recommend(operator.holes, settings, np.inf, "free").advice.fit, settings)
            blamed = found and found.softer
            row |= {f"right_{name}": blamed == softer, f"wrong_{name}": blamed == stiffer}
        rows.append(row)
    return {name: 100 * np.nanmean([float(row[name]) for row in rows]) for name in rows[0]}
