"""Two or three equal masses in a groove, or eccentric rings, as on a wheel's flange."""

import math

from procedures.core.vectors import angle_of


def sliding_angles(wanted: complex, count: int) -> list[float]:
    """Where the masses stand to give `wanted` times one of them. For more than they can give, all stand together."""
    direction, odd = angle_of(wanted), count % 2
    spread = math.degrees(math.acos(min(1.0, (abs(wanted) - odd) / 2)))
    return [direction] * odd + [direction + spread, direction - spread]
