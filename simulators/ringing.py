"""What rings: the frame and the rotor under a mallet, and the housing under a pitted bearing's knocks."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Floats
from simulators.rotor import Rotor

Race: TypeAlias = Literal["outer", "inner"]

BALLS, BALL_MM, PITCH_MM, CONTACT_DEG = 13, 9.525, 54.0, 15.0
_CONTACT_S = 0.0008
_BOUNCES = 0.2
_HOUSING_HZ, _HOUSING_DAMPING = 3300.0, 0.03
_SLIP = 0.004


@dataclass(frozen=True)
class FrameMode:
    """One of the frame's own. They lie so far over the speeds that their share of 1x is left out."""

    hz: float
    damping: float
    mass_kg: float


def blows_n(times: Floats, random: np.random.Generator) -> Floats:
    """A hand that hits about once a second, and now and then lets the mallet bounce."""
    force = np.zeros(len(times))
    for number, at_s in enumerate(np.arange(0.9, times[-1] - 0.8, 1.1)):
        start_s, peak_n = at_s + random.uniform(-0.1, 0.1), random.uniform(150, 250)
        has_bounce = number % 4 == 1 and random.random() < 4 * _BOUNCES
        for delay_s, share in [(0.0, 1.0), *([(random.uniform(0.05, 0.12), 0.5)] * has_bounce)]:
            into = (times - start_s - delay_s) / _CONTACT_S
            force += np.where((into > 0) & (into < 1), share * peak_n * np.sin(np.pi * into), 0)
    return force


def struck_m_s(
    rotor: Rotor, frame: tuple[FrameMode, ...], force_n: Floats, rate_hz: float, direction: float, z: float
) -> Floats:
    """The velocity at z, along the direction in which the standing machine is hit at its front bearing."""
    count = 2 * len(force_n)
    omega = 2 * np.pi * np.fft.rfftfreq(count, 1 / rate_hz)
    # The rotor's response is smooth, and dear to work out at every line.
    few = np.append(0, np.geomspace(20, omega[-1], 1500))
    gives = rotor.receptance(few, direction, rotor.bearings[0].z, z)
    receptance = np.interp(omega, few, gives.real) + 1j * np.interp(omega, few, gives.imag)
    for mode in frame:
        own = 2 * np.pi * mode.hz
        receptance += 1 / (mode.mass_kg * (own**2 - omega**2 + 2j * mode.damping * own * omega))
    return np.fft.irfft(np.fft.rfft(force_n, count) * 1j * omega * receptance)[: len(force_n)]


def knocks_m_s(race: Race, size_m_s: float, angle: Floats, rate_hz: float, random: np.random.Generator) -> Floats:
    """The housing rings each time that a ball rolls over the pit. A slow input's filter takes that out."""
    if rate_hz < 2.5 * _HOUSING_HZ:
        return np.zeros(len(angle))
    # A ball's centre moves at half the speed of the inner track on which it rolls.
    inner_track_mm = PITCH_MM - BALL_MM * np.cos(np.radians(CONTACT_DEG))
    cage = angle * inner_track_mm / 2 / PITCH_MM * (1 - _SLIP * random.random())
    balls_past = (cage if race == "outer" else angle - cage) * BALLS / (2 * np.pi)
    at = np.flatnonzero(np.diff(np.floor(balls_past)))
    at = np.clip(at + np.round(random.normal(0, 0.5, len(at))).astype(int), 0, len(angle) - 1)
    kicks = np.zeros(len(angle))
    # A pit in the inner race goes in and out of the load.
    kicks[at] = random.uniform(0.7, 1.3, len(at)) * (1 if race == "outer" else 0.6 + 0.4 * np.cos(angle[at]))
    phase = 2 * np.pi * _HOUSING_HZ * np.arange(int(rate_hz / _HOUSING_HZ / _HOUSING_DAMPING)) / rate_hz
    return size_m_s * np.convolve(kicks, np.exp(-_HOUSING_DAMPING * phase) * np.sin(phase))[: len(angle)]
