"""Turns found from the vibration itself, where there is no tach. They give amplitudes, and no phase."""

from collections.abc import Sequence

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.vibration.pulse_trains import LEAST_TURNS
from procedures.vibration.speed_search import HIGHEST_ORDER, HINT_RANGE, Line, SpeedSearch
from procedures.vibration.speed_tracking import follow_speed
from procedures.vibration.turns import Turns

_PROMINENCE = 4.5
_PADDING = 8
_LINES_PER_BAND = 12


def turns_without_tach(
    signals: Sequence[Floats], rate_hz: float, stated_rpm: float, mains_hz: float | None
) -> tuple[Turns, list[Notice]]:
    """Finds the family of lines that is the spindle's, and follows the phase of one of them."""
    stated_hz, seconds = stated_rpm / 60, len(signals[0]) / rate_hz
    if seconds * stated_hz * (1 - HINT_RANGE) < LEAST_TURNS + 1:
        raise SpindlewiseError(
            _(
                "Too few turns: the recording lasts {seconds:.3g} s at about {rpm:g} rpm.",
                seconds=seconds,
                rpm=stated_rpm,
            ),
            _("Record 20 turns or more."),
        )
    lines = [line for sensor, signal in enumerate(signals) for line in _lines(signal, sensor, rate_hz, stated_hz)]
    search = SpeedSearch(stated_hz, 0.4 / seconds, mains_hz)
    family, doubts = search.choose(lines)
    if family is None and not any(
        abs(line.hz / order / stated_hz - 1) <= HINT_RANGE for line in lines for order in (1, 2, 3)
    ):
        raise SpindlewiseError(
            _(
                "No line stands out of the noise within {percent:.0f}% of {rpm:g} rpm, or of 2 or 3 times that.",
                percent=100 * HINT_RANGE,
                rpm=stated_rpm,
            ),
            _("Check the speed, the sample rate and the sensor, or record with a tach."),
        )
    marks: Floats = np.arange(0, len(signals[0]) - 1, rate_hz / (family.hz if family else stated_hz))
    if family is not None:
        marks = follow_speed(signals, rate_hz, marks, family, lines, search)
    no_tach = Notice("no-tach", _("There is no tach, so the speed comes from the spectrum and there is no phase."))
    return Turns.between([marks]), [no_tach, *doubts]


def _lines(signal: Floats, sensor: int, rate_hz: float, stated_hz: float) -> list[Line]:
    """The peaks that stand out of the noise, from half the speed to the highest order that is looked at."""
    length = 2 ** int(np.ceil(np.log2(len(signal) * _PADDING / 2)))
    spectrum = np.abs(np.fft.rfft((signal - signal.mean()) * np.hanning(len(signal)), length))
    step_hz, padding = rate_hz / length, length / len(signal)
    width = stated_hz / step_hz
    power = float(np.sum(spectrum[int(0.5 * width) : int(5.5 * width)] ** 2)) / (1.5 * padding)
    least = 1e-4 * float(spectrum[int(0.5 * width) :].max(initial=0))
    lines = []
    for centre in np.arange(0.75, HIGHEST_ORDER * (1 + HINT_RANGE) + 0.5, 0.5) * width:
        band = np.arange(max(1, int(centre - width / 4)), min(int(centre + width / 4), int(0.96 * len(spectrum))))
        if not len(band):
            break
        reach = int(max(0.4 * width, 15 * padding))
        floor = max(least, float(np.median(spectrum[max(0, int(centre) - reach) : int(centre) + reach])))
        heights = spectrum[band]
        tops = band[(heights > spectrum[band - 1]) & (heights >= spectrum[band + 1]) & (heights > _PROMINENCE * floor)]
        for top in sorted(tops, key=lambda top: -spectrum[top])[:_LINES_PER_BAND]:
            left, height, right = spectrum[top - 1 : top + 2]
            if not _is_skirt(spectrum, top, padding):
                hz = (top + (left - right) / (left - 2 * height + right) / 2) * step_hz
                lines.append(Line(float(hz), float(height / floor), float(height**2 / power), sensor))
    return lines


def _is_skirt(spectrum: Floats, top: int, padding: float) -> bool:
    """Whether a peak is only a side lobe of a taller one, a part of one that drifts, or a crest of a broad hump."""

    def around(lines: float, share: float) -> Floats:
        reach = int(max(lines * padding, share * top))
        return spectrum[max(0, top - reach) : top + reach + 1]

    height = spectrum[top]
    return bool(
        around(1.5, 0.003).max() > height
        or around(6, 0.01).max() > 10 * height
        or around(15, 0.03).max() > 100 * height
        or np.median(around(12, 0.05)) > height / _PROMINENCE
    )
