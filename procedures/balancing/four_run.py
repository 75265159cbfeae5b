"""Balancing one plane from amplitudes alone: the same trial weight at three or more angles."""

import numpy as np

from procedures.balancing.checks import check_trial
from procedures.balancing.correction import Correction
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError

_POOR_FIT = 0.1
# Of an amplitude from run to run, and of where and how heavy a trial weight really is.
_SCATTER, _FITTING = 0.02, 0.03


def four_run_correction(plane: str, weights: Complexes, amplitudes: Floats) -> tuple[Correction, list[Notice]]:
    """The first run has no weight. Each amplitude is k·|w − correction|, so the circles meet at the correction."""
    from scipy.optimize import least_squares

    initial, trials, measured = float(amplitudes[0]), weights[1:], amplitudes[1:]
    grams = float(np.abs(trials).max(initial=0)) or 1.0
    trials = trials / grams
    design = np.column_stack([np.abs(trials) ** 2, -2 * trials.real, -2 * trials.imag])
    if len(trials) < 3 or np.linalg.matrix_rank(design, tol=1e-3) < 3:
        raise SpindlewiseError(
            "Readings with no phase need three trial runs at different angles.",
            "Put the trial weight at 0°, 120° and 240° in turn, or give the readings as amplitude@phase.",
        )
    if initial == 0:
        return Correction(np.zeros(1, complex), np.zeros(1), np.full(1, 180.0), np.zeros(1, complex)), []
    largest_change = measured[np.argmax(np.abs(measured - initial))] - initial
    notices = check_trial(plane, np.array([initial + 0j]), np.array([largest_change + 0j]), None)

    # The unknown is the trial's effect as a share of the first reading: amplitude = initial·|1 + effect·w|.
    def misfit(effect: Floats) -> Floats:
        return np.asarray(np.abs(1 + complex(*effect) * trials) - measured / initial)

    _, along, across = np.linalg.lstsq(design, (measured / initial) ** 2 - 1)[0]
    fit = least_squares(misfit, [-along, across], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    effect = complex(*fit.x)
    if np.abs(fit.fun).max() > max(0.5 * abs(effect), 1e-9):
        raise SpindlewiseError("The amplitudes contradict each other.", "Check the trial angles, and repeat the runs.")
    if np.abs(fit.fun).max() > _POOR_FIT * measured.max() / initial:
        notices.append(
            Notice("poor-fit", "The circles of the trial runs do not meet well, so the correction is rough.")
        )
    errors = np.hypot(np.sqrt(2) * _SCATTER * measured / initial, _FITTING * abs(effect) * np.abs(trials))
    errors = np.maximum(errors, np.linalg.norm(fit.fun) / np.sqrt(len(trials) - 2))
    shares = np.array([1, 1j]) @ np.linalg.pinv(np.asarray(fit.jac)) * errors / effect
    wanted = np.array([-grams / effect])
    along, across = (np.array([np.linalg.norm(part)]) for part in (shares.real, shares.imag))
    return Correction(
        wanted, along * np.abs(wanted), np.minimum(180, np.degrees(across)), np.zeros(1, complex)
    ), notices
