"""Mains hum, found and fitted together with the orders.

A window would keep hum off the orders too, but even a Hann window raises the error on white noise by 22 %.
"""

import math
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Complexes, Floats, hann
from procedures.vibration.turns import POINTS_MULTIPLE, resampling_gain

MAINS_HZ = (50.0, 60.0)
MAINS_TOLERANCE = 0.006
_MULTIPLES = (1, 2, 3)
_PROMINENCE = 5.0
_COARSE_RATE_HZ = 1000.0
_PADDING = 4


@dataclass(frozen=True)
class Hum:
    frequency_hz: float
    phasor: complex
    distinct: float
    """The share of the tone's power that does not look like an order. Near 0 the two cannot be told apart."""

    @property
    def removable(self) -> bool:
        return self.distinct > 0.5


def find_hum(by_angle: Floats, rate_hz: float, positions: Floats, mains_hz: float | None) -> list[Hum]:
    """Finds and fits the lines at the mains frequency and its multiples, the strongest first."""
    points_rate_hz = rate_hz / float(np.mean(positions[:, 1] - positions[:, 0]))
    block = POINTS_MULTIPLE
    while block > 1 and points_rate_hz / block < _COARSE_RATE_HZ:
        block //= 2
    times = positions.reshape(len(positions), -1, block).mean(axis=2) / rate_hz
    values = by_angle.reshape(len(positions), -1, block).mean(axis=2)
    negligible = 1e-3 * float(values.std())
    rest = values - values.mean(axis=0)

    highest_hz = 0.45 * min(rate_hz, points_rate_hz / block)
    nominals = [mains * n for n in _MULTIPLES for mains in ([mains_hz] if mains_hz else MAINS_HZ)]
    nominals = [nominal for nominal in nominals if nominal < highest_hz]
    found = []
    while line := _strongest(rest, times, nominals, negligible):
        nominal, peak_hz = line
        nominals.remove(nominal)
        frequency_hz = _refine(rest, times, nominal, peak_hz)
        if frequency_hz is None:
            continue
        tone = _tone(times, frequency_hz)
        phasor, _, distinct = _fit(rest, tone)
        gain = resampling_gain(frequency_hz / rate_hz) * np.sinc(frequency_hz * block / points_rate_hz)
        gain /= np.sinc(frequency_hz / points_rate_hz)
        found.append(Hum(frequency_hz, phasor / float(gain), distinct))
        rest = rest - (phasor.conjugate() * (tone - tone.mean(axis=0))).real
    return found


def without_hum(samples: Floats, rate_hz: float, hums: list[Hum]) -> Floats:
    for hum in hums:
        if hum.removable:
            phase = 2 * np.pi * hum.frequency_hz / rate_hz * np.arange(len(samples))
            samples = samples - abs(hum.phasor) * np.cos(phase - np.angle(hum.phasor))
    return samples


def _strongest(rest: Floats, times: Floats, nominals: list[float], negligible: float) -> tuple[float, float] | None:
    """The nominal and the rough frequency of the highest mains line, if any stands clear of its surroundings."""
    even_times = np.linspace(times[0, 0], times[-1, -1], times.size)
    window = hann(times.size)
    length = 2 ** int(np.ceil(np.log2(times.size * _PADDING / 2)))
    even = np.interp(even_times, times.ravel(), rest.ravel())
    bin_hz = 1 / float(np.ptp(times))
    frequencies = np.fft.rfftfreq(length, even_times[1] - even_times[0])
    frequencies = frequencies[frequencies < max(nominals, default=0) + max(10, 15 * bin_hz) + bin_hz]
    spectrum = 2 * np.abs(np.fft.rfft(even * window, length)[: len(frequencies)]) / window.sum()
    lines = []
    for nominal in nominals:
        distance = np.abs(frequencies - nominal)
        peak = np.argmax(np.where(distance <= MAINS_TOLERANCE * nominal + bin_hz, spectrum, 0))
        if spectrum[peak] > max(negligible, _PROMINENCE * np.median(spectrum[distance <= max(10, 15 * bin_hz)])):
            lines.append((spectrum[peak], nominal, float(frequencies[peak])))
    return max(lines)[1:] if lines else None


def _refine(rest: Floats, times: Floats, nominal_hz: float, peak_hz: float) -> float | None:
    """The frequency that explains most, or None if the line turns out to lie beside the mains."""
    bin_hz = 1 / float(np.ptp(times))
    best, step_hz = peak_hz, 0.375 * bin_hz
    for reach in (4, 1, 1):
        # Stepping the tone on, in place of making each anew, saves 0.4 s for each 5 million samples.
        tone, onward = _tone(times, best - reach * step_hz), _tone(times, step_hz)
        powers = []
        for _ in range(2 * reach + 1):
            powers.append(_fit(rest, tone)[1])
            tone *= onward
        top = min(max(1, int(np.argmax(powers))), 2 * reach - 1)
        left, middle, right = powers[top - 1 : top + 2]
        bend = left - 2 * middle + right
        vertex = min(max(-1.5, (left - right) / bend / 2), 1.5) if bend < 0 else math.copysign(1, right - left)
        best, step_hz = best + (top - reach + vertex) * step_hz, step_hz / 4
    return best if abs(best - nominal_hz) <= MAINS_TOLERANCE * nominal_hz + 0.1 * bin_hz else None


def _tone(times: Floats, frequency_hz: float) -> Complexes:
    return np.asarray(np.exp(2j * np.pi * frequency_hz * times))


def _fit(rest: Floats, tone: Complexes) -> tuple[complex, float, float]:
    """The phasor, the power that it explains, and how distinct it is.

    Taking the mean turn out of the tone, as it was out of the signal, makes this a joint fit with every order.
    """
    own = tone - tone.mean(axis=0)
    size = float(np.vdot(own, own).real) + 1e-9 * tone.size
    square, along = complex(np.sum(own**2)), complex(np.sum(rest * own))
    phasor = 2 * (size * along - square * along.conjugate()) / (size**2 - abs(square) ** 2)
    return phasor, (phasor * along.conjugate()).real, size / tone.size
