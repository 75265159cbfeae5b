"""Signals whose right answers are known in closed form."""

import numpy as np

from procedures.vibration.recording import Channel, Recording


def polar(size, angle_deg):
    return size * np.exp(1j * np.radians(angle_deg))


ORDERS = (polar(1.0, 40), polar(0.3, 130), polar(0.1, 250))


def spin(rpm=1470.0, seconds=2.0, rate=5000.0, drift=0.0, start=0.37):
    """Times, and the angle in turns. The speed changes by `drift` of itself from start to end."""
    times = np.arange(int(seconds * rate)) / rate
    return times, start + rpm / 60 * (times + drift * (times**2 / seconds - times) / 2)


def vibration(turns, orders=ORDERS):
    return sum(abs(each) * np.cos(2 * np.pi * n * turns - np.angle(each)) for n, each in enumerate(orders, 1))


def pulses(turns, duty=0.1, flank=0.02):
    past = (turns + 0.25) % 1 - 0.25
    return 5 * np.clip(np.minimum(past, duty - past) / flank + 0.5, 0, 1)


def recording(samples, tach, rate=5000.0, unit="g"):
    return Recording(rate, (Channel("front", unit, samples),), None if tach is None else Channel("tach", "V", tach))


def csv_text(header, *columns):
    return (
        header + "\n" + "".join(",".join(f"{value:.9g}" for value in row) + "\n" for row in zip(*columns, strict=True))
    )


def codes(result):
    if isinstance(result, dict):
        return {warning["code"] for warning in result["warnings"]}
    return {notice.code for notice in result.notices}
