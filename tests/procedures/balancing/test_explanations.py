"""Mistakes against innocent causes, on rotors that are only a matrix."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from procedures.balancing.disturbances import Disturbance
from procedures.balancing.influence import Placed, Run, fit_influence
from tests.support.linear_rotors import checked_job
from tests.support.signals import codes


@pytest.mark.parametrize("disturbance", ["drift", "unseen neighbour", "Hertzian"])
def test_a_disturbance_is_no_mistake_and_no_pass_stands_beside_it(disturbance):
    solutions = [checked_job(seed, 1, disturbance=disturbance)[0] for seed in range(20)]
    assert sum(solution.mistake is not None for solution in solutions) <= 1
    poor = [solution for solution in solutions if "poor-fit" in codes(solution)]
    assert len(poor) >= 8
    assert not any(solution.judgement.verdict.inside for solution in poor)
    word = {"drift": "drift", "unseen neighbour": "neighbour", "Hertzian": "stiffen"}[disturbance]
    assert sum(word in str(solution.doubts[-1].message) for solution in poor) >= 0.8 * len(poor)


@pytest.mark.parametrize(
    ("slip", "kind"),
    [("mirrored", "mirrored"), ("left off", "missing"), ("trial left on", "trial-left-on"), ("90", "wrong-angle")],
)
def test_real_mistakes_are_still_caught(slip, kind):
    mistakes = [checked_job(seed, 2, slip=slip)[0].mistake for seed in range(6)]
    named = [mistake.kind for mistake in mistakes if mistake]
    assert (set(named), len(named) >= 5) == ({kind}, True)


def test_a_mistake_is_still_named_after_a_second_run_with_the_same_weights():
    assert checked_job(1, 2, slip="trial left on", checks=2)[0].mistake.kind == "trial-left-on"


def test_a_machine_that_repeats_has_settled_and_one_that_drifts_on_has_not():
    def poor_fits(disturbance, checks):
        return sum(
            "poor-fit" in codes(checked_job(seed, 1, disturbance=disturbance, checks=checks)[0]) for seed in range(8)
        )

    assert poor_fits("Hertzian", 1) >= 4
    assert poor_fits("Hertzian", 2) == 0
    assert poor_fits("drift", 2) >= 4


def test_the_odds_of_a_disturbance_are_those_of_a_normal_distribution():
    """With exact weights the fit is linear, and only what the trial does not explain of three runs tells."""
    trial, readings = Placed(0, 1, 0, 0), np.array([1, 1 + 1j, 1.2 + 0.1j])
    runs = [Run(placed, readings[[at]], np.array([0.05])) for at, placed in enumerate([(), (trial,), ()])]
    own = sum(0.05**2 + (0.01 * abs(reading)) ** 2 + (0.003 * np.sqrt(2)) ** 2 for reading in readings[::2])

    def log_density(size):
        return multivariate_normal(cov=np.eye(2) * (own + 2 * size**2) / 2).logpdf([0.2, 0.1])

    shaken = fit_influence(["p"], runs, Disturbance("neighbour", moves=np.array([[0.3 + 0j]])))
    assert shaken.log_evidence - fit_influence(["p"], runs).log_evidence == pytest.approx(
        log_density(0.3) - log_density(0)
    )
