import numpy as np
import pytest

from procedures.balancing.correction import Objective, correct
from procedures.balancing.influence import Placed, Run, fit_influence


def test_the_error_of_a_perfect_correction_does_not_hang_on_the_last_digit():
    """A record must replay on another processor, which rounds in another way."""
    errors_g = []
    for seed in range(8):
        jitter = 1 + 1e-15 * np.random.default_rng(seed).normal(size=(2, 2)) @ [1, 1j]
        fitted = Placed(0, 5j)
        runs = [
            Run((), np.array([2 * jitter[0]]), role="first"),
            Run((Placed(0, 10),), np.array([(2 + 4j) * jitter[1]])),
            Run((fitted,), np.array([0j]), role="check"),
        ]
        errors_g.append(correct(fit_influence(["front"], runs), [fitted], Objective()).errors_g[0])
    assert errors_g == pytest.approx([errors_g[0]] * 8, rel=1e-9)
