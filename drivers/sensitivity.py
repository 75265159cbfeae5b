"""A sensor's sensitivity, written either way round: `100 mV/g`, `5 mm/s/V` or `4096 counts/g`."""

import re
from dataclasses import dataclass

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.core.units import NUMBER, SIZES, known_unit, parse_value, scale
from procedures.vibration.motion import MOTIONS

_WRITTEN = re.compile(
    rf"({NUMBER.pattern})\s*(?:(m?V|counts?|LSB)\s*/\s*(.+)|(.+?)\s*/\s*(m?V|counts?|LSB))", re.ASCII | re.IGNORECASE
)


@dataclass(frozen=True)
class Sensitivity:
    unit: str
    per_volt: float
    signal: str = "V"
    """Or "counts", which then stand for the volts."""


def parse_sensitivity(text: str) -> Sensitivity:
    remedy = _("Write it as the sensor's sheet does: 100 mV/g, 10 mV/(m/s2), 5 mm/s/V, 8 V/mm or 4096 counts/g.")
    return _parsed(text, MOTIONS, remedy)


def parse_hammer_sensitivity(text: str) -> Sensitivity:
    return _parsed(text, ("force",), _("Write it as the hammer's sheet does: 2.25 mV/N or 10 mV/lbf."))


def _parsed(text: str, kinds: tuple[str, ...], remedy: Message) -> Sensitivity:
    match = _WRITTEN.fullmatch(text.strip())
    unit = match and known_unit((match[3] or match[4]).strip("() "))
    is_of_kind = any(unit in SIZES[kind] for kind in kinds)
    if not match or not unit or not is_of_kind or not 1e-9 < abs(size := parse_value(match[1])) < 1e9:
        raise SpindlewiseError(_("'{text}' is no sensitivity.", text=text), remedy)
    signal = str(known_unit(match[2] or match[5]))
    volts = 1.0 if signal == "counts" else scale("raw", signal, "V")
    return Sensitivity(unit, 1 / (size * volts) if match[2] else size / volts, "counts" if signal == "counts" else "V")
