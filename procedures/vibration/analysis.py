"""A recording's speed, orders and faults."""

from collections.abc import Sequence
from dataclasses import dataclass

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, joined
from procedures.vibration import quality
from procedures.vibration.decimation import decimated, decimation_factor, smoothed
from procedures.vibration.hum import Hum, find_hum, without_hum
from procedures.vibration.motion import motion_of
from procedures.vibration.orders import (
    Order,
    order_from,
    order_spectrum,
    standard_errors,
    vectors_by_turn,
    without_drift,
)
from procedures.vibration.pulse_count import PulseCount, miscounted, sub_orders, suspect_pulses
from procedures.vibration.recording import Channel, Edge, Recording
from procedures.vibration.tach import Pulse, read_tach
from procedures.vibration.tachless import turns_without_tach
from procedures.vibration.turns import Turns, resample
from procedures.vibration.wander import Wander, find_wander

DEFAULT_ORDERS = 5
_USABLE_BAND = 0.45
# What a tach with too many pulses a turn makes of a sound machine.
_BY_EXTRA_PULSES = ("weak-signal", "tach-extra-pulses", "tach-missed-pulses", "wandering", "beat")


@dataclass(frozen=True, eq=False)
class ChannelHarmonics:
    name: str
    unit: str | None
    orders: tuple[Order, ...]
    spectrum_orders: Floats
    spectrum: Floats
    hum_removed_hz: tuple[float, ...]
    wander: Wander | None = None
    """Of 1x, as it was measured: its sizes stay in the recording's unit."""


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
    live = _live_channels(recording)
    tach = None if recording.tach is None else read_tach(recording.tach.samples, edge, recording.tach_pulses)
    turns, speed_notices = (tach.turns, tach.notices) if tach else _without_tach(recording, live, rpm, mains_hz)
    rate_hz, measured_rpm = recording.rate_hz, 60 * recording.rate_hz / turns.samples_per_turn
    notices = [*speed_notices, *quality.speed_faults(turns, rate_hz, rpm if tach else None, from_tach=tach is not None)]
    if all(notice.code != "mains-overlap" for notice in notices):
        notices += quality.mains_overlap(measured_rpm, len(turns), mains_hz)
    highest = _highest_order(turns.samples_per_turn, orders, has_tach=tach is not None)
    mark_error_deg = 360 * tach.timing_error / turns.samples_per_turn if tach and tach.edge else None

    step = decimation_factor(len(live[0].samples), rate_hz, float(turns.lengths.min()), highest)
    thin_turns, thin_hz = turns.decimated(step), rate_hz / step
    positions = thin_turns.positions(smooth=step > 1)
    channels, repeats, miscounts = [], [], []
    for channel in recording.channels:
        unusable = quality.why_no_sensor(channel, turns.samples_per_turn)
        thin = channel.samples if step == 1 else smoothed(decimated(channel.samples, step))
        by_angle = resample(thin, positions)
        hums = [] if unusable else find_hum(by_angle, thin_hz, positions, mains_hz)
        if tach and not unusable:
            repeats += sub_orders(by_angle, measured_rpm / 60)
        if tach and not unusable and recording.tach_pulses > 1:
            by_turn = vectors_by_turn(by_angle, thin_turns.samples_per_turn, 1)[:, 0]
            miscounts.append(miscounted(recording.tach_pulses, measured_rpm, by_turn))
        if any(hum.removable for hum in hums):
            by_angle = resample(without_hum(thin, thin_hz, hums), positions)
        by_angle = without_drift(by_angle, positions)
        error_deg = None if unusable else mark_error_deg
        result = _channel(channel, thin_hz, thin_turns, by_angle, hums, highest, error_deg, by_tach=tach is not None)
        channels.append(result)
        if unusable:
            notices.append(unusable)
            continue
        notices += [*quality.sensor_faults(channel, turns), *quality.hum_faults(channel, hums)]
        spectrum = (result.spectrum_orders, result.spectrum)
        notices += quality.order_faults(channel.name, result.orders, spectrum, wanders=result.wander is not None)
        notices += quality.wander_faults(channel, result.wander, measured_rpm)

    count = suspect_pulses(recording.tach_pulses, measured_rpm, rpm, repeats, tach.repair_period) if tach else None
    count = count or next(filter(None, miscounts), None)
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


def _live_channels(recording: Recording) -> list[Channel]:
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


def _channel(
    channel: Channel,
    rate_hz: float,
    turns: Turns,
    by_angle: Floats,
    hums: list[Hum],
    highest: int,
    mark_error_deg: float | None,
    *,
    by_tach: bool,
) -> ChannelHarmonics:
    by_turn = vectors_by_turn(by_angle, turns.samples_per_turn, highest)
    means, errors = by_turn.mean(axis=0), standard_errors(by_turn)
    wander = find_wander(by_turn[:, 0], turns.lengths, by_tach=by_tach)
    if wander is not None:
        means[0] += wander.shift
        errors[0] = max(errors[0], wander.error) if wander.offset is None else wander.error
    for hum in hums:
        nearest = round(hum.frequency_hz * turns.samples_per_turn / rate_hz)
        if 1 <= nearest <= highest:
            # Hum that was fitted costs some certainty. Hum that had to stay is an error of its full size.
            error = errors[nearest - 1]
            errors[nearest - 1] = error / hum.distinct if hum.removable else max(error, abs(hum.phasor))
    orders = tuple(
        order_from(index + 1, complex(mean), errors[index], mark_error_deg) for index, mean in enumerate(means)
    )
    lines, spectrum = order_spectrum(by_angle, turns.samples_per_turn, highest + 0.5)
    removed = tuple(hum.frequency_hz for hum in hums if hum.removable)
    return ChannelHarmonics(channel.name, channel.unit, orders, lines, spectrum, removed, wander)
