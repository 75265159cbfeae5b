"""Why runs disagree: the disturbances that could do it, each with its odds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.balancing.disturbances import Disturbance, DisturbanceKind
from procedures.balancing.influence import Influence, Run, fit_influence, known_run
from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import Message, _, joined, sentences
from procedures.core.misfit import is_within_scatter

# Each with its size as a share, and the share of jobs that are taken to have it.
_USUAL: tuple[tuple[DisturbanceKind, float, float], ...] = (
    ("drift", 0.04, 0.04),
    ("drift", 0.12, 0.025),
    ("neighbour", 0.04, 0.03),
    ("neighbour", 0.12, 0.012),
    ("neighbour", 0.3, 0.004),
    ("non-linear", 0.08, 0.03),
    ("non-linear", 0.25, 0.006),
    ("rough-fitting", 0.05, 0.03),
    ("rough-fitting", 0.15, 0.01),
    ("rough-fitting", 0.5, 0.004),
)
# A sound machine repeats from start to start within this share of its first vibration, or of what it may keep.
_RESTARTS_OF_FIRST, _RESTARTS_OF_ALLOWED = 0.012, 0.12
_RESTLESS = ("drift", "neighbour")
# Of jobs: with the usual errors alone, and with the least repeatability that is allowed.
_SOUND_SHARES = (0.55, 0.25)
_RESTLESS_ODDS = 0.5
# Runs that have disagreed must then agree well, and not only just.
_SETTLED_SIGMAS = 1.5
_MILD = 0.08
_MOST_BENDS = 3
_WORTH_NAMING = math.log(20)
_WORDS: dict[DisturbanceKind, Message] = {
    "drift": _("a drift as the machine warms"),
    "neighbour": _("a beat or rumble from a neighbour"),
    "non-linear": _("bearings that stiffen under load"),
}


@dataclass(frozen=True, eq=False)
class Explanation:
    model: Influence
    log_odds: float

    @property
    def is_innocent(self) -> bool:
        """Weights that are far from where they were told to go are a mistake, if not one that can be named."""
        return self.model.disturbance.kind != "rough-fitting" or self.model.disturbance.share <= _MILD


def restarts(model: Influence, allowed_g: Floats | None) -> Disturbance:
    """How little a sound machine may repeat. `allowed_g` is what each plane may keep."""
    allowed = 0 if allowed_g is None else np.linalg.norm(model.coefficients * allowed_g, axis=1)
    sizes = np.maximum(_RESTARTS_OF_FIRST * _sizes(model.runs), _RESTARTS_OF_ALLOWED * allowed)
    return Disturbance("restarts", moves=np.diag(sizes + 0j))


def explanations(model: Influence, *, mild: bool = False) -> list[Explanation]:
    """The runs of a model fitted under each usual disturbance, or each mild one. The likeliest comes first."""
    found = []
    for kind, share, jobs in _USUAL:
        forms = _forms(model, kind, share) if share <= _MILD or not mild else []
        for disturbance in forms:
            disturbed = fit_influence(model.planes, model.runs, disturbance)
            found.append(Explanation(disturbed, disturbed.log_evidence + math.log(jobs / len(forms))))
    return sorted(found, key=lambda explanation: -explanation.log_odds)


def to_trim_by(found: Sequence[Explanation]) -> Influence:
    """The likeliest model, or one of weights out of place if that will do: it keeps the trials' coefficients."""
    likely = [own.model for own in found if own.log_odds > found[0].log_odds - _WORTH_NAMING and own.model.fits]
    return next((model for model in likely if model.disturbance.kind == "rough-fitting"), found[0].model)


def is_restless(found: Sequence[Explanation], sound: Sequence[Influence]) -> bool:
    """Whether a drift or a neighbour is likelier than a machine that repeats, as it does in those models."""
    steady = [model.log_evidence + math.log(share) for model, share in zip(sound, _SOUND_SHARES, strict=False)]
    steady += [own.log_odds for own in found if own.model.disturbance.kind not in _RESTLESS]
    restless = [own.log_odds for own in found if own.model.disturbance.kind in _RESTLESS]
    return bool(np.logaddexp.reduce(restless) > np.logaddexp.reduce(steady) + math.log(_RESTLESS_ODDS))


def has_settled(found: Sequence[Explanation], restart: Disturbance) -> bool:
    """Whether the last check run followed the one before as the coefficients say, whatever went before.

    A trim can cancel a drift, so on a restless machine only two runs with the same weights show that.
    """
    model = to_trim_by(found)
    checks = [run for run in model.runs if run.role == "check"]
    if len(checks) < 2 or not model.fits:
        return False
    if set(checks[-1].placed) != set(checks[-2].placed) and is_restless(found, []):
        return False
    errors = model.coefficient_errors
    known = [known_run(plane, column, errors[:, plane]) for plane, column in enumerate(model.coefficients.T)]
    step = fit_influence(model.planes, [*known, replace(checks[-2], role="first"), checks[-1]], restart)
    return is_within_scatter(step.chi_square, step.freedom, _SETTLED_SIGMAS)


def poor_fit(found: Sequence[Explanation]) -> Notice:
    """The warning for a check run that contradicts the others, with the explanations that fit."""
    likely = (own.model for own in found if own.log_odds > found[0].log_odds - _WORTH_NAMING and own.model.fits)
    kinds = {model.disturbance.kind for model in likely}
    named = [words for kind, words in _WORDS.items() if kind in kinds]
    return Notice(
        "poor-fit",
        sentences(
            _("The check run does not agree with the runs before it."),
            _("That fits {causes}.", causes=joined(named, "; ")) if named else None,
            _("Look at the weights and at what was typed, and measure again with nothing changed."),
        ),
    )


def _forms(model: Influence, kind: DisturbanceKind, share: float) -> list[Disturbance]:
    if kind not in _RESTLESS:
        return [Disturbance(kind, share)]
    forms = [Disturbance(kind, moves=np.diag(share * _sizes(model.runs) + 0j))]
    if kind == "drift" and len(model.initial) > 1:
        # A shaft that bends as it warms acts as a weight that grows in one plane.
        largest = np.linalg.norm(_sizes(model.runs)) * model.coefficients / np.linalg.norm(model.coefficients, axis=0)
        forms += [Disturbance(kind, moves=share * effect[:, None]) for effect in largest.T[:_MOST_BENDS]]
    return forms


def _sizes(runs: Sequence[Run]) -> Floats:
    """The first vibration at each sensor, or a part of the largest where a sensor happened to be quiet then."""
    measured = np.abs([run.readings for run in runs if not run.is_known])
    own = np.maximum(measured[0], 0.4 * measured.max(axis=0))
    # A quiet sensor is disturbed about as much as a loud one, unless it is so far off that its unit must be another.
    return np.asarray(np.clip(0.8 * own.max(), own, 3 * own))
