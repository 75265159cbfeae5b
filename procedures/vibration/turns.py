"""Whole turns of the spindle, placed in a recording, and resampling by angle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats, running_median
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, ngettext

POINTS_MULTIPLE = 32
_MOST_POINTS = 40_000_000


@dataclass(frozen=True, eq=False)
class Turns:
    """Each turn's start and length in samples, and how much longer the turns are getting there."""

    starts: Floats
    lengths: Floats
    stretches: Floats

    @classmethod
    def between(cls, chains: Sequence[Floats]) -> "Turns":
        """Makes the turns from unbroken chains of once-a-turn marks."""
        lengths = [np.diff(marks) for marks in chains]
        stretches = [np.gradient(chain) if len(chain) > 1 else np.zeros(1) for chain in lengths]
        starts = [marks[:-1] for marks in chains]
        return cls(np.concatenate(starts), np.concatenate(lengths), np.concatenate(stretches))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def samples_per_turn(self) -> float:
        return float(self.lengths.mean())

    def length_range(self, least_span: int) -> tuple[float, float]:
        """The shortest and longest turn, over enough turns that the rounding of an edge to a sample drops out."""
        steady = running_median(self.lengths, 1)
        span = max(1, least_span, min(len(self) // 2, math.ceil(200 / self.samples_per_turn)))
        means = np.convolve(steady, np.full(span, 1 / span), mode="valid")
        return float(means.min()), float(means.max())

    def decimated(self, step: int) -> "Turns":
        return Turns(self.starts / step, self.lengths / step, self.stretches / step)

    def positions(self, *, smooth: bool = False) -> Floats:
        """Where in the recording each of a set of even angles falls: one row a turn."""
        # Fewer points than samples would fold noise onto the orders. Short turns get more still,
        # which keeps the images of linear interpolation off the orders.
        longest = float(self.lengths.max())
        least = 1.4 * longest if smooth else max(longest, min(8 * longest, 512, _MOST_POINTS / 4 / len(self)))
        points = POINTS_MULTIPLE * math.ceil(least / POINTS_MULTIPLE)
        if len(self) * points > _MOST_POINTS:
            cause = ngettext(
                "{count} turn of up to {samples:.0f} samples is too much for one result.",
                "{count} turns of up to {samples:.0f} samples are too much for one result.",
                len(self),
                samples=longest,
            )
            raise SpindlewiseError(cause, _("Cut out a shorter part at a steady speed, or use runup."))
        share = np.arange(points) / points
        terms = np.column_stack([self.starts, self.lengths, self.stretches])
        return np.asarray(terms @ np.array([np.ones(points), share, share * (share - 1) / 2]))


def resample(samples: Floats, positions: Floats) -> Floats:
    return np.asarray(np.interp(positions, np.arange(len(samples), dtype=float), samples))


def resampling_gain(cycles_per_sample: Floats | float) -> Floats:
    """What linear interpolation leaves of a tone."""
    return np.asarray(np.sinc(cycles_per_sample) ** 2)
