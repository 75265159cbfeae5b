"""What a guide may ask for. It yields one of these and is sent the answer."""

import dataclasses
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

from procedures.core.amplitudes import Measure
from procedures.core.errors import Notice, SpindlewiseError, within
from procedures.core.messages import NOTHING, Message, _
from procedures.core.quantities import Quantity, amount
from procedures.core.units import quantity_unit
from procedures.guides.steps.amendments import Amendment, RunRow
from procedures.guides.steps.report import Outcome, Report, unstored
from procedures.machine.account import Account, Statement
from procedures.machine.danger import check_danger
from procedures.machine.gate import Gate
from procedures.machine.settings import Machine, Phase
from procedures.machine.weights import ON_PRISMS, Angles, Rotation, Weights, in_plane, without
from procedures.roundness.shapes import Hole, Marks, ProbeValue
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics, TypedVibration

Vibration: TypeAlias = Recording | Spectrum | TypedVibration | TypedHarmonics
Answer: TypeAlias = dict[str, float] | str | Weights | Vibration | Hole | Marks | ProbeValue | Amendment
Loads: TypeAlias = tuple[tuple[Weights, float], ...]


@dataclass(frozen=True, kw_only=True)
class Request:
    id: str
    """Stable between versions, and different for each request of a procedure."""
    stage: Message
    instruction: Message
    reason: Message = NOTHING
    runs: tuple[RunRow, ...] = unstored(())
    """The job's runs so far. A step that has any may be answered by an `Amendment`, and then gives way to another."""

    @property
    def needs_standstill(self) -> bool:
        """Whether the operator's hands go near the spindle."""
        return False

    @property
    def loads(self) -> Loads:
        """The weights that this step would have turn, and at what speed. They must pass the gate."""
        return ()

    def check(self, answer: Answer) -> None:
        """Refuse an answer before it is recorded."""
        raise NotImplementedError

    def _refuse_unless(self, fitting: bool) -> None:
        if not fitting:
            raise SpindlewiseError(
                _("That is no answer to step {step}.", step=self.id), _("Answer the step that is shown.")
            )


@dataclass(frozen=True)
class Field:
    name: str
    label: Message
    kind: str | None
    unit: str
    default: float | None = None
    least: float = 0.0
    most: float = 1e9
    optional: bool = False
    measure: Measure | None = None
    """Of the size of a sine, which may then be typed as another: "5.9 rms"."""
    holes_deg: tuple[float, ...] | None = unstored(None)
    """Of a weight's place, which may then be typed as "hole 3"."""
    named: tuple[tuple[str, float], ...] = unstored(())
    """Values that may be typed by their names, as screws are."""

    def quantity(self, value: float) -> Quantity:
        """A value of this field. One with no kind, such as a grade, is the same for every reader."""
        return amount(value, quantity_unit(self.kind, self.unit) if self.kind else None)

    def check(self, value: float) -> None:
        if self.least <= value <= self.most:
            return
        remedy = _("It must be at most {most:g}.", most=self.quantity(self.most))
        if value < self.least:
            remedy = _("It must be at least {least:g}.", least=self.quantity(self.least))
        raise SpindlewiseError(
            _("{label}: {value:g} is out of range.", label=self.label, value=self.quantity(value)), remedy
        )


@dataclass(frozen=True, kw_only=True)
class Ask(Request):
    """Answered by a number for each field, but for optional ones that are left empty."""

    fields: tuple[Field, ...]

    def check(self, answer: Answer) -> None:
        needed = {field.name for field in self.fields if not field.optional}
        self._refuse_unless(isinstance(answer, dict) and needed <= set(answer) <= {field.name for field in self.fields})
        if isinstance(answer, dict):
            for field in self.answered(answer):
                field.check(answer[field.name])

    def answered(self, answer: dict[str, float]) -> list[Field]:
        return [field for field in self.fields if field.name in answer]


@dataclass(frozen=True)
class Option:
    key: str
    label: Message
    statement: Statement | None = unstored(None)
    """What to choose it says of the rotor's weights."""
    advises_weight: bool = unstored(False)
    """Its label names a weight that the guide has worked out."""


