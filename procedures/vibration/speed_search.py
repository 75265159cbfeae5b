"""The speed that a spectrum's lines point to, where there is no tach.

A line may be an order of the spindle, mains hum, or another machine's. Each speed near the stated one gets odds: for
being near it, and for every line that falls on one of its orders, by how seldom a foreign line would do so by chance.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.vibration.hum import MAINS_HZ, MAINS_TOLERANCE

HINT_RANGE = 0.12
HIGHEST_ORDER = 12
# How far a stated speed is off, and how often: under a controller, for a motor's slip, and as a rough guess.
_STATED_TO = ((0.002, 0.5), (0.015, 0.3), (0.07, 0.2))
# The odds that an order shows as a line. Cutters and fans show theirs at the number of teeth or blades.
_ORDER_ODDS = {1: 4.0, 2: 1.0, 3: 0.6}
_HIGH_ORDER_ODDS = 0.25
_GRID_STEADY = 0.002
_SAME, _DIFFERS = 0.005, 0.02
_RIVAL_ODDS = 12.0
_SURE = math.log(20)
_DOMINATES, _LEAST_SHARE = 0.4, 0.002
_MOST_LINES = 150


@dataclass(frozen=True)
class Line:
    hz: float
    prominence: float
    """Its height over the noise beside it."""
    share: float
    """Of its sensor's power, up to the fifth order."""
    sensor: int = 0


@dataclass(frozen=True)
class Family:
    """A speed, and the lines that lie on its orders."""

    hz: float
    lines: dict[int, Line]
    log_odds: float
    """Against a spindle that shows no line at all."""

    @property
    def share(self) -> float:
        return min(1.0, sum(line.share for line in self.lines.values()))


