"""A rolling bearing in a profile, by its sizes or by the four orders that its maker gives."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from drivers.files.toml_files import Millimetres, Name, Positive, Section, measured
from procedures.core.messages import _
from procedures.vibration.bearing_orders import PART_NAMES, BearingOrders, bearing_orders


class RollingBearingSection(Section):
    name: Name | None = None
    balls: Annotated[int, Field(ge=3, le=1000)] | None = None
    ball_mm: Millimetres | None = None
    pitch_mm: Millimetres | None = None
    contact_deg: Annotated[float, Field(ge=-90, le=90), measured("angle", "deg")] = 0.0
    outer: Positive | None = None
    inner: Positive | None = None
    ball: Positive | None = None
    cage: Positive | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = self.model_fields_set - {"name", "contact_deg"}
        if given not in ({"balls", "ball_mm", "pitch_mm"}, set(PART_NAMES)):
            raise ValueError(_("Give balls, ball_mm, pitch_mm and contact_deg; or outer, inner, ball and cage."))
        if not (orders := self.orders).cage < 1 < orders.outer <= orders.inner:
            raise ValueError(_("These are strikes for each turn, not Hz: cage is under 1, and outer is under inner."))
        return self

    @property
    def orders(self) -> BearingOrders:
        if self.balls and self.ball_mm and self.pitch_mm:
            return bearing_orders(self.balls, self.ball_mm, self.pitch_mm, self.contact_deg, self.name or "")
        return BearingOrders(self.outer or 0, self.inner or 0, self.ball or 0, self.cage or 0, self.name or "")
