"""The calibration that a Digiducer or a Modal Shop signal conditioner carries as a row of digits in its name."""

import re
from dataclasses import dataclass

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_FULL_SCALE_COUNTS = 2**23
_MODEL = re.compile(r"333D|485B|633A|SDC0", re.IGNORECASE)
# By the first digit: how many digits each sensitivity has, its unit, and a factor on it.
_FORMATS = {"0": (5, "m/s2", 1), "1": (5, "m/s2", 1), "2": (7, "V", 1), "3": (7, "V", 20)}
_SERIAL = slice(1, 7)


@dataclass(frozen=True)
class Calibration:
    unit: str
    serial: str
    counts: tuple[int, int]
    """Of 24 bits, for one of the unit, on each channel."""
    date: str | None

    @property
    def full_scales(self) -> tuple[float, ...]:
        """What each channel reads at the end of its range."""
        return tuple(_FULL_SCALE_COUNTS / counts for counts in self.counts)


def unit_of_model(text: str) -> str | None:
    """What a device measures by its own calibration, if the text names such a model."""
    found = _MODEL.search(text)
    return None if found is None else "m/s2" if found[0].upper() in ("333D", "633A") else "V"


def calibration_in(text: str) -> Calibration | None:
    """None if the text names no such model. Nominal values are never put in the place of missing ones."""
    if (model := _MODEL.search(text)) is None:
        return None
    digits = max(re.findall(r"(?<=\s)\d+", text[model.end() :]), key=len, default="")
    if digits and len(digits) > _SERIAL.stop and digits[0] not in _FORMATS:
        raise SpindlewiseError(
            _("Its calibration is in format {digit}, which is not known.", digit=digits[0]),
            _("Give full_scale_v, or calibrate it against a known value."),
        )
    width, unit, factor = _FORMATS.get(digits[:1], _FORMATS["1"])
    first, rest = digits[_SERIAL.stop :][:width], digits[_SERIAL.stop + width :]
    second, date = (rest, "") if digits[:1] == "0" else (rest[:width], rest[width:])
    if len(second) < width or not int(first) or not int(second):
        raise SpindlewiseError(
            _("Its calibration is missing from its name, or cut off: '{name}'.", name=text.strip()),
            _('On Windows, set api = "WDM-KS" or "WASAPI", which give the whole name. Or calibrate it yourself.'),
        )
    day = f"20{date[:2]}-{date[2:4]}-{date[4:6]}" if len(date) >= 6 else None
    return Calibration(unit, digits[_SERIAL], (factor * int(first), factor * int(second)), day)
