import math

import pytest
from scipy.optimize import brentq

from procedures.core.roots import root_between


@pytest.mark.parametrize(
    ("function", "start", "end"),
    [
        (lambda x: x - 1, 0, 2),
        (lambda x: x, 0, 2),
        (lambda x: x - 2, 0, 2),
        (lambda x: math.cos(x) - x, 0, 1),
        (lambda x: 1 / (1e-3 + 1e-9 * x**3) - 200, 0, 1e6),
        (lambda x: 1e-12 - x**1.5, 0, 2),
        (lambda x: 1 - 1e6 * max(0, x - 0.01) ** 1.5, 0, 2),
        (lambda x: 1e-200 * (x**3 - 2), 0, 2),
        (lambda x: math.exp(x) - 5, -50, 50),
    ],
)
def test_the_root_is_scipys_from_either_end(function, start, end):
    expected = pytest.approx(brentq(function, start, end, xtol=1e-300, maxiter=1000), rel=1e-12, abs=0)
    assert root_between(function, start, end) == expected
    assert root_between(function, end, start) == expected
