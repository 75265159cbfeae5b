"""A hole as a shop lists it: readings that are only numbered, and a measuring machine's points in space."""

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, sentences
from procedures.core.units import scale
from procedures.roundness.circles import off_circle
from procedures.roundness.shapes import Points

# A tilt that makes a smaller false oval than this does not matter.
_NEGLIGIBLE_UM = 0.02
_FLAT = 0.002


def even_angles(numbers: Floats, readings: Floats, *, are_diameters: bool) -> tuple[Floats, Notice]:
    """The angles of numbered readings, and the warning that says how they were laid out."""
    count = round(float(np.ptp(numbers))) + 1
    # A clock face starts at its highest number.
    first = numbers[0] if numbers[0] == numbers.max() and numbers[1] == numbers.min() else numbers.min()
    ends = readings[[np.argmin(numbers), np.argmax(numbers)]]
    # Nobody divides a circle into 13 or 37. Into 5 or 9 they might, so there the two ends must be close.
    is_usual = count > 4 and count % 2 and 1440 % (count - 1) == 0
    is_closed = is_usual and np.ptp(ends) <= np.ptp(readings) * (0.5 if 720 % count else 0.15)
    steps = count - 1 if is_closed else count
    places = (numbers - first) % count
    turn_deg = 180 if are_diameters and not _comes_twice(places, readings, steps) else 360
    message = sentences(
        _(
            "The file has no angles. The readings were taken to lie {step:.4g}° apart over {turn}°, from the mark.",
            step=turn_deg / steps,
            turn=turn_deg,
        ),
        _("The last was taken to repeat the first.") if is_closed else None,
    )
    return places * turn_deg / steps, Notice("angles-assumed", message)


def _comes_twice(places: Floats, diameters: Floats, steps: int) -> bool:
    """Over a whole turn each diameter is read twice, so the readings hold no wave that comes only once."""
    once, twice = (
        abs(np.mean((diameters - diameters.mean()) * np.exp(2j * np.pi * n * places / steps))) for n in (1, 2)
    )
    return steps >= 6 and once < twice / 2


def in_one_plane(coordinates: Floats, unit: str) -> Points:
    """Points with three coordinates, a row for each, as seen along the hole's axis."""
    axis = int(np.argmin(np.ptp(coordinates, axis=1)))
    across = np.delete(coordinates, axis, axis=0)
    centred = coordinates - coordinates.mean(axis=1, keepdims=True)
    directions, spreads, _mixes = np.linalg.svd(centred @ centred.T)
    normal = directions[:, 2] * (np.sign(directions[axis, 2]) or 1)
    reach = float(np.ptp(across, axis=1).max()) / 2
    if spreads[2] > _FLAT**2 * spreads[0]:
        # They lie at several heights, or along a helix. The axis is then the one about which they are roundest.
        axis = min(range(3), key=lambda axis: off_circle(*np.delete(centred, axis, axis=0)))
        if off_circle(*np.delete(centred, axis, axis=0)) > 0.05:
            raise SpindlewiseError(_("The points lie on no one circle."), _("Give one section of one hole."))
        message = _("The points are not in one plane. They were seen along {axis}.", axis="xyz"[axis])
        x, y = np.delete(coordinates, axis, axis=0)
        return Points(x, y, unit, (Notice("plane-assumed", message),))
    if reach * (1 - normal[axis]) * scale("length", unit, "um") < _NEGLIGIBLE_UM:
        return Points(across[0], across[1], unit)
    # The least turn that lays the plane flat keeps the angles' zero.
    upright = np.eye(3)[axis]
    turn = np.outer(upright, normal) - np.outer(normal, upright)
    flat = (np.eye(3) + turn + turn @ turn / (1 + normal[axis])) @ centred + coordinates.mean(axis=1, keepdims=True)
    message = _(
        "The points' plane is tilted by {tilt:.2g}°. The hole was taken to be square to that plane.",
        tilt=float(np.degrees(np.arccos(min(1, normal[axis])))),
    )
    x, y = np.delete(flat, axis, axis=0)
    return Points(x, y, unit, (Notice("plane-assumed", message),))
