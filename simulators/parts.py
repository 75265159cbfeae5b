"""Parts as a shop has them: some harder than others, with uneven stock, and set on the gauge by eye."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats

# Handbook laws for turning steel: Py grows a little more slowly than the depth of cut, and Pz in step with it.
_RADIAL_EXPONENT = 0.9
# Hardness tells more on Py, which rubs, than on Pz, which cuts.
_HARDNESS_ON_PZ = 0.9


@dataclass(frozen=True)
class Part:
    hardness: float = 1.0
    off_centre: complex = 0j
    out_of_round: complex = 0j
    """Of the stock, both as shares of the depth of cut, with their directions."""
    seating: float = 0.0
    """How far it is turned on the gauge, in radians."""

    def force_shares(self, angles: Floats) -> tuple[Floats, Floats]:
        """Py and Pz round the wall, as shares of the usual ones."""
        depth = 1 + np.real(self.off_centre * np.exp(-1j * angles) + self.out_of_round / 2 * np.exp(-2j * angles))
        return self.hardness * depth**_RADIAL_EXPONENT, self.hardness**_HARDNESS_ON_PZ * depth


USUAL_PART = Part()


@dataclass(frozen=True)
class Batch:
    """How parts differ."""

    force_scatter: float = 0.0
    """The standard deviation of the hardness, which is skewed towards hard parts."""
    seating_deg: float = 0.0
    off_centre: float = 0.0
    out_of_round: float = 0.0
    """These three are the most that a part has."""

    def draw(self, random: np.random.Generator) -> Part:
        sizes, directions = random.random(2), np.exp(2j * np.pi * random.random(2))
        off_centre, out_of_round = sizes * directions * [self.off_centre, self.out_of_round]
        hardness = random.lognormal(-(self.force_scatter**2) / 2, self.force_scatter)
        seating = np.radians(self.seating_deg * random.uniform(-1, 1))
        return Part(hardness, complex(off_centre), complex(out_of_round), float(seating))


ALL_ALIKE = Batch()