GO_ON = Option("go-on", _("Go on"))
STOP = Option("stop", _("Stop here"))
FINISH = Option("finish", _("Finish"))


@dataclass(frozen=True, kw_only=True)
class Show(Request):
    """Answered by the key of an option. The first option is the guide's advice."""

    report: Report = dataclasses.field(default_factory=Report)
    options: tuple[Option, ...] = (GO_ON,)
    hands_on: bool = False
    """The operator is to reach for the spindle."""
    purpose: Literal["question", "result", "advice"] = unstored("question")
    """A result is of a measurement, and advice is worked out from several. An exam gives neither's conclusion."""

    @property
    def needs_standstill(self) -> bool:
        return self.hands_on

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, str) and answer in {option.key for option in self.options})


@dataclass(frozen=True, kw_only=True)
class Amend(Request):
    """How a record keeps a correction in the table of runs. No guide asks it."""

    was: Message
    now: Message


@dataclass(frozen=True, kw_only=True)
class FitWeights(Request):
    """The rotor is to carry `keep` and `add` and nothing else. Answered by `add` as it was really fitted."""

    keep: Weights
    add: Weights
    angles: Angles
    rpm: float = 0.0
    """The highest speed known for these weights, or 0 where they are not to turn."""
    max_force_n: float = 0.0
    found: Weights = ()
    """What is on the rotor now. The runner fills it in: after a step back the guide cannot know."""
    unrecorded: Weights = ()
    """What is on the rotor too, from before this session."""
    unsure: Weights = ()
    """What an unconfirmed step may have left on or off, besides those that this one changes. The runner fills it in."""
    holes: tuple[tuple[str, tuple[float, ...]], ...] = ()
    """Of each plane that has them."""
    again: bool = False
    """The record has `add` on the rotor already, but a check run says otherwise."""
    rotation: Rotation | None = None
    """As the operator sees the spindle turn. The runner fills it in."""
    statement: Statement | None = unstored(None)
    worked_out: bool = unstored(False)
    """`add` is the guide's answer, and not a trial that it sets."""

    @property
    def take_off(self) -> Weights:
        return without(self.found, self.keep + self.add)

    @property
    def put_back(self) -> Weights:
        return without(self.keep, self.found)

    @property
    def touched(self) -> Weights:
        return (*self.add, *self.take_off, *self.put_back)

    @property
    def is_on_prisms(self) -> bool:
        return bool(self.touched) and self.touched == in_plane(self.touched, ON_PRISMS)

    @property
    def needs_standstill(self) -> bool:
        return bool(self.unsure) or (bool(self.touched) and not self.is_on_prisms)

    @property
    def loads(self) -> Loads:
        return self.loads_with(self.add)

    def loads_with(self, fitted: Weights) -> Loads:
        """What would turn, were these fitted in place of those advised."""
        weights = self.keep + fitted
        if in_plane(fitted, ON_PRISMS):
            weights = in_plane(weights, ON_PRISMS)
        return ((weights, self.rpm),) if self.rpm else ()

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, tuple) and len(answer) == len(self.add))
        for weight in answer if isinstance(answer, tuple) else ():
            if not (weight.mass_g > 0 and weight.radius_mm > 0):
                raise SpindlewiseError(_("A weight must have a mass and a radius."), _("Type what you fitted."))


@dataclass(frozen=True, kw_only=True)
class Measurement(Request):
    rpm: float
    weights: Weights
    """What must be on the rotor for the measurement to mean anything."""

    @property
    def loads(self) -> Loads:
        return ((self.weights, self.rpm),)


@dataclass(frozen=True, kw_only=True)
class MeasureVibration(Measurement):
    sensors: tuple[str, ...]
    unit: str
    typed_phase: Phase
    typed_measure: Measure = "peak"
    with_phase: bool = True
    turned: bool = False
    """The tool holder is turned by 180° in the spindle."""
    length: int = 1
    """How many times as long as usual the recording is to be."""
    danger_mm_s: float = unstored(math.inf)
    accepted_mm_s: float = unstored(0.0)
    """A level over that, at which the operator has chosen to go on."""

    def alarms(self, level_mm_s: float) -> list[Notice]:
        return check_danger(level_mm_s, self.danger_mm_s) if level_mm_s > self.accepted_mm_s else []

    def check(self, answer: Answer) -> None:
        typed = isinstance(answer, TypedVibration) and len(answer.amplitudes) == len(self.sensors)
        self._refuse_unless(typed or isinstance(answer, Recording))


