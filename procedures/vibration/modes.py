"""The natural frequencies and their damping, from the ringing after hits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Complexes, Floats
from procedures.vibration.hits import Hit
from procedures.vibration.humps import Hump, find_humps

# As ratios of amplitudes: a peak over its valleys and over the noise, and a slower peak over one that is dropped.
_OVER_VALLEYS, _OVER_NOISE, _SLOWER_OVER = 1.6, 6, 30
_LEFT_AT_THE_END = 0.003
_LEAST_HZ, _LEAST_CYCLES = 3.0, 3
_LEAST_DAMPING, _MOST_DAMPING = 2e-4, 0.2
_MOST_MISFIT = 0.12
_LEAST_FORCE = 0.003
_PADDING = 4
_LATE_OVER_NOISE = 3
_TIME_CONSTANTS, _LONGEST_BLOW_S, _SAME_POLE = 1.0, 0.025, 0.8
_STEP_NOISE = 0.6


@dataclass(frozen=True)
class Mode:
    hz: float
    damping: float
    """As a ratio of the critical."""
    height: float
    """Of its peak in the spectrum, as a share of the tallest."""
    per_force: float | None = None
    """The response at its peak for a unit of force, where a hammer has measured that."""


@dataclass(frozen=True, eq=False)
class Ringing:
    hz: Floats
    height: Floats
    """The mean spectrum of the hits, as a share of its tallest peak."""
    modes: tuple[Mode, ...]
    top_hz: float
    """Above it the hits have put in too little to show a mode."""


def ringing_of(response: Floats, force: Floats | None, hits: Sequence[Hit], rate_hz: float) -> Ringing:
    """Peaks are picked in the response, since its quotient with a weak force is full of false ones."""
    response = response - np.median(response)
    size = max(64, int(1.5 * max(hit.quiet - hit.start for hit in hits)))
    pieces = [response[hit.start : min(hit.end, hit.start + size)] for hit in hits]
    # An exponential window ends the ringing without a step, and adds a decay that is known exactly.
    fading = max(1 / size, *(_fading_needed(piece) for piece in pieces))
    window, count = np.exp(-fading * np.arange(size)), _PADDING * 2 ** math.ceil(math.log2(size))
    spectra = np.array([np.fft.rfft(piece * window[: len(piece)], count) for piece in pieces])
    hz, height = np.fft.rfftfreq(count, 1 / rate_hz), np.sqrt(np.mean(np.abs(spectra) ** 2, axis=0))
    contact = max(hit.contact for hit in hits)
    noise = _noise(response, hits, window, count, height)
    # A converter's steps are silent between the hits, and add harmonics to the ringing.
    step = float(np.diff(np.unique(pieces[0])).min(initial=np.inf))
    noise = np.maximum(noise, _STEP_NOISE * step * math.sqrt(window @ window))
    forces = None if force is None else _force_spectra(force, hits, fading, size, count)
    is_usable = (hz >= max(_LEAST_HZ, _LEAST_CYCLES * rate_hz / size)) & (hz <= 0.45 * rate_hz)
    heard = np.flatnonzero(is_usable & (height > _OVER_NOISE * noise))
    if not len(heard):
        return Ringing(hz, height / height.max(), (), 0.0)
    tallest = float(height[heard].max())
    top = int(heard[height[heard] > tallest / _SLOWER_OVER][-1])
    modes: list[Mode] = []
    for hump in find_humps(np.maximum(height[: min(len(height), 2 * top)], noise[: 2 * top])):
        own = float(height[hump.top])
        slower = max((mode.height * tallest for mode in modes), default=0)
        if not (is_usable[hump.top] and own > _OVER_VALLEYS * (own - hump.prominence)):
            continue
        if own < max(_OVER_NOISE * noise[hump.top], slower / _SLOWER_OVER):
            continue
        near, measured, per_force = _near(hump, len(hz)), spectra, None
        if forces is not None and np.abs(forces[:, near]).min() > _LEAST_FORCE * np.abs(forces).max():
            measured = spectra / np.where(forces == 0, 1, forces)
            per_force = float(np.abs(measured[:, hump.top]).mean())
        pole, misfit = _pole(2j * np.pi * hz[near], measured[:, near])
        windowed_decay, pole = -pole.real, pole + fading * rate_hz
        damping = -pole.real / abs(pole)
        is_there = hz[near.start] < pole.imag / (2 * np.pi) < hz[near.stop - 1]
        # A steady tone, such as hum, has only the window's decay.
        decays = _LEAST_DAMPING < damping < _MOST_DAMPING and -pole.real > 0.1 * windowed_decay
        if misfit > _MOST_MISFIT or not (is_there and decays):
            continue
        # A soft or bouncing blow has peaks of its own. Only a mode rings on once the mallet has left.
        delay = max(contact, min(round(_TIME_CONSTANTS * rate_hz / -pole.real), round(_LONGEST_BLOW_S * rate_hz)))
        tails = [response[hit.start + delay : hit.end][:size] for hit in hits]
        late = np.array([np.fft.rfft(tail * window[: len(tail)], count)[near] for tail in tails if len(tail)])
        expected = own * math.exp(pole.real * delay / rate_hz)
        is_heard = expected > _LATE_OVER_NOISE * noise[hump.top]
        if measured is not spectra or (
            is_heard and _rings_on(late, 2j * np.pi * hz[near], pole - fading * rate_hz, expected)
        ):
            per_force = per_force and per_force * windowed_decay / -pole.real
            modes.append(Mode(abs(pole) / (2 * np.pi), damping, own / tallest, per_force))
    return Ringing(hz, height / tallest, tuple(modes), float(hz[top]))


def _rings_on(late: Complexes, s: Complexes, pole: complex, expected: float) -> bool:
    """Whether the spectra of the later ringing have the same pole, and about the peak that its decay leaves."""
    if not len(late):
        return False
    own, misfit = _pole(s, late)
    height = float(np.sqrt(np.mean(np.abs(late[:, np.argmin(np.abs(s - pole))]) ** 2)))
    is_same = abs(own.imag - pole.imag) < _SAME_POLE * -pole.real and 0.5 < own.real / pole.real < 2
    return is_same and misfit < _MOST_MISFIT and 0.5 < height / expected < 2


def _fading_needed(piece: Floats) -> float:
    """For each sample."""
    left = np.abs(piece[-max(1, len(piece) // 10) :]).max() / np.abs(piece).max()
    return math.log(max(1.0, float(left) / _LEFT_AT_THE_END)) / len(piece)


def _noise(response: Floats, hits: Sequence[Hit], window: Floats, count: int, height: Floats) -> Floats:
    """The spectrum that the quiet between the hits gives. With no quiet, the lowest ground stands for it."""
    stretches = [response[: hits[0].start], *(response[(hit.quiet + hit.end) // 2 : hit.end] for hit in hits)]
    quiet = max(stretches, key=len)
    size = min(len(window), len(quiet))
    if size < len(window) / 8:
        return np.full(len(height), np.percentile(height, 20))
    starts = np.linspace(0, len(quiet) - size, 4).astype(int)
    taper = window[:size] * np.minimum(1, np.linspace(10, 0, size))
    power = np.mean([np.abs(np.fft.rfft(quiet[start : start + size] * taper, count)) ** 2 for start in starts], axis=0)
    reach = max(2, 4 * count // size)
    smooth = np.convolve(power, np.full(2 * reach + 1, 1 / (2 * reach + 1)))[reach:-reach]
    return np.asarray(np.sqrt(np.maximum(smooth, power / 2) * (window @ window) / (taper @ taper)))


def _force_spectra(force: Floats, hits: Sequence[Hit], fading: float, size: int, count: int) -> Complexes:
    """With all but the blow itself left out, which is only noise."""
    force, spectra = force - np.median(force), []
    for hit in hits:
        first = max(0, hit.start - size // 8)
        piece = force[first : min(hit.end, hit.start + size)]
        high = np.flatnonzero(np.abs(piece) > 0.1 * np.abs(piece).max())
        places = np.arange(max(0, 2 * high[0] - high[-1] - 2), min(len(piece), 3 * high[-1] - 2 * high[0] + 3))
        blow = np.zeros(count)
        blow[first + places - hit.start] = piece[places] * np.exp(-fading * (first + places - hit.start))
        spectra.append(np.fft.rfft(blow))
    return np.array(spectra)


def _near(hump: Hump, count: int) -> slice:
    reach = max(2 * _PADDING, min(hump.top - hump.left, hump.right - hump.top))
    return slice(max(1, hump.top - reach), min(count, hump.top + reach + 1))


def _pole(s: Complexes, spectra: Complexes) -> tuple[complex, float]:
    """The one pole that fits a peak in all these spectra, with other modes as a straight line; and the misfit."""
    centre, half = s.mean(), abs(s[-1] - s[0]) / 2
    at = (s - centre) / half
    weights, pole = np.ones(len(s)), 0j
    for _pass in range(5):
        basis = np.linalg.qr(np.vander(at, 3) * weights[:, None])[0]
        plain, moved = (rows - rows @ basis.conj() @ basis.T for rows in (spectra * weights, spectra * at * weights))
        pole = complex(np.vdot(plain, moved) / np.vdot(plain, plain))
        weights, misfit = 1 / np.abs(at - pole), np.linalg.norm(moved - pole * plain) / np.linalg.norm(spectra)
    return complex(centre + half * pole), float(misfit)
