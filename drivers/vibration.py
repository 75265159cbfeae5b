"""From sensors, a tach and a digitiser to a recording that can be trusted."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from drivers.analyzers.analyzer import Analyzer
from drivers.connections import Connections
from drivers.digitisers.digitiser import Capture, Digitiser, Input, Span, step_of
from drivers.digitisers.streamer import Streamer
from drivers.driver import Progress
from drivers.sensitivity import Sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext, sentences
from procedures.vibration.breaks import fades, is_idle, pulses_break_off
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.motion import motion_of
from procedures.vibration.pulse_shapes import has_pulses
from procedures.vibration.recording import Channel, Recording, Spectrum

_LASER_POLL_S = 0.2
_WEAK_LASER = 0.25
# An analyzer's filter rounds the pulses off. A sine rests at two levels for 55 % of the time.
_PULSES_REST = 0.7
_TURNS_PER_PIECE, _LIVE_TURNS = 4, 12
_FEWEST_STEPS = 6
_ENOUGH_SAMPLES = 5000
_FINE_COUNT = 0.05
UNCALIBRATED = Notice(
    "uncalibrated",
    _("The input is not calibrated, so no limit or danger level of vibration is checked. Leave its gain alone."),
)


@dataclass(frozen=True)
class Sensor:
    name: str
    input: Input
    sensitivity: Sensitivity | str | None
    """Or the name of the vibrometer that knows it. With none, the samples stay in the digitiser's own unit."""


class Lasers:
    """Watches the vibrometers through a measurement, since their output looks sound whatever has gone wrong."""

    def __init__(self, stack: ExitStack, connections: Connections, sensors: Sequence[Sensor]) -> None:
        names = {sensor.sensitivity for sensor in sensors if isinstance(sensor.sensitivity, str)}
        self._lasers = {name: stack.enter_context(connections.use(name, Vibrometer)) for name in sorted(names)}
        self._ranges = {name: laser.sensitivity() for name, laser in self._lasers.items()}
        self._least = dict.fromkeys(names, 1.0)
        self._poll()

    def watching(self, progress: Progress) -> Progress:
        def watched(share: float) -> None:
            progress(share)
            if time.monotonic() > self._polled_at + _LASER_POLL_S:
                self._poll()

        return watched

    def finish(self) -> list[Notice]:
        self._poll()
        for name, laser in self._lasers.items():
            if laser.sensitivity() != self._ranges[name]:
                raise laser.link.fault(
                    _("Its range changed during the measurement."), _("Leave it alone and try again.")
                )
        return [
            Notice(
                "weak-laser",
                _(
                    "{name}: the laser signal fell to {percent:.0f} %, which adds noise. Focus it.",
                    name=name,
                    percent=100 * share,
                ),
            )
            for name, share in self._least.items()
            if share < _WEAK_LASER
        ]

    def scaled(self, sensor: Sensor, volts: Floats, signal_unit: str = "V") -> tuple[str, Floats]:
        sensitivity = sensor.sensitivity
        if sensitivity is None:
            return signal_unit, volts
        if isinstance(sensitivity, str):
            laser, sensitivity = self._lasers[sensitivity], self._ranges[sensitivity]
            # It has no over-range query.
            if np.abs(volts).max() >= 0.98 * laser.output_limit_v:
                raise laser.link.fault(
                    _("Its output is overloaded."), _("Choose a wider range on it, or in the profile.")
                )
        return sensitivity.unit, volts * sensitivity.per_volt

    def _poll(self) -> None:
        for name, laser in self._lasers.items():
            self._least[name] = min(self._least[name], laser.signal_share())
        self._polled_at = time.monotonic()


@dataclass(frozen=True)
class Wiring:
    """What is plugged into one digitiser for one recording."""

    instrument: str
    sensors: Sequence[Sensor]
    tach: int | None
    pulses: int = 1

    @property
    def inputs(self) -> list[Input]:
        return [sensor.input for sensor in self.sensors] + (
            [] if self.tach is None else [Input(self.tach, pulses=True)]
        )


