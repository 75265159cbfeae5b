"""What an operator's hands have done, told to the emulated rig as one line of JSON. This protocol is our own."""

import json
import socket
from dataclasses import asdict, dataclass

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.machine.weights import Weight, Weights

LOOPBACK = "127.0.0.1"
DONE = b"done\n"
# The emulators make a whole recording before they answer, which takes a busy PC some seconds.
_TIMEOUT_S = 20


@dataclass(frozen=True)
class Hands:
    weights: Weights = ()
    rpm: float = 4000.0
    take: int = 0
    aim: str | None = "front"
    """Where the laser points. None while a hole is measured."""
    mark_deg: float = 0.0
    turn_s: float | None = None
    """The gauge's table turns steadily from now on."""
    turned: bool = False
    event: str = "level"
    """Or "hits", with a mallet in hand; or "coast", as the spindle is switched off."""

    @classmethod
    def from_line(cls, line: bytes) -> "Hands":
        fields = json.loads(line)
        return cls(**fields | {"weights": tuple(Weight(**weight) for weight in fields["weights"])})


def tell_hands(port: int, hands: Hands) -> None:
    try:
        with socket.create_connection((LOOPBACK, port), _TIMEOUT_S) as connection, connection.makefile("rb") as replies:
            connection.sendall(json.dumps(asdict(hands)).encode() + b"\n")
            reply = replies.readline(500)
    except OSError as error:
        remedy = _("Start 'spindlewise emulate' in another window, and run the profile that it writes.")
        raise SpindlewiseError(_("The emulators of this profile are not running."), remedy, bad_input=False) from error
    if reply != DONE:
        cause = _("The emulated machine refused the step: {reply}", reply=reply.decode(errors="replace").strip())
        raise SpindlewiseError(cause, _("Use the profile that 'spindlewise emulate' wrote."), bad_input=False)
