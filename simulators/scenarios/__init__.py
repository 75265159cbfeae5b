"""Training scenarios. Each is a TOML file: a lesson, the hidden truth, and changes to the machine's profile."""

import tomllib
from importlib import resources
from typing import Annotated, Literal, TypeAlias, TypeVar

from pydantic import AfterValidator, Field

from drivers.files.toml_files import Name, Section
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined
from simulators.tach import TachKind

Fault: TypeAlias = Literal["dirty-tach", "loose-fixture", "resonance", "three-lobes", "motor-shaft", "worn-bearing"]
Level: TypeAlias = Literal["easy", "harder", "hard", "trap"]
DEFAULT_SCENARIO = "boring-head"

_Number = TypeVar("_Number")
_Range = Annotated[list[_Number], Field(min_length=2, max_length=2), AfterValidator(sorted)]
_Size = Annotated[float, Field(ge=0, le=20)]
_Unbalance = Annotated[float, Field(ge=0, le=10_000)]


class Question(Section):
    """Asked at the end, since to follow the advice shows no judgement."""

    text: Name
    right: Name
    wrong: Annotated[list[Name], Field(min_length=1, max_length=8)]


class Lesson(Section):
    title: Name
    level: Level = "harder"
    brief: str = ""
    jobs: Annotated[list[str], Field(min_length=1)]
    runs: Annotated[int, Field(ge=1)]
    """The measurements that a good operator needs."""
    hints: list[str] = Field(default_factory=list)
    moral: str = ""
    by_hand: bool = False
    """The trainee works the weights out, as in an exam, but may ask for hints."""
    question: Question | None = None


class Truth(Section):
    """Each seed draws its own values from these ranges."""

    front_gmm: _Range[_Unbalance] = Field(default_factory=lambda: [350.0, 550.0])
    rear_gmm: _Range[_Unbalance] = Field(default_factory=lambda: [250.0, 450.0])
    tool_oval_um: _Range[_Size] = Field(default_factory=lambda: [1.4, 1.6])
    """What the tool's side alone would leave in the hole."""
    spread_ratio: _Range[_Size] = Field(default_factory=lambda: [0.3, 0.5])
    """The fixture's spread of compliance over the tool's."""
    skew_deg: _Range[Annotated[float, Field(ge=-180, le=180)]] = Field(default_factory=lambda: [-6.0, 6.0])
    """The angle between their soft directions."""
    pz_ratio: _Range[Annotated[float, Field(ge=0, le=5)]] = Field(default_factory=lambda: [1.7, 2.1])
    """The tangential cutting force over the radial one."""
    force_scatter: Annotated[float, Field(ge=0, le=0.5)] = 0.07
    """The standard deviation of the parts' hardness."""
    seating_deg: Annotated[float, Field(ge=0, le=90)] = 5.0
    uneven_stock: Annotated[float, Field(ge=0, le=0.5)] = 0.13
    """The most that a part is turned on the gauge, and that its stock is off centre as a share of the cut."""
    harmonics: _Size = 1.0
    repeats_um: _Size = 0.6
    """How far off centre the rotor settles in each bearing at a start."""
    neighbour: _Size = 0.0
    rumble: _Size = 0.0
    warming: _Size = 0.0
    """These three are shares of the head's own unbalance."""
    preload_n: Annotated[float, Field(gt=0, le=1e6)] | None = None
    speed_ripple: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    knock_mm_s: _Size = 0.0
    """How hard a pit in one of the front bearing's races rings the housing."""
    tach: TachKind = "optical"
    tach_marks: Annotated[int, Field(ge=1, le=12)] = 1
    mark_deg: Annotated[float, Field(ge=10, le=260)] = 36.0
    fault: Fault | None = None


def scenario_names() -> list[str]:
    files = resources.files(__package__).iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def scenario_text(name: str) -> str:
    if name not in scenario_names():
        remedy = _("Name a .toml file, or choose from {names}.", names=joined(scenario_names()))
        raise SpindlewiseError(_("There is no scenario '{name}'.", name=name), remedy)
    return resources.files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")


def truth_of(name: str) -> Truth:
    return Truth.model_validate(tomllib.loads(scenario_text(name)).get("truth", {}))


def lesson_of(name: str) -> Lesson:
    return Lesson.model_validate(tomllib.loads(scenario_text(name))["lesson"])
