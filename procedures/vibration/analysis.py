"""A recording's speed, orders and faults."""

from dataclasses import dataclass

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, joined
from procedures.vibration import quality
from procedures.vibration.decimation import decimated, decimation_factor, smoothed
from procedures.vibration.hum import Hum, find_hum, without_hum
from procedures.vibration.orders import (
    Order,
    order_from,
    order_spectrum,
    standard_errors,
    vectors_by_turn,
    without_drift,
)
from procedures.vibration.recording import Channel, Edge, Recording
from procedures.vibration.tach import read_tach
from procedures.vibration.tachless import turns_without_tach
from procedures.vibration.turns import Turns, resample

DEFAULT_ORDERS = 5
_USABLE_BAND = 0.45


@dataclass(frozen=True, eq=False)
class ChannelHarmonics:
    name: str
    unit: str | None
    orders: tuple[Order, ...]
    spectrum_orders: Floats
    spectrum: Floats
    hum_removed_hz: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Harmonics:
    rpm: float
    turns: int
    edge: Edge | None
    """The tach edge that phase counts from; None with no tach."""
    channels: tuple[ChannelHarmonics, ...]
    notices: tuple[Notice, ...]


def analyse_vibration(
    recording: Recording,
    *,
    rpm: float | None = None,
    edge: Edge | None = None,
    mains_hz: float | None = None,
    orders: int = DEFAULT_ORDERS,
) -> Harmonics:
    """Measures the speed and each channel's orders, and warns of faults in the signals.

    With a tach, `rpm` is the speed expected. Without one it is a hint, and is needed.
    """
    live = [channel for channel in recording.channels if not quality.is_dead(channel.samples)]
    if not live:
        cause = _("Dead sensor: every vibration channel is flat (there is none beside the tach).")
        if recording.channels:
            names = joined(channel.name for channel in recording.channels)
            cause = _("Dead sensor: every vibration channel is flat ({names}).", names=names)
        raise SpindlewiseError(cause, _("Check the sensor, its cable and its power."))
    mark_error_deg = None
    if recording.tach is not None:
        tach = read_tach(recording.tach.samples, edge)
        turns, edge, speed_notices = tach.turns, tach.edge, list(tach.notices)
        mark_error_deg = 360 * tach.timing_error / turns.samples_per_turn
    elif rpm is not None:
        _highest_order(60 * recording.rate_hz / rpm, orders)
        turns, speed_notices = turns_without_tach(
            [channel.samples for channel in live], recording.rate_hz, rpm, mains_hz
        )
        edge = rpm = None
    else:
        raise SpindlewiseError(
            _("No tach channel was found, and no speed was given."),
            _("Name the tach with --tach, or give the rough speed with --rpm for amplitudes alone."),
        )

    measured_rpm = 60 * recording.rate_hz / turns.samples_per_turn
    notices = [*recording.notices, *speed_notices]
    notices += quality.speed_faults(turns, recording.rate_hz, rpm, from_tach=recording.tach is not None)
    notices += quality.mains_overlap(measured_rpm, len(turns), mains_hz)
    highest = _highest_order(turns.samples_per_turn, orders)
    step = decimation_factor(len(live[0].samples), recording.rate_hz, float(turns.lengths.min()), highest)
    thin_turns, thin_hz = turns.decimated(step), recording.rate_hz / step
    positions = thin_turns.positions(smooth=step > 1)
    channels = []
    for channel in recording.channels:
        dead = channel not in live
        notices += [quality.dead_sensor(channel)] if dead else quality.sensor_faults(channel, turns)
        thin = channel.samples if step == 1 else smoothed(decimated(channel.samples, step))
        by_angle = resample(thin, positions)
        hums = [] if dead else find_hum(by_angle, thin_hz, positions, mains_hz)
        if any(hum.removable for hum in hums):
            by_angle = resample(without_hum(thin, thin_hz, hums), positions)
        by_angle = without_drift(by_angle, positions)
        result = _channel(channel, thin_hz, thin_turns, by_angle, hums, highest, None if dead else mark_error_deg)
        if not dead:
            notices += quality.hum_faults(channel, hums)
            notices += quality.order_faults(channel.name, result.orders, (result.spectrum_orders, result.spectrum))
        channels.append(result)
    return Harmonics(measured_rpm, len(turns), edge, tuple(channels), tuple(notices))


def _highest_order(samples_per_turn: float, wanted: int) -> int:
    possible = int(_USABLE_BAND * samples_per_turn)
    if possible < 3:
        raise SpindlewiseError(
            _("There are only {samples:.1f} samples a turn, too few for the third order.", samples=samples_per_turn),
            _("Sample at least 7 times a turn, and check the sample rate and the tach channel."),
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
) -> ChannelHarmonics:
    by_turn = vectors_by_turn(by_angle, turns.samples_per_turn, highest)
    errors = standard_errors(by_turn)
    for hum in hums:
        nearest = round(hum.frequency_hz * turns.samples_per_turn / rate_hz)
        if 1 <= nearest <= highest:
            # Hum that was fitted costs some certainty. Hum that had to stay is an error of its full size.
            error = errors[nearest - 1]
            errors[nearest - 1] = error / hum.distinct if hum.removable else max(error, abs(hum.phasor))
    orders = tuple(
        order_from(index + 1, complex(mean), errors[index], mark_error_deg)
        for index, mean in enumerate(by_turn.mean(axis=0))
    )
    lines, spectrum = order_spectrum(by_angle, turns.samples_per_turn, highest + 0.5)
    removed = tuple(hum.frequency_hz for hum in hums if hum.removable)
    return ChannelHarmonics(channel.name, channel.unit, orders, lines, spectrum, removed)
