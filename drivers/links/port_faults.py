"""What the errors of pyserial, PyVISA and the system mean for an operator."""

import errno
import sys

from procedures.core.messages import Message, _

BROKEN = (_("The connection broke: a cable is out, or another program took the port."), _("Plug it in and try again."))


def opening_fault(error: Exception) -> tuple[Message, Message]:
    """The cause and the remedy. The libraries wrap the system's error in text, so the text is searched too."""
    text = str(error)
    code = error.args[0] if error.args and isinstance(error.args[0], int) else None
    lowered = text.lower()
    denied = code == errno.EACCES or "permissionerror" in lowered or "permission denied" in lowered
    # Windows says "access denied" of a port that is open elsewhere.
    if code in (errno.EBUSY, errno.EAGAIN) or "rsrc_busy" in lowered or (denied and sys.platform == "win32"):
        return (_("The port is busy."), _("Close the other program or Spindlewise window that has it, then try again."))
    if denied:
        return (_("You may not use this port."), _("Join the group that owns it (often dialout), and log in again."))
    if code == errno.ENOENT or "filenotfounderror" in lowered or "rsrc_nfound" in lowered:
        return (_("There is no such port."), _("Plug the cable in. If the port now has another name, choose that one."))
    if isinstance(error, ConnectionRefusedError) or "refused" in lowered:
        return (
            _("Nothing listens at this address."),
            _("Check that the instrument is on, and its address and port number."),
        )
    if code == errno.EINVAL:
        return (
            _("The port cannot take these settings."),
            _("Check baud and framing, or use an adapter that has parity."),
        )
    if "install" in lowered:
        return (
            _("VISA cannot reach this kind of port: {reason}.", reason=_brief(text)),
            _('Install what it names, or set visa = "vendor".'),
        )
    return _("It cannot be opened: {reason}.", reason=_brief(text)), _("Check the name, the cable and the power.")


def _brief(text: str) -> str:
    return " ".join(text.split())[:160].rstrip(".")
