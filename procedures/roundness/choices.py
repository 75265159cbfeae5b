"""What a user may choose for an analysis of roundness: the reference circle and the filter."""

from typing import Literal, TypeAlias

from procedures.core.messages import Message, _

Reference: TypeAlias = Literal["lsc", "mzc", "mic", "mcc"]
REFERENCES: dict[Reference, Message] = {
    "lsc": _("least squares"),
    "mzc": _("minimum zone"),
    "mic": _("inscribed"),
    "mcc": _("circumscribed"),
}
DEFAULT_UPR = 50.0
