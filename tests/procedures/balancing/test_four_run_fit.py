import numpy as np
import pytest
from scipy.optimize import least_squares

from procedures.balancing import four_run
from procedures.core.errors import SpindlewiseError


def by_scipy(trials, shares, effect):
    fit = least_squares(
        lambda parts: np.abs(1 + complex(*parts) * trials) - shares,
        [effect.real, effect.imag],
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    return complex(*fit.x), fit.fun, fit.jac


def result(weights, amplitudes):
    try:
        correction, notices = four_run.four_run_correction("front", weights, amplitudes)
    except SpindlewiseError as error:
        return [], str(error)
    return [*correction.grams, *correction.errors_g, *correction.errors_deg], [notice.code for notice in notices]


@pytest.mark.parametrize("scatter", [0, 0.02, 0.2])
@pytest.mark.parametrize("angles_deg", [(0, 120, 240), (0, 90, 180), (0, 90, 180, 270)])
def test_the_correction_is_scipys_as_closely_as_a_replay_asks(angles_deg, scatter, monkeypatch):
    random, weights = np.random.default_rng(0), np.append(0, np.exp(1j * np.radians(angles_deg)))
    effects = random.uniform(0.1, 3, 40) * np.exp(2j * np.pi * random.random(40))
    jobs = [np.abs(1 + effect * weights) * random.lognormal(0, scatter, len(weights)) for effect in effects]
    ours = [result(weights, amplitudes) for amplitudes in jobs]
    monkeypatch.setattr(four_run, "_fit_effect", by_scipy)
    for (numbers, words), amplitudes in zip(ours, jobs, strict=True):
        their_numbers, their_words = result(weights, amplitudes)
        assert numbers == pytest.approx(their_numbers, rel=1e-6)
        assert words == their_words
