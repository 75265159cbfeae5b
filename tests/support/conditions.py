"""Hits and bearings made with SciPy's filters, and sound simulated machines. Tests and benchmarks share them."""

import numpy as np
from scipy import signal

from assistant.training.profiles import training_profile
from procedures.condition.bump import bump_test
from procedures.condition.meter import read_meter
from procedures.core.errors import SpindlewiseError
from procedures.guides.registry import GUIDES
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Listen
from procedures.machine.settings import MeterSettings
from procedures.vibration.bearing_orders import BearingOrders
from procedures.vibration.recording import Channel, Recording

CWRU = BearingOrders(3.5848, 5.4152, 4.7135, 0.39828)
UNITS = ("m", "m/s", "m/s2")


def struck(modes, blows, rate_hz=12800, *, seconds=4.0, contact_s=0.0008, derivative=2, noise=1e-3):
    """`modes` are Hz, damping and kg; `blows` are seconds and newtons. Gives the response and the force."""
    times = np.arange(int(4 * rate_hz * seconds)) / rate_hz / 4
    force = sum(
        n * np.sin(np.pi * (times - at) / contact_s) * ((times > at) & (times < at + contact_s)) for at, n in blows
    )
    response = 0
    for hz, damping, kg in modes:
        own = 2 * np.pi * hz
        digital = signal.bilinear(
            [1 / kg] + [0] * derivative, [1, 2 * damping * own, own**2], own / 2 / np.tan(own / 8 / rate_hz)
        )
        response = response + signal.lfilter(*digital, force)
    response, force = (signal.resample_poly(each, 1, 4) for each in (response, force))
    random = np.random.default_rng(len(times))
    return response + random.normal(0, noise * np.abs(response).max(), len(force)), force + random.normal(
        0, 0.05, len(force)
    )


def random_bump(seed):
    """What comes of one to three modes from 30 to 2400 Hz, with a bounce in the second of three hits or none."""
    random = np.random.default_rng(seed)
    hz = np.exp(random.uniform(np.log(30), np.log(600))) * np.cumprod([1, *random.uniform(1.3, 2, random.integers(3))])
    damping, derivative = np.exp(random.uniform(np.log(0.008), np.log(0.07), len(hz))), int(random.integers(3))
    kg = random.uniform(0.5, 1, len(hz)) * (hz / hz[0]) ** (derivative - 2)
    gap_s, bounces = max(1, 0.5 / (damping * hz).min()), seed % 3 == 0
    blows = [(0.3 + number * gap_s, random.uniform(60, 100)) for number in range(3)]
    blows += [(blows[1][0] + 4 / hz[0] + random.uniform(0.01, 0.1), random.uniform(0.3, 0.8) * blows[1][1])] * bounces
    options = {
        "contact_s": random.uniform(0.3, 0.7) / hz[-1],
        "noise": 10 ** random.uniform(-4, -2),
        "derivative": derivative,
    }
    response, force = struck(zip(hz, damping, kg, strict=True), blows, 25600, seconds=0.3 + 3 * gap_s, **options)
    channels = [Channel("a", UNITS[derivative], response), *[Channel("force", "N", force)] * (seed % 2)]
    try:
        test = bump_test(Recording(25600, tuple(channels)))
    except SpindlewiseError:
        return "refused"
    nearest = [int(np.argmin(np.abs(hz - mode.hz))) for mode in test.modes]
    if any(abs(mode.hz / hz[at] - 1) > 0.02 for mode, at in zip(test.modes, nearest, strict=True)):
        return "false mode"
    if [hit.flaw for hit in test.hits] != [None, "double" if bounces else None, None]:
        return "hits misjudged"
    if len(nearest) < len(hz):
        return "mode missed"
    is_true = all(abs(mode.damping / damping[at] - 1) < 0.2 for mode, at in zip(test.modes, nearest, strict=True))
    return "right" if is_true else "damping off"


