"""Between displacement, velocity and acceleration."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import SIZES

if TYPE_CHECKING:
    from procedures.vibration.channels import ChannelHarmonics

# In the order of the time derivative.
MOTIONS = ("length", "velocity", "acceleration")
# Integrating magnifies the slowest noise without bound.
_LOWEST_INTEGRATED_ORDER = 0.4


def motion_of(unit: str | None) -> str | None:
    return next((kind for kind in MOTIONS if unit in SIZES[kind]), None)


def first_order_factor(own: str, unit: str, rpm: float) -> float:
    """What turns a size at once a turn from one unit into another. Both are of motion, or both are raw."""
    source, target = motion_of(own) or "raw", motion_of(unit) or "raw"
    derivatives = 0 if source == target else MOTIONS.index(target) - MOTIONS.index(source)
    return float(SIZES[source][own] / SIZES[target][unit] * (rpm * math.pi / 30) ** derivatives)


def in_unit(channel: "ChannelHarmonics", rpm: float, unit: str) -> "ChannelHarmonics":
    """Converts a channel's orders and spectrum to another unit of displacement, velocity or acceleration."""
    if channel.unit == unit:
        return channel
    source, target = motion_of(channel.unit), motion_of(unit)
    if {channel.unit, unit} == {"V", "mV"}:
        source = target = "raw"
    if channel.unit is None or source is None or target is None:
        cause = _("{name} is in no stated unit, which cannot be turned into {unit}.", name=channel.name, unit=unit)
        if channel.unit:
            cause = _(
                "{name} is in {own}, which cannot be turned into {unit}.",
                name=channel.name,
                own=channel.unit,
                unit=unit,
            )
        raise SpindlewiseError(
            cause,
            _(
                "Record displacement, velocity or acceleration, "
                "with the unit in the column's name, as in 'front [mm/s]'."
            ),
        )
    derivatives = 0 if source == target else MOTIONS.index(target) - MOTIONS.index(source)
    factor = first_order_factor(channel.unit, unit, rpm)
    orders = tuple(
        replace(
            order,
            amplitude=order.amplitude * factor * order.order**derivatives,
            uncertainty=order.uncertainty * factor * order.order**derivatives,
            # Velocity peaks a quarter of a cycle before displacement.
            phase_deg=None if order.phase_deg is None else (order.phase_deg - 90 * derivatives) % 360,
        )
        for order in channel.orders
    )
    lines = channel.spectrum_orders
    shown = lines >= (_LOWEST_INTEGRATED_ORDER if derivatives < 0 else 0)
    spectrum = np.zeros(len(lines))
    spectrum[shown] = channel.spectrum[shown] * factor * lines[shown] ** derivatives
    return replace(channel, unit=unit, orders=orders, spectrum=spectrum)
