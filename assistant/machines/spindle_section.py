"""The [spindle] table, which stands in a profile, in an `fc` job or alone.

Most files have none, so the beam model, which takes 12 ms to load, is imported where it is used.
"""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.files.toml_files import Kilograms, Millimetres, Newtons, Positive, Rpm, Section, measured
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.machine.settings import USUAL_CLAMPING, Avoided, BoringSettings, ForcingSource, Lever, WeightPlane
from procedures.machine.weights import plane_name
from procedures.mechanics.forcing import Belt, Shaft, bending_speeds, sources_of
from procedures.vibration.bearing_orders import BearingOrders, bearing_orders

if TYPE_CHECKING:
    from procedures.mechanics.bearings import Bearing
    from procedures.mechanics.response import Response
    from procedures.mechanics.shaft import Spindle

_Place = Annotated[float, Field(ge=-1e5, le=1e5), measured("length", "mm")]
_Size = Annotated[float, Field(ge=0.1, le=1e5), measured("length", "mm")]
_Force = Annotated[float, Field(ge=-1e9, le=1e9), measured("force", "N")]
_Signed = Annotated[float, Field(ge=-1e9, le=1e9), measured(None)]
_Modulus = Annotated[float, Field(ge=1e3, le=1e9), measured(None)]
Margin = Annotated[float, Field(ge=0, le=0.9), measured(None)]


class SegmentSection(Section):
    length_mm: _Size
    outer_mm: Annotated[float, Field(ge=0.5, le=2000), measured("length", "mm")]
    inner_mm: Annotated[float, Field(ge=0), measured("length", "mm")] = 0.0

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.inner_mm >= self.outer_mm:
            raise ValueError(_("inner_mm must be under outer_mm."))
        return self


class BearingSection(Section):
    at_mm: _Place
    stiffness_n_um: Positive | None = None
    axial_n_um: Positive | None = None
    balls: Annotated[int, Field(ge=3, le=1000)] | None = None
    ball_mm: Millimetres | None = None
    pitch_mm: Millimetres | None = None
    contact_deg: Annotated[float, Field(ge=-90, le=90), measured("angle", "deg")] = 0.0
    facing: Literal["rear", "nose"] | None = None
    preload_n: Newtons | None = None
    clearance_um: Annotated[float, Field(ge=-1e3, le=1e3), measured("length", "um")] = 0.0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_fields_set - {"at_mm"}
        linear = given & {"stiffness_n_um", "axial_n_um"}
        if not ({"stiffness_n_um"} <= given <= linear or (not linear and {"balls", "ball_mm"} <= given)):
            raise ValueError(
                _("Give either stiffness_n_um, or balls and ball_mm with their contact, preload and clearance.")
            )
        if (self.preload_n or self.facing) and abs(self.contact_deg) < 1:
            raise ValueError(_("preload_n and facing need a contact_deg; a radial preload is a clearance_um below 0."))
        if self.preload_n and self.clearance_um:
            raise ValueError(_("A preloaded bearing has no clearance."))
        self.orders("")  # Refuses sizes that no bearing has.
        if self.facing and self.contact_deg < 0:
            raise ValueError(_("Give facing or a contact_deg below 0, not both."))
        return self

    def orders(self, name: str) -> BearingOrders | None:
        if self.balls and self.ball_mm and self.pitch_mm:
            return bearing_orders(self.balls, self.ball_mm, self.pitch_mm, self.contact_deg, name)
        return None

    @property
    def bearing(self) -> "Bearing":
        from procedures.mechanics.bearings import BallBearing, LinearBearing

        if self.balls is None or self.ball_mm is None:
            return LinearBearing(self.at_mm, self.stiffness_n_um or 0, self.axial_n_um or 0)
        contact_deg = -self.contact_deg if self.facing == "nose" else self.contact_deg
        return BallBearing(self.at_mm, self.balls, self.ball_mm, contact_deg, self.preload_n or 0, self.clearance_um)


class LoadSection(Section):
    at_mm: _Place
    x_n: _Force = 0.0
    y_n: _Force = 0.0
    z_n: _Force = 0.0
    mx_nm: _Signed = 0.0
    my_nm: _Signed = 0.0


class MassSection(Section):
    at_mm: _Place
    mass_kg: Kilograms
    tilt_inertia_kgm2: Annotated[float, Field(ge=0, le=1e6), measured(None)] = 0.0


class BeltSection(Section):
    length_mm: Millimetres
    pulley_mm: Millimetres

    @model_validator(mode="after")
    def _goes_round(self) -> Self:
        if self.belt.order >= 1:
            raise ValueError(_("A belt is longer than the way round its pulley. pulley_mm is the diameter."))
        return self

    @property
    def belt(self) -> Belt:
        return Belt(self.length_mm, self.pulley_mm)


