"""Units: their spellings, their sizes, and typed values that carry one."""

import math
import re
import unicodedata

from procedures.core.errors import SpindlewiseError
from procedures.core.quantities import symbol

STANDARD_GRAVITY_M_S2 = 9.80665

# "g" is both a mass and an acceleration, so a unit is always looked up within a kind.
SIZES: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "mil": 2.54e-5, "uin": 2.54e-8},
    "velocity": {"m/s": 1, "mm/s": 1e-3, "um/s": 1e-6, "in/s": 0.0254},
    "acceleration": {"m/s2": 1, "mm/s2": 1e-3, "g": STANDARD_GRAVITY_M_S2, "mg": STANDARD_GRAVITY_M_S2 / 1000},
    "mass": {"kg": 1000, "g": 1, "mg": 1e-3, "oz": 28.349523125, "lb": 453.59237},
    "force": {"N": 1, "kN": 1000, "kgf": STANDARD_GRAVITY_M_S2, "lbf": 4.4482216152605},
    "unbalance": {"gmm": 1, "gcm": 10, "kgm": 1e6, "ozin": 28.349523125 * 25.4},
    "angle": {"deg": 1, "rad": 180 / math.pi},
    "speed": {"rpm": 1, "Hz": 60},
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "raw": {"V": 1, "mV": 1e-3, "counts": math.nan},
}

_OTHER_SPELLINGS = {
    "um": "micron microns мкм",
    "mm": "мм",
    "in": "inch",
    "mil": "mils thou",
    "mm/s": "mm_s mmps мм/с",
    "m/s": "m_s м/с",
    "um/s": "um_s",
    "in/s": "in_s ips",
    "m/s2": "m_s2 ms2 mps2 m/s/s м/с2",
    "g": "г",
    "N": "н",
    "gmm": "g·mm g*mm g-mm",
    "gcm": "g·cm g*cm g-cm",
    "ozin": "oz·in oz-in",
    "deg": "° degree degrees grad град",
    "rad": "radian radians рад",
    "rpm": "1/min об/мин",
    "s": "sec second seconds с сек",
    "ms": "msec мс",
    "us": "usec мкс",
    "V": "volt volts в",
    "counts": "count",
}
_UNITS = {unit.lower(): unit for sizes in SIZES.values() for unit in sizes} | {
    spelling: unit for unit, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()
}

NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_TYPED = re.compile(rf"({NUMBER.pattern})\s*(.*)", re.ASCII | re.DOTALL)


def known_unit(text: str) -> str | None:
    """The one spelling used inside the product, or None if this is no unit that we know."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("^", "")
    return _UNITS.get("".join(plain.split()))


def unit_of_kind(text: str, *kinds: str) -> str:
    choices = [unit for kind in kinds for unit in SIZES[kind]]
    unit = known_unit(text)
    if unit is None or unit not in choices:
        raise SpindlewiseError(f"'{text}' is no unit of {' or '.join(kinds)}.", f"Use one of {', '.join(choices)}.")
    return unit


def scale(kind: str, source: str, target: str) -> float:
    return SIZES[kind][source] / SIZES[kind][target]


def parse_value(text: str, kind: str | None = None, unit: str = "") -> float:
    """A typed number, in `unit`. It may have a decimal comma and its own unit of that kind: `0,5 oz`."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    match = _TYPED.fullmatch(plain)
    example = f"Type one such as 1.5 or 1,5{f' (in {symbol(unit)})' if unit else ''}."
    if match is None or (match[2] and not (kind and known_unit(match[2]))):
        raise SpindlewiseError(f"'{text.strip()}' is not a number." if plain else "The value is missing.", example)
    value = float(match[1].replace(",", "."))
    if match[2] and kind and known_unit(match[2]) != unit:
        value *= scale(kind, unit_of_kind(match[2], kind), unit)
    if not abs(value) < 1e15:
        raise SpindlewiseError(f"'{text.strip()}' is too large.", example)
    return value


def parse_polar(text: str, kind: str | None = None, unit: str = "") -> tuple[float, float | None]:
    """`size@angle`, as a size and degrees. A size alone has no angle."""
    size_text, separator, angle_text = text.replace("∠", "@").partition("@")
    size = parse_value(size_text, kind, unit)
    if size < 0:
        raise SpindlewiseError(f"The size in '{text}' is negative.", "Give it as positive, and turn the angle by 180°.")
    return size, parse_value(angle_text, "angle", "deg") if separator else None
