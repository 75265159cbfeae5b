"""The calibration that a Digiducer or a Modal Shop signal conditioner carries as a row of digits."""

import re
from dataclasses import dataclass

_FULL_SCALE_COUNTS = 2**23
# The first digit is the format, and the next six are the serial number.
_FORMATS = (
    (re.compile(r"\b0\d{6}(\d{5})(\d{5,6})\b"), "m/s2", 1),
    (re.compile(r"\b1\d{6}(\d{5})(\d{5})\d{6}\b"), "m/s2", 1),
    (re.compile(r"\b2\d{6}(\d{7})(\d{7})\d{6}\b"), "V", 1),
    (re.compile(r"\b3\d{6}(\d{7})(\d{7})\d{6}\b"), "V", 20),
)


@dataclass(frozen=True)
class Calibration:
    unit: str
    full_scales: tuple[float, float]
    """What each channel reads at the end of its range."""


def calibration_in(text: str) -> Calibration | None:
    for pattern, unit, factor in _FORMATS:
        if (found := pattern.search(text)) and int(found[1]) and int(found[2]):
            first, second = (_FULL_SCALE_COUNTS / (factor * int(counts)) for counts in found.groups())
            return Calibration(unit, (first, second))
    return None
