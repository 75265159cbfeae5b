"""The [meter] table: the band and the zones of the level, the bearings, and a force hammer."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from assistant.machines.rolling_bearings import RollingBearingSection
from assistant.machines.wiring import ChannelNumber
from drivers.digitisers.digitiser import Coupling, Input
from drivers.files.toml_files import Section, Velocity, measured
from drivers.sensitivity import Sensitivity, parse_hammer_sensitivity
from procedures.core.messages import _
from procedures.machine.settings import USUAL_BAND_HZ

_Hertz = Annotated[float, Field(ge=0.1, le=200_000), measured("speed", "Hz")]


def _rising(values: list[float]) -> list[float]:
    if values != sorted(set(values)):
        raise ValueError(_("Each must be higher than the one before."))
    return values


_Band = Annotated[list[_Hertz], Field(min_length=2, max_length=2), AfterValidator(_rising)]


class HammerSection(Section):
    channel: ChannelNumber
    coupling: Coupling = "dc"
    sensitivity: Annotated[Sensitivity, PlainValidator(lambda text: parse_hammer_sensitivity(str(text)))] | None = None

    @property
    def input(self) -> Input:
        return Input(self.channel, self.coupling)


class MeterSection(Section):
    band_hz: _Band = Field(default_factory=lambda: list(USUAL_BAND_HZ))
    sensor_hz: _Band | None = None
    zones_mm_s: Annotated[list[Velocity], Field(min_length=3, max_length=3), AfterValidator(_rising)] | None = None
    bearings: Annotated[list[RollingBearingSection], Field(max_length=8)] = Field(default_factory=list)
    hammer: HammerSection | None = None
    coast_s: Annotated[float, Field(ge=2, le=600), measured("time", "s")] | None = None

    @model_validator(mode="after")
    def _sensor_reads_in_the_band(self) -> Self:
        if self.sensor_hz and not max(self.sensor_hz[0], self.band_hz[0]) < min(self.sensor_hz[1], self.band_hz[1]):
            raise ValueError(_("sensor_hz and band_hz have no frequency in common."))
        return self
