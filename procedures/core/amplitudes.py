"""The three ways to state the size of a sine. Inside the product every amplitude is 0-to-peak."""

import math
import re
from typing import Literal, TypeAlias

from procedures.core.messages import Message, _

Measure: TypeAlias = Literal["peak", "rms", "peak-to-peak"]

TO_PEAK: dict[str, float] = {"peak": 1.0, "rms": math.sqrt(2), "peak-to-peak": 0.5}
MEASURE_NAMES: dict[str, Message] = {"peak": _("0-to-peak"), "rms": _("RMS"), "peak-to-peak": _("peak-to-peak")}

MEASURE_SPELLINGS: dict[Measure, str] = {
    "peak-to-peak": r"(?:peak|pk|p)[\W_]?(?:to|2)?[\W_]?(?:peak|pk|p)|spitze.(?:spitze|tal)|ss"
    r"|размах|розмах|п[иі]к.п[иі]к|двойная амплитуда|подвійна амплітуда|峰.?峰值?|双振幅",
    "rms": r"r\.?m\.?s\.?|eff(?:ektiv(?:wert)?)?\.?|скз|有效值|均方根",
    "peak": r"(?:0|zero).?(?:to.)?(?:peak|pk|p)|peak|pk|spitze|пик|пік|峰值",
}
"""As patterns. Peak-to-peak comes first, since it ends as the peak does."""


def split_measure(text: str) -> tuple[str, Measure | None]:
    """Takes a closing "rms", "pk" or "p-p" off a typed size."""
    for measure, spelling in MEASURE_SPELLINGS.items():
        # The zero of "0-pk" is never the last digit of the number.
        if match := re.compile(rf"\(?(?!(?<=[\d.,])0)(?:{spelling})\)?\s*$", re.IGNORECASE).search(text, 1):
            return text[: match.start()].strip(), measure
    return text, None