@dataclass(frozen=True)
class SpeedSearch:
    stated_hz: float
    resolution_hz: float
    """How far from its order a line of a steady spindle may seem to lie."""
    mains_hz: float | None

    def choose(self, lines: Sequence[Line]) -> tuple[Family | None, list[Notice]]:
        """The spindle's family, or None if the stated speed has to stand. The warnings say what is in doubt."""
        lines = self._distinct(lines)
        crowds = {line: _crowding(line, lines) for line in lines}
        families = [
            self._family(line, order, crowds)
            for line in lines
            for order in range(1, HIGHEST_ORDER + 1)
            if abs(line.hz / order / self.stated_hz - 1) <= HINT_RANGE
        ]
        # The sensors are on the spindle, so its lines are seldom a tiny part of what they see.
        most = max((family.share for family in families), default=0) + _LEAST_SHARE
        families = [
            replace(family, log_odds=family.log_odds + math.log((family.share + _LEAST_SHARE) / most) / 2)
            for family in families
        ]
        families.sort(key=lambda family: -family.log_odds)
        best = next((family for family in families if self._is_believable(family)), None)
        if best is None:
            return None, [self._unconfirmed(families)]
        return best, self._doubts(best, families)

    def mains_multiple(self, hz: float, tolerance: float = MAINS_TOLERANCE) -> int | None:
        """Which multiple of the mains frequency this is, if any."""
        multiples = [(round(hz / mains), mains) for mains in ([self.mains_hz] if self.mains_hz else MAINS_HZ)]
        slack_hz = tolerance * hz + self.resolution_hz / 2
        return min((n for n, mains in multiples if 0 < n <= 9 and abs(hz - n * mains) <= slack_hz), default=None)

    def _slack_hz(self, hz: float) -> float:
        return self.resolution_hz + 0.001 * hz

    def _distinct(self, lines: Sequence[Line]) -> list[Line]:
        """A line that several sensors see counts once."""
        kept: list[Line] = []
        for line in sorted(lines, key=lambda line: -line.prominence):
            if len(kept) < _MOST_LINES and all(abs(line.hz - other.hz) > self._slack_hz(line.hz) for other in kept):
                kept.append(line)
        return kept

    def _family(self, seed: Line, seed_order: int, crowds: dict[Line, float]) -> Family:
        hz, members = seed.hz / seed_order, {seed_order: seed}
        off = hz / self.stated_hz - 1
        # A short record cannot place a line as finely as a controller holds its speed.
        blur = 0.3 * self.resolution_hz / seed.hz
        spreads = [(math.hypot(spread, blur), share) for spread, share in _STATED_TO]
        prior = sum(share * math.exp(-((off / spread) ** 2) / 2) / (2.5 * spread) for spread, share in spreads)
        by_chance = crowds[seed] + self._hum_odds(seed, crowds) / (2 * _GRID_STEADY)
        log_odds = math.log(prior * _ORDER_ODDS.get(seed_order, _HIGH_ORDER_ODDS) / by_chance)
        for order in range(1, HIGHEST_ORDER + 1):
            slack_hz = self._slack_hz(order * hz) + self.resolution_hz * 0.3 * max(0, order / seed_order - 1)
            line = next((line for line in crowds if abs(line.hz - order * hz) <= slack_hz), None)
            if line is not None and order != seed_order:
                by_chance = crowds[line] * 2 * slack_hz / line.hz + self._hum_odds(line, crowds)
                log_odds += max(0, math.log(_ORDER_ODDS.get(order, _HIGH_ORDER_ODDS) / by_chance))
                members[order] = line
        weights = {order: (order * line.prominence) ** 2 for order, line in members.items()}
        hz = sum(weights[order] * line.hz / order for order, line in members.items()) / sum(weights.values())
        return Family(hz, dict(sorted(members.items())), log_odds)

    def _hum_odds(self, line: Line, lines: dict[Line, float]) -> float:
        """The odds of finding such a line there for the mains alone. Hum is strongest in its first three multiples."""
        multiple = self.mains_multiple(line.hz, 2 * _GRID_STEADY)
        if multiple is None:
            return 0.0
        if multiple <= 3:
            return 0.6
        lower = (other for other in lines if (self.mains_multiple(other.hz, 2 * _GRID_STEADY) or 9) <= 3)
        return 0.25 if any(other.share > line.share for other in lower) else 0.003

    def _is_believable(self, family: Family) -> bool:
        """A lone line away from the stated speed is more likely another machine's, unless it is most of what shakes."""
        off = abs(family.hz / self.stated_hz - 1)
        if _dominates(family):
            return True
        is_near = off <= (_DIFFERS if 1 in family.lines else _STATED_TO[0][0])
        return family.log_odds > (0 if is_near else _SURE)

    def _doubts(self, best: Family, families: list[Family]) -> list[Notice]:
        notices, off = [], abs(best.hz / self.stated_hz - 1)
        rpm, stated_rpm = 60 * best.hz, 60 * self.stated_hz
        rivals = (
            family
            for family in families
            if abs(family.hz / best.hz - 1) > _SAME
            and (family.log_odds > max(0, best.log_odds - math.log(_RIVAL_ODDS)) or _is_a_shaft(family))
            and not set(family.lines.values()) <= set(best.lines.values())
        )
        if off > _DIFFERS or (off > _SAME and len(best.lines) == 1 and not _dominates(best)):
            message = _(
                "The vibration shows a speed of {rpm:.0f} rpm, {percent:.1f} % from the {stated:.0f} that was stated, "
                "and that was used. If the stated speed is right, these lines are another machine's.",
                rpm=rpm,
                percent=100 * off,
                stated=stated_rpm,
            )
            notices.append(Notice("speed-not-as-stated", message))
        if rival := next(rivals, None):
            message = _(
                "The speed is unsure: {rpm:.0f} rpm was used, and {other:.0f} rpm fits the vibration nearly as well. "
                "Use a tach.",
                rpm=rpm,
                other=60 * rival.hz,
            )
            notices.append(Notice("speed-unsure", message))
        elif 1 not in best.lines and best.log_odds < _SURE and best.share < _DOMINATES / 2:
            message = _("The speed is unsure: {rpm:.0f} rpm rests on minor lines only. Use a tach.", rpm=rpm)
            notices.append(Notice("speed-unsure", message))
        if (self.mains_multiple(best.hz) or 9) <= 2:
            message = _(
                "1x lies at {hz:.1f} Hz and cannot be told from mains hum. Change the speed by 3 % to be sure.",
                hz=best.hz,
            )
            notices.append(Notice("mains-overlap", message))
        elif all((self.mains_multiple(line.hz) or 9) <= 3 for line in best.lines.values()):
            message = _(
                "The speed rests on a line at {hz:.1f} Hz, which may be mains hum.",
                hz=next(iter(best.lines.values())).hz,
            )
            notices.append(Notice("mains-overlap", message))
        return notices

    def _unconfirmed(self, families: list[Family]) -> Notice:
        message = _(
            "No line confirms the speed, so the orders were read at the {stated:.0f} rpm that was stated.",
            stated=60 * self.stated_hz,
        )
        if near := [family.lines[1] for family in families if 1 in family.lines]:
            hz = max(near, key=lambda line: line.prominence).hz
            message = _(
                "No line confirms the speed, so the orders were read at the {stated:.0f} rpm that was stated. A line "
                "{percent:.0f} % away was taken for another machine's; if it is the spindle's, state {rpm:.0f} rpm.",
                stated=60 * self.stated_hz,
                percent=100 * abs(hz / self.stated_hz - 1),
                rpm=60 * hz,
            )
        return Notice("speed-unsure", message)


def _is_a_shaft(family: Family) -> bool:
    """Whether these lines are surely some shaft's. The stated speed alone is then too little to rule it out."""
    return sum(order <= 4 for order in family.lines) >= 2 and family.log_odds > -0.5


def _dominates(family: Family) -> bool:
    return sum(line.share for order, line in family.lines.items() if order <= 3) > _DOMINATES


def _crowding(line: Line, lines: Sequence[Line]) -> float:
    """How many lines of about its height or more lie around it, for each unit of relative frequency."""
    around = sum(abs(other.hz / line.hz - 1) < 0.25 and other.prominence > 0.5 * line.prominence for other in lines)
    return around / 0.5
