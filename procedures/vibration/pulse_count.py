"""Whether a tach gives more pulses a turn than it is taken to, by the stated speed and by the vibration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats, hann
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _, sentences
from procedures.vibration.hum import MAINS_HZ, MAINS_TOLERANCE
from procedures.vibration.quality import SPEED_TOLERANCE

_PARTS = 4
_PADDING = 8
_OVER_FLOOR = 5.0
_LEAST_SHARE = 0.3
_LEAST_TURNS = 3
_STEADILY = 0.7
# In lines of the spectrum. A tone that the same shaft drives lies on its order, but for the noise.
_LOCKED = 0.06


@dataclass(frozen=True)
class PulseCount:
    """So many of the tach's pulses seem to make one turn, and not as many as were assumed."""

    pulses: int
    assumed: int
    is_sure: bool
    evidence: Message

    @property
    def notice(self) -> Notice:
        return Notice("tach-pulses", self.error.message)

    @property
    def error(self) -> SpindlewiseError:
        pulses, assumed = self.pulses, self.assumed
        cause = _("The tach may give {pulses} pulses a turn, and not {assumed}.", pulses=pulses, assumed=assumed)
        if self.is_sure:
            cause = _("The tach gives {pulses} pulses a turn, and not {assumed}.", pulses=pulses, assumed=assumed)
        remedy = _("Leave it one mark, or give --pulses {pulses} (tach_pulses in a job or profile).", pulses=pulses)
        return SpindlewiseError(sentences(cause, self.evidence), remedy)


def suspect_pulses(
    assumed: int, rpm: float, stated_rpm: float | None, sub_orders: Sequence[int], repair_period: int | None
) -> PulseCount | None:
    """Weighs the signs. `sub_orders` are the counts of pulses with which the vibration repeats."""
    if stated_rpm and abs(rpm / stated_rpm - 1) <= SPEED_TOLERANCE:
        return None
    shown = [*sub_orders, *([repair_period] if repair_period else [])]
    if stated_rpm:
        ratio = rpm / stated_rpm
        agreed = [count for count in shown if abs(ratio / count - 1) <= SPEED_TOLERANCE]
        pulses = min(agreed, key=lambda count: abs(ratio - count), default=round(ratio))
        if pulses > 1 and abs(ratio / pulses - 1) <= (SPEED_TOLERANCE if agreed else SPEED_TOLERANCE / 2):
            evidence = _("It reads {rpm:.0f} rpm for the {stated:.0f} that was stated.", rpm=rpm, stated=stated_rpm)
            return PulseCount(assumed * pulses, assumed, bool(agreed), evidence)
        # A count that takes the speed still farther from the stated one explains nothing.
        shown = [count for count in shown if abs(math.log(ratio / count)) < abs(math.log(ratio))]
    if not shown:
        return None
    pulses = repair_period if repair_period and repair_period in shown else max(shown)
    evidence = _("Its pulses repeat as if the speed were {rpm:.0f} rpm.", rpm=rpm / pulses)
    if pulses in sub_orders:
        evidence = _("The vibration repeats as if the speed were {rpm:.0f} rpm.", rpm=rpm / pulses)
    return PulseCount(assumed * pulses, assumed, pulses == repair_period and pulses in sub_orders, evidence)


def miscounted(assumed: int, rpm: float, by_angle: Floats) -> PulseCount | None:
    """With a count that is a little off, the 1x vectors of the turns go steadily round, a pulse or more each turn."""
    if assumed == 1:
        return None
    by_turn = np.fft.rfft(by_angle - by_angle.mean(), axis=1)[:, 1].conj()
    onward = complex(np.vdot(by_turn[:-1], by_turn[1:]))
    if abs(onward) <= _STEADILY * np.sum(np.abs(by_turn[1:]) ** 2):
        return None
    slip = np.angle(onward) / (2 * np.pi)
    count = assumed / (1 - slip)
    if round(count) == assumed or abs(count - round(count)) > 0.2 or abs(slip) * len(by_turn) < 0.1:
        return None
    evidence = _("The vibration repeats as if the speed were {rpm:.0f} rpm.", rpm=rpm * assumed / round(count))
    return PulseCount(round(count), assumed, False, evidence)


def sub_orders(by_angle: Floats, turn_hz: float) -> list[int]:
    """Each whole number N for which the vibration has a clear tone at exactly 1/N of the tach's rate."""
    turns = len(by_angle)
    coarse = by_angle.reshape(turns, _PARTS, -1).mean(axis=2).ravel()
    window = hann(len(coarse))
    spectrum = np.abs(np.fft.rfft((coarse - coarse.mean()) * window, _PADDING * len(coarse)))
    first = float(spectrum[_PADDING * turns])
    tops = np.flatnonzero((spectrum[1:-1] > spectrum[:-2]) & (spectrum[1:-1] >= spectrum[2:])) + 1
    tops = tops[(tops >= _PADDING * _LEAST_TURNS) & (tops < 0.51 * _PADDING * turns)]
    least = max(_LEAST_SHARE * first, 0.05 * float(spectrum[2 * _PADDING :].max()))
    found = []
    for top in sorted(tops[spectrum[tops] > least], key=lambda top: -spectrum[top])[:8]:
        left, height, right = spectrum[top - 1 : top + 2]
        line = (top + (left - right) / (left - 2 * height + right) / 2) / _PADDING
        floor = float(np.median(spectrum[max(_PADDING, top - 20 * _PADDING) : top + 20 * _PADDING]))
        pulses, slack = round(turns / line), _LOCKED + 1.2 * floor / height
        if height < _OVER_FLOOR * floor or abs(line - turns / pulses) > slack:
            continue
        # The whole fractions crowd together at the low end, where any tone lies near one of them. So does mains hum.
        by_chance = 2 * slack * pulses**2 / turns > 0.1 or _is_mains(turn_hz / pulses)
        if height > 2 * first or not by_chance:
            found.append(pulses)
    return found


def _is_mains(hz: float) -> bool:
    return any(math.isclose(hz, n * mains, rel_tol=MAINS_TOLERANCE) for mains in MAINS_HZ for n in (1, 2, 3))