def record_vibration(
    connections: Connections, wiring: Wiring, span: Span, progress: Progress, *, is_live: bool = False
) -> tuple[Recording, Capture]:
    """The recording, and the capture that it was made from. A live one may be the end of a stream that goes on."""
    with ExitStack() as stack:
        lasers = Lasers(stack, connections, wiring.sensors)
        digitiser = stack.enter_context(connections.use(wiring.instrument, Digitiser))
        capture = (digitiser.latest if is_live else digitiser.capture)(wiring.inputs, span, lasers.watching(progress))
        notices, unit, least = (
            [*lasers.finish(), *capture.notices],
            digitiser.settings.signal_unit,
            digitiser.least_pulse,
        )
        channels = []
        for sensor, volts in zip(wiring.sensors, capture.volts, strict=False):
            channels.append(Channel(sensor.name, *lasers.scaled(sensor, volts, unit)))
            notices += _few_steps(sensor, volts, can_couple="ac" in digitiser.couplings and not digitiser.streams)
            _refuse_pulses(sensor, volts, least)
            if isinstance(digitiser, Streamer) and not is_live and fades(volts):
                raise digitiser.link.fault(
                    _("The signal on channel {channel} came and went.", channel=sensor.input.channel),
                    _("Check the sensor's plug and cable, let the speed settle, and try again."),
                )
    if not all(motion_of(channel.unit) for channel in channels):
        notices.append(UNCALIBRATED)
    if wiring.tach is None:
        return Recording(capture.rate_hz, tuple(channels), None, tuple(notices)), capture
    pulses = capture.volts[-1]
    if digitiser.streams and not has_tach_pulses(pulses, least) and is_idle(pulses, capture.rate_hz):
        # Hum must not pass for a tach at 3000 rpm.
        pulses = np.zeros(len(pulses))
        capture = replace(capture, volts=(*capture.volts[:-1], pulses))
    if wiring.pulses == 1:
        # A pick-up on a gear gives a sine, which only its rate tells from a vibration.
        per_turn = capture.rate_hz * span.turn_s
        _refuse_unless_pulses(
            wiring.tach, pulses[-int(_LIVE_TURNS * per_turn) :] if is_live else pulses, per_turn, least
        )
    if digitiser.streams and not is_live and pulses_break_off(pulses):
        raise digitiser.link.fault(
            _("The tach's pulses came and went."), _("Check the tach's plug, cable and aim, and try again.")
        )
    tach = Channel("tach", unit, pulses)
    return Recording(capture.rate_hz, tuple(channels), tach, tuple(notices), tach_pulses=wiring.pulses), capture


def read_spectrum(connections: Connections, name: str, sensor: Sensor, rpm: float, progress: Progress) -> Spectrum:
    with ExitStack() as stack:
        lasers = Lasers(stack, connections, [sensor])
        analyzer = stack.enter_context(connections.use(name, Analyzer))
        frequency_hz, volts = analyzer.spectrum(sensor.input, 60 / rpm, lasers.watching(progress))
        notices = lasers.finish()
        unit, amplitude = lasers.scaled(sensor, volts)
    return Spectrum(sensor.name, unit, frequency_hz, np.abs(amplitude), tuple(notices))


def _few_steps(sensor: Sensor, volts: Floats, *, can_couple: bool) -> list[Notice]:
    name, scale, step_v = sensor.name, sensor.sensitivity, _step(volts)
    if (
        isinstance(scale, Sensitivity)
        and scale.signal == "counts"
        and abs(scale.per_volt) < _FINE_COUNT
        and 0 < step_v < 0.5
        and np.ptp(volts) < _FEWEST_STEPS
    ):
        message = _(
            "{name} moves by fractions of a count. "
            'If it is printed in {unit}, give "1 counts/{unit}" as its sensitivity.',
            name=name,
            unit=scale.unit,
        )
        return [Notice("coarse-signal", message)]
    if not step_v or np.ptp(volts) > _FEWEST_STEPS * step_v:
        return []
    cause = ngettext(
        "{name} spans only {count} step of the digitiser, so it is measured roughly.",
        "{name} spans only {count} steps of the digitiser, so it is measured roughly.",
        round(np.ptp(volts) / step_v),
        name=name,
    )
    remedy = _("Make the sensor more sensitive.")
    if can_couple:
        remedy = _('Make the sensor more sensitive, or take out its offset with coupling = "ac".')
    return [Notice("coarse-signal", sentences(cause, remedy))]


def _step(volts: Floats) -> float:
    """A signal of only a few steps shows them in a part of its samples, which is far quicker to sort."""
    return step_of(volts[:: 1 + len(volts) // _ENOUGH_SAMPLES]) or step_of(volts)


def has_tach_pulses(volts: Floats, least: float) -> bool:
    return bool(np.ptp(volts) >= least) and has_pulses(volts, _PULSES_REST)


def _refuse_pulses(sensor: Sensor, volts: Floats, least: float) -> None:
    if np.ptp(volts) > _FEWEST_STEPS * _step(volts) and np.ptp(volts) >= least and looks_like_tach(volts):
        raise SpindlewiseError(
            _(
                "Channel {channel}, {name}, jumps between two levels as a tach does.",
                channel=sensor.input.channel,
                name=sensor.name,
            ),
            _(
                "Check that the cables are on the channels that the profile names, "
                "and that the sensor is not overloaded or losing values."
            ),
            bad_input=False,
        )


def _refuse_unless_pulses(channel: int, volts: Floats, samples_per_turn: float, least: float) -> None:
    """Refuses a tach channel that carries a vibration, which would give a steady, wrong phase."""
    # In pieces, since a stream can slip part of the way through.
    pieces = np.array_split(volts, max(1, int(len(volts) / samples_per_turn / _TURNS_PER_PIECE)))
    moving = [piece for piece in pieces if np.ptp(piece) >= max(least, 0.3 * float(np.ptp(volts)))]
    if not all(has_tach_pulses(piece, least) for piece in moving):
        raise SpindlewiseError(
            _("Channel {channel} should carry the tach, and carries something other than pulses.", channel=channel),
            _("Check that the cables are on the channels that the profile names, and that the mark is wide enough."),
            bad_input=False,
        )
