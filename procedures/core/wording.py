"""Numbers as an operator reads them."""

import math

_SYMBOLS = {
    "um": "µm",
    "m/s2": "m/s²",
    "mm/s2": "mm/s²",
    "um/s": "µm/s",
    "deg": "°",
    "gmm": "g·mm",
    "uin": "µin",
    "ozin": "oz·in",
}


def number(value: float, figures: int = 3) -> str:
    """To so many significant figures, with no exponent unless the value is out of all proportion."""
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e9:
        return f"{value:.{figures - 1}e}"
    rounded = float(f"{value:.{figures - 1}e}")
    return f"{value:.{max(0, figures - 1 - math.floor(math.log10(abs(rounded))))}f}"


def symbol(unit: str | None) -> str:
    return _SYMBOLS.get(unit or "", unit or "")


def amount(value: float, unit: str | None, uncertainty: float | None = None, *, figures: int = 3) -> str:
    """With an uncertainty, the value ends on the same decimal as that does."""
    text = number(value, figures)
    if uncertainty and 1e-6 <= uncertainty < 1e9:
        spread = number(uncertainty, 2 if f"{uncertainty:e}"[0] in "12" else 1)
        text = f"{value:.{len(spread.partition('.')[2])}f} ± {spread}"
    return f"{text} {symbol(unit)}".rstrip()


def degrees(angle_deg: float, period: int = 360) -> str:
    return f"{round(angle_deg) % period}°"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
