"""The A-weighting filter of an analyzer's input, by its gain alone."""

import numpy as np

from procedures.core.arrays import Floats


def a_weighting(hz: Floats) -> Floats:
    """The gain by IEC 61672, which is 1 at 1 kHz."""
    squared = hz**2
    poles = (squared + 20.6**2) * np.sqrt((squared + 107.7**2) * (squared + 737.9**2)) * (squared + 12194**2)
    return np.asarray(1.2589 * 12194**2 * squared**2 / poles)


def a_weighted(volts: Floats, rate_hz: float) -> Floats:
    hz = np.arange(len(volts) // 2 + 1) * rate_hz / len(volts)
    return np.fft.irfft(np.fft.rfft(volts) * a_weighting(hz), len(volts))
