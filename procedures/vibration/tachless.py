"""Turns found from the vibration itself, where there is no tach. They give amplitudes, and no phase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.vibration.hum import MAINS_HZ, MAINS_TOLERANCE, find_hum, without_hum
from procedures.vibration.orders import vectors_by_turn
from procedures.vibration.tach import LEAST_TURNS
from procedures.vibration.turns import Turns, resample

HINT_RANGE = 0.12
_PROMINENCE = 4.5
# Following the phase of a weaker line than this would follow the noise, and overstate the amplitude.
_TRACKING_SNR = 10.0
_PADDING = 8


@dataclass(frozen=True, eq=False)
class _Line:
    samples: Floats
    frequency_hz: float
    order: int
    prominence: float
    on_mains: bool


def turns_without_tach(
    signals: Sequence[Floats], rate_hz: float, rpm_hint: float, mains_hz: float | None
) -> tuple[Turns, list[Notice]]:
    """Finds the turns by following the phase of the clearest spectral line near the hinted speed."""
    hint_hz, seconds = rpm_hint / 60, len(signals[0]) / rate_hz
    if seconds * hint_hz * (1 - HINT_RANGE) < LEAST_TURNS + 1:
        raise SpindlewiseError(
            _(
                "Too few turns: the recording lasts {seconds:.3g} s at about {rpm:g} rpm.",
                seconds=seconds,
                rpm=rpm_hint,
            ),
            _("Record 20 turns or more."),
        )
    line = _clearest_line(signals, rate_hz, hint_hz, mains_hz)
    period = rate_hz * line.order / line.frequency_hz
    marks: Floats = np.arange(0, len(line.samples) - 1, period)
    samples = line.samples
    if not line.on_mains:
        positions = Turns.between([marks]).positions()
        samples = without_hum(samples, rate_hz, find_hum(resample(samples, positions), rate_hz, positions, mains_hz))
    reach = int(np.ceil(max(2, len(marks) * (_TRACKING_SNR / line.prominence) ** 2)))
    if 2 * reach < len(marks):
        for _pass in range(3):
            marks = _follow_phase(samples, marks, line.order, reach)

    notices = [Notice("no-tach", _("There is no tach, so the speed comes from the spectrum and there is no phase."))]
    if line.on_mains:
        message = _("The speed rests on a line at {hz:.1f} Hz, which may be mains hum.", hz=line.frequency_hz)
        notices.append(Notice("mains-overlap", message))
    return Turns.between([marks]), notices


def _clearest_line(signals: Sequence[Floats], rate_hz: float, hint_hz: float, mains_hz: float | None) -> _Line:
    """Finds the line that gives the speed: 1x if it shows, and on a well balanced spindle 2x or 3x."""
    count = len(signals[0])
    length = 2 ** int(np.ceil(np.log2(count * _PADDING / 2)))
    frequencies = np.fft.rfftfreq(length, 1 / rate_hz).astype(np.float64)
    spectra = [np.abs(np.fft.rfft((signal - signal.mean()) * np.hanning(count), length)) for signal in signals]
    mains = [mains_hz] if mains_hz else MAINS_HZ
    suspects: list[_Line] = []
    for order in (1, 2, 3):
        lines = [
            _Line(samples, frequency, order, prominence, any(abs(frequency / hz - 1) < MAINS_TOLERANCE for hz in mains))
            for samples, spectrum in zip(signals, spectra, strict=True)
            for frequency, prominence in _peaks(frequencies, spectrum, order * hint_hz, rate_hz / count)
        ]
        strongest = max((line.prominence for line in lines), default=0)
        # A line far weaker than its neighbour is that neighbour's side lobe or side band.
        lines = sorted((line for line in lines if line.prominence > 0.1 * strongest), key=lambda line: -line.prominence)
        clear = [line for line in lines if not line.on_mains]
        if clear and (order == 1 or not suspects):
            return clear[0]
        suspects += lines
    if suspects:
        return suspects[0]
    raise SpindlewiseError(
        _(
            "No line stands out of the noise within {percent:.0f}% of {rpm:g} rpm, or of 2 or 3 times that.",
            percent=100 * HINT_RANGE,
            rpm=60 * hint_hz,
        ),
        _("Check the speed, the sample rate and the sensor, or record with a tach."),
    )


def _peaks(frequencies: Floats, spectrum: Floats, centre_hz: float, bin_hz: float) -> list[tuple[float, float]]:
    """The frequency of each peak near `centre_hz`, and its height over the noise."""
    distance = np.abs(frequencies - centre_hz)
    near = np.flatnonzero(distance[1:-1] <= HINT_RANGE * centre_hz) + 1
    if not len(near):
        return []
    floor = max(np.median(spectrum[distance <= max(0.45 * centre_hz, 15 * bin_hz)]), 1e-4 * spectrum.max())
    left, top, right = spectrum[near - 1], spectrum[near], spectrum[near + 1]
    peak = (top > left) & (top >= right) & (top > _PROMINENCE * floor)
    shift = (left - right)[peak] / (left - 2 * top + right)[peak] / 2
    return list(zip(frequencies[near[peak]] + shift * frequencies[1], top[peak] / floor, strict=True))


def _follow_phase(samples: Floats, marks: Floats, order: int, reach: int) -> Floats:
    """Move the marks so that the line's phase, averaged over `reach` turns either side, stands still."""
    turns = Turns.between([marks])
    by_turn = vectors_by_turn(resample(samples, turns.positions()), turns.samples_per_turn, order)[:, -1]
    averaged = np.convolve(by_turn, np.hanning(2 * reach + 3)[1:-1])[reach:-reach]
    lag_turns = np.unwrap(np.angle(averaged)) / (2 * np.pi * order)
    lag_at_marks = np.convolve(np.pad(lag_turns, 1, mode="reflect", reflect_type="odd"), [0.5, 0.5], mode="valid")
    turned = np.arange(len(marks)) - (lag_at_marks - lag_at_marks[0])
    whole = np.arange(np.floor(turned[-1] + 1e-6) + 1)
    return np.asarray(np.interp(whole, turned, marks)) if len(whole) > LEAST_TURNS else marks
