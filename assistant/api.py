"""The public Python API. Each function returns what its command prints with `--json`."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

from assistant.operations import balance as _balance
from assistant.operations import fc as _fc
from assistant.operations import harmonics as _harmonics
from assistant.operations import roundness as _roundness
from assistant.operations import sessions as _sessions
from procedures.core.errors import SpindlewiseError

__all__ = ["SpindlewiseError", "balance", "fc", "harmonics", "replay", "roundness"]


def harmonics(
    path: str | PathLike[str],
    *,
    tach: str | None = None,
    rpm: float | None = None,
    rate_hz: float | None = None,
    to: str | None = None,
) -> dict[str, Any]:
    _refuse_unless_positive(rpm=rpm, rate_hz=rate_hz)
    return _harmonics.harmonics(Path(path), tach=tach, rpm=rpm, rate_hz=rate_hz, to=to).as_json()


def roundness(
    path: str | PathLike[str],
    *,
    upr: float | Literal["none"] | None = None,
    unit: str | None = None,
    radius_mm: float | None = None,
) -> dict[str, Any]:
    _refuse_unless_positive(upr=None if upr == "none" else upr, radius_mm=radius_mm)
    return _roundness.roundness(Path(path), upr=upr, unit=unit, radius_mm=radius_mm).as_json()


def balance(path: str | PathLike[str]) -> dict[str, Any]:
    return _balance.balance(Path(path)).as_json()


def fc(path: str | PathLike[str]) -> dict[str, Any]:
    return _fc.fc(Path(path)).as_json()


def replay(path: str | PathLike[str]) -> dict[str, Any]:
    return _sessions.replay(Path(path)).as_json()


def _refuse_unless_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < 1e15:
            raise SpindlewiseError(f"{name} is {value}.", "It must be above 0.")
