"""Orders from an analyzer's spectrum, which has no tach and so no phase."""

import numpy as np

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.vibration.analysis import DEFAULT_ORDERS, ChannelHarmonics, Harmonics
from procedures.vibration.orders import Order
from procedures.vibration.quality import SPEED_TOLERANCE, mains_overlap
from procedures.vibration.recording import Spectrum

# A flat-top window spreads a tone over this many lines to either side.
_LOBE = 4
_FLOOR_LINES = 20
_STANDS_OUT = 4


def analyse_spectrum(spectrum: Spectrum, rpm: float, mains_hz: float | None = None) -> Harmonics:
    """Reads the orders from a spectrum. `rpm` is the speed that was set; the true one is read from the 1x peak."""
    hz, amplitude = spectrum.frequency_hz, spectrum.amplitude
    near = np.flatnonzero(np.abs(hz * 60 / rpm - 1) <= SPEED_TOLERANCE)
    if len(near) < 3 or len(hz) < 4 * _FLOOR_LINES or hz[-1] < 3.3 * rpm / 60:
        raise SpindlewiseError(
            _("The spectrum does not show the first three orders."), _("Widen its span or add lines.")
        )
    peak = int(near[np.argmax(amplitude[near])])
    lobe = slice(max(0, peak - _LOBE), peak + _LOBE + 1)
    notices = list(spectrum.notices)
    turn_hz = rpm / 60
    if amplitude[peak] > _STANDS_OUT * _floor(spectrum, peak) and amplitude[peak] >= amplitude[lobe].max():
        turn_hz = float(np.average(hz[lobe], weights=amplitude[lobe] ** 2))
    else:
        message = _(
            "{name}: no peak stands out near {rpm:.0f} rpm, so the orders were read at that speed.",
            name=spectrum.name,
            rpm=rpm,
        )
        notices.append(Notice("weak-signal", message))

    orders = []
    for order in range(1, min(DEFAULT_ORDERS, int(hz[-1] / turn_hz)) + 1):
        line = int(np.argmin(np.abs(hz - order * turn_hz)))
        # An RMS average adds the noise's power to the tone's.
        floor = _floor(spectrum, line)
        orders.append(Order(order, float(np.sqrt(max(0, amplitude[line] ** 2 - floor**2))), None, floor, None))
    turns = round(turn_hz / float(hz[1] - hz[0]))
    # To the test for hum, the window's width is that of a shorter record.
    notices += mains_overlap(60 * turn_hz, max(1, turns // (2 * _LOBE)), mains_hz)
    channel = ChannelHarmonics(spectrum.name, spectrum.unit, tuple(orders), hz / turn_hz, amplitude, ())
    return Harmonics(60 * turn_hz, turns, None, (channel,), tuple(notices))


def _floor(spectrum: Spectrum, line: int) -> float:
    distance = np.abs(np.arange(len(spectrum.amplitude)) - line)
    return float(np.median(spectrum.amplitude[(distance > _LOBE) & (distance <= _LOBE + _FLOOR_LINES)]))
