"""Recordings with ordinary troubles, drawn at random, and what the analysis makes of each."""

import numpy as np
from scipy.signal import lfilter

from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.recording import Channel, Recording
from tests.support.signals import codes, polar, pulses, recording, spin, vibration

SPEED_WARNINGS = {"speed-not-as-stated", "speed-unsure"}
TACHLESS_KINDS = (
    "plain",
    "cutter",
    "balanced",
    "foreign line",
    "foreign motor",
    "hum",
    "on the mains",
    "computed column",
)


def tone(times, random, hz, size):
    return size * np.cos(2 * np.pi * (hz * times + random.random()))


def outcome(is_right, is_warned):
    return ("right" if is_right else "wrong") + (", warned" if is_warned else "")


def tachless(seed, kind):
    """The stated speed is a controller's, a motor's with slip, or a guess, in turn. Right is to 0.5 %."""
    random = np.random.default_rng([seed, TACHLESS_KINDS.index(kind)])
    stated = 3000 if kind == "on the mains" else random.choice([1450, 1800, 2400, 2900, 4000, 6500, 8000])
    rpm = stated * (1 + (random.normal(0, 0.001), random.uniform(-0.02, 0), random.uniform(-0.1, 0.1))[seed % 3])
    rate = 40 * stated / 60
    times, turns = spin(rpm, random.uniform(60, 300) * 60 / stated, rate, random.normal(0, 0.001), random.random())
    sizes = np.array([1, 0.4, 0.2, 0.1]) * random.lognormal(0, 0.7, 4)
    if kind in ("cutter", "on the mains", "computed column"):
        teeth, sizes = random.integers(2, 7), 0.05 * random.lognormal(0, 1, 12)
        sizes[teeth - 1 :: teeth] *= 40
    elif kind == "balanced":
        sizes[0] = 0
    samples = vibration(turns, polar(sizes, random.uniform(0, 360, len(sizes)))) + random.normal(0, 0.5, len(times))
    foreign_hz = rpm / 60 * (1 + random.choice([-1, 1]) * random.uniform(0.02, 0.12))
    if kind in ("foreign line", "balanced", "on the mains"):
        samples += tone(times, random, foreign_hz, random.uniform(0.2, 4))
    elif kind == "foreign motor":
        samples += sum(tone(times, random, n * foreign_hz, random.uniform(0.2, 3) / n) for n in (1, 2))
    elif kind == "hum":
        mains_hz = random.choice([50, 60]) + random.normal(0, 0.03)
        samples += sum(tone(times, random, n * mains_hz, random.uniform(0.2, 4) / n) for n in (1, 2, 3))
    channels = [Channel("x", None, samples)]
    if kind == "computed column":
        channels.append(Channel("index", None, np.cos(np.floor(times * foreign_hz / 9) * 1.7)))
    try:
        found = analyse_vibration(Recording(rate, tuple(channels)), rpm=stated)
    except SpindlewiseError:
        return "refused"
    is_right = abs(found.rpm / rpm - 1) < 0.005
    return outcome(is_right, codes(found) & (SPEED_WARNINGS if is_right else SPEED_WARNINGS | {"mains-overlap"}))


def several_pulses(seed, count, *, stated):
    """Whether the cause is named, with the right count of pulses."""
    random = np.random.default_rng([seed, count])
    rpm = random.choice([1470, 1800, 2950, 3000, 5400]) * random.normal(1, 0.001)
    rate = 30 * count * rpm / 60 * random.uniform(0.7, 1.3)
    _, turns = spin(rpm, random.uniform(20, 60) * 60 / rpm, rate, start=random.random())
    orders = polar(np.array([1, 0.3, 0.15]) * random.lognormal(0, 0.4, 3), random.uniform(0, 360, 3))
    samples = vibration(turns, orders) + random.normal(0, 0.3, len(turns))
    found = analyse_vibration(recording(samples, pulses(count * turns, 0.25, 0.1), rate), rpm=rpm if stated else None)
    return (found.pulse_count.pulses if found.pulse_count else 1) == count


def rumble(random, turns, size, turns_remembered):
    """Noise in a narrow band round 1x, with that amplitude as its root mean square."""
    keep = np.exp(-(turns[1] - turns[0]) / turns_remembered)
    kicks = random.normal(0, np.sqrt(0.5), (2, len(turns) + 1))
    kicks = kicks[0] + 1j * kicks[1]
    envelope = lfilter([np.sqrt(1 - keep**2)], [1, -keep], kicks[1:], zi=[keep * kicks[0]])[0]
    return size * np.real(envelope * np.exp(2j * np.pi * turns))


def beside_1x(seed, kind, turn_count=30):
    """A reading of 1x = 1. It is wrong if it is over 5 % and over three of its stated uncertainties off."""
    random = np.random.default_rng([seed, 7])
    times, turns = spin(1860, (turn_count + 1) * 60 / 1860, 3100, random.normal(0, 0.001), random.random())
    samples = vibration(turns, [polar(1, 40), 0.2]) + random.normal(0, 0.1, len(times))
    if kind == "neighbour":
        samples += tone(times, random, 31 * (1 + random.uniform(-0.02, 0.02)), 0.3)
    elif kind == "rumble":
        samples += rumble(random, turns, 0.3, 20)
    found = analyse_vibration(recording(samples, pulses(turns, 0.2, 0.04), 3100))
    first = found.channels[0].orders[0]
    is_right = abs(first.vector - polar(1, 40)) < max(0.05, 3 * first.uncertainty)
    return outcome(is_right, codes(found) & {"wandering", "near-resonance"})
