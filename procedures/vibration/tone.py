"""The size of one steady tone, as a calibrator or a signal generator gives it."""

from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_NEAR = 0.05
# Noise then moves the size by about 2 %.
_STANDS_OUT = 40
_STEADY = 0.03
HUM_HZ, _HUM_WITHIN = (50, 60, 100, 120, 150, 180), 0.003


@dataclass(frozen=True)
class Tone:
    hz: float
    amplitude: float
    share: float
    """Of the whole signal's RMS."""


def is_mains_hum(hz: float) -> bool:
    return any(abs(hz / hum_hz - 1) < _HUM_WITHIN for hum_hz in HUM_HZ)


def tone_near(signal: Floats, rate_hz: float, hz: float) -> Tone:
    """Raises unless a steady tone stands out within 5 % of this frequency."""
    found_hz, amplitude, floor = _tallest(signal, rate_hz, hz)
    if amplitude <= _STANDS_OUT * floor or amplitude < 0.02 * np.std(signal):
        raise SpindlewiseError(
            _(
                "No clear tone is at {hz:.4g} Hz. The strongest is at {strongest:.1f} Hz.",
                hz=hz,
                strongest=float(np.argmax(np.abs(np.fft.rfft(signal - signal.mean())))) * rate_hz / len(signal),
            ),
            _("Check the frequency, and that the source is on and reaches this sensor."),
        )
    early, late = (_tallest(half, rate_hz, hz)[1] for half in np.array_split(signal, 2))
    if abs(early - late) > _STEADY * amplitude:
        raise SpindlewiseError(
            _(
                "The tone changed by {percent:.0f} % while it was measured.",
                percent=100 * abs(early - late) / amplitude,
            ),
            _("Let the source settle, fasten the sensor, and turn off any automatic gain."),
        )
    return Tone(found_hz, amplitude, float(amplitude / np.sqrt(2) / np.std(signal)))


def _tallest(signal: Floats, rate_hz: float, hz: float) -> tuple[float, float, float]:
    """The frequency and amplitude of the tallest line near `hz`, and the floor around it."""
    from scipy.signal import get_window  # It is slow to load, and the list of jobs imports this module.

    # A flat top reads a tone truly wherever it falls between two lines, and a Hann window shows where that is.
    flat, sharp = (
        2 * np.abs(np.fft.rfft((signal - signal.mean()) * window)) / window.sum()
        for window in (get_window(name, len(signal)) for name in ("flattop", "hann"))
    )
    line_hz = rate_hz / len(signal)
    apart = np.abs(np.arange(len(flat)) * line_hz - hz)
    near = np.flatnonzero(apart[:-1] <= max(_NEAR * hz, line_hz))
    if not len(near):
        return hz, 0.0, 0.0
    top = int(near[np.argmax(sharp[near])])
    below, middle, above = sharp[top - 1 : top + 2]
    if not middle or max(below, above) > middle:
        return hz, 0.0, 0.0  # It is the flank of a tone further off.
    offset = 2 * (above - below) / (below + 2 * middle + above)
    return float((top + offset) * line_hz), float(flat[top]), float(np.median(sharp[apart <= hz / 2]))
