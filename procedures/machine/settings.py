"""What the guides know about the machine. A record stores it, so a replay needs no profile."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from procedures.core.amplitudes import Measure
from procedures.core.messages import Message
from procedures.machine.weights import Angles, Rotation, Weights
from procedures.roundness.choices import Reference
from procedures.vibration.bearing_orders import BearingOrders
from procedures.vibration.recording import Edge

Phase: TypeAlias = Literal["lag", "lead"]
WeightPlane: TypeAlias = Literal["cutter", "flange", "pulley"]
SourceKind: TypeAlias = Literal["shaft", "gear", "belt", "bearing"]

USUAL_SCATTER, USUAL_SEATING_DEG = 0.12, 5.0
USUAL_SCALE_G = 0.01
USUAL_DANGER_MM_S = 18.0
"""As RMS."""
NEAR_CRITICAL = 0.15
"""A speed within this share of the critical one is avoided."""
NEAR_RESONANCE = 0.2
"""A speed within this share of a measured resonance is avoided."""
USUAL_BAND_HZ = (10.0, 1000.0)
USUAL_CLAMPING = 0.15
"""Of a spindle in its front bearing."""


@dataclass(frozen=True)
class ForcingSource:
    """A shaft, a gear, a belt or a part of a bearing, whose frequency goes with the spindle's speed."""

    name: Message
    label: str
    at_rest_hz: float
    hz_per_rpm: float
    tolerance: float
    kind: SourceKind = "shaft"

    def hz(self, rpm: float) -> float:
        return self.at_rest_hz + self.hz_per_rpm * rpm


@dataclass(frozen=True)
class Avoided:
    from_rpm: float
    to_rpm: float
    cause: Message

    def holds(self, rpm: float) -> bool:
        return self.from_rpm <= rpm <= self.to_rpm


@dataclass(frozen=True)
class Lever:
    """By the spindle's model: the force in this plane for 1 N at the cutter, and how far the cutter then gives way."""

    plane: WeightPlane
    leverage: float
    compliance_um_n: float


@dataclass(frozen=True, kw_only=True)
class Drill:
    diameter_mm: float
    most_depth_mm: float
    density_g_cm3: float = 7.85
    point_deg: float = 118.0
    radial: bool = False
    """Into the rim towards the axis. Otherwise into the face."""
    trial: bool = False
    """The trial is a hole too, in a job with a phase."""


@dataclass(frozen=True)
class Plane:
    name: str
    radius_mm: float
    holes_deg: tuple[float, ...] = ()
    """Where weights can go. With none, anywhere."""
    catalogue: tuple[tuple[str, float], ...] = ()
    """The names and grams of the weights that there are. With none, any mass."""
    sliding: int = 0
    sliding_g: float = 0.0
    drill: Drill | None = None
    max_mass_g: float | None = None
    at_mm: float | None = None
    """Along the axis."""
    scale_g: float = USUAL_SCALE_G
    """The step in which its weights can be weighed."""


@dataclass(frozen=True)
class WheelFacts:
    mass_kg: float
    delivered_gmm: float
    accuracy: str


@dataclass(frozen=True, kw_only=True)
class BalancingSettings:
    rpm: float
    limit: float | None
    unit: str
    planes: tuple[Plane, ...]
    sensors: tuple[str, ...]
    rotor_mass_kg: float
    grade: float
    typed_phase: Phase
    tach_edge: Edge | None
    mains_hz: float | None
    passes: tuple[tuple[str, ...], ...] = ()
    """The sensors that are read together, where one has to be moved from place to place. Empty: all at once."""
    has_phase: bool = True
    typed_measure: Measure = "peak"
    other_speeds_rpm: tuple[float, ...] = ()
    slow_roll_rpm: float | None = None
    method: Literal["least-squares", "min-max"] = "least-squares"
    importance: tuple[float, ...] = ()
    """A factor for each sensor."""
    centre_mm: float | None = None
    length_mm: float | None = None
    diameter_mm: float | None = None
    holder: Literal["hsk", "steep-taper"] | None = None
    wheel: WheelFacts | None = None
    sources: tuple[ForcingSource, ...] = ()
    critical_rpm: float | None = None
    on_shaft: bool = False
    """The sensors may look at the shaft, and so read its run-out."""
    longest: int = 1
    """How many times as long as usual a recording can be made."""
    has_unchecked_limit: bool = False
    """The profile sets a limit of vibration, which an uncalibrated input cannot judge."""

    @property
    def speeds_rpm(self) -> tuple[float, ...]:
        return (self.rpm, *self.other_speeds_rpm)


