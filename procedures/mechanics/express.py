"""The express stiffness of Siritsyn, Shirokikh, Popov and Adamushko, with its slips corrected."""

from dataclasses import dataclass, replace

import numpy as np

from procedures.core.roots import root_between
from procedures.machine.settings import USUAL_CLAMPING
from procedures.mechanics.response import Response
from procedures.mechanics.shaft import Spindle

SPAN_OVER_OVERHANG = (2.5, 6.0)
USUAL_N_UM = (80.0, 250.0)
_JOURNAL_MM_RPM = (50e4, 55e4)
_REAR_JOURNAL = 0.8
_LONGEST_MM = 1e5


@dataclass(frozen=True, kw_only=True)
class Express:
    overhang_mm: float
    span_mm: float
    front_n_um: float
    rear_n_um: float
    nose_mm4: float
    span_mm4: float
    nose_mm2: float
    span_mm2: float
    clamping: float = USUAL_CLAMPING
    e_mpa: float = 2.1e5
    g_mpa: float = 8e4

    @property
    def parts_um_n(self) -> dict[str, float]:
        a, span, free = self.overhang_mm, self.span_mm, 1 - self.clamping
        return {
            "bending": 1000 * a**2 / (3 * self.e_mpa) * (a / self.nose_mm4 + span * free / self.span_mm4),
            "bearings": ((a * free + span) / span) ** 2 / self.front_n_um + free * (a / span) ** 2 / self.rear_n_um,
            "shear": 1000 * a / self.g_mpa * (1 / self.nose_mm2 + a * free / (self.span_mm2 * span)),
        }

    def stiffness_n_um(self, **changes: float) -> float:
        return 1 / sum(replace(self, **changes).parts_um_n.values())

    @property
    def best_span_mm(self) -> float:
        """The span at which the compliance stops falling: the one positive root of a cubic."""
        a, free = self.overhang_mm, 1 - self.clamping
        rising = 1000 * a**2 * free / (3 * self.e_mpa * self.span_mm4)
        falling = 2 * a * free / self.front_n_um + 1000 * a**2 * free / (self.g_mpa * self.span_mm2)
        steeply = (a * free) ** 2 / self.front_n_um + free * a**2 / self.rear_n_um
        return float(np.roots([rising, 0, -falling, -2 * steeply]).real.max())

    def spans_for(self, wanted_n_um: float) -> tuple[float, float] | None:
        """The shortest and the longest span that is this stiff."""
        best_mm = self.best_span_mm
        if self.stiffness_n_um(span_mm=best_mm) < wanted_n_um:
            return None
        return self._reaching("span_mm", wanted_n_um, best_mm, 1e-3), self._reaching(
            "span_mm", wanted_n_um, best_mm, _LONGEST_MM
        )

    def overhang_for(self, wanted_n_um: float) -> float | None:
        """The longest overhang that is this stiff."""
        return self._reaching("overhang_mm", wanted_n_um, 0, _LONGEST_MM) if self.front_n_um > wanted_n_um else None

    def _reaching(self, name: str, wanted_n_um: float, stiff_mm: float, soft_mm: float) -> float:
        def spare(length_mm: float) -> float:
            return self.stiffness_n_um(**{name: length_mm}) - wanted_n_um

        return soft_mm if spare(soft_mm) >= 0 else root_between(spare, stiff_mm, soft_mm)


def journals_mm(max_rpm: float) -> tuple[list[float], list[float]]:
    """The range for the front journal, and for the rear one."""
    front = [mm_rpm / max_rpm for mm_rpm in _JOURNAL_MM_RPM]
    return front, [_REAR_JOURNAL * journal_mm for journal_mm in front]


def express_of(response: Response, clamping: float = USUAL_CLAMPING) -> Express | None:
    """Reduces a spindle to the express model, or gives None if its nose does not stand out from the front support.

    The bearings before the widest gap are the front support.
    """
    spindle = response.beam.spindle
    radial = np.trace(response.state.stiffnesses[:, :2, :2], axis1=1, axis2=2) / 2000
    at_mm, radial = np.array(
        sorted((bearing.at_mm, k) for bearing, k in zip(spindle.bearings, radial, strict=True) if k > 1e-6)
    ).T
    cut = int(np.argmax(np.diff(at_mm))) + 1
    front, rear = (float(np.average(at_mm[part], weights=radial[part])) for part in (slice(cut), slice(cut, None)))
    if front < 1e-3:
        return None
    nose_mm4, nose_mm2 = _equivalent(spindle, 0.0, front)
    span_mm4, span_mm2 = _equivalent(spindle, rear, front)
    return Express(
        overhang_mm=front,
        span_mm=rear - front,
        front_n_um=float(radial[:cut].sum()),
        rear_n_um=float(radial[cut:].sum()),
        nose_mm4=nose_mm4,
        span_mm4=span_mm4,
        nose_mm2=nose_mm2,
        span_mm2=span_mm2,
        clamping=clamping,
        e_mpa=spindle.e_mpa,
        g_mpa=spindle.g_mpa,
    )


def _equivalent(spindle: Spindle, unbent_mm: float, front_mm: float) -> tuple[float, float]:
    """The one section that yields as the stepped stretch does, whose moment grows towards the front support."""
    ends_mm = np.cumsum([0, *(segment.length_mm for segment in spindle.sections)])
    shares = np.clip((ends_mm - unbent_mm) / (front_mm - unbent_mm), 0, 1)
    moments = np.array([0.05 * (segment.outer_mm**4 - segment.inner_mm**4) for segment in spindle.sections])
    areas = np.array([segment.area_mm2 for segment in spindle.sections])
    return 1 / float(np.abs(np.diff(shares**3)) @ (1 / moments)), 1 / float(np.abs(np.diff(shares)) @ (1 / areas))
