"""The public Python API. Each function returns what its command prints with `--json`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from assistant.operations import balance as _balance
from assistant.operations import fc as _fc
from assistant.operations import harmonics as _harmonics
from assistant.operations import roundness as _roundness
from assistant.operations import sessions as _sessions
from drivers.files.meaning.stated import Stated
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

__all__ = ["SpindlewiseError", "balance", "fc", "harmonics", "replay", "roundness"]


def harmonics(
    path: str | PathLike[str],
    *,
    tach: str | None = None,
    rpm: float | None = None,
    rate_hz: float | None = None,
    to: str | None = None,
    pulses: int = 1,
    columns: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Finds the speed, and the amplitude and phase of each order, in a file of vibration."""
    _refuse_unless_positive(rpm=rpm, rate_hz=rate_hz, pulses=pulses)
    if pulses != int(pulses):
        raise SpindlewiseError(_("pulses is {value}.", value=str(pulses)), _("It must be a whole number."))
    stated = Stated(columns or {}, tach, rate_hz=rate_hz, folder=Path(path).parent)
    return _harmonics.harmonics(Path(path), stated, rpm=rpm, to=to, pulses=int(pulses)).as_json()


def roundness(
    path: str | PathLike[str],
    *,
    upr: float | Literal["none"] | None = None,
    unit: str | None = None,
    radius_mm: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Finds the reference circles, lobes and oval of a trace or of points."""
    _refuse_unless_positive(upr=None if upr == "none" else upr, radius_mm=radius_mm)
    stated = Stated(columns or {}, unit=unit)
    return _roundness.roundness(Path(path), stated, upr=upr, radius_mm=radius_mm).as_json()


def balance(path: str | PathLike[str]) -> dict[str, Any]:
    """Works out correction weights from the runs in a job file."""
    return _balance.balance(Path(path)).as_json()


def fc(path: str | PathLike[str]) -> dict[str, Any]:
    """Works out the centrifugal force Fc from the borings in a job file."""
    return _fc.fc(Path(path)).as_json()


def replay(path: str | PathLike[str]) -> dict[str, Any]:
    """Recomputes a record from its raw samples, and compares the results with those stored."""
    return _sessions.replay(Path(path)).as_json()


def _refuse_unless_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < 1e15:
            raise SpindlewiseError(_("{name} is {value}.", name=name, value=str(value)), _("It must be above 0."))
