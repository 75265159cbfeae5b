"""A log of what goes over the wire, for reporting a problem with real hardware."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

_HEADING = "# Spindlewise wire log: > sent, < received, ! event\n"
_MOST_BYTES = 400


class WireLog:
    """Appends each exchange and event to a file. With no path it keeps nothing."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        if path is None:
            return
        try:
            with path.open("a+b") as file:
                file.seek(0)
                start = file.read(len(_HEADING))
                if not start:
                    file.write(_HEADING.encode())
        except OSError as error:
            raise SpindlewiseError(
                _("{path} cannot be written: {reason}.", path=str(path), reason=str(error.strerror)),
                _("Name another file."),
            ) from error
        if start and start != _HEADING.encode():
            raise SpindlewiseError(_("{path} exists and is no wire log.", path=str(path)), _("Name another file."))

    def traffic(self, name: str, direction: str, data: bytes) -> None:
        rest = f" and {len(data) - _MOST_BYTES} more bytes" if len(data) > _MOST_BYTES else ""
        self._write(f"{name} {direction} {repr(data[:_MOST_BYTES])[1:]}{rest}")

    def event(self, name: str, text: str) -> None:
        self._write(f"{name} ! {text}")

    def _write(self, line: str) -> None:
        if self._path is not None:
            # A full disk must not cost the measurement.
            with suppress(OSError), self._path.open("a", encoding="utf-8") as file:
                file.write(f"{datetime.now().isoformat(timespec='milliseconds')} {line}\n")
