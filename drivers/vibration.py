"""From sensors, a tach and a digitiser to a recording that can be trusted."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from drivers.analyzers.analyzer import Analyzer
from drivers.connections import Connections
from drivers.digitisers.digitiser import Digitiser, Input, Span, step_of
from drivers.driver import Progress
from drivers.sensitivity import Sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext, sentences
from procedures.vibration.edges import looks_like_tach
from procedures.vibration.pulse_shapes import has_pulses
from procedures.vibration.recording import Channel, Recording, Spectrum

_LASER_POLL_S = 0.2
_WEAK_LASER = 0.25
LEAST_PULSE_V = 0.3
_STANDSTILL_S = 2.0
_STANDSTILL_TURNS = 100
# An analyzer's filter rounds the pulses off. A sine rests at two levels for 55 % of the time.
_PULSES_REST = 0.7
_TURNS_PER_PIECE = 4
_FEWEST_STEPS = 6


@dataclass(frozen=True)
class Sensor:
    name: str
    input: Input
    sensitivity: Sensitivity | str
    """Or the name of the vibrometer that knows it."""


class _Lasers:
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

    def scaled(self, sensor: Sensor, volts: Floats) -> tuple[str, Floats]:
        sensitivity = sensor.sensitivity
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


def record_vibration(
    connections: Connections,
    name: str,
    sensors: Sequence[Sensor],
    tach: int | None,
    span: Span,
    progress: Progress,
    pulses: int = 1,
) -> Recording:
    inputs = [sensor.input for sensor in sensors] + ([] if tach is None else [Input(tach, pulses=True)])
    with ExitStack() as stack:
        lasers = _Lasers(stack, connections, sensors)
        digitiser = stack.enter_context(connections.use(name, Digitiser))
        capture = digitiser.capture(inputs, span, lasers.watching(progress))
        notices = lasers.finish()
        channels = []
        for sensor, volts in zip(sensors, capture.volts, strict=False):
            channels.append(Channel(sensor.name, *lasers.scaled(sensor, volts)))
            notices += _few_steps(sensor.name, volts)
            _refuse_pulses(sensor, volts)
    if tach is None:
        return Recording(capture.rate_hz, tuple(channels), None, tuple(notices))
    if pulses == 1:
        # A pick-up on a gear gives a sine, which only its rate tells from a vibration.
        _refuse_unless_pulses(tach, capture.volts[-1], capture.rate_hz * span.turn_s)
    tach_channel = Channel("tach", "V", capture.volts[-1])
    return Recording(capture.rate_hz, tuple(channels), tach_channel, tuple(notices), tach_pulses=pulses)


def tach_moves(connections: Connections, name: str, channel: int, most_rpm: float, progress: Progress) -> bool:
    """Whether the tach gives pulses. It listens for two seconds, so a spindle under 30 rpm may be missed."""
    tach, turn_s = Input(channel, pulses=True), max(60 / most_rpm, _STANDSTILL_S / _STANDSTILL_TURNS)
    with connections.use(name, Digitiser) as digitiser:
        heard_s = 0.0
        while heard_s < 0.9 * _STANDSTILL_S:
            # On the range that its pulses filled, since a line at rest gives nothing to find a range by.
            capture = digitiser.acquire({tach: digitiser.range_for(tach)}, Span(turn_s, _STANDSTILL_TURNS), progress)
            if np.ptp(capture.volts[0]) >= LEAST_PULSE_V:
                return True
            heard_s += len(capture.volts[0]) / capture.rate_hz
    return False


def read_spectrum(connections: Connections, name: str, sensor: Sensor, rpm: float, progress: Progress) -> Spectrum:
    with ExitStack() as stack:
        lasers = _Lasers(stack, connections, [sensor])
        analyzer = stack.enter_context(connections.use(name, Analyzer))
        frequency_hz, volts = analyzer.spectrum(sensor.input, 60 / rpm, lasers.watching(progress))
        notices = lasers.finish()
        unit, amplitude = lasers.scaled(sensor, volts)
    return Spectrum(sensor.name, unit, frequency_hz, np.abs(amplitude), tuple(notices))


def _few_steps(name: str, volts: Floats) -> list[Notice]:
    step_v = step_of(volts)
    if not step_v or np.ptp(volts) > _FEWEST_STEPS * step_v:
        return []
    cause = ngettext(
        "{name} spans only {count} step of the digitiser, so it is measured roughly.",
        "{name} spans only {count} steps of the digitiser, so it is measured roughly.",
        round(np.ptp(volts) / step_v),
        name=name,
    )
    remedy = _('Make the sensor more sensitive, or take out its offset with coupling = "ac".')
    return [Notice("coarse-signal", sentences(cause, remedy))]


def _has_pulses(volts: Floats) -> bool:
    return bool(np.ptp(volts) >= LEAST_PULSE_V) and has_pulses(volts, _PULSES_REST)


def _refuse_pulses(sensor: Sensor, volts: Floats) -> None:
    if np.ptp(volts) > _FEWEST_STEPS * step_of(volts) and np.ptp(volts) >= LEAST_PULSE_V and looks_like_tach(volts):
        raise SpindlewiseError(
            _(
                "Channel {channel}, {name}, jumps between two levels as a tach does.",
                channel=sensor.input.channel,
                name=sensor.name,
            ),
            _(
                "Check that the cables are on the channels that the profile names, "
                "and that the sensor is not overloaded."
            ),
            bad_input=False,
        )


def _refuse_unless_pulses(channel: int, volts: Floats, samples_per_turn: float) -> None:
    """Refuses a tach channel that carries a vibration, which would give a steady, wrong phase."""
    # In pieces, since a stream can slip part of the way through.
    pieces = np.array_split(volts, max(1, int(len(volts) / samples_per_turn / _TURNS_PER_PIECE)))
    moving = [piece for piece in pieces if np.ptp(piece) >= max(LEAST_PULSE_V, 0.3 * float(np.ptp(volts)))]
    if not all(_has_pulses(piece) for piece in moving):
        raise SpindlewiseError(
            _("Channel {channel} should carry the tach, and carries something other than pulses.", channel=channel),
            _("Check that the cables are on the channels that the profile names, and try again."),
            bad_input=False,
        )
