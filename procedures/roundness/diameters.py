"""A hole read with a two-point bore gauge, which sees the oval and no odd lobes."""

import math
from dataclasses import dataclass

import numpy as np

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.vectors import angle_of
from procedures.roundness.shapes import Diameters

# Differences outside these come from a slip of the unit or of a digit, and not from a finish-bored hole.
_LEAST_SPREAD_UM, _MOST_SPREAD_UM = 0.05, 200.0
_MOST_MISFIT = 0.2
_GAUGE_STEPS_UM = (1.27, 1.0, 0.508, 0.5, 0.254, 0.2, 0.1)
ODD_LOBES = Notice("two-point-gauge", _("A bore gauge cannot see three lobes. Check one part on a roundness tester."))


@dataclass(frozen=True)
class DiametralOval:
    """Sizes are radial: half of what the diameters differ by."""

    roundness_um: float
    oval_um: float
    axis_deg: float | None
    misfit_um: float | None
    """What the readings show beside an oval. It takes four of them to show anything."""
    uncertainty_um: float
    step_um: float
    """The step that the readings seem to have, or 0 for a very fine one."""


def oval_of(diameters: Diameters) -> DiametralOval:
    """Three or more diameters lie evenly over half a turn from the mark. Two are the largest and the smallest."""
    readings = np.array(diameters.um) - diameters.um[0]
    spread_um, count = float(np.ptp(readings)), len(readings)
    if spread_um > _MOST_SPREAD_UM or 1e-6 < spread_um < _LEAST_SPREAD_UM:
        raise SpindlewiseError(
            _("The diameters differ by {spread}, which no finish-bored hole does.", spread=amount(spread_um, "um")),
            _("Check each of them, and their unit."),
        )
    step_um = next((step for step in _GAUGE_STEPS_UM if np.allclose(readings / step, np.round(readings / step))), 0.0)
    step_um = min(step_um, 1.0) if spread_um < _LEAST_SPREAD_UM else step_um
    # Each reading is rounded to a step.
    uncertainty_um = step_um / math.sqrt(12) * math.sqrt(2 / max(4, count))
    if count == 2:
        return DiametralOval(spread_um / 2, spread_um / 2, None, None, uncertainty_um, step_um)
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    oval = complex(np.round(2 * np.mean(readings * turns), 9))
    axis_deg = angle_of(oval) / 2
    misfit_um = round(float(np.ptp(readings - np.real(oval * turns.conj()))) / 2, 9) if count > 3 else None
    return DiametralOval(max(abs(oval), spread_um / 2), abs(oval), axis_deg, misfit_um, uncertainty_um, step_um)


def check_diameters(oval: DiametralOval, limit_um: float) -> list[Notice]:
    if oval.misfit_um is None or oval.misfit_um <= max(limit_um / 2, oval.step_um, _MOST_MISFIT * oval.oval_um):
        return []
    message = _(
        "The diameters are {misfit} off any oval. Check each of them, and that they are in the order of their angles.",
        misfit=amount(2 * oval.misfit_um, "um"),
    )
    return [Notice("diameters-disagree", message)]