@dataclass(frozen=True, kw_only=True)
class PrismSettings:
    kind: Literal["arbor", "wheel", "end-mill"]
    rpm: float
    rotor_mass_kg: float
    grade: float
    plane: Plane
    marks: int
    friction_mm: float | None
    length_mm: float | None
    diameter_mm: float | None


@dataclass(frozen=True, kw_only=True)
class Cut:
    """Py = coefficient·depth^x·feed^y·speed^n, in N, mm, mm a turn and m/min. The coefficients are the user's own."""

    depth_mm: float
    feed_mm: float
    diameter_mm: float
    coefficient: float
    x: float
    y: float
    n: float

    def py_n(self, rpm: float) -> float:
        speed_m_min = math.pi * self.diameter_mm * rpm / 1000
        return float(self.coefficient * self.depth_mm**self.x * self.feed_mm**self.y * speed_m_min**self.n)


@dataclass(frozen=True, kw_only=True)
class BoringSettings:
    rpm: float
    py_n: float
    limit_um: float
    weight_radius_mm: float
    weight_plane: WeightPlane
    bar_length_mm: float
    upr: float | None
    reference: Reference
    other_places: tuple[tuple[WeightPlane, float], ...] = ()
    """Each with its radius."""
    gauge_angles: Angles | None = None
    """None: as the weights are counted."""
    cut: Cut | None = None
    head: str | None = None
    k_r: float | None = None
    unbalance_gmm: float | None = None
    compliance_um_n: float | None = None
    sensor: str = "front"
    mains_hz: float | None = None
    levers: tuple[Lever, ...] = ()
    sources: tuple[ForcingSource, ...] = ()
    pz_n: float | None = None
    """The tangential cutting force, where it is known."""
    scatter: float = USUAL_SCATTER
    seating_deg: float = USUAL_SEATING_DEG
    """Standard deviations from part to part: of the cutting force as a share, and of its turn on the gauge."""
    ra_limit_um: float | None = None
    hole_source: str = "keyboard"
    """Where holes are usually measured: "keyboard", "file", "instrument" or "simulator"."""
    scale_g: float = USUAL_SCALE_G

    @property
    def size_compliance_um_n(self) -> float | None:
        """One that was measured comes before the model's."""
        own = (lever.compliance_um_n for lever in self.levers if lever.plane == self.weight_plane)
        return self.compliance_um_n or next(own, None)


@dataclass(frozen=True)
class StoredInfluence:
    """Coefficients per gram, reading by reading.

    With no `real`, it says that those for its job are to be forgotten; with no `setup` either, that all are.
    """

    setup: str
    speeds_rpm: tuple[float, ...]
    real: tuple[float, ...]
    imaginary: tuple[float, ...]
    errors: tuple[float, ...]
    date: str = ""
    age_days: int = 0


@dataclass(frozen=True)
class Resonance:
    """One that was measured."""

    hz: float
    how: Literal["bump", "coast-down"]
    damping: float | None = None
    date: str = ""


@dataclass(frozen=True, kw_only=True)
class MeterSettings:
    """For the meter, the bump test and the coast-down."""

    rpm: float = 0.0
    """The working speed."""
    sensors: tuple[str, ...] = ()
    passes: tuple[tuple[str, ...], ...] = ()
    band_hz: tuple[float, float] = USUAL_BAND_HZ
    sensor_hz: tuple[float, float] = (0.0, 1e9)
    """Between which the sensor reads truly."""
    zones_mm_s: tuple[float, ...] = ()
    bearings: tuple[BearingOrders, ...] = ()
    sources: tuple[ForcingSource, ...] = ()
    model_hz: tuple[float, ...] = ()
    mains_hz: float | None = None
    tach_edge: Edge | None = None
    source: str = "file"
    can_coast: bool = False
    has_hammer: bool = False

    @property
    def first_pass(self) -> tuple[str, ...]:
        """The sensors that are read before any has to be moved."""
        return self.passes[0] if self.passes else self.sensors


@dataclass(frozen=True, kw_only=True)
class Memory:
    """From earlier sessions."""

    fc_weights: Weights | None = None
    """Only records and memories of the first format have these two. An `Account` holds them now."""
    fc_date: str = ""
    influences: tuple[StoredInfluence, ...] = ()
    resonances: tuple[Resonance, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Machine:
    max_rpm: float
    max_force_n: float
    angles: Angles
    balancing: BalancingSettings | None
    boring: BoringSettings | None
    memory: Memory = Memory()
    prisms: PrismSettings | None = None
    least_rpm: float = 0.0
    avoided: tuple[Avoided, ...] = ()
    danger_mm_s: float = USUAL_DANGER_MM_S
    meter: MeterSettings | None = None
    rotation: Rotation | None = None
    """As it is seen from where the weights are fitted."""
