"""The oval as a straight line in the force, O = O₀ + s·Fc, and the force that makes it least."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from procedures.boring.holes import Boring
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount

Law: TypeAlias = Literal["tensor", "mirrored", "cos-alpha"]

# What the head feels of a force off the cutter's line, by each law. In line they all agree.
_FELT: dict[Law, Callable[[complex], complex]] = {
    "tensor": lambda force: force,
    "mirrored": lambda force: force.conjugate(),
    "cos-alpha": lambda force: force.real,
}
_LAW_NOTICES = {
    "mirrored": Notice(
        "mirrored-angle",
        _(
            "The angled weight acted as its mirror image: the gauge counts the other way, or the parts lay turned "
            "over. The answer allows for that."
        ),
    ),
    "cos-alpha": Notice(
        "cos-alpha-law",
        _("Only the in-line part of the angled weight acted, as the paper has it. The answer is in line."),
    ),
}
_LEAST_EFFECT = 3.0
_POOR_FIT = 4.0
# Another law must fit this much better, in χ², before it replaces the derived one.
_BETTER_LAW = 2.0
# Weights are fitted, and the head is linear, to about this share of their effect.
FITTING_ERROR = 0.03
_FAR_REACH = 3.0


@dataclass(frozen=True)
class Estimate:
    fc_n: complex
    oval_um: float
    fc_uncertainty_n: float
    oval_uncertainty_um: float

    @property
    def uncertainty_deg(self) -> float:
        return min(180.0, math.degrees(self.fc_uncertainty_n / (abs(self.fc_n) or 1e-9)))


@dataclass(frozen=True)
class OvalLine:
    """ΔR = |slope|·|Fc − null|."""

    slope_um_n: complex
    null_n: complex
    has_axes: bool
    """Without them, the slope's angle and the sign of the null's imaginary part mean nothing."""


@dataclass(frozen=True)
class Fit:
    in_line: Estimate | None = None
    free_angle: Estimate | None = None
    notices: list[Notice] = field(default_factory=list)
    at: Callable[[complex], Estimate] | None = None
    """The oval to expect at any force."""
    line: OvalLine | None = None
    law: Law | None = None
    """None until a weight off the cutter's line has been tried."""


def fit_borings(borings: Sequence[Boring], most_fc_n: float) -> Fit:
    """The best force in line and at any angle, each held within `most_fc_n`."""
    if len({boring.fc_n for boring in borings}) < 2:
        return Fit()
    with_axes = [boring for boring in borings if boring.axis_deg is not None]
    if len({boring.fc_n for boring in with_axes}) < 2:
        return _fit_sizes(borings, most_fc_n)
    in_line = [boring for boring in with_axes if boring.fc_n.imag == 0]
    if len(in_line) == len(with_axes) or len({boring.fc_n for boring in with_axes}) < 3:
        return _fit_line(with_axes, "tensor", most_fc_n)[0]

    fits = {law: _fit_line(with_axes, law, most_fc_n) for law in _FELT}
    law = min(fits, key=lambda name: fits[name][1] ** 2 - (_BETTER_LAW if name == "tensor" else 0))
    fit, misfit = fits[law]
    if misfit <= _POOR_FIT:
        tested = [_LAW_NOTICES[law]] if law in _LAW_NOTICES else []
        return replace(fit, law=law, notices=[*tested, *fit.notices])
    # The law for a weight off the cutter's line is the unconfirmed part, so it is the part that gives way.
    message = _("The angled weight acted by no known law, so only the borings in line are used. Check its place.")
    fallback = fit_borings(in_line, most_fc_n)
    return replace(fallback, free_angle=None, notices=[Notice("poor-fit", message), *fallback.notices])


