"""One plane from amplitudes alone with two trials, usually 180° apart. They leave two answers, and one is right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from procedures.balancing.checks import check_trial
from procedures.balancing.correction import Correction
from procedures.balancing.four_run import FITTING, SCATTER, FourRuns
from procedures.balancing.influence import Run, totals
from procedures.balancing.job import Job
from procedures.balancing.resonances import check_rigid
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import degrees, grams
from procedures.core.vectors import angle_of

# How many standard errors the two circles may miss each other by, or a check run its prediction.
_MOST_ERRORS = 3
_ROUGH, _ROUGH_DEG = 0.25, 12


@dataclass(frozen=True, eq=False)
class TwoTrials(FourRuns):
    """`correction` is one of the two answers."""

    other: Correction | None
    """The other, for as long as no run has told which is right."""

    @classmethod
    def solve(cls, job: Job, runs: Sequence[Run]) -> "TwoTrials":
        """The first of the three runs has no trial weight."""
        weights_g = np.array([totals(run.placed, 1)[0] for run in runs])
        trials_g, amplitudes = weights_g[1:] - weights_g[0], np.array([abs(run.readings[0]) for run in runs])
        if not (amplitudes[0] and trials_g.all()) or abs(np.angle(trials_g[1] / trials_g[0], deg=True)) < 30:
            raise SpindlewiseError(
                _("Two trials with no phase need a first reading above 0, and angles that lie well apart."),
                _("Put the trial weight at 0° and 180°, or at 0°, 120° and 240°."),
            )
        changes = amplitudes[1:] - amplitudes[0]
        largest = np.array([changes[np.argmax(np.abs(changes))] + 0j])
        notices = check_trial(job.plane_names[0], amplitudes[:1] + 0j, largest, None)
        first, second = _corrections(trials_g, amplitudes)
        if first.errors_g[0] > _ROUGH * abs(first.grams[0]):
            message = _("The two trials show the mass only roughly. A heavier trial weight would make it surer.")
            notices.append(Notice("poor-fit", message))
        is_doubted = any(run.is_doubted for run in runs) or any(notice.code == "poor-fit" for notice in notices)
        if first.errors_deg[0] > _ROUGH_DEG:
            message = _("The two trials show the angle only roughly. A third, between them, would make it surer.")
            notices.append(Notice("rough-correction", message))
        other = second if abs(first.grams[0] - second.grams[0]) > 1e-6 * abs(first.grams[0]) else None
        notices += [_two_answers(job, first, other)] if other else []
        return cls(first, (*notices, *check_rigid(job)), runs[0], is_doubted, other)

    def settled_by(self, job: Job, checks: Sequence[Run]) -> "TwoTrials":
        """Keeps the answer that these check runs bear out, if they tell the two apart."""
        if self.other is None or not checks:
            return self
        initial, base_g = abs(self.before.readings[0]), totals(self.before.placed, 1)[0]
        fitted_g = np.array([totals(run.placed, 1)[0] - base_g for run in checks])
        measured = np.array([abs(run.readings[0]) for run in checks])
        answers = (self.correction, self.other)
        foretold = [initial * np.abs(1 - fitted_g / answer.grams[0]) for answer in answers]
        if np.abs(foretold[0] - foretold[1]).max() < _MOST_ERRORS * SCATTER * initial:
            return self
        right = answers[int(np.argmin([np.linalg.norm(amplitudes - measured) for amplitudes in foretold]))]
        notices = tuple(notice for notice in self.notices if notice.code != "two-answers")
        return replace(self, correction=right, other=None, notices=notices)

    @property
    def swapped(self) -> "TwoTrials":
        """The same runs, with the other answer in front."""
        return self if self.other is None else replace(self, correction=self.other, other=self.correction)

    @property
    def worst_growth(self) -> float:
        """By what factor the first reading grows if the wrong answer is fitted."""
        return 0.0 if self.other is None else float(abs(1 - self.correction.grams[0] / self.other.grams[0]))


def _effects(trials_g: Complexes, amplitudes: Floats) -> tuple[Complexes, float]:
    """The two effects per gram for which |1 + effect·trial| gives each reading's share of the first.

    Each trial puts the effect on a circle. The second result is negative where the circles do not meet.
    """
    centres, radii = -1 / trials_g, amplitudes[1:] / amplitudes[0] / np.abs(trials_g)
    apart = centres[1] - centres[0]
    along = (radii[0] ** 2 - radii[1] ** 2 + abs(apart) ** 2) / (2 * abs(apart))
    across_squared = float(radii[0] ** 2 - along**2)
    across = np.sqrt(max(0.0, across_squared)) * np.array([1j, -1j])
    return np.asarray(centres[0] + (along + across) * apart / abs(apart)), across_squared


def _corrections(trials_g: Complexes, amplitudes: Floats) -> list[Correction]:
    """Both answers. Their errors come from moving each input by its own, since a square root has no slope at 0."""
    effects, meeting = _effects(trials_g, amplitudes)
    steps: list[tuple[Complexes, Any]] = []
    steps += [(trials_g, amplitudes * (1 + sign * SCATTER * row)) for row in np.eye(3) for sign in (1, -1)]
    steps += [(trials_g * (1 + turn * FITTING * row), amplitudes) for row in np.eye(2) for turn in (1j, -1j)]
    moved = [_effects(*step) for step in steps]
    meeting_error = np.sqrt(sum((other - meeting) ** 2 for _effect, other in moved) / 2)
    if meeting < -_MOST_ERRORS * meeting_error or not effects.all():
        raise SpindlewiseError(
            _("The amplitudes contradict each other."), _("Check the trial angles, and repeat the runs.")
        )
    corrections = []
    for index, effect in enumerate(effects):
        shares = np.array([other[index] for other, _meeting in moved]) / effect
        along, across = (np.sqrt([np.sum(part**2) / 2]) for part in (np.abs(shares) - 1, np.angle(shares)))
        wanted = np.array([-1 / effect])
        errors_g = np.hypot(along, FITTING) * np.abs(wanted)
        corrections.append(Correction(wanted, errors_g, np.minimum(180, np.degrees(across)), np.zeros(1, complex)))
    return sorted(corrections, key=lambda correction: angle_of(correction.grams[0]))


def _two_answers(job: Job, first: Correction, second: Correction) -> Notice:
    message = _(
        "Two trials leave two answers: {mass} at {angle}, or {other_mass} at {other_angle}. "
        "Only one is right, and the wrong one can double the vibration. One more run tells which.",
        mass=grams(abs(first.grams[0])),
        angle=degrees(angle_of(job.turned(first.grams[0]))),
        other_mass=grams(abs(second.grams[0])),
        other_angle=degrees(angle_of(job.turned(second.grams[0]))),
    )
    return Notice("two-answers", message)