@dataclass(frozen=True, kw_only=True)
class MeasureHarmonics(MeasureVibration):
    """Amplitudes alone, so no tach is needed."""

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, Recording | Spectrum | TypedHarmonics))


@dataclass(frozen=True, kw_only=True)
class Listen(Measurement):
    """A recording that is sized in seconds and hertz. Its `rpm` is 0 where it asks for no speed."""

    sensors: tuple[str, ...]
    to: Literal["level", "hits", "coast"] = "level"
    with_force: bool = False

    @property
    def needs_standstill(self) -> bool:
        return self.to == "hits"

    @property
    def loads(self) -> Loads:
        return super().loads if self.rpm else ()

    @property
    def fields(self) -> tuple[Field, ...]:
        """What is typed from a hand-held meter."""
        kinds: tuple[tuple[str, Message, float, Measure], ...] = (
            ("level", _("overall, RMS"), 1e-6, "rms"),
            ("first", _("once a turn, 0-to-peak"), 0, "peak"),
        )
        return tuple(
            Field(f"{key}{index}", within(sensor, label), "velocity", "mm/s", least=least, measure=measure)
            for index, sensor in enumerate(self.sensors if self.to == "level" else ())
            for key, label, least, measure in kinds
        )

    @property
    def as_typed(self) -> Ask:
        return Ask(id=self.id, stage=NOTHING, instruction=NOTHING, fields=self.fields)

    def check(self, answer: Answer) -> None:
        if not isinstance(answer, Recording):
            self._refuse_unless(bool(self.fields))
            self.as_typed.check(answer)


@dataclass(frozen=True, kw_only=True)
class TraceHole(Measurement):
    angles: Angles | None = None
    """The way in which the gauge counts."""
    diameters_in: str = ""
    """The unit in which a bore gauge is read, if the hole is measured with one."""

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, Hole | Marks))


@dataclass(frozen=True, kw_only=True)
class ReadMark(Measurement):
    """One reading of the probe, with the part or the spindle turned to a mark by hand."""

    angle_deg: float
    earlier_um: tuple[float, ...]
    notices: tuple[Notice, ...] = ()

    @property
    def needs_standstill(self) -> bool:
        return True

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, ProbeValue))


PrismTest: TypeAlias = Literal["low-point", "holding-mass", "starting-mass"]
PRISM_TEST_NAMES = {"low-point": _("low point"), "holding-mass": _("holding mass"), "starting-mass": _("starting mass")}


@dataclass(frozen=True, kw_only=True)
class OnPrisms(Measurement):
    """Answered by one value: the angle that rolls to the bottom, or grams at `angle_deg` when that is level."""

    test: PrismTest
    angle_deg: float
    radius_mm: float

    @property
    def loads(self) -> Loads:
        return ((in_plane(self.weights, ON_PRISMS), self.rpm),)

    @property
    def field(self) -> Field:
        if self.test == "low-point":
            return Field("value", _("At the bottom now"), "angle", "deg", None, -360, 360)
        return Field("value", _("Putty, at {radius:g} from the axis", radius=amount(self.radius_mm, "mm")), "mass", "g")

    def check(self, answer: Answer) -> None:
        Ask(id=self.id, stage=NOTHING, instruction=NOTHING, fields=(self.field,)).check(answer)


T = TypeVar("T")
Steps: TypeAlias = Generator[Request, Any, T]

SETUP_STAGE, VERDICT_STAGE = _("Set-up"), _("Verdict")


@dataclass(frozen=True)
class Guide:
    name: str
    version: int
    """Goes up whenever the same answers would lead to other requests or other values."""
    title: Message
    stages: tuple[Message, ...]
    applies_to: Callable[[Machine], bool]
    steps: Callable[[Machine, Account, Gate], Steps[Outcome]]
    """Takes the machine, the account of its weights when the job begins, and the gate."""
