"""A recording's speed, orders and faults."""

from collections.abc import Sequence
from dataclasses import dataclass

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, joined
from procedures.vibration import quality
from procedures.vibration.channels import ChannelHarmonics, OrderTracker
from procedures.vibration.motion import motion_of
from procedures.vibration.pulse_count import PulseCount, miscounted, sub_orders, suspect_pulses
from procedures.vibration.recording import Channel, Edge, Recording
from procedures.vibration.tach import Pulse, read_tach
from procedures.vibration.tachless import turns_without_tach
from procedures.vibration.turns import Turns

DEFAULT_ORDERS = 5
_USABLE_BAND = 0.45
# What a tach with too many pulses a turn makes of a sound machine.
_BY_EXTRA_PULSES = ("weak-signal", "tach-extra-pulses", "tach-missed-pulses", "wandering", "beat")


@dataclass(frozen=True, eq=False)
class Harmonics:
    rpm: float
    turns: int
    edge: Edge | None
    """The tach edge that phase counts from; None where there is no phase."""
    channels: tuple[ChannelHarmonics, ...]
    notices: tuple[Notice, ...]
    pulse: Pulse | None = None
    pulse_count: PulseCount | None = None
    """Where the tach seems to give more pulses a turn than it was taken to."""


def analyse_vibration(
    recording: Recording,
    *,
    rpm: float | None = None,
    edge: Edge | None = None,
    mains_hz: float | None = None,
    orders: int = DEFAULT_ORDERS,
) -> Harmonics:
    """Measures the speed and each channel's orders, and warns of faults in the signals.

    With a tach, `rpm` is the speed expected. Without one it is the speed near which the true one is sought.
    """
    live = live_channels(recording)
    tach = None if recording.tach is None else read_tach(recording.tach.samples, edge, recording.tach_pulses)
    turns, speed_notices = (tach.turns, tach.notices) if tach else _without_tach(recording, live, rpm, mains_hz)
    rate_hz, measured_rpm = recording.rate_hz, 60 * recording.rate_hz / turns.samples_per_turn
    notices = [*speed_notices, *quality.speed_faults(turns, rate_hz, rpm if tach else None, from_tach=tach is not None)]
    if all(notice.code != "mains-overlap" for notice in notices):
        notices += quality.mains_overlap(measured_rpm, len(turns), mains_hz)
    highest = _highest_order(turns.samples_per_turn, orders, has_tach=tach is not None)
    tracker = OrderTracker(turns, tach, rate_hz, len(live[0].samples), highest)
    channels, repeats, count = [], [], None
    for channel in recording.channels:
        tracked = tracker.track(channel, mains_hz)
        channels.append(tracked.harmonics)
        notices += tracked.notices
        if tach and tracked.by_angle is not None:
            repeats += sub_orders(tracked.by_angle, measured_rpm / 60)
            count = count or miscounted(recording.tach_pulses, measured_rpm, tracked.by_angle)
    if tach:
        count = suspect_pulses(recording.tach_pulses, measured_rpm, rpm, repeats, tach.repair_period) or count
    if count is not None:
        explained = [notice for notice in notices if notice.code not in _BY_EXTRA_PULSES]
        notices = [count.notice, *explained]
    return Harmonics(
        measured_rpm,
        len(turns),
        tach.edge if tach else None,
        tuple(channels),
        (*recording.notices, *notices),
        tach.pulse if tach else None,
        count,
    )


def live_channels(recording: Recording) -> list[Channel]:
    if live := [channel for channel in recording.channels if not quality.is_dead(channel.samples)]:
        return live
    cause = _("Dead sensor: every vibration channel is flat (there is none beside the tach).")
    if recording.channels:
        names = joined(channel.name for channel in recording.channels)
        cause = _("Dead sensor: every vibration channel is flat ({names}).", names=names)
    raise SpindlewiseError(cause, _("Check the sensor, its cable and its power."))


def _without_tach(
    recording: Recording, live: list[Channel], rpm: float | None, mains_hz: float | None
) -> tuple[Turns, Sequence[Notice]]:
    if rpm is None:
        raise SpindlewiseError(
            _("No tach channel was found, and no speed was given."),
            _("Name the tach with --tach, or give the rough speed with --rpm for amplitudes alone."),
        )
    samples_per_turn = 60 * recording.rate_hz / rpm
    _highest_order(samples_per_turn, DEFAULT_ORDERS, has_tach=False)
    sensors = [channel for channel in live if not quality.is_held(channel.samples, samples_per_turn)] or live
    # Beside channels that are known to measure motion, a load or a computed figure has no say in the speed.
    sensors = [channel for channel in sensors if motion_of(channel.unit)] or sensors
    return turns_without_tach([channel.samples for channel in sensors], recording.rate_hz, rpm, mains_hz)


def _highest_order(samples_per_turn: float, wanted: int, *, has_tach: bool) -> int:
    possible = int(_USABLE_BAND * samples_per_turn)
    if possible < 3:
        remedy = _("Sample at least 7 times a turn, and check the sample rate and the speed.")
        if has_tach:
            remedy = _(
                "If the tach gives several pulses a turn, give their number with --pulses (tach_pulses in a job or "
                "profile). If not, sample at least 7 times a turn."
            )
        raise SpindlewiseError(
            _("There are only {samples:.1f} samples a turn, too few for the third order.", samples=samples_per_turn),
            remedy,
        )
    return min(max(wanted, 3), possible)
