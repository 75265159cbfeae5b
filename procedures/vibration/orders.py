"""Orders and the order spectrum, by FFT of a signal that has been resampled by angle."""

import math
from dataclasses import dataclass

import numpy as np

from procedures.arrays import Complexes, Floats
from procedures.vectors import angle_of, vector
from procedures.vibration.turns import resampling_gain

_BLOCKS = 8
# Independent turns give block means that scatter this much more than expected once in 500 times.
_WANDER_RATIO = 2.5


@dataclass(frozen=True)
class Order:
    """x = amplitude·cos(order·θ − phase). The uncertainty is the standard error of that vector."""

    order: int
    amplitude: float
    phase_deg: float | None
    uncertainty: float
    phase_uncertainty_deg: float | None

    @property
    def vector(self) -> complex:
        return vector(self.amplitude, self.phase_deg or 0.0)

    @property
    def stands_out(self) -> bool:
        return self.amplitude > 3 * self.uncertainty


def without_drift(by_angle: Floats, positions: Floats) -> Floats:
    """Take out the offset and its steady creep, which would pass for a sawtooth in each turn."""
    middles, means = positions.mean(axis=1), by_angle.mean(axis=1)
    centre = middles.mean()
    slope = np.dot(middles - centre, means - means.mean()) / np.sum((middles - centre) ** 2)
    return np.asarray(by_angle - means.mean() - slope * (positions - centre))


def vectors_by_turn(by_angle: Floats, samples_per_turn: float, highest_order: int) -> Complexes:
    """One row a turn, one column an order from 1. The angle of each vector is the lag."""
    orders = np.arange(1, highest_order + 1)
    gain = resampling_gain(orders / samples_per_turn) * by_angle.shape[1] / 2
    return np.asarray(np.fft.rfft(by_angle, axis=1)[:, orders].conj() / gain)


def standard_error(by_turn: Complexes) -> float:
    error = float(np.std(by_turn, ddof=1)) / math.sqrt(len(by_turn))
    if len(by_turn) < 2 * _BLOCKS:
        return error
    # A vector that wanders slowly does not average out as independent turns would.
    means = np.array([block.mean() for block in np.array_split(by_turn, _BLOCKS)])
    block_error = float(np.std(means, ddof=1)) / math.sqrt(_BLOCKS)
    return block_error if block_error**2 > _WANDER_RATIO * error**2 else error


def order_from(order: int, mean: complex, uncertainty: float, mark_error_deg: float | None) -> Order:
    """`mark_error_deg` is how well the zero of angle is known; None if there is no tach, and so no phase."""
    if mark_error_deg is None or mean == 0:
        return Order(order, abs(mean), None, uncertainty, None)
    scatter_deg = math.degrees(uncertainty / math.sqrt(2) / abs(mean))
    return Order(
        order, abs(mean), angle_of(mean), uncertainty, min(180, math.hypot(scatter_deg, order * mark_error_deg))
    )


def order_spectrum(by_angle: Floats, samples_per_turn: float, highest_order: float) -> tuple[Floats, Floats]:
    """Orders, whole and fractional, and the 0-to-peak amplitude at each."""
    turns = len(by_angle)
    window = np.hanning(by_angle.size + 1)[:-1]
    orders = np.arange(int(min(highest_order, samples_per_turn / 2) * turns) + 1) / turns
    lines = np.fft.rfft(by_angle.ravel() * window)[: len(orders)]
    return orders, 2 * np.abs(lines) / window.sum() / resampling_gain(orders / samples_per_turn)
