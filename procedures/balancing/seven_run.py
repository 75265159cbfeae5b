"""Several planes or sensors from amplitudes alone: three trials in each plane, which makes seven runs for two.

A sensor's amplitudes show each plane's effect on it, counted from its own first reading. How the sensors' phases
stand to each other stays unknown, and no correction depends on that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.checks import check_planes, check_trial
from procedures.balancing.correction import Correction, Objective, correct
from procedures.balancing.disturbances import UNDISTURBED
from procedures.balancing.four_run import FITTING, FLOOR, SCATTER, first_effect, if_as_foretold
from procedures.balancing.influence import Influence, Placed, Run, totals
from procedures.balancing.job import Job, Rotor
from procedures.balancing.plan import Plan, plan_weights
from procedures.balancing.resonances import check_rigid
from procedures.balancing.verdicts import Judgement, judge_rotor, unconfirmed
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.misfit import is_within_scatter

_STEPS = 30
_CHECK_SCATTER = 0.05
# Of the largest weight: a correction with a larger error may do little good.
_ROUGH = 0.25
# A misfit this many times its expected size, squared, is no scatter.
_CONTRADICTS = 60


@dataclass(frozen=True, eq=False)
class SevenRuns:
    model: Influence
    """Its weights count from those of the first run, and each sensor's phase from its own first reading."""
    correction: Correction
    notices: tuple[Notice, ...]
    before: Run
    is_doubted: bool

    @classmethod
    def solve(cls, job: Job, runs: Sequence[Run]) -> "SevenRuns":
        """The first of the runs has no trial weight, and each of the others has one in one plane."""
        weights_g = np.array([totals(run.placed, len(job.planes)) for run in runs])
        weights_g, amplitudes = weights_g - weights_g[0], np.abs([run.readings for run in runs])
        tried = np.abs(weights_g) > 1e-9 * np.abs(weights_g).max()
        _refuse_unless_complete(tried, amplitudes[0])
        notices = []
        for name, own in zip(job.plane_names, tried.T, strict=True):
            changes = amplitudes[own] - amplitudes[0]
            largest = changes[np.abs(changes).argmax(axis=0), np.arange(changes.shape[1])]
            notices += check_trial(name, amplitudes[0] + 0j, largest + 0j, None)
        model = _model(job, weights_g, amplitudes, tried)
        notices += check_planes(model)
        correction = correct(model, (), Objective(job.method, job.importance))
        notices += _check_fit(model, correction)
        is_doubted = any(run.is_doubted for run in runs)
        is_doubted |= any(notice.code in ("poor-fit", "dependent-planes") for notice in notices)
        return cls(model, correction, (*notices, *check_rigid(job)), runs[0], is_doubted)

    def advise(self, job: Job, rotor: Rotor) -> Plan:
        """The weights that correct the rotor when it carries those of `rotor`. Raises if the gate bars them."""
        found_g = totals(self.before.placed, len(job.planes))
        # The caps hold for all that a plane carries, so the model is moved to the bare rotor.
        off = [Placed(plane, -grams, 0, 0) for plane, grams in enumerate(found_g)]

        def solve(most_g: Floats | None) -> Correction:
            free = correct(self.model, (*rotor.placed, *off), Objective(job.method, job.importance))
            if most_g is None:
                return free
            bare = replace(self.model, initial=self.model.vibration(off)[0])
            held = correct(bare, rotor.placed, Objective(job.method, job.importance, most_g))
            return replace(held, errors_g=free.errors_g, errors_deg=free.errors_deg)

        return plan_weights(job, rotor, solve)

    def judge(self, job: Job, run: Run) -> Judgement:
        """The verdict on the most unbalance that this run's amplitudes can mean, whatever their phases."""
        if run is self.before:
            errors_g = np.hypot(self.correction.errors_g, FLOOR * np.abs(self.correction.grams))
            judgement = judge_rotor(job, np.abs(self.correction.grams), errors_g, run)
            return unconfirmed(judgement) if self.is_doubted or len(run.readings) > len(job.planes) else judgement
        per_reading = np.abs(np.linalg.pinv(self.model.coefficients))
        parts_g = per_reading * np.abs(run.readings)
        most_g = parts_g.sum(axis=1)
        least_g = np.maximum(0, 2 * parts_g.max(axis=1) - most_g)
        share = np.hypot(_CHECK_SCATTER, _worst_share(self.correction))
        floor = np.hypot(FLOOR * np.abs(self.before.readings), 0 if run.uncertainties is None else run.uncertainties)
        errors_g = np.hypot(share * most_g, per_reading @ floor)
        judgement = judge_rotor(job, most_g, errors_g, run, at_most=True)
        at_best = judge_rotor(job, least_g, errors_g, run).verdict
        if judgement.verdict and judgement.verdict.status == "fail" and at_best and at_best.status != "fail":
            message = _("With no phase, these readings may mean an unbalance inside the grade or outside it.")
            verdict = replace(judgement.verdict, status="unconfirmed")
            return replace(judgement, verdict=verdict, notices=(Notice("too-rough-to-judge", message),))
        fitted_g = totals(run.placed, len(job.planes)) - totals(self.before.placed, len(job.planes))
        foretold = np.abs(self.model.initial + self.model.coefficients @ fitted_g)
        return if_as_foretold(unconfirmed(judgement) if self.is_doubted else judgement, self.before, run, foretold)


