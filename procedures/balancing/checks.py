"""What is checked before a model of the rotor is believed."""

from collections.abc import Sequence

import numpy as np

from procedures.balancing.influence import Influence, Run, design_of
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext

_STRONG_CHANGE = 0.3
_STRONG_TURN_DEG = 30.0
# No two runs of a real machine repeat better than this, whatever the meter shows.
_LEAST_CHANGE = 0.01
_NOISE_FOR_NO_EFFECT = 3.0
_NOISE_FOR_WEAK = 10.0
# Darlow (1982): the share of a plane's effect that the other planes cannot imitate.
_LEAST_SIGNIFICANCE = 0.2
_SAME_SPEED = 0.02
_REPEATS_WITHIN = 0.1
# A slip of the decimal point makes ten times as much of a reading that has itself changed by up to half.
_OUT_OF_LINE = 5.0


def check_trial(plane: str, before: Complexes, effect: Complexes, noise: Floats | None) -> list[Notice]:
    """Refuse a trial that did nothing, and warn of one that did little."""
    noise = np.zeros(len(before)) if noise is None else noise
    moved = np.abs(effect)
    largest = float(np.abs(before).max())
    if not np.any((moved > _NOISE_FOR_NO_EFFECT * noise) & (moved > _LEAST_CHANGE * largest)):
        raise SpindlewiseError(
            _("Weak trial: the weight in plane {plane} had no effect beyond the scatter of the readings.", plane=plane),
            _("Check that it was fitted, or repeat the run with a heavier one."),
        )
    after = before + effect
    grew = np.abs(np.abs(after) - np.abs(before)) >= _STRONG_CHANGE * np.abs(before)
    turned = np.abs(np.angle(after * before.conj(), deg=True)) >= _STRONG_TURN_DEG
    # A sensor that hardly vibrates changes by 30 % at the least thing, which proves nothing about the others.
    if np.any((grew | turned) & (moved > _NOISE_FOR_WEAK * noise) & (moved > 0.05 * largest)):
        return []
    message = _(
        "The trial in plane {plane} moved no reading by 30 % or 30° well clear of the noise, "
        "so the correction is rough. A heavier trial weight would make it surer.",
        plane=plane,
    )
    return [Notice("weak-trial", message)]


def check_trials(influence: Influence) -> list[Notice]:
    """Checks the heaviest trial of each plane. Only the noise counts here: a change of speed has its own warning."""
    notices = []
    design = design_of(influence.runs, len(influence.planes))
    noises = [np.zeros(len(run.readings)) if run.noise is None else run.noise for run in influence.runs]
    for index, plane in enumerate(influence.planes):
        trials_g = design[:, index + 1] - design[0, index + 1]
        heaviest = int(np.argmax(np.abs(trials_g).round(9)))
        effect = trials_g[heaviest] * influence.coefficients[:, index]
        noise_per_gram = np.sqrt(np.abs(np.linalg.pinv(design)[index + 1]) ** 2 @ np.array(noises) ** 2)
        before = influence.runs[heaviest].readings - effect
        notices += check_trial(plane, before, effect, abs(trials_g[heaviest]) * noise_per_gram)
    return notices


def check_planes(influence: Influence) -> list[Notice]:
    readings, planes = influence.coefficients.shape
    if readings < planes:
        raise SpindlewiseError(
            ngettext(
                "{planes} planes cannot be told apart with {count} reading a run.",
                "{planes} planes cannot be told apart with {count} readings a run.",
                readings,
                planes=planes,
            ),
            _("Measure at as many places as there are planes, or use fewer planes."),
        )
    lengths = np.linalg.norm(influence.coefficients, axis=0)
    if not lengths.all():
        raise SpindlewiseError(
            _("Plane {plane} has no influence.", plane=influence.planes[int(np.argmin(lengths))]), _("Leave it out.")
        )
    significance = np.abs(np.diag(np.linalg.qr(influence.coefficients / lengths, mode="r")))
    plane = influence.planes[int(np.argmin(significance))]
    if significance.min() < 1e-6:
        raise SpindlewiseError(
            _("Dependent planes: plane {plane} acts exactly as the others do.", plane=plane),
            _("Leave it out, or move a sensor."),
        )
    if significance.min() >= _LEAST_SIGNIFICANCE:
        return []
    message = _(
        "Plane {plane} acts almost as the others do, so the weights fight each other and are unsure. "
        "Use one plane fewer, or move a sensor.",
        plane=plane,
    )
    return [Notice("dependent-planes", message)]


def check_speeds(measured: Sequence[float | None]) -> list[Notice]:
    speeds = [rpm for rpm in measured if rpm is not None]
    if not speeds or max(speeds) <= min(speeds) * (1 + _SAME_SPEED):
        return []
    message = _(
        "The runs were at {least:.0f} to {most:.0f} rpm. They compare only at one speed.",
        least=min(speeds),
        most=max(speeds),
    )
    return [Notice("speeds-differ", message)]


def noise_between(one: Run, other: Run) -> Floats | None:
    """The noise in the difference of two runs. None if either was typed."""
    if one.noise is None or other.noise is None:
        return None
    return np.asarray(np.hypot(one.noise, other.noise))


def check_typed(vectors: Complexes, first: Complexes, *, is_trial: bool) -> list[Notice]:
    """Asks about a typed reading that is far from the first run's. Only a correction should make it much smaller."""
    sizes, firsts = np.abs(vectors), np.abs(first)
    has_dropped = is_trial and np.any((_OUT_OF_LINE * 1.5 * sizes < firsts) & (firsts > 0.3 * firsts.max()))
    if sizes.max() > _OUT_OF_LINE * firsts.max() > 0:
        message = _(
            "A reading is {times:.0f} times the largest of the first run. Is its decimal point right?",
            times=sizes.max() / firsts.max(),
        )
    elif has_dropped:
        message = _("With the trial weight a reading is a small part of what it was. Is its decimal point right?")
    else:
        return []
    return [Notice("out-of-line", message)]


def check_repeats(runs: Sequence[Run]) -> list[Notice]:
    """Warns if the last of some runs with the same weights differs from the one before it."""
    if len(runs) < 2:
        return []
    first, again = runs[-2:]
    change, size = np.abs(again.readings - first.readings), float(np.abs(first.readings).max())
    noise = noise_between(first, again)
    if not np.any((change > _REPEATS_WITHIN * size) & (change > 4 * (0 if noise is None else noise))):
        return []
    message = _(
        "Two runs with the same weights differ by {percent:.0f} %, so no weight can be sure. "
        "Let the spindle warm up, and look for something loose.",
        percent=100 * change.max() / (size or change.max()),
    )
    return [Notice("not-repeatable", message)]
