"""The oval as a straight line in the force, O = O₀ + s·Fc, and the force that makes it least."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from procedures.boring.holes import Boring
from procedures.problems import Notice
from procedures.wording import amount

_LEAST_EFFECT = 3.0
_POOR_FIT = 4.0
# Weights are fitted, and the head is linear, to about this share of their effect.
_FITTING_ERROR = 0.03
_FAR_REACH = 3.0
NOT_CONFIRMED = (
    "The free-angle weight is our own derivation. It is not in the paper, and not confirmed on a real machine."
)


@dataclass(frozen=True)
class Estimate:
    fc_n: complex
    oval_um: float
    fc_uncertainty_n: float
    oval_uncertainty_um: float


@dataclass(frozen=True)
class Fit:
    in_line: Estimate | None = None
    free_angle: Estimate | None = None
    notices: list[Notice] = field(default_factory=list)
    at: Callable[[complex], Estimate] | None = None
    """The oval to expect at any force."""


def fit_borings(borings: Sequence[Boring], most_fc_n: float) -> Fit:
    """No estimate is beyond ±`most_fc_n`."""
    if len({boring.fc_n for boring in borings}) < 2:
        return Fit()
    with_axes = [boring for boring in borings if boring.axis_deg is not None]
    if len({boring.fc_n for boring in with_axes}) < 2:
        return _fit_sizes(borings, most_fc_n)
    fit = _fit_line(with_axes, most_fc_n)
    in_line = [boring for boring in with_axes if boring.fc_n.imag == 0]
    if len(in_line) < len(with_axes) and any(notice.code == "poor-fit" for notice in fit.notices):
        # The law for a weight off the cutter's line is the unconfirmed part, so it is the part that gives way.
        message = "A weight off the cutter's line did not act as derived, so only the borings in line are used."
        fallback = fit_borings(in_line, most_fc_n)
        return replace(fallback, free_angle=None, notices=[Notice("poor-fit", message), *fallback.notices])
    return fit


def _fit_line(borings: Sequence[Boring], most_fc_n: float) -> Fit:
    forces = np.array([boring.fc_n for boring in borings], dtype=complex)
    ovals = np.array([boring.oval for boring in borings])
    errors = np.array([boring.uncertainty_um for boring in borings])
    design = np.column_stack([np.ones(len(forces)), forces])
    inverse = np.linalg.pinv(design)
    bare, slope = (complex(each) for each in inverse @ ovals)
    if abs(slope) <= _LEAST_EFFECT * np.linalg.norm(inverse[1] * errors):
        message = (
            "The weight changed the oval by no more than the scatter, so no force can be fitted. Try a larger one."
        )
        return Fit(notices=[Notice("weak-trial", message)])

    notices = []
    errors = np.hypot(errors, _FITTING_ERROR * abs(slope) * np.abs(forces))
    misfit_um = np.abs(design @ [bare, slope] - ovals)
    misfit = float(np.linalg.norm(misfit_um / errors))
    if misfit > _POOR_FIT:
        message = (
            f"The ovals lie up to {amount(float(misfit_um.max()), 'um')} off a straight line in Fc. "
            "Check the side of each weight, and that each part sat the same way on the gauge."
        )
        notices.append(Notice("poor-fit", message))
    errors = errors * max(1, misfit / math.sqrt(2))

    def estimate(fc_n: complex) -> Estimate:
        spread_um = float(np.linalg.norm(np.array([1, fc_n]) @ inverse * errors))
        # The in-line answer also moves when the line turns, in proportion to the oval that is left.
        left_um = abs(bare + slope * fc_n)
        turning_um = left_um / abs(slope) * float(np.linalg.norm(inverse[1] * errors))
        return Estimate(fc_n, left_um, math.hypot(spread_um, turning_um) / abs(slope), spread_um)

    best = -bare / slope
    in_line_n = _within_cap(best.real, most_fc_n, notices)
    notices += _reach_notices(in_line_n, [abs(force) for force in forces], float(np.abs(forces - forces[0]).max()))
    return Fit(estimate(in_line_n), estimate(best) if abs(best) <= most_fc_n else None, notices, estimate)


def _fit_sizes(borings: Sequence[Boring], most_fc_n: float) -> Fit:
    """With no axes, the square of the oval is a parabola in Fc."""
    in_line = [boring for boring in borings if boring.fc_n.imag == 0]
    forces = np.array([boring.fc_n.real for boring in in_line])
    if len(set(forces)) < 3:
        return Fit(
            notices=[Notice("no-axis", "With no axis of the oval, a fit needs three borings at different forces.")]
        )
    sizes = np.array([boring.oval_um for boring in in_line])
    unit_n = float(np.ptp(forces))
    inverse = np.linalg.pinv(np.vander(forces / unit_n, 3))
    errors = 2 * np.maximum(sizes, 0.1) * np.array([boring.uncertainty_um for boring in in_line])
    bend, tilt, _ = parabola = inverse @ sizes**2
    if bend <= np.linalg.norm(inverse[0] * errors):
        message = "The sizes do not curve up to either side of a lowest point, so they give no best force."
        return Fit(notices=[Notice("no-minimum", message)])
    notices: list[Notice] = []
    lowest = float(-tilt / (2 * bend))
    fc_n = _within_cap(lowest * unit_n, most_fc_n, notices)
    fc_error_n = unit_n * float(np.linalg.norm((2 * lowest * inverse[0] + inverse[1]) * errors) / (2 * bend))

    def estimate(at_n: complex) -> Estimate:
        powers = np.vander([at_n.real / unit_n], 3)[0]
        square, square_error = max(0.0, float(powers @ parabola)), float(np.linalg.norm(powers @ inverse * errors))
        return Estimate(at_n, math.sqrt(square), fc_error_n, math.sqrt(square + square_error) - math.sqrt(square))

    return Fit(estimate(fc_n), None, notices + _reach_notices(fc_n, list(np.abs(forces)), unit_n), estimate)


def _within_cap(fc_n: float, most_fc_n: float, notices: list[Notice]) -> float:
    if abs(fc_n) <= most_fc_n:
        return fc_n
    message = f"The best Fc, {amount(fc_n, 'N')}, is over this machine's force cap. The fit stops at the cap."
    notices.append(Notice("force-cap", message))
    return math.copysign(most_fc_n, fc_n)


def _reach_notices(fc_n: float, tried_n: Sequence[float], span_n: float) -> list[Notice]:
    if abs(fc_n) <= max(tried_n) + _FAR_REACH * span_n:
        return []
    return [
        Notice("far-extrapolation", "The fitted force is far outside those tried. Bore with it before you trust it.")
    ]
