"""The oval as a straight line in the force, O = O₀ + s·Fc, and the best estimate of the force that makes it least.

The estimates rest on the borings alone, and so are exact on exact ones. Their uncertainties are the posterior's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from procedures.boring.holes import USUAL_NOISE_UM, Boring, show_axes
from procedures.boring.posterior import ACROSS, Law, Posterior, felt
from procedures.boring.scatter import Scatter, errors_of
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.misfit import is_within_scatter
from procedures.core.quantities import amount
from procedures.machine.settings import BoringSettings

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
        _("Only the in-line part of the angled weight acted. The answer is in line."),
    ),
}
# A circle of this many standard errors holds 95 % of a normal scatter in two directions.
_SIGMAS_95 = 2.45
_SURE_OF_A_LAW = 0.7
_LEAST_EFFECT = 4.0
_FAR_REACH = 3.0
_ROUNDS = 4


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
    """ΔR = |slope|·|Fc − null|, with Fc as the head feels it."""

    slope_um_n: complex
    null_n: complex
    has_axes: bool
    """Without them, the slope's angle and the sign of the null's imaginary part mean nothing."""


@dataclass(frozen=True)
class Fit:
    posterior: Posterior
    line: OvalLine | None = None
    law: Law | None = None
    """None until a weight off the cutter's line has been tried."""
    in_line: Estimate | None = None
    free_angle: Estimate | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def is_weak(self) -> bool:
        """Whether the weights' effect is lost in the scatter."""
        return any(notice.code == "weak-trial" for notice in self.notices)

    def as_felt(self, force_n: complex) -> complex:
        """What the head feels of a force, by the law that was found."""
        return complex(felt(force_n, ACROSS[self.law or "tensor"]))

    def oval_um(self, fc_n: complex) -> float:
        """By the line, for the usual part."""
        assert self.line is not None
        return abs(self.line.slope_um_n * (self.as_felt(fc_n) - self.line.null_n))

    def at(self, fc_n: complex, *, aim_n: complex | None = None) -> Estimate:
        """The oval to expect at a force. The force's uncertainty is that of `aim_n` as the best one, or of itself."""
        posterior = self.posterior
        ovals_um = np.abs(posterior.bare_um * posterior.left(fc_n))
        oval_um = self.oval_um(fc_n) if self.line else posterior.quantile(ovals_um, 0.5)
        aim_n = fc_n if aim_n is None else aim_n
        best_n = posterior.best_fc_n if aim_n.imag else posterior.best_fc_n.real
        return Estimate(
            fc_n,
            oval_um,
            posterior.quantile(np.abs(best_n - aim_n), 0.95) / _SIGMAS_95,
            posterior.quantile(np.hypot(ovals_um - oval_um, posterior.bare_error_um * (fc_n == 0)), 0.95) / _SIGMAS_95,
        )


def fit_borings(borings: Sequence[Boring], settings: BoringSettings, posterior: Posterior, most_fc_n: float) -> Fit:
    """The best force in line and at any angle, each held within `most_fc_n`."""
    if len({boring.fc_n for boring in borings}) < 2:
        return Fit(posterior)
    law = None
    if not show_axes(borings):
        line, notices = _fit_sizes(borings)
    else:
        law, notices = _likeliest_law(borings, posterior)
        line, about_the_line = _fit_line(borings, settings, law or "tensor")
        notices += about_the_line
    if line is None:
        return Fit(posterior, notices=notices)
    fit, null_n = Fit(posterior, line, law), line.null_n
    in_line_n = _within_cap(null_n.real, most_fc_n, notices)
    forces = [boring.fc_n for boring in borings]
    if abs(in_line_n) > max(map(abs, forces)) + _FAR_REACH * max(abs(force - forces[0]) for force in forces):
        message = _("The fitted force is far outside those tried. Let a boring judge it.")
        notices.append(Notice("far-extrapolation", message))
    free = None
    if line.has_axes and law != "cos-alpha":
        free_n = fit.as_felt(null_n)
        if abs(null_n.real) <= most_fc_n < abs(null_n):
            message = _("The best Fc at a free angle, {force}, is over the force cap.", force=amount(abs(null_n), "N"))
            notices.append(Notice("force-cap", message))
        # However little, it is off the line, and its error lies in both directions.
        free = fit.at(free_n * min(1, most_fc_n / (abs(free_n) or 1)), aim_n=free_n + 1e-9j)
    return Fit(posterior, line, law, fit.at(in_line_n, aim_n=null_n.real), free, notices)


