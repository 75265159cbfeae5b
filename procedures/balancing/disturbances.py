"""What can make runs disagree though nobody erred, each as errors that the runs share in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Complexes

DisturbanceKind: TypeAlias = Literal["none", "restarts", "drift", "neighbour", "non-linear", "rough-fitting"]

_WARM_UP_RUNS = 2.5


@dataclass(frozen=True, eq=False)
class Disturbance:
    kind: DisturbanceKind = "none"
    share: float = 0.0
    """By which a non-linear machine's response varies, or by which weights are off."""
    moves: Complexes | None = None
    """For the other kinds: a column for each independent way in which the readings move from run to run."""

    @property
    def looseness(self) -> float:
        """How many times less exactly than usual the weights are fitted."""
        return 1 + self.share / 0.02 if self.kind == "rough-fitting" else 1.0

    def covariance(self, readings: Complexes, weights_g: Complexes, measured: Sequence[bool]) -> Complexes | None:
        """Of all the readings, run after run. The arguments have a row for each run, in the order of time."""
        counts = np.array(measured, float)
        if self.kind == "non-linear":
            by_sensor = self.share**2 * _by_amplitude(readings, weights_g) * np.outer(counts, counts)
            return np.asarray(np.einsum("sij,st->isjt", by_sensor, np.eye(len(by_sensor))).reshape(readings.size, -1))
        if self.moves is None:
            return None
        in_time = np.diag(counts)
        if self.kind == "drift":
            # Counted back from the last run, so that the model is of the machine as it is now.
            ago = (counts.sum() - np.cumsum(counts)) * counts
            warming = 2 * _WARM_UP_RUNS * np.expm1(ago / _WARM_UP_RUNS) * np.exp(-ago.max() / _WARM_UP_RUNS)
            # A part of it is steady, a part dies away as the machine warms through, and a part is at random.
            in_time = 0.4 * np.outer(ago, ago) + 0.5 * np.outer(warming, warming) + 0.1 * np.minimum.outer(ago, ago)
        return np.asarray(np.kron(in_time, self.moves @ self.moves.conj().T))


UNDISTURBED = Disturbance()


def _by_amplitude(readings: Complexes, weights_g: Complexes) -> Complexes:
    """A bearing that stiffens under load scales each reading, and those of about one size alike."""
    by_sensor = readings.T
    sizes = np.log(np.maximum(np.abs(by_sensor), 1e-30))
    alike = np.exp(-((sizes[:, :, None] - sizes[:, None, :]) ** 2) / 2)
    # One bearing's load changes what the other's sensor reads, too. That repeats only with the same weights.
    same_weights = np.all(weights_g[:, None] == weights_g[None, :], axis=2)
    return np.asarray(by_sensor[:, :, None] * by_sensor[:, None, :].conj() * (alike + 0.1 * same_weights))
