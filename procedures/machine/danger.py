"""The vibration at which a machine is not to be run again."""

import math
from typing import TYPE_CHECKING

import numpy as np

from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.units import SIZES
from procedures.vibration.motion import MOTIONS, in_unit, motion_of

if TYPE_CHECKING:
    from procedures.vibration.analysis import Harmonics

AFTER_OVERRULING = 1.25
"""A level that has been overruled is asked about again once it has grown by this factor."""
_LOWEST_HZ = 10.0
# The spectrum's window counts a tone's power this many times.
_WINDOW_LINES = 1.5


def velocity_rms_mm_s(amplitude: float, unit: str | None, rpm: float | None) -> float:
    """The level of a 1x of that amplitude, 0-to-peak. It is 0 where the unit or the speed does not tell it."""
    motion = motion_of(unit)
    if unit is None or motion is None or not (rpm or motion == "velocity"):
        return 0.0
    to_velocity = ((rpm or 1) * math.pi / 30) ** (1 - MOTIONS.index(motion))
    return amplitude * SIZES[motion][unit] / SIZES["velocity"]["mm/s"] * to_velocity / math.sqrt(2)


def level_mm_s(harmonics: "Harmonics", *, whole_spectrum: bool = True) -> float:
    """The velocity RMS at the worst sensor: of its orders, or of all its spectrum from 10 Hz if that is more."""
    powers = [0.0]
    for measured in harmonics.channels:
        if motion_of(measured.unit):
            channel = in_unit(measured, harmonics.rpm, "mm/s")
            powers.append(sum(order.amplitude**2 for order in channel.orders))
            in_band = channel.spectrum[channel.spectrum_orders * harmonics.rpm / 60 >= _LOWEST_HZ]
            powers.append(float(np.sum(in_band**2)) / _WINDOW_LINES if whole_spectrum else 0.0)
    return math.sqrt(max(powers) / 2)


def check_danger(level: float, danger_mm_s: float) -> list[Notice]:
    if level <= danger_mm_s:
        return []
    message = _(
        "DANGER: {level} RMS is over the danger level of {danger}. Do not run it again until the cause is known: "
        "a resonance at this speed, or a part that is loose or missing.",
        level=amount(level, "mm/s"),
        danger=amount(danger_mm_s, "mm/s"),
    )
    return [Notice("danger", message)]
