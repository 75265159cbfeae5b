"""What a guide may ask for. It yields one of these and is sent the answer."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import NOTHING, Message, _
from procedures.core.quantities import Quantity, amount
from procedures.core.units import quantity_unit
from procedures.guides.steps.report import Outcome, Report
from procedures.machine.force import centrifugal_force_n
from procedures.machine.settings import Machine, Phase
from procedures.machine.weights import ON_PRISMS, Angles, Weights, without
from procedures.roundness.shapes import Marks, Points, ProbeRecording, ProbeSeries, ProbeValue, Trace, TypedHole
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics, TypedVibration

Hole: TypeAlias = Trace | Points | TypedHole | ProbeSeries | ProbeRecording
Vibration: TypeAlias = Recording | Spectrum | TypedVibration | TypedHarmonics
Answer: TypeAlias = dict[str, float] | str | Weights | Vibration | Hole | Marks | ProbeValue


@dataclass(frozen=True, kw_only=True)
class Request:
    id: str
    """Stable between versions, and different for each request of a procedure."""
    stage: Message
    instruction: Message
    reason: Message = NOTHING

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
    """Answered by a number for each field."""

    fields: tuple[Field, ...]

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, dict) and set(answer) == {each.name for each in self.fields})
        if isinstance(answer, dict):
            for each in self.fields:
                each.check(answer[each.name])


@dataclass(frozen=True)
class Option:
    key: str
    label: Message


GO_ON = Option("go-on", _("Go on"))


@dataclass(frozen=True, kw_only=True)
class Show(Request):
    """Answered by the key of an option. The first option is the guide's advice."""

    report: Report = field(default_factory=Report)
    options: tuple[Option, ...] = (GO_ON,)
    hands_on: bool = False
    """The operator is to reach for the spindle."""

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, str) and answer in {option.key for option in self.options})


class OverCapError(SpindlewiseError):
    """A weight would pull more than the machine allows."""


@dataclass(frozen=True, kw_only=True)
class FitWeights(Request):
    """The rotor is to carry `keep` and `add` and nothing else. Answered by `add` as it was really fitted."""

    keep: Weights
    add: Weights
    angles: Angles
    rpm: float = 0.0
    max_force_n: float = 0.0
    found: Weights = ()
    """What is on the rotor now. The runner fills it in: after a step back the guide cannot know."""
    unrecorded: Weights = ()
    """What is on the rotor too, from before this session."""
    holes: tuple[tuple[str, tuple[float, ...]], ...] = ()
    """Of each plane that has them."""
    again: bool = False
    """The record has `add` on the rotor already, but a check run says otherwise."""

    @property
    def take_off(self) -> Weights:
        return without(self.found, self.keep + self.add)

    @property
    def put_back(self) -> Weights:
        return without(self.keep, self.found)

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, tuple) and len(answer) == len(self.add))
        weights = answer if isinstance(answer, tuple) else ()
        for weight in weights:
            if not (weight.mass_g > 0 and weight.radius_mm > 0):
                raise SpindlewiseError("A weight must have a mass and a radius.", "Type what you fitted.")
            # Sliding masses hold each other in balance, so only their sum pulls on the spindle.
            together = [
                each for each in weights if each.kind == weight.kind == "sliding" and each.plane == weight.plane
            ]
            mass_g = abs(sum(each.vector for each in together or [weight]))
            force_n = centrifugal_force_n(mass_g, weight.radius_mm, self.rpm)
            if force_n > self.max_force_n * (1 + 1e-9):
                raise OverCapError(
                    f"{mass_g:g} g pulls {force_n:g} N at {self.rpm:.0f} rpm, "
                    f"over this machine's cap of {self.max_force_n:g} N.",
                    "Do not start the spindle. Fit a lighter weight.",
                )


@dataclass(frozen=True, kw_only=True)
class Measurement(Request):
    rpm: float
    weights: Weights
    """What must be on the rotor for the measurement to mean anything."""


@dataclass(frozen=True, kw_only=True)
class MeasureVibration(Measurement):
    sensors: tuple[str, ...]
    unit: str
    typed_phase: Phase
    with_phase: bool = True
    turned: bool = False
    """The tool holder is turned by 180° in the spindle."""

    def check(self, answer: Answer) -> None:
        typed = isinstance(answer, TypedVibration) and len(answer.amplitudes) == len(self.sensors)
        self._refuse_unless(typed or isinstance(answer, Recording))


@dataclass(frozen=True, kw_only=True)
class MeasureHarmonics(MeasureVibration):
    """Amplitudes alone, so no tach is needed."""

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, Recording | Spectrum | TypedHarmonics))


@dataclass(frozen=True, kw_only=True)
class TraceHole(Measurement):
    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, Hole | Marks))


@dataclass(frozen=True, kw_only=True)
class ReadMark(Measurement):
    """One reading of the probe, with the part or the spindle turned to a mark by hand."""

    angle_deg: float
    earlier_um: tuple[float, ...]
    notices: tuple[Notice, ...] = ()

    def check(self, answer: Answer) -> None:
        self._refuse_unless(isinstance(answer, ProbeValue))


PrismTest: TypeAlias = Literal["low-point", "holding-mass", "starting-mass"]


@dataclass(frozen=True, kw_only=True)
class OnPrisms(Measurement):
    """Answered by one value: the angle that rolls to the bottom, or grams at `angle_deg` when that is level."""

    test: PrismTest
    angle_deg: float
    radius_mm: float

    @property
    def field(self) -> Field:
        if self.test == "low-point":
            return Field("value", _("At the bottom now"), "angle", "deg", None, -360, 360)
        return Field("value", _("Putty, at {radius:g} from the axis", radius=amount(self.radius_mm, "mm")), "mass", "g")

    def check(self, answer: Answer) -> None:
        Ask(id=self.id, stage=NOTHING, instruction=NOTHING, fields=(self.field,)).check(answer)


def needs_standstill(request: Request | None) -> bool:
    if isinstance(request, FitWeights):
        changed = (*request.add, *request.take_off, *request.put_back)
        return any(weight.plane != ON_PRISMS for weight in changed)
    return isinstance(request, Show) and request.hands_on


T = TypeVar("T")
Steps: TypeAlias = Generator[Request, Any, T]

VERDICT_STAGE = _("Verdict")


@dataclass(frozen=True)
class Guide:
    name: str
    version: int
    """Goes up whenever the same answers would lead to other requests or other values."""
    title: Message
    stages: tuple[Message, ...]
    applies_to: Callable[[Machine], bool]
    steps: Callable[[Machine, Weights], Steps[Outcome]]
    """Takes the machine, and the weights that earlier procedures left on it."""
