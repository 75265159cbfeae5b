"""The [drive] table, which stands in a profile or alone."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from assistant.machines.rolling_bearings import RollingBearingSection
from assistant.machines.spindle_section import BeltSection, Margin
from drivers.files.toml_files import Name, Positive, Rpm, Section, measured
from procedures.core.messages import _, joined, ngettext
from procedures.machine.settings import Avoided, ForcingSource
from procedures.mechanics.forcing import Shaft, sources_of, torsional_speeds
from procedures.mechanics.torsion import Chain

_Small = Annotated[float, Field(ge=1e-12, le=1e6), measured(None)]
_Count = Annotated[int, Field(ge=1, le=10_000)]


class ShaftSection(Section):
    name: Name
    rpm: (
        Annotated[
            list[Annotated[float, Field(ge=0, le=1e7), measured("speed", "rpm")]], Field(min_length=2, max_length=2)
        ]
        | Rpm
    )
    teeth: Annotated[list[_Count], Field(max_length=20)] = Field(default_factory=list)
    ratio: Positive | None = None
    bearings: Annotated[list[RollingBearingSection], Field(max_length=8)] = Field(default_factory=list)
    belt: BeltSection | None = None

    @property
    def shaft(self) -> Shaft:
        least, most = self.rpm if isinstance(self.rpm, list) else (self.rpm, self.rpm)
        bearings = tuple(bearing.orders for bearing in self.bearings)
        return Shaft(
            self.name, (least, most), tuple(self.teeth), self.ratio, bearings, self.belt.belt if self.belt else None
        )

    @model_validator(mode="after")
    def _rising(self) -> Self:
        least, most = self.shaft.rpm
        if least > most or most == 0:
            raise ValueError(_("rpm is the lowest speed and then the highest."))
        return self


class SweepSection(Section):
    inertia: _Count | None = None
    compliance: _Count | None = None
    values: Annotated[list[_Small], Field(min_length=2, max_length=1000)] | None = None


class DriveSection(Section):
    margin: Margin = 0.2
    inertias_kgm2: Annotated[list[_Small], Field(max_length=200)] = Field(default_factory=list)
    compliances_rad_nm: list[_Small] = Field(default_factory=list)
    natural_hz: Annotated[list[Positive], Field(max_length=200)] = Field(default_factory=list)
    shafts: Annotated[list[ShaftSection], Field(max_length=40)] = Field(default_factory=list)
    spindle: Name | None = None
    sweep: SweepSection | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        masses, links = len(self.inertias_kgm2), len(self.compliances_rad_nm)
        names = [shaft.name for shaft in self.shafts]
        if (masses or links) and (masses < 2 or links != masses - 1):
            raise ValueError(
                ngettext(
                    "A chain has one compliance between each two inertias; here is {count} inertia and {links}.",
                    "A chain has one compliance between each two inertias; here are {count} inertias and {links}.",
                    masses,
                    links=links,
                )
            )
        if masses and self.natural_hz:
            raise ValueError(_("Give a chain or natural_hz, not both."))
        if not (masses or names):
            raise ValueError(_("Give shafts, or inertias_kgm2 with compliances_rad_nm."))
        if len(set(names)) < len(names) or self.spindle not in (None, *names):
            raise ValueError(
                _("Each shaft needs a name of its own, and spindle is one of them: {names}.", names=joined(names))
            )
        if (sweep := self.sweep) and (
            (sweep.inertia is None) == (sweep.compliance is None)
            or (sweep.inertia or 0) > masses
            or (sweep.compliance or 0) > links
        ):
            raise ValueError(
                _(
                    "A sweep names one inertia (of {masses}) or one compliance (of {links}), counted from 1.",
                    masses=masses,
                    links=links,
                )
            )
        return self

    @property
    def chain(self) -> Chain | None:
        return Chain(tuple(self.inertias_kgm2), tuple(self.compliances_rad_nm)) if self.inertias_kgm2 else None

    @property
    def frequencies_hz(self) -> list[float]:
        return self.chain.natural_hz if self.chain else sorted(self.natural_hz)

    @property
    def spindle_shaft(self) -> Shaft | None:
        shafts = [section.shaft for section in self.shafts if self.spindle in (None, section.name)]
        return shafts[-1] if shafts else None

    @property
    def sources(self) -> tuple[ForcingSource, ...]:
        spindle = self.spindle_shaft
        return sources_of([section.shaft for section in self.shafts], spindle) if spindle else ()

    @property
    def avoided(self) -> list[Avoided]:
        """For a job. A sound bearing or belt shakes too little to spoil one."""
        strong = [source for source in self.sources if source.kind in ("shaft", "gear")]
        return torsional_speeds(self.frequencies_hz, strong, self.margin)
