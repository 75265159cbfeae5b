"""Orders and the order spectrum, by FFT of a signal that has been resampled by angle."""

import math
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Complexes, Floats, hann
from procedures.core.vectors import angle_of, vector
from procedures.vibration.decimation import decimated, decimation_gain
from procedures.vibration.turns import resampling_gain

_BLOCKS = 8
_POINTS_PER_CYCLE, _LONG = 4, 100_000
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
    return np.asarray(by_angle - (means.mean() + slope * (positions - centre)))


def vectors_by_turn(by_angle: Floats, samples_per_turn: float, highest_order: int) -> Complexes:
    """Each order's vector in each turn: one row a turn, one column an order from 1. A vector's angle is the lag."""
    orders = np.arange(1, highest_order + 1)
    gain = resampling_gain(orders / samples_per_turn) * by_angle.shape[1] / 2
    return np.asarray(np.fft.rfft(by_angle, axis=1)[:, orders].conj() / gain)


def standard_errors(by_turn: Complexes) -> list[float]:
    errors = np.std(by_turn, axis=0, ddof=1) / math.sqrt(len(by_turn))
    if len(by_turn) >= 2 * _BLOCKS:
        # A vector that wanders slowly does not average out as independent turns would.
        means = [block.mean(axis=0) for block in np.array_split(by_turn, _BLOCKS)]
        by_block = np.std(means, axis=0, ddof=1) / math.sqrt(_BLOCKS)
        errors = np.where(by_block**2 > _WANDER_RATIO * errors**2, by_block, errors)
    return [float(error) for error in errors]


def order_from(order: int, mean: complex, uncertainty: float, mark_error_deg: float | None) -> Order:
    """Makes an order of its mean vector.

    `mark_error_deg` is how well the zero of angle is known; None if there is no tach, and so no phase.
    """
    if mark_error_deg is None or mean == 0:
        return Order(order, abs(mean), None, uncertainty, None)
    scatter_deg = math.degrees(uncertainty / math.sqrt(2) / abs(mean))
    return Order(
        order, abs(mean), angle_of(mean), uncertainty, min(180, math.hypot(scatter_deg, order * mark_error_deg))
    )


def order_spectrum(by_angle: Floats, samples_per_turn: float, highest_order: float) -> tuple[Floats, Floats]:
    """Orders, whole and fractional, and the 0-to-peak amplitude at each."""
    turns, points = by_angle.shape
    step = max(1, points // (_POINTS_PER_CYCLE * math.ceil(highest_order))) if by_angle.size > _LONG else 1
    step = max(divisor for divisor in range(1, step + 1) if points % divisor == 0)
    even = decimated(by_angle.ravel(), step)[: by_angle.size // step]
    window = hann(len(even))
    orders = np.arange(int(min(highest_order, samples_per_turn / 2) * turns) + 1) / turns
    lines = np.fft.rfft(even * window)[: len(orders)] / decimation_gain(orders * step / points, step)
    return orders, 2 * np.abs(lines) / window.sum() / resampling_gain(orders / samples_per_turn)