def _fit_line(borings: Sequence[Boring], law: Law, most_fc_n: float) -> tuple[Fit, float]:
    """The fit, and its misfit in standard errors."""
    felt = _FELT[law]
    forces = np.array([felt(boring.fc_n) for boring in borings], dtype=complex)
    ovals = np.array([boring.oval for boring in borings])
    scatter = np.array([boring.uncertainty_um for boring in borings])
    design = np.column_stack([np.ones(len(forces)), forces])
    rough_slope = abs((np.linalg.pinv(design) @ ovals)[1])
    errors = np.hypot(scatter, FITTING_ERROR * rough_slope * np.abs([boring.fc_n for boring in borings]))
    inverse = np.linalg.pinv(design / errors[:, None]) / errors
    bare, slope = (complex(term) for term in inverse @ ovals)
    misfit_um = np.abs(design @ [bare, slope] - ovals)
    misfit = float(np.linalg.norm(misfit_um / errors))
    if np.ptp(forces.real) + np.ptp(forces.imag) == 0 or abs(slope) <= _LEAST_EFFECT * np.linalg.norm(
        inverse[1] * scatter
    ):
        message = _(
            "The weight changed the oval by no more than the scatter, so no force can be fitted. Try a larger one."
        )
        return Fit(notices=[Notice("weak-trial", message)]), misfit

    notices = []
    if misfit > _POOR_FIT:
        message = _(
            "The ovals lie up to {misfit} off a straight line in Fc. "
            "Check the side of each weight, and that each part sat the same way on the gauge.",
            misfit=amount(misfit_um.max(), "um"),
        )
        notices.append(Notice("poor-fit", message))
    errors = errors * max(1, misfit / math.sqrt(2))

    def estimate(fc_n: complex) -> Estimate:
        spread_um = float(np.linalg.norm(np.array([1, felt(fc_n)]) @ inverse * errors))
        # The in-line answer also moves when the line turns, in proportion to the oval that is left.
        left_um = abs(bare + slope * felt(fc_n))
        turning_um = left_um / abs(slope) * float(np.linalg.norm(inverse[1] * errors))
        return Estimate(fc_n, left_um, math.hypot(spread_um, turning_um) / abs(slope), spread_um)

    null = -bare / slope
    in_line_n = _within_cap(null.real, most_fc_n, notices)
    notices += _reach_notices(in_line_n, [abs(force) for force in forces], float(np.abs(forces - forces[0]).max()))
    free = None if law == "cos-alpha" else estimate(felt(null) * min(1, most_fc_n / (abs(null) or 1)))
    return Fit(estimate(in_line_n), free, notices, estimate, OvalLine(slope, null, has_axes=True)), misfit


def _fit_sizes(borings: Sequence[Boring], most_fc_n: float) -> Fit:
    """With no axes, the square of the oval is a parabola in Fc."""
    in_line = [boring for boring in borings if boring.fc_n.imag == 0]
    forces = np.array([boring.fc_n.real for boring in in_line])
    if len(set(forces)) < 3:
        message = _("With no axis of the oval, a fit needs three borings at different forces.")
        return Fit(notices=[Notice("no-axis", message)])
    sizes = np.array([boring.oval_um for boring in in_line])
    unit_n = float(np.ptp(forces))
    inverse = np.linalg.pinv(np.vander(forces / unit_n, 3))
    errors = 2 * np.maximum(sizes, 0.1) * np.array([boring.uncertainty_um for boring in in_line])
    bend, tilt, _level = parabola = inverse @ sizes**2
    if bend <= np.linalg.norm(inverse[0] * errors):
        message = _("The sizes do not curve up to either side of a lowest point, so they give no best force.")
        return Fit(notices=[Notice("no-minimum", message)])
    notices: list[Notice] = []
    lowest = float(-tilt / (2 * bend))
    fc_n = _within_cap(lowest * unit_n, most_fc_n, notices)
    fc_error_n = unit_n * float(np.linalg.norm((2 * lowest * inverse[0] + inverse[1]) * errors) / (2 * bend))

    def estimate(at_n: complex) -> Estimate:
        powers = np.vander([at_n.real / unit_n], 3)[0]
        square, square_error = max(0.0, float(powers @ parabola)), float(np.linalg.norm(powers @ inverse * errors))
        return Estimate(at_n, math.sqrt(square), fc_error_n, math.sqrt(square + square_error) - math.sqrt(square))

    slope = math.sqrt(bend) / unit_n
    line = OvalLine(slope, complex(lowest * unit_n, estimate(lowest * unit_n).oval_um / slope), has_axes=False)
    return Fit(estimate(fc_n), None, notices + _reach_notices(fc_n, list(np.abs(forces)), unit_n), estimate, line)


def _within_cap(fc_n: float, most_fc_n: float, notices: list[Notice]) -> float:
    if abs(fc_n) <= most_fc_n:
        return fc_n
    message = _(
        "The best Fc, {force}, is over this machine's force cap. The fit stops at the cap.", force=amount(fc_n, "N")
    )
    notices.append(Notice("force-cap", message))
    return math.copysign(most_fc_n, fc_n)


def _reach_notices(fc_n: float, tried_n: Sequence[float], span_n: float) -> list[Notice]:
    if abs(fc_n) <= max(tried_n) + _FAR_REACH * span_n:
        return []
    return [Notice("far-extrapolation", _("The fitted force is far outside those tried. Let a boring judge it."))]
