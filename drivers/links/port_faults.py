"""What the errors of pyserial, PyVISA and the system mean for an operator."""

import errno
import socket
import sys

from procedures.core.messages import Message, _

BROKEN = (_("The connection broke: a cable is out, or another program took the port."), _("Plug it in and try again."))
_NO_ROUTE = (errno.EHOSTUNREACH, errno.ENETUNREACH, errno.EHOSTDOWN, errno.ETIMEDOUT)
# PyVISA-py gives a socket's timeout as VISA's bare number, and that of VXI-11 as a resource that was not found.
_SILENCE = ("rsrc_nfound", "-1073807339", "error_timeout", "error_tmo", "timed out")


def opening_fault(error: Exception, *, on_network: bool = False) -> tuple[Message, Message]:
    """The cause and the remedy. The libraries wrap the system's error in text, so the text is searched too."""
    if on_network and (fault := _network_fault(error)):
        return fault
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


def _network_fault(error: BaseException) -> tuple[Message, Message] | None:
    chain = [error]
    while (earlier := chain[-1].__cause__ or chain[-1].__context__) and earlier not in chain:
        chain.append(earlier)
    lowered = str(error).lower()
    if any(isinstance(step, socket.gaierror) for step in chain):
        return _("Its host name is not known on this network."), _("Correct it, or give the instrument's IP address.")
    if isinstance(error, ConnectionRefusedError) or "refused" in lowered:
        remedy = _("Check that the instrument is on, and its address and port number.")
        return _("Nothing listens at this address."), remedy
    if "error creating link" in lowered:
        remedy = _("Check the device's name in the port, and close other programs that use the instrument.")
        return _("Something answers at this address, but it refused the link."), remedy
    has_no_route = any(isinstance(step, OSError) and step.errno in _NO_ROUTE for step in chain)
    if has_no_route or any(sign in lowered for sign in _SILENCE):
        remedy = _("Check that the instrument is on, its LAN cable, and the address that its own screen shows.")
        return _("Nothing answers at this address."), remedy
    return None


def _brief(text: str) -> str:
    return " ".join(text.split())[:160].rstrip(".")