class SpindleSection(Section):
    e_mpa: _Modulus = 2.1e5
    g_mpa: _Modulus = 8e4
    shear_factor: Annotated[float, Field(ge=0, le=100), measured(None)] = 2.0
    density_g_cm3: Annotated[float, Field(ge=0.1, le=25), measured(None)] = 7.85
    sections: Annotated[list[SegmentSection], Field(min_length=1, max_length=100)]
    bearings: Annotated[list[BearingSection], Field(max_length=40)]
    loads: Annotated[list[LoadSection], Field(max_length=100)] = Field(default_factory=list)
    belt: LoadSection | None = None
    belt_size: BeltSection | None = None
    masses: Annotated[list[MassSection], Field(max_length=40)] = Field(default_factory=list)
    bar: SegmentSection | None = None
    flange_mm: _Place = 0.0
    pulley_mm: _Place | None = None
    margin: Margin = 0.25
    orders: list[Annotated[int, Field(ge=1, le=1000)]] = Field(default_factory=lambda: [1])
    clamping: Margin = USUAL_CLAMPING
    wanted_n_um: Positive | None = None
    max_rpm: Rpm | None = None

    @model_validator(mode="after")
    def _on_the_shaft(self) -> Self:
        spindle = self.spindle
        places = [
            *((_("bearing"), bearing.at_mm) for bearing in spindle.bearings),
            *((_("load"), load.at_mm) for load in spindle.loads + spindle.standing_loads),
            *((_("mass"), mass.at_mm) for mass in spindle.masses),
            *((plane_name(plane), at_mm) for plane, at_mm in self.places_mm.items()),
        ]
        for name, at_mm in places:
            if not spindle.tip_mm - 1e-6 <= at_mm <= spindle.end_mm + 1e-6:
                raise ValueError(
                    _(
                        "The {name} at {at:g} is off the shaft, which runs from {tip:g} to {end:g}.",
                        name=name,
                        at=amount(at_mm, "mm"),
                        tip=amount(spindle.tip_mm, "mm", bare=True),
                        end=amount(spindle.end_mm, "mm", bare=True),
                    )
                )
        return self

    @property
    def spindle(self) -> "Spindle":
        from procedures.mechanics import shaft

        return shaft.Spindle(
            sections=tuple(shaft.Segment(**segment.model_dump()) for segment in self.sections),
            bearings=tuple(section.bearing for section in self.bearings),
            loads=tuple(shaft.Load(**load.model_dump()) for load in self.loads),
            belt=shaft.Load(**self.belt.model_dump()) if self.belt else None,
            masses=tuple(shaft.Mass(**mass.model_dump()) for mass in self.masses),
            bar=shaft.Segment(**self.bar.model_dump()) if self.bar else None,
            **self.model_dump(include={"e_mpa", "g_mpa", "shear_factor", "density_g_cm3"}),
        )

    @property
    def places_mm(self) -> dict[WeightPlane, float]:
        usual_mm = self.belt.at_mm if self.belt else self.spindle.end_mm
        return {"flange": self.flange_mm, "pulley": usual_mm if self.pulley_mm is None else self.pulley_mm}

    @cached_property
    def response(self) -> "Response | None":
        return self._response_of(self.spindle)

    def _response_of(self, spindle: "Spindle") -> "Response | None":
        from procedures.mechanics.response import response_of
        from procedures.mechanics.shaft import Beam

        return response_of(Beam(spindle, self.places_mm.values()))

    @cached_property
    def bending_hz(self) -> list[float]:
        return self.response.bending_hz() if self.response else []

    @property
    def avoided(self) -> list[Avoided]:
        return bending_speeds(self.bending_hz, self.orders, self.margin)

    @property
    def bearing_orders(self) -> tuple[BearingOrders, ...]:
        """Bearings that are alike count once, under the number of the first."""
        found = (bearing.orders(str(number)) for number, bearing in enumerate(self.bearings, 1))
        alike: dict[tuple[float, float], BearingOrders] = {}
        for orders in filter(None, found):
            alike.setdefault((orders.outer, orders.inner), orders)
        return tuple(alike.values())

    def shaft(self, least_rpm: float, most_rpm: float) -> Shaft:
        belt = self.belt_size.belt if self.belt_size else None
        return Shaft("spindle", (least_rpm, most_rpm), ratio=1, bearings=self.bearing_orders, belt=belt)

    @property
    def sources(self) -> list[ForcingSource]:
        """Its bearings and its belt."""
        shaft = self.shaft(0, 1)
        return [source for source in sources_of([shaft], shaft) if source.kind != "shaft"]

    def levers(self, bar_length_mm: float = 0.0) -> tuple[Lever, ...]:
        """The leverage of a weight in each plane that can take one.

        A bar of unknown thickness is no hindrance, except to the shift of size under a weight at the cutter.
        """
        response = self.response
        if self.bar is None and bar_length_mm:
            bar = replace(self.spindle.sections[0], length_mm=bar_length_mm)
            response = self._response_of(replace(self.spindle, bar=bar))
        if response is None:
            return ()
        cutter_mm, levers = response.beam.spindle.tip_mm, []
        places: dict[WeightPlane, float] = {"cutter": cutter_mm} if self.bar else {}
        for plane, at_mm in (places | self.places_mm).items():
            leverage = response.leverage(cutter_mm, at_mm)
            levers.append(Lever(plane, leverage, leverage * response.cross_compliance_um_n(cutter_mm, at_mm)))
        return tuple(levers)

    def applied_to(self, settings: BoringSettings) -> BoringSettings:
        if self.bar and settings.bar_length_mm and abs(self.bar.length_mm - settings.bar_length_mm) > 0.5:
            raise ValueError(
                _(
                    "bar_length_mm is {stated:g}, but [spindle] bar is {modelled:g} long.",
                    stated=settings.bar_length_mm,
                    modelled=self.bar.length_mm,
                )
            )
        return replace(
            settings, levers=self.levers(settings.bar_length_mm) if self.bar or settings.bar_length_mm else ()
        )
