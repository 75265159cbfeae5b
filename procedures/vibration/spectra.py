"""Orders from an analyzer's spectrum, which has no tach and so no phase."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.vibration.analysis import DEFAULT_ORDERS, Harmonics
from procedures.vibration.channels import ChannelHarmonics
from procedures.vibration.orders import Order
from procedures.vibration.quality import SPEED_TOLERANCE, mains_overlap
from procedures.vibration.recording import Spectrum
from procedures.vibration.speed_search import HIGHEST_ORDER, HINT_RANGE, Line, SpeedSearch

# A flat-top window spreads a tone over this many lines to either side.
_LOBE = 4
_FLOOR_LINES = 20
_STANDS_OUT = 4
_MOST_PEAKS = 500


def analyse_spectrum(spectrum: Spectrum, rpm: float, mains_hz: float | None = None) -> Harmonics:
    """Reads the orders from a spectrum. `rpm` is the speed that was set; the true one is read from the peaks."""
    hz, amplitude = spectrum.frequency_hz, spectrum.amplitude
    near = np.flatnonzero(np.abs(hz * 60 / rpm - 1) <= SPEED_TOLERANCE)
    if len(near) < 3 or len(hz) < 4 * _FLOOR_LINES or hz[-1] < 3.3 * rpm / 60:
        raise SpindlewiseError(
            _("The spectrum does not show the first three orders."), _("Widen its span or add lines.")
        )
    step_hz = float(hz[1] - hz[0])
    family, doubts = SpeedSearch(rpm / 60, step_hz / 2, mains_hz).choose(_lines(spectrum, rpm / 60))
    turn_hz, notices = family.hz if family else rpm / 60, [*spectrum.notices, *doubts]

    orders = []
    for order in range(1, min(DEFAULT_ORDERS, int(hz[-1] / turn_hz)) + 1):
        line = int(np.argmin(np.abs(hz - order * turn_hz)))
        # An RMS average adds the noise's power to the tone's.
        floor = _floor(spectrum, line)
        orders.append(Order(order, float(np.sqrt(max(0, amplitude[line] ** 2 - floor**2))), None, floor, None))
    if not orders[0].stands_out:
        message = _("{name}: no peak stands out near {rpm:.0f} rpm.", name=spectrum.name, rpm=60 * turn_hz)
        notices.append(Notice("weak-signal", message))
    turns = round(turn_hz / step_hz)
    if all(notice.code != "mains-overlap" for notice in notices):
        # To the test for hum, the window's width is that of a shorter record.
        notices += mains_overlap(60 * turn_hz, max(1, turns // (2 * _LOBE)), mains_hz)
    channel = ChannelHarmonics(spectrum.name, spectrum.unit, tuple(orders), hz / turn_hz, amplitude, ())
    return Harmonics(60 * turn_hz, turns, None, (channel,), tuple(notices))


def _lines(spectrum: Spectrum, stated_hz: float) -> list[Line]:
    """The peaks that stand out, each at the centre of its lobe."""
    hz, amplitude = spectrum.frequency_hz, spectrum.amplitude
    tallest_around = sliding_window_view(np.pad(amplitude, _LOBE), 2 * _LOBE + 1).max(axis=1)
    in_range = (hz > 0.5 * stated_hz) & (hz < (1 + HINT_RANGE) * HIGHEST_ORDER * stated_hz)
    peaks = np.flatnonzero((amplitude >= tallest_around) & (amplitude > 1e-4 * amplitude[in_range].max()) & in_range)
    power = float(np.sum(amplitude[in_range & (hz < 5.5 * stated_hz)] ** 2)) or 1.0
    lines = []
    for peak in sorted(peaks.tolist(), key=lambda peak: -amplitude[peak])[:_MOST_PEAKS]:
        lobe = slice(max(0, peak - _LOBE), peak + _LOBE + 1)
        prominence = float(amplitude[peak] / max(_floor(spectrum, peak), 1e-4 * amplitude[peak]))
        if prominence > _STANDS_OUT:
            powers = amplitude[lobe] ** 2
            lines.append(Line(float(np.average(hz[lobe], weights=powers)), prominence, float(powers.sum()) / power))
    return lines


def _floor(spectrum: Spectrum, line: int) -> float:
    beside = np.arange(
        max(0, line - _LOBE - _FLOOR_LINES), min(len(spectrum.amplitude), line + _LOBE + _FLOOR_LINES + 1)
    )
    return float(np.median(spectrum.amplitude[beside[np.abs(beside - line) > _LOBE]]))
