"""One boring: the force that it was made with, and the hole that came of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.units import scale
from procedures.core.vectors import vector
from procedures.core.verdict import Verdict, judge
from procedures.roundness.analysis import Roundness, analyse_roundness
from procedures.roundness.choices import Reference
from procedures.roundness.shapes import Points, Trace

# Two holes bored alike differ by about this much in each component of the oval, however good the gauge.
REPEATABILITY_UM = 0.05
_ROUNDEST_UM = 0.02
# Forces that differ by less than a weight's error of fitting make the same boring over again.
_SAME_WEIGHT = 0.03
# In standard errors.
_UNLIKE = 4


@dataclass(frozen=True)
class Boring:
    fc_n: complex
    roundness_um: float
    oval_um: float
    axis_deg: float | None
    beyond_oval_um: float | None = None
    """The error that no Fc can cure. Known only from a trace."""
    uncertainty_um: float = REPEATABILITY_UM

    @property
    def oval(self) -> complex:
        return vector(self.oval_um, 2 * (self.axis_deg or 0))


def typed_boring(fc_n: complex, roundness_um: float, axis_deg: float | None) -> Boring:
    """With no trace, the whole error is taken for an oval, as the paper does."""
    return Boring(fc_n, roundness_um, roundness_um, None if axis_deg is None else axis_deg % 180)


def worst_repeat(borings: Sequence[Boring], index: int) -> int:
    """The index of the least round hole that was bored with this one's weight. A weight is only as good as that."""
    fc_n = borings[index].fc_n
    alike = [place for place, other in enumerate(borings) if abs(other.fc_n - fc_n) <= _SAME_WEIGHT * abs(fc_n)]
    return max(alike, key=lambda place: borings[place].roundness_um)


def check_repeats(borings: Sequence[Boring]) -> list[Notice]:
    """Warns if two holes that were bored with the same weight are clearly unlike."""
    for boring, worst in ((boring, borings[worst_repeat(borings, index)]) for index, boring in enumerate(borings)):
        if worst.roundness_um - boring.roundness_um > _UNLIKE * math.hypot(worst.uncertainty_um, boring.uncertainty_um):
            message = _(
                "The same weight gave holes of {best} and {worst}, so it is judged by the worse. "
                "Look at the clamping and the cutter.",
                best=amount(boring.roundness_um, "um"),
                worst=amount(worst.roundness_um, "um"),
            )
            return [Notice("not-repeatable", message)]
    return []


def analyse_hole(shape: Trace | Points, upr: float | None) -> Roundness:
    """The roundness of a hole, filtered if it was traced."""
    return analyse_roundness(shape, upr if isinstance(shape, Trace) else None)


def traced_boring(fc_n: complex, traced: Roundness, reference: Reference) -> Boring:
    if traced.oval is None:
        raise SpindlewiseError(
            _("The points do not show an oval."), _("Measure 12 or more, all the way round the hole.")
        )
    um = scale("length", traced.unit, "um")
    roundness_um = um * traced.zones[reference].width
    if roundness_um < _ROUNDEST_UM:
        raise SpindlewiseError(
            _("A roundness of {size} is too good to be a bored hole.", size=amount(roundness_um, "um")),
            _("Check that the probe touched the wall, and that the file's unit is right."),
        )
    uncertainty_um = max(REPEATABILITY_UM, um * (traced.oval.uncertainty or 0))
    return Boring(
        fc_n, roundness_um, um * traced.oval.size, traced.oval.axis_deg, um * traced.beyond_oval, uncertainty_um
    )


def judge_hole(boring: Boring, limit_um: float, gauge_um: float = 0.0) -> Verdict:
    """The verdict on a hole. `gauge_um` is the gauge's own uncertainty, where it states one."""
    return judge(_("Roundness"), boring.roundness_um, max(boring.uncertainty_um, gauge_um), limit_um, "um")