def _likeliest_law(borings: Sequence[Boring], posterior: Posterior) -> tuple[Law | None, list[Notice]]:
    if not any(boring.fc_n.imag for boring in borings) or len({boring.fc_n for boring in borings}) < 3:
        return None, []
    law, chance = max(posterior.law_chances().items(), key=lambda pair: pair[1])
    if chance >= _SURE_OF_A_LAW:
        return law, [_LAW_NOTICES[law]] if law in _LAW_NOTICES else []
    message = _(
        "The angled weight did not act as expected, and the borings do not yet show why. Check its place, and "
        "which way the gauge counts."
    )
    return None, [Notice("law-unclear", message)]


def _fit_line(borings: Sequence[Boring], settings: BoringSettings, law: Law) -> tuple[OvalLine | None, list[Notice]]:
    """Least squares on every boring, with errors that follow the ovals as they are fitted."""
    forces = felt(np.array([boring.fc_n for boring in borings]), ACROSS[law]) / settings.py_n
    design = np.column_stack([np.ones(len(forces)), forces])
    has_axis = [boring.axis_deg is not None for boring in borings]
    terms = np.linalg.lstsq(design[has_axis], np.array([boring.oval for boring in borings])[has_axis])[0]
    parts, scatter = np.hstack([design, 1j * design]), Scatter(settings.scatter, settings.seating_deg, USUAL_NOISE_UM)
    for _round in range(_ROUNDS):
        errors = errors_of(borings, terms[:1], design @ terms[:, None], scatter)
        weighted = errors.weighted(parts).conj().T
        covariance = np.linalg.pinv((weighted @ parts).real)
        solved = covariance @ (weighted @ errors.ovals[:, 0]).real
        terms = solved[:2] + 1j * solved[2:]
    bare, slope = complex(terms[0]), complex(terms[1])
    effect_um = abs(slope) * float(np.abs(forces - forces[:, None]).max())
    if effect_um <= _LEAST_EFFECT * min(boring.uncertainty_um for boring in borings):
        message = _("The weight changed the oval by no more than the gauge's noise, so no force can be fitted yet.")
        return None, [Notice("weak-trial", message)]
    notices, freedom = [], len(borings) + sum(has_axis) - 4
    if solved[1::2] @ np.linalg.pinv(covariance[1::2, 1::2]) @ solved[1::2] < _SIGMAS_95**2:
        message = _("The weights changed the oval no more than parts differ anyway, so a fitted weight is a guess.")
        notices.append(Notice("weak-trial", message))
    if not is_within_scatter(errors.chi_square(design @ terms[:, None])[0], freedom):
        message = _(
            "The ovals lie up to {misfit} off a straight line in Fc, which is more than the parts' scatter explains. "
            "Check the side of each weight, and each part's mark on the gauge.",
            misfit=amount(float(np.abs(design @ terms - errors.ovals[:, 0]).max()), "um"),
        )
        notices.append(Notice("poor-fit", message))
    return OvalLine(slope / settings.py_n, -bare / slope * settings.py_n, has_axes=True), notices


def _fit_sizes(borings: Sequence[Boring]) -> tuple[OvalLine | None, list[Notice]]:
    """With no axes, the square of the oval is a parabola in Fc."""
    in_line = [boring for boring in borings if boring.fc_n.imag == 0]
    forces = np.array([boring.fc_n.real for boring in in_line])
    if len(set(forces)) < 3:
        message = _("With no axis of the oval, a fit needs three borings in line, at different forces.")
        return None, [Notice("no-axis", message)]
    sizes = np.array([boring.oval_um for boring in in_line])
    unit_n = float(np.ptp(forces))
    inverse = np.linalg.pinv(np.vander(forces / unit_n, 3))
    errors = 2 * np.maximum(sizes, 0.1) * np.array([boring.uncertainty_um for boring in in_line])
    bend, tilt, level = inverse @ sizes**2
    if bend <= np.linalg.norm(inverse[0] * errors):
        message = _("The sizes do not curve up to either side of a lowest point, so they give no best force.")
        return None, [Notice("no-minimum", message)]
    lowest = float(-tilt / (2 * bend))
    null = complex(lowest, math.sqrt(max(0.0, level / bend - lowest**2)))
    return OvalLine(math.sqrt(bend) / unit_n, null * unit_n, has_axes=False), []


def _within_cap(fc_n: float, most_fc_n: float, notices: list[Notice]) -> float:
    if abs(fc_n) <= most_fc_n:
        return fc_n
    message = _(
        "The best Fc, {force}, is over this machine's force cap. The fit stops at the cap.", force=amount(fc_n, "N")
    )
    notices.append(Notice("force-cap", message))
    return math.copysign(most_fc_n, fc_n)
