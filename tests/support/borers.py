"""The real Fc guide on the test population, with an operator who fits weights only roughly."""

from dataclasses import dataclass

import numpy as np

from assistant.session.playback import advance
from assistant.session.scripted import advised_answer
from procedures.guides.boring.choose_fc import THREE_BORINGS
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import TraceHole
from procedures.machine.account import Account
from procedures.machine.gate import Gate, Limits
from procedures.machine.settings import BoringSettings, Machine
from procedures.roundness.shapes import TypedHole
from simulators.population import LIMIT_UM, MOST_FC_N, PY_N, as_fitted, as_measured, draw_borer

RPM, RADIUS_MM = 1800, 70
NEWTONS_PER_GRAM = RADIUS_MM * 1e-6 * (RPM * np.pi / 30) ** 2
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
MACHINE = Machine(max_rpm=RPM, max_force_n=MOST_FC_N, angles="against-rotation", balancing=None, boring=SETTINGS)


@dataclass
class Shares:
    inside: float
    worse: float
    ideal_in_line: float
    false_passes: float
    most_borings: int


def bore(borer, random, method, *, mirrored=False, axes=True):
    """The true oval at the end, the outcome, and the count of borings."""
    steps, borings, on = THREE_BORINGS.steps(MACHINE, Account(), Gate(Limits.of(MACHINE))), 0, ((), (0.0, 0.0))

    def true_oval(weights):
        nonlocal on
        if weights != on[0]:
            fitted = (as_fitted(random, each.mass_g * NEWTONS_PER_GRAM, each.angle_deg) for each in weights)
            on = weights, next(fitted, (0.0, 0.0))
        return borer.oval(*on[1])

    request = advance(steps)
    while not isinstance(request, Outcome):
        keys = [option.key for option in getattr(request, "options", ())]
        if isinstance(request, TraceHole):
            oval, borings = as_measured(random, true_oval(request.weights)), borings + 1
            answer = TypedHole(abs(oval), np.angle(oval, deg=True) / (-2 if mirrored else 2) if axes else None)
        elif request.id == "setup.method" or (method == "table" and "table" in keys):
            answer = method
        else:
            answer = advised_answer(request)
        request = advance(steps, answer)
    return abs(true_oval(request.weights)), request, borings


def shares(count, law, method, **how):
    """In per cent. The same machines serve every method."""
    rows = []
    for seed in range(count):
        random = np.random.default_rng([seed, 7])
        borer = draw_borer(random, law)
        left_um, outcome, borings = bore(borer, random, method, **how)
        passed = outcome.report.verdict is not None and outcome.report.verdict.status == "pass"
        inside = left_um <= LIMIT_UM
        rows.append(
            (inside, left_um > abs(borer.oval()), borer.best_in_line_um() <= LIMIT_UM, passed and not inside, borings)
        )
    return Shares(*100 * np.mean(rows, axis=0)[:4], max(row[4] for row in rows))
