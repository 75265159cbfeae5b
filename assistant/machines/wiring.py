"""The part of a profile that says where measurements come from, and what is plugged in where."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from assistant.machines.boring_section import Cutoff
from drivers.digitisers.digitiser import Coupling, Digitiser, Input
from drivers.driver import Settings
from drivers.files.toml_files import Columns, LengthUnit, Millimetres, Name, Positive, Pulses, Section, measured
from drivers.gauges.gauge import Gauge
from drivers.registry import driver_of, settings_from
from drivers.sensitivity import Sensitivity, parse_sensitivity
from drivers.vibration import Sensor
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.amplitudes import Measure
from procedures.core.messages import Message, _, ngettext
from procedures.machine.settings import Phase
from procedures.machine.weights import Angles
from procedures.roundness.choices import DEFAULT_UPR, Reference
from procedures.roundness.shapes import Probe
from procedures.vibration.motion import motion_of
from procedures.vibration.recording import Edge

MeasurementSource = Literal["keyboard", "file", "simulator", "instrument"]
InstrumentSettings = Annotated[Settings, PlainValidator(settings_from)]
ChannelNumber = Annotated[int, Field(ge=1, le=64)]
WrittenSensitivity = Annotated[Sensitivity, PlainValidator(lambda text: parse_sensitivity(str(text)))]

_KINDS: dict[type, Message] = {
    Digitiser: _("a digitiser or analyzer"),
    Gauge: _("a gauge"),
    Vibrometer: _("a vibrometer"),
}


class _InputSection(Section):
    channel: ChannelNumber
    coupling: Coupling = "dc"
    range_v: Annotated[Positive, measured("raw", "V")] | None = None

    @property
    def input(self) -> Input:
        return Input(self.channel, self.coupling, self.range_v)


class SensorSection(_InputSection):
    sensor: Name
    sensitivity: WrittenSensitivity | None = None
    vibrometer: Name | None = None

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if self.sensitivity is not None and self.vibrometer is not None:
            raise ValueError(_("Give either sensitivity or vibrometer."))
        return self

    def shares_with(self, other: "SensorSection") -> bool:
        """Whether the two need the same channel or the same vibrometer."""
        return self.channel == other.channel or (self.vibrometer is not None and self.vibrometer == other.vibrometer)

    @property
    def signal(self) -> str | None:
        """What it must be given, for its sensitivity to apply."""
        return self.sensitivity.signal if self.sensitivity else self.vibrometer and "V"

    def wired(self, *, is_scaled: bool) -> Sensor:
        return Sensor(self.sensor, self.input, (self.sensitivity or self.vibrometer) if is_scaled else None)


class ProbeSection(_InputSection):
    sensitivity: WrittenSensitivity
    index_channel: ChannelNumber

    @model_validator(mode="after")
    def _is_a_probe(self) -> Self:
        if motion_of(self.sensitivity.unit) != "length" or self.sensitivity.signal != "V":
            raise ValueError(_("A probe's sensitivity is for a length, as in 8 V/mm."))
        if self.coupling != "dc":
            raise ValueError(_('A probe must have coupling = "dc", since any other turns the slow waves of a hole.'))
        return self


class VibrationSection(Section):
    source: MeasurementSource = "keyboard"
    sensors: Annotated[list[Name], Field(min_length=1, max_length=16)] | None = None
    phase: Phase | Literal["none"] = "lag"
    amplitude: Measure = "peak"
    tach: Name | None = None
    tach_edge: Edge | None = None
    tach_pulses: Pulses = 1
    on_shaft: bool | None = None
    rate_hz: Positive | None = None
    columns: Columns = Field(default_factory=dict)
    instrument: Name | None = None
    inputs: Annotated[list[SensorSection], Field(max_length=16)] = Field(default_factory=list)
    tach_channel: ChannelNumber | None = None
    turns: Annotated[int, Field(ge=12, le=300)] = 60

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len({self.source == "instrument", self.instrument is not None, bool(self.inputs)}) > 1:
            raise ValueError(_('source = "instrument", instrument and inputs go together.'))
        if self.inputs and self.sensors:
            raise ValueError(_("inputs name the sensors, so leave sensors out."))
        return self

    @property
    def names(self) -> list[str]:
        return self.sensors or [wired.sensor for wired in self.inputs]

    def is_scaled_by(self, settings: Settings) -> bool:
        """Whether every sensor has a sensitivity for what this digitiser gives."""
        return all(wired.signal == settings.signal_unit for wired in self.inputs)

    @property
    def passes(self) -> tuple[tuple[str, ...], ...]:
        """Groups the sensors that can be read together. Those that share a channel or a laser are read in turn."""
        passes: list[list[SensorSection]] = []
        for sensor in self.inputs:
            free = (group for group in passes if not any(map(sensor.shares_with, group)))
            if (group := next(free, None)) is None:
                passes.append([sensor])
            else:
                group.append(sensor)
        return tuple(tuple(wired.sensor for wired in group) for group in passes) if len(passes) > 1 else ()


class RoundnessSection(Section):
    source: MeasurementSource = "keyboard"
    upr: Cutoff = DEFAULT_UPR
    reference: Reference = "lsc"
    unit: LengthUnit | None = None
    columns: Columns = Field(default_factory=dict)
    bore_radius_mm: Millimetres | None = None
    instrument: Name | None = None
    marks: Annotated[int, Field(ge=12, le=120)] | None = None
    turn_s: Annotated[float, Field(ge=0.05, le=600), measured("time", "s")] | None = None
    probe: ProbeSection | None = None
    reversed: bool = False
    angles: Angles | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.source == "instrument") != (self.instrument is not None):
            raise ValueError(_('source = "instrument" and instrument go together.'))
        if self.instrument is None and (self.turn_s or self.probe or (self.marks and self.source != "keyboard")):
            raise ValueError(_('turn_s and probe need source = "instrument", and marks that or "keyboard".'))
        if self.instrument is not None and (self.marks is None) == (self.turn_s is None):
            raise ValueError(_("Give either marks, to turn by hand, or turn_s, for a table that turns steadily."))
        if self.probe and self.turn_s is None:
            raise ValueError(_("A probe on a digitiser needs turn_s, the rough time of one turn."))
        return self

    @property
    def probing(self) -> Probe:
        return Probe(self.reversed, self.bore_radius_mm and 1000 * self.bore_radius_mm)


def check_wiring(instruments: Mapping[str, Settings], vibration: VibrationSection, roundness: RoundnessSection) -> None:
    """Refuses wiring that names a missing instrument, one of the wrong kind, or a channel that it lacks."""
    ports = [settings.port.lower() for settings in instruments.values()]
    if twice := next(
        (settings.port for settings in instruments.values() if ports.count(settings.port.lower()) > 1), None
    ):
        raise ValueError(_("Two instruments are on the port {port}.", port=twice))

    def driver(name: str, kind: type) -> type:
        if name not in instruments:
            raise ValueError(_("There is no [instruments.{name}] table.", name=name))
        if not issubclass(found := driver_of(instruments[name].model), kind):
            raise ValueError(
                _("{name} is a {title}, and {kind} is needed there.", name=name, title=found.title, kind=_KINDS[kind])
            )
        return found

    if vibration.instrument is not None:
        digitiser: type[Digitiser] = driver(vibration.instrument, Digitiser)
        _check_inputs(digitiser, [sensor.input for sensor in vibration.inputs], vibration.tach_channel)
        _check_scales(digitiser, instruments[vibration.instrument], vibration)
        for sensor in vibration.inputs:
            if sensor.vibrometer is not None:
                driver(sensor.vibrometer, Vibrometer)
    if roundness.instrument is not None and roundness.probe is not None:
        digitiser = driver(roundness.instrument, Digitiser)
        if digitiser.streams:
            raise ValueError(
                _("A probe needs an input of direct volts, which {name} has not.", name=roundness.instrument)
            )
        _check_inputs(digitiser, [roundness.probe.input], roundness.probe.index_channel)
    elif roundness.instrument is not None:
        driver(roundness.instrument, Gauge)


def _check_scales(driver: type[Digitiser], settings: Settings, vibration: VibrationSection) -> None:
    if not settings.takes_a_tach and (vibration.tach_channel or len(vibration.passes or [1]) < len(vibration.inputs)):
        raise ValueError(_("A Digiducer is one sensor with no input for a tach: give no tach_channel, and channel 1."))
    for wired in vibration.inputs if not motion_of(settings.signal_unit) else ():
        if wired.signal is None and not driver.streams:
            raise ValueError(_("Give {sensor} either sensitivity or vibrometer.", sensor=wired.sensor))
        # A sound card's volts may be given later, and it serves uncalibrated meanwhile.
        if wired.signal not in (None, settings.signal_unit) and not (driver.is_sound_input and wired.signal == "V"):
            raise ValueError(
                _(
                    "The sensitivity of {sensor} must be in {unit}, as its input gives them.",
                    sensor=wired.sensor,
                    unit=settings.signal_unit,
                )
            )


def _check_inputs(driver: type[Digitiser], inputs: list[Input], pulse_channel: int | None) -> None:
    channels = [wired.channel for wired in inputs]
    if pulse_channel is not None and pulse_channel in channels:
        raise ValueError(_("Channel {channel} cannot carry both a sensor and the pulses.", channel=pulse_channel))
    if max([*channels, pulse_channel or 1]) > driver.most_channels:
        raise ValueError(
            ngettext(
                "A {title} has {count} channel; two sensors may take turns on one.",
                "A {title} has {count} channels; two sensors may take turns on one.",
                driver.most_channels,
                title=driver.title,
            )
        )
    for wired in inputs:
        if wired.coupling not in driver.couplings:
            raise ValueError(_("A {title} has no {coupling} coupling.", title=driver.title, coupling=wired.coupling))