def soft_blows(seed):
    """What comes of a mallet that pushes for 2 to 15 ms, with no hammer, on one mode from 80 to 1500 Hz."""
    random = np.random.default_rng(seed)
    hz, derivative = np.exp(random.uniform(np.log(80), np.log(1500))), int(random.integers(3))
    options = {
        "contact_s": random.uniform(0.002, 0.015),
        "noise": 10 ** random.uniform(-4, -2),
        "derivative": derivative,
    }
    response = struck([(hz, random.uniform(0.01, 0.08), 20)], [(0.5, 100), (1.6, 80)], seconds=2.5, **options)[0]
    try:
        modes = bump_test(Recording(12800, (Channel("a", UNITS[derivative], response),))).modes
    except SpindlewiseError:
        return "refused"
    return "false mode" if any(abs(mode.hz / hz - 1) > 0.03 for mode in modes) else "right" if modes else "no mode"


def bearing_g(random, order, size, turn_hz=29.3, rate_hz=25600, seconds=4):
    """Noise, orders and hum, and with a size over 0 the knocks of one part. 1 makes them as large as the noise."""
    times = np.arange(int(rate_hz * seconds)) / rate_hz
    kicks, apart_s = np.zeros(len(times)), 1 / (order * turn_hz * random.uniform(0.99, 1.005))
    at = np.cumsum(random.normal(apart_s, 0.002 * apart_s, int(0.98 * seconds / apart_s)))
    kicks[(at * rate_hz).astype(int)] = random.uniform(0.6, 1.4, len(at)) * (
        1 + (order > 4) * 0.7 * np.cos(2 * np.pi * turn_hz * at)
    )
    housing = signal.iirpeak(random.uniform(2500, 4500), random.uniform(8, 20), fs=rate_hz)
    knocks, hiss = signal.lfilter(*housing, kicks), signal.lfilter(*housing, random.normal(size=len(times)))
    tones = sum(
        random.uniform(0, 0.1) * np.cos(2 * np.pi * (n * turn_hz * times + random.random())) for n in (1, 1, 2, 3)
    )
    noise = random.normal(0, 0.03, len(times)) + 0.03 * hiss / hiss.std()
    return tones + 0.02 * np.sin(2 * np.pi * 100 * times) + noise + size * noise.std() * knocks / knocks.std()


def random_bearing(seed, size):
    random = np.random.default_rng(seed)
    part, turn_hz = ("outer", "inner", "ball")[seed % 3], random.uniform(20, 80)
    samples = bearing_g(random, CWRU.by_part[part], size, turn_hz)
    reading = read_meter(Recording(25600, (Channel("a", "g", samples),)), MeterSettings(bearings=(CWRU,)), 60 * turn_hz)
    knock = reading.channels[0].envelope.finding
    return "none" if knock is None else "right" if knock.part == part and size else "wrong"


def health_of(profile):
    """The outcome of a health check that is done as advised, with no record."""
    from assistant.session.bench import Bench
    from assistant.session.playback import advance
    from assistant.session.scripted import advised_answer
    from procedures.machine.account import Account
    from procedures.machine.gate import Gate, Limits

    bench = Bench(profile)
    steps = GUIDES["health-check"].steps(profile.machine, Account(), Gate(Limits.of(profile.machine)))
    pending = advance(steps)
    for take in range(40):
        if isinstance(pending, Outcome):
            return pending
        pending = advance(
            steps, bench.measure(pending, take) if isinstance(pending, Listen) else advised_answer(pending)
        )
    raise AssertionError("the guide does not end")


def alarms_on_a_sound_machine(seed):
    """What a health check finds wrong with a machine that has only unbalance, at a speed from 2000 to 5000 rpm."""
    profile = training_profile(("boring-head", "one-plane", "rough-shop", "no-tach")[seed % 4], seed)
    rpm = int(np.random.default_rng(seed).uniform(2000, 5000))
    profile = profile.parse(profile.text.replace("rpm = 4000", f"rpm = {rpm}"))
    outcome = health_of(profile)
    alarms = outcome.report.codes & {"bearing-knocks", "half-order", "on-resonance", "danger"}
    return alarms | {"false resonance" for found in outcome.resonances or () if found.hz < 140}