def _refuse_unless_complete(tried: np.ndarray, first: Floats) -> None:
    if (tried.sum(axis=1) > 1).any() or (tried.sum(axis=0) < 3).any():
        raise SpindlewiseError(
            _("Readings with no phase need three trial runs in each plane, with one plane tried at a time."),
            _("Put the trial weight at 0°, 120° and 240° in each plane in turn, or give amplitude@phase."),
        )
    if not first.all():
        raise SpindlewiseError(
            _("A first reading of 0 gives no direction to count a trial's effect from."),
            _("Measure at a place that shakes, or give the readings as amplitude@phase."),
        )


def _model(job: Job, weights_g: Complexes, amplitudes: Floats, tried: np.ndarray) -> Influence:
    """Fits each sensor by itself, and lays the results out as those of runs with a phase are."""
    sensors, planes = amplitudes.shape[1], weights_g.shape[1]
    size = sensors * (1 + planes)
    theta, covariance = np.zeros((1 + planes, sensors), complex), np.zeros((2 * size, 2 * size))
    chi_square = 0.0
    for sensor, own in enumerate(amplitudes.T):
        effects = [first_effect(weights_g[runs, plane], own[runs] / own[0]) for plane, runs in enumerate(tried.T)]
        start = own[0] * np.append(1, effects)
        theta[:, sensor], spread, misfit = _fit_sensor(start, weights_g, own, FLOOR * amplitudes[0].max())
        real = sensor + sensors * np.arange(1 + planes)
        places = np.concatenate([real, size + real[1:]])
        covariance[np.ix_(places, places)] = spread
        chi_square += misfit
    freedom = sensors * (len(amplitudes) - 1 - 2 * planes)
    if chi_square > _CONTRADICTS * freedom:
        raise SpindlewiseError(
            _("The amplitudes contradict each other."), _("Check the trial angles, and repeat the runs.")
        )
    covariance *= max(1, chi_square / freedom)
    return Influence(
        tuple(job.plane_names), (), theta[0], theta[1:].T, {}, covariance, chi_square, freedom, UNDISTURBED, 0.0
    )


def _fit_sensor(
    theta: Complexes, weights_g: Complexes, amplitudes: Floats, floor: float
) -> tuple[Complexes, Floats, float]:
    """Fits |first + Σ effect·weight| by Gauss and Newton, with a real first reading.

    Gives the fit, the covariance of its real parts and of the effects' imaginary parts, and χ².
    """
    design, count = np.column_stack([np.ones(len(weights_g)), weights_g]), len(theta)
    errors = np.hypot(np.hypot(SCATTER * amplitudes, floor), FITTING * np.abs(weights_g @ theta[1:]))

    def misfit(theta: Complexes) -> Floats:
        return np.asarray((amplitudes - np.abs(design @ theta)) / errors)

    for _step in range(_STEPS):
        turned = design * np.exp(-1j * np.angle(design @ theta))[:, None] / errors[:, None]
        inverse = np.linalg.pinv(np.column_stack([turned.real, -turned.imag[:, 1:]]))
        move = inverse @ misfit(theta)
        step = move[:count] + 1j * np.append(0, move[count:])
        theta = min((theta + share * step for share in (0, 1, 0.5, 0.1)), key=lambda own: np.sum(misfit(own) ** 2))
    return theta, inverse @ inverse.T, float(np.sum(misfit(theta) ** 2))


def _worst_share(correction: Correction) -> float:
    """The largest error of any weight, as a share of the largest weight."""
    sizes_g = np.abs(correction.grams)
    errors_g = np.hypot(correction.errors_g, np.radians(correction.errors_deg) * sizes_g)
    return float(errors_g.max() / (sizes_g.max() or 1))


def _check_fit(model: Influence, correction: Correction) -> list[Notice]:
    if not is_within_scatter(model.chi_square, model.freedom):
        return [Notice("poor-fit", _("The circles of the trial runs do not meet well, so the correction is rough."))]
    if _worst_share(correction) > _ROUGH:
        message = _(
            "The amplitudes show the correction only roughly. Use trial weights that change them by a third or more."
        )
        return [Notice("poor-fit", message)]
    return []
