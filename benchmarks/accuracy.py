"""The noise figures in docs/accuracy.md. Run with `make bench`."""

import numpy as np

from procedures.vibration.analysis import analyse_vibration
from tests.support.signals import ORDERS, pulses, recording, spin, vibration

RECORDINGS = 2000
NOISE = 0.5


def noise_figures(rate_hz, hum):
    random = np.random.default_rng(0)
    times, turns = spin(rate=rate_hz)
    clean, tach = vibration(turns), pulses(turns, 0.3, 0.12)
    errors, stated = [], []
    for _ in range(RECORDINGS):
        samples = clean + random.normal(0, NOISE, len(times)) + hum * np.cos(2 * np.pi * (50 * times + random.random()))
        orders = analyse_vibration(recording(samples, tach, rate_hz)).channels[0].orders[:3]
        errors.append([order.vector for order in orders] - np.array(ORDERS))
        stated.append([order.uncertainty for order in orders])
    error = np.sqrt(np.mean(np.abs(errors) ** 2, axis=0))
    least = 2 * NOISE / np.sqrt(len(times))
    over_least, stated_over_real = (error / least).round(2), (np.mean(stated, axis=0) / error).round(2)
    print(f"{rate_hz:>5} Hz, hum {hum}: error/least {over_least}, stated/error {stated_over_real}")


if __name__ == "__main__":
    for case in ((500, 0), (5000, 0), (5000, 3)):
        noise_figures(*case)
