"""How often a damaged part of a rolling bearing strikes, for each turn of the shaft."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _

Part: TypeAlias = Literal["outer", "inner", "ball", "cage"]
PART_NAMES: dict[Part, Message] = {
    "outer": _("outer race"),
    "inner": _("inner race"),
    "ball": _("ball"),
    "cage": _("cage"),
}


@dataclass(frozen=True)
class BearingOrders:
    outer: float
    inner: float
    ball: float
    """Twice its spin, since a damaged ball strikes both races."""
    cage: float
    name: str = ""

    @property
    def by_part(self) -> dict[Part, float]:
        return {part: getattr(self, part) for part in PART_NAMES}

    def name_of(self, part: Part) -> Message:
        return _("{part} of bearing {name}", part=PART_NAMES[part], name=self.name) if self.name else PART_NAMES[part]


def bearing_orders(balls: float, ball_mm: float, pitch_mm: float, contact_deg: float, name: str = "") -> BearingOrders:
    """With the outer ring fixed, and no slip."""
    remedy = _(
        "Give the number of balls, a ball's diameter, the diameter through their centres, and the contact angle."
    )
    if balls != round(balls) or balls < 3 or not 0 < ball_mm < pitch_mm or not abs(contact_deg) <= 90:
        raise SpindlewiseError(_("No bearing has these sizes."), remedy)
    if ball_mm > 1.01 * pitch_mm * math.sin(math.pi / balls):
        cause = _(
            "{balls:g} balls of {ball:g} mm do not fit on a circle of {pitch:g} mm.",
            balls=balls,
            ball=ball_mm,
            pitch=pitch_mm,
        )
        raise SpindlewiseError(cause, remedy)
    ratio = ball_mm / pitch_mm * math.cos(math.radians(contact_deg))
    cage = (1 - ratio) / 2
    return BearingOrders(balls * cage, balls * (1 - cage), pitch_mm / ball_mm * (1 - ratio**2), cage, name)
