"""Where a weight is said to be: at an angle, or in a numbered hole."""

import math
import re
from collections.abc import Sequence

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import degrees
from procedures.core.units import parse_value

_HOLE = re.compile(r"(?:hole|h|no\.?|#|№|отвір)\s*#?\s*(\d{1,4})", re.IGNORECASE)
_FREE = re.compile(r"(?:free|вільно)\s*(.+)|(.+?)\s*(?:free|вільно)", re.IGNORECASE)
# Angles are shown in whole degrees.
AT_A_HOLE_DEG = 0.51


def hole_number(angle_deg: float, holes_deg: Sequence[float]) -> int | None:
    """Holes count from 1, the way the angles do."""
    return holes_deg.index(angle_deg) + 1 if angle_deg in holes_deg else None


def nearest_hole(angle_deg: float, holes_deg: Sequence[float]) -> tuple[float, float]:
    """Its angle, and how far off it is."""
    return min(((hole, abs(math.remainder(hole - angle_deg, 360))) for hole in holes_deg), key=lambda pair: pair[1])


def parse_hole(text: str, holes_deg: Sequence[float]) -> float | None:
    """The angle of a hole that is written as `hole 3` or `#3`. None for any other text."""
    if (match := _HOLE.fullmatch(text.strip())) is None:
        return None
    if not holes_deg:
        raise SpindlewiseError(
            _("'{text}' names a hole, and this plane has none.", text=text.strip()), _("Give the angle in degrees.")
        )
    if not 1 <= int(match[1]) <= len(holes_deg):
        raise SpindlewiseError(
            _("There is no hole {number}.", number=int(match[1])),
            _("They run from 1, at {first}, to {last}.", first=degrees(holes_deg[0]), last=len(holes_deg)),
        )
    return holes_deg[int(match[1]) - 1]


def split_free(text: str) -> tuple[str, bool]:
    """An angle, and whether it is said to be free of the holes."""
    free = _FREE.fullmatch(text.strip())
    return (free[1] or free[2], True) if free else (text, False)


def parse_place(text: str, holes_deg: Sequence[float]) -> float:
    """A typed angle or hole. An angle between two holes is taken for a slip, unless it is written as `100 free`."""
    if (angle_deg := parse_hole(text, holes_deg)) is not None:
        return angle_deg
    angle_text, free = split_free(text)
    angle_deg = parse_value(angle_text, "angle", "deg")
    if abs(angle_deg) > 360:
        raise SpindlewiseError(_("'{text}' is more than a turn.", text=text.strip()), _("Type 0 to 360."))
    if free or not holes_deg:
        return angle_deg % 360
    nearest, miss_deg = nearest_hole(angle_deg, holes_deg)
    if miss_deg <= AT_A_HOLE_DEG:
        return nearest
    raise SpindlewiseError(
        _(
            "There is no hole at {angle:g}°. The nearest is hole {number}, at {nearest}.",
            angle=angle_deg,
            number=holes_deg.index(nearest) + 1,
            nearest=degrees(nearest),
        ),
        _("Type a hole as 'hole 3'. If the weight really sits between holes, type '{angle:g} free'.", angle=angle_deg),
    )
