"""The [balancing], [prisms] and [catalogue] tables of a profile. A `balance` job has the same keys for a plane."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from drivers.files.toml_files import (
    Amplitude,
    Grams,
    Kilograms,
    Millimetres,
    Name,
    Positive,
    Rpm,
    Section,
    measured,
    unit_of,
)
from procedures.balancing.correction import Method
from procedures.balancing.prisms import LEAST_MARKS
from procedures.balancing.tolerance import APPLICATIONS, Holder
from procedures.balancing.wheels import SPINDLE_SIZES_MM, USUAL_DENSITY_G_CM3, Wheel
from procedures.core.messages import _, joined
from procedures.core.units import parse_value
from procedures.machine.settings import BalancingSettings, Drill, Plane, PrismSettings, WheelFacts
from procedures.machine.weights import ON_PRISMS
from procedures.vibration.motion import MOTIONS, motion_of

if TYPE_CHECKING:
    from assistant.machines.wiring import VibrationSection


def _holes(holes: Any) -> tuple[float, ...]:
    if type(holes) is int and 3 <= holes <= 360:
        return tuple(360 * index / holes for index in range(holes))
    if isinstance(holes, list) and all(type(angle) in (int, float) and abs(angle) <= 360 for angle in holes):
        angles = sorted({float(angle % 360) for angle in holes})
        if 3 <= len(angles) <= 360 and all(b - a < 180 for a, b in pairwise([*angles, angles[0] + 360])):
            return tuple(angles)
    raise ValueError(_("It must be a count of 3 or more, or a list of angles with no gap of 180° or more."))


def _diameter(key: str) -> str:
    parse_value(key)
    return key


def _application(name: str) -> str:
    if name not in APPLICATIONS:
        raise ValueError(_("It must be one of {names}.", names=joined(APPLICATIONS)))
    return name


Place = Annotated[float, Field(ge=-1e6, le=1e6), measured("length", "mm")]
_Weights = Annotated[dict[Name, Grams], Field(max_length=100)]


class CatalogueSize(Section):
    weights_g: _Weights = Field(default_factory=dict)
    sliding_g: Grams | None = None


Catalogue = dict[Annotated[str, AfterValidator(_diameter)], CatalogueSize]


class DrillSection(Section):
    diameter_mm: Millimetres
    most_depth_mm: Millimetres
    density_g_cm3: Annotated[Positive, Field(le=25)] = 7.85
    point_deg: Annotated[float, Field(ge=60, le=179.9)] = 118.0
    radial: bool = False
    trial: bool = False


class FixingSection(CatalogueSize):
    """How a plane takes its correction."""

    holes: Annotated[tuple[float, ...], PlainValidator(_holes)] = ()
    spindle_mm: Millimetres | None = None
    sliding: Literal[2, 3] | None = None
    drill: DrillSection | None = None
    max_mass_g: Grams | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(map(bool, (self.sliding, self.drill, self.holes or self.weights_g))) > 1:
            raise ValueError(_("Give only one of sliding, drill, and holes with weights_g."))
        if self.sliding_g and not self.sliding:
            raise ValueError(_("sliding_g needs sliding, the count of masses."))
        return self

    def plane(self, name: str, radius_mm: float, at_mm: float | None, catalogue: Catalogue, scale_g: float) -> Plane:
        stock: CatalogueSize = self
        if self.spindle_mm is not None:
            sizes = dict.fromkeys(map(float, SPINDLE_SIZES_MM), CatalogueSize())
            sizes |= {parse_value(key): size for key, size in catalogue.items()}
            size_mm = min((known_mm for known_mm in sizes if known_mm >= self.spindle_mm), default=self.spindle_mm)
            stock = sizes.get(size_mm, CatalogueSize())
            if not (stock.sliding_g if self.sliding else stock.weights_g):
                key = "sliding_g" if self.sliding else "weights_g"
                raise ValueError(_("Enter your own {key} in [catalogue] for size {size:g}.", key=key, size=size_mm))
        if self.sliding and not stock.sliding_g:
            raise ValueError(
                _("Plane {name} needs sliding_g, the mass of one, or spindle_mm to look it up.", name=name)
            )
        return Plane(
            name,
            radius_mm,
            self.holes,
            () if self.sliding or self.drill else tuple(stock.weights_g.items()),
            self.sliding or 0,
            (stock.sliding_g or 0.0) if self.sliding else 0.0,
            Drill(**self.drill.model_dump()) if self.drill else None,
            self.max_mass_g,
            at_mm,
            scale_g,
        )


class PlaneSection(FixingSection):
    name: Name
    radius_mm: Millimetres
    at_mm: Place | None = None


class _Graded(Section):
    rpm: Rpm
    rotor_mass_kg: Kilograms
    grade: Positive | None = None
    application: Annotated[str, AfterValidator(_application)] | None = None
    length_mm: Millimetres | None = None
    diameter_mm: Millimetres | None = None

    @model_validator(mode="after")
    def _one_grade(self) -> Self:
        if self.grade and self.application:
            raise ValueError(_("Give grade or application, not both."))
        if (self.length_mm is None) != (self.diameter_mm is None):
            raise ValueError(_("length_mm and diameter_mm go together."))
        return self

    @property
    def graded(self) -> dict[str, Any]:
        grade = self.grade or APPLICATIONS[self.application or "machining-centre"].grade
        return self.model_dump(include={"rpm", "rotor_mass_kg", "length_mm", "diameter_mm"}) | {"grade": grade}


class WheelSection(Section):
    size: str
    unbalanced_mass_g: Grams | None = None
    wheel_class: int | None = None
    accuracy: Literal["AA", "A", "B"] = "B"
    density_g_cm3: Positive = USUAL_DENSITY_G_CM3

    @property
    def facts(self) -> WheelFacts:
        wheel = Wheel.parse(self.size)
        delivered_gmm = wheel.delivered_gmm(self.unbalanced_mass_g, self.wheel_class)
        if delivered_gmm is None:
            raise ValueError(_("A wheel needs unbalanced_mass_g or wheel_class."))
        return WheelFacts(wheel.mass_kg(self.density_g_cm3), delivered_gmm, self.accuracy)


class BalancingSection(_Graded):
    limit: Amplitude | None = None
    unit: Annotated[str, unit_of(*MOTIONS, "raw")]
    planes: Annotated[list[PlaneSection], Field(min_length=1, max_length=12)]
    other_speeds_rpm: Annotated[list[Rpm], Field(max_length=8)] = Field(default_factory=list)
    slow_roll_rpm: Rpm | None = None
    critical_rpm: Rpm | None = None
    method: Method = "least-squares"
    importance: dict[Name, Positive] = Field(default_factory=dict)
    centre_mm: Place | None = None
    holder: Holder | None = None
    wheel: WheelSection | None = None

    def settings(
        self, vibration: "VibrationSection", mains_hz: float | None, catalogue: Catalogue, scale_g: float
    ) -> BalancingSettings:
        sensors = tuple(vibration.names or [plane.name for plane in self.planes])
        if other := set(self.importance) - set(sensors):
            raise ValueError(
                _("importance names '{name}', and the sensors are {sensors}.", name=min(other), sensors=joined(sensors))
            )
        if any(plane.name == ON_PRISMS for plane in self.planes):
            raise ValueError(_("The name '{name}' is kept for what lies on the prisms.", name=ON_PRISMS))
        if self.slow_roll_rpm and self.slow_roll_rpm >= self.rpm / 2:
            raise ValueError(_("slow_roll_rpm must be far under rpm, so that no unbalance shows at it."))
        may_be_on_shaft = motion_of(self.unit) == "length" or any(wired.vibrometer for wired in vibration.inputs)
        return BalancingSettings(
            **self.graded,
            **self.model_dump(
                include={"limit", "unit", "slow_roll_rpm", "critical_rpm", "method", "centre_mm", "holder"}
            ),
            planes=tuple(
                plane.plane(plane.name, plane.radius_mm, plane.at_mm, catalogue, scale_g) for plane in self.planes
            ),
            sensors=sensors,
            typed_phase="lag" if vibration.phase == "none" else vibration.phase,
            has_phase=vibration.phase != "none" and not (vibration.inputs and vibration.tach_channel is None),
            typed_measure=vibration.amplitude,
            tach_edge=vibration.tach_edge,
            mains_hz=mains_hz,
            passes=vibration.passes,
            other_speeds_rpm=tuple(self.other_speeds_rpm),
            importance=tuple(self.importance.get(sensor, 1.0) for sensor in sensors),
            on_shaft=may_be_on_shaft if vibration.on_shaft is None else vibration.on_shaft,
            wheel=self.wheel.facts if self.wheel else None,
        )


class PrismsSection(_Graded, FixingSection):
    kind: Literal["arbor", "wheel", "end-mill"] = "arbor"
    radius_mm: Millimetres
    marks: Annotated[int, Field(ge=LEAST_MARKS, le=24)] = 8
    friction_mm: Millimetres | None = None

    def settings(self, catalogue: Catalogue, scale_g: float) -> PrismSettings:
        plane = self.plane(ON_PRISMS, self.radius_mm, None, catalogue, scale_g)
        return PrismSettings(**self.graded, kind=self.kind, plane=plane, marks=self.marks, friction_mm=self.friction_mm)
