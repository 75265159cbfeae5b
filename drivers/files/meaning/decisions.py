"""What was decided about each column of a table, and why."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from drivers.files.meaning.stated import Role, Stated
from drivers.files.table import Column, Table
from drivers.files.written_units import WrittenUnit
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import NOTHING, Message, _

Basis: TypeAlias = Literal["stated", "heading", "values", "guess"]
"""What a decision rests on. Each beats those after it."""
TableKind: TypeAlias = Literal["time", "spectrum", "trace", "points", "other"]

YOU_SAID = _("you said so")
ITS_HEADING = _("its heading says so")


@dataclass(frozen=True, eq=False)
class Decision:
    column: Column
    role: Role
    basis: Basis
    reason: Message
    unit: WrittenUnit | None = None
    unit_basis: Basis | None = None
    unit_reason: Message = NOTHING
    notices: tuple[Notice, ...] = ()
    """What a result must say if it rests on this column."""
    problem: SpindlewiseError | None = None
    """Why the column cannot be used until the user says more."""

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def unit_name(self) -> str | None:
        """One that is not ours goes by its text."""
        return (self.unit.unit or self.unit.text) if self.unit else None

    @property
    def scale(self) -> float:
        return self.unit.factor if self.unit and self.unit.form == "linear" else 1.0

    @cached_property
    def values(self) -> Floats:
        """In `unit_name`."""
        return self.column.values if self.scale == 1 else self.column.values * self.scale

    def in_unit(self, unit: WrittenUnit | None, basis: Basis, reason: Message) -> "Decision":
        return replace(self, unit=unit, unit_basis=basis, unit_reason=reason)

    def warned(self, code: str, message: Message) -> "Decision":
        return replace(self, notices=(*self.notices, Notice(code, message)))

    def refused(self, cause: Message, remedy: Message) -> "Decision":
        return replace(self, problem=self.problem or SpindlewiseError(cause, remedy))


@dataclass(frozen=True, eq=False)
class Meaning:
    kind: TableKind
    table: Table
    stated: Stated
    decisions: tuple[Decision, ...]
    """One for each column, in their order."""
    notices: tuple[Notice, ...] = ()
    problem: SpindlewiseError | None = None
    """Why the table cannot be used until the user says more. It is kept, so that the decisions can still be shown."""
    listed: tuple[Column, ...] = ()
    """Those that the user spoke of, in that order."""

    @property
    def sensors(self) -> list[Decision]:
        """In the order in which the channels were listed, since a job's readings go by it."""
        order = self.listed if self.stated.channels else self.table.columns
        return sorted(self.having("sensor"), key=lambda sensor: order.index(sensor.column))

    def having(self, *roles: Role) -> list[Decision]:
        return [decision for decision in self.decisions if decision.role in roles]

    def relied_on(self, *used: Decision) -> tuple[Notice, ...]:
        """The warnings for a result from these columns. Raises if one of them cannot be used."""
        for problem in (self.problem, *(decision.problem for decision in used)):
            if problem is not None:
                raise problem
        own = (notice for decision in used for notice in decision.notices)
        return tuple(dict.fromkeys((*self.table.notices, *self.notices, *own)))


def how_to_say(name: str, statement: str) -> Message:
    """The remedy for any column that is unclear, or may have been taken wrongly."""
    return _(
        'Mend its heading, or give --column "{name}={statement}" (in a job, the key columns).',
        name=name,
        statement=statement,
    )
