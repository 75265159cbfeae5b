"""What the user says about a file, in flags, in a job or profile, or at the keyboard."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from drivers.files.written_units import WrittenUnit, with_any_factor
from procedures.core.amplitudes import Measure
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _, joined

if TYPE_CHECKING:
    from procedures.vibration.recording import Edge

Role: TypeAlias = Literal[
    "time", "tach", "sensor", "speed", "frequency", "angle", "position", "radius", "diameter", "x", "y", "z", "other"
]
ShapeKind: TypeAlias = Literal["trace", "points"]

_ROLES: dict[str, Role] = {role: role for role in get_args(Role)} | {"deviation": "radius"}
NO_UNIT = WrittenUnit("")


@dataclass(frozen=True)
class Stated:
    columns: Mapping[str, str] = field(default_factory=dict)
    """By a column's name or number: its role, its unit, or both, as in "diameter, 0.001 mm"."""
    tach: str | None = None
    """A column's name or number, a file of pulse times, or "none"."""
    channels: Sequence[str] | None = None
    unit: str | None = None
    """Of this file's readings."""
    usual_unit: str | None = None
    """Of any file that states none, as a job or a profile has it. It never overrules a heading."""
    rate_hz: float | None = None
    measure: Measure | None = None
    kind: ShapeKind | None = None
    edge: "Edge | None" = None
    folder: Path = Path()
    """Where a file of pulse times is looked for, before the working folder."""


@dataclass(frozen=True)
class Statement:
    """About one column."""

    role: Role | None = None
    unit: WrittenUnit | None = None


def parse_statement(text: str) -> Statement:
    word, rest = re.split(r"[\s,;:]+|$", text.strip(), maxsplit=1)
    role = _ROLES.get(word.lower())
    written = rest if role else text.strip()
    if role and not written:
        return Statement(role)
    unit = NO_UNIT if written.lower() == "none" else with_any_factor(written)
    if unit is not NO_UNIT and unit.unit is None:
        raise SpindlewiseError(
            _("'{text}' is neither a role nor a unit that is known.", text=written),
            _("Give one of {roles}, a unit such as 0.001 mm, or both.", roles=joined(get_args(Role))),
        )
    return Statement(role, unit)
