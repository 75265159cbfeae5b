"""What the borings tell about the machine, beside the weight."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

from procedures.boring import permissible
from procedures.boring.advice import Advice
from procedures.boring.fit import OvalLine
from procedures.boring.mount import Mount
from procedures.machine.force import mass_for_force_g
from procedures.machine.settings import BoringSettings

_ALIKE = 1.5


@dataclass(frozen=True)
class Compliances:
    """Spreads between the softest and the stiffest direction. The fixture's is only as right as Py."""

    tool_um_n: float
    fixture_um_n: float
    skew_deg: float
    tool_soft_deg: float | None
    fixture_soft_deg: float | None
    softer: Literal["tool", "fixture", "both"]


@dataclass(frozen=True)
class Permissible:
    """Forces are at the cutter, and unbalances at the flange."""

    k_r: float
    force_n: float | None
    least_force_n: float
    unbalance_gmm: float | None
    spare_force_n: float
    """In any direction, on top of the chosen weight."""
    spare_unbalance_gmm: float


@dataclass(frozen=True)
class Need:
    balance_first: bool
    share: float | None
    """Of the permissible unbalance. None where none at all is permitted."""
    basis: Literal["measured", "paper"]


def compliances_of(line: OvalLine, py_n: float) -> Compliances:
    tool, fixture = line.slope_um_n, -line.slope_um_n * (line.null_n / py_n + 1)

    def soft_deg(spread: complex) -> float | None:
        # Where a side yields more, the cut is shallower: its soft direction is the oval's short axis.
        return (math.degrees(cmath.phase(spread)) / 2 + 90) % 180 if line.has_axes else None

    ratio = abs(fixture / tool)
    softer: Literal["tool", "fixture", "both"] = (
        "fixture" if ratio > _ALIKE else "tool" if ratio < 1 / _ALIKE else "both"
    )
    skew_deg = abs(math.degrees(cmath.phase(fixture / tool))) / 2
    return Compliances(abs(tool), abs(fixture), skew_deg, soft_deg(tool), soft_deg(fixture), softer)


def permissible_for(advice: Advice, settings: BoringSettings, mount: Mount, chosen_n: complex) -> Permissible | None:
    if advice.fit.line is None or advice.fit.at is None:
        return None
    k_r = settings.k_r or permissible.CAUTIOUS_K_R
    if settings.k_r is None and advice.beyond_oval_um is not None:
        k_r = permissible.k_r_from_error(advice.beyond_oval_um, settings.limit_um)
    found = compliances_of(advice.fit.line, settings.py_n)
    terms = (settings.py_n, k_r * settings.limit_um, found.tool_um_n, found.fixture_um_n)
    force_n = permissible.permissible_force_n(*terms, found.skew_deg)
    spare_n = max(0.0, k_r * settings.limit_um - advice.fit.at(chosen_n).oval_um) / found.tool_um_n

    def at_flange_gmm(at_cutter_n: float) -> float:
        return mass_for_force_g(max(0.0, at_cutter_n) * abs(mount.leverage_at("flange")), 1.0, mount.rpm)

    unbalance_gmm = None if force_n is None else at_flange_gmm(force_n)
    least_n = permissible.least_permissible_force_n(*terms)
    return Permissible(k_r, force_n, least_n, unbalance_gmm, spare_n, at_flange_gmm(spare_n))


def need_of_balancing(settings: BoringSettings, allowed: Permissible | None) -> Need | None:
    if settings.unbalance_gmm is not None and allowed is not None:
        share = settings.unbalance_gmm / allowed.spare_unbalance_gmm if allowed.spare_unbalance_gmm else None
        return Need(share is None or share >= permissible.BALANCE_FROM_SHARE, share, "measured")
    if settings.head is None:
        return None
    share = permissible.worst_share(settings.head, settings.rpm)
    return Need(share >= permissible.BALANCE_FROM_SHARE, share, "paper")


def size_shift_um(fc_n: complex, compliance_um_n: float) -> float:
    """How much larger a weight makes the bore's diameter."""
    return -2 * compliance_um_n * fc_n.real
