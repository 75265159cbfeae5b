"""One channel's orders, once the turns are known."""

import math
from dataclasses import dataclass

from procedures.core.arrays import Floats
from procedures.core.errors import Notice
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
from procedures.vibration.recording import Channel
from procedures.vibration.tach import TachReading
from procedures.vibration.turns import Turns, resample
from procedures.vibration.wander import Wander, find_wander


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
class TrackedChannel:
    harmonics: ChannelHarmonics
    notices: list[Notice]
    by_angle: Floats | None
    """The signal with any hum still in it, a row for each turn. None if the channel is no working sensor."""


class OrderTracker:
    """Resamples the channels of one recording by angle, and takes their orders."""

    def __init__(self, turns: Turns, tach: TachReading | None, rate_hz: float, sample_count: int, highest: int) -> None:
        self._turns, self._has_tach, self._highest = turns, tach is not None, highest
        self._rpm = 60 * rate_hz / turns.samples_per_turn
        self._mark_error_deg = 360 * tach.timing_error / turns.samples_per_turn if tach and tach.edge else None
        # Near a whole or half number of samples a turn, an abrupt edge stays early or late for many turns.
        # Near other fractions it does so by less.
        creep = 1.0 if abs((2 * turns.samples_per_turn + 0.5) % 1 - 0.5) < 0.25 else 0.4
        self._mark_step = 2 * math.pi * creep / turns.samples_per_turn if tach and tach.timing_error else 0.0
        self._step = decimation_factor(sample_count, rate_hz, float(turns.lengths.min()), highest)
        self._thin_turns, self._thin_hz = turns.decimated(self._step), rate_hz / self._step
        self._positions = self._thin_turns.positions(smooth=self._step > 1)

    def track(self, channel: Channel, mains_hz: float | None) -> TrackedChannel:
        thin = channel.samples if self._step == 1 else smoothed(decimated(channel.samples, self._step))
        by_angle = resample(thin, self._positions)
        if unusable := quality.why_no_sensor(channel, self._turns.samples_per_turn):
            return TrackedChannel(self._harmonics(channel, by_angle, [], None), [unusable], None)
        hums, clean = find_hum(by_angle, self._thin_hz, self._positions, mains_hz), by_angle
        if any(hum.removable for hum in hums):
            clean = resample(without_hum(thin, self._thin_hz, hums), self._positions)
        found = self._harmonics(channel, clean, hums, self._mark_error_deg)
        spectrum = (found.spectrum_orders, found.spectrum)
        notices = [
            *quality.sensor_faults(channel, self._turns),
            *quality.hum_faults(channel, hums),
            *quality.order_faults(channel.name, found.orders, spectrum, wanders=found.wander is not None),
            *quality.wander_faults(channel, found.wander, self._rpm),
        ]
        return TrackedChannel(found, notices, by_angle)

    def _harmonics(
        self, channel: Channel, by_angle: Floats, hums: list[Hum], mark_error_deg: float | None
    ) -> ChannelHarmonics:
        by_angle, turns, highest = without_drift(by_angle, self._positions), self._thin_turns, self._highest
        by_turn = vectors_by_turn(by_angle, turns.samples_per_turn, highest)
        means, errors = by_turn.mean(axis=0), standard_errors(by_turn)
        wander = find_wander(by_turn[:, 0], turns.lengths, by_tach=self._has_tach, mark_step=self._mark_step)
        if wander is not None:
            means[0] += wander.shift
            errors[0] = max(errors[0], wander.error) if wander.offset is None else wander.error
        for hum in hums:
            nearest = round(60 * hum.frequency_hz / self._rpm)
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
