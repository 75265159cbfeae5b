"""The functions that take a file, and return what the command of that name prints with `--json`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from assistant.api.arguments import check_choice, check_positive, check_text, column_statements, file_path, whole_number
from assistant.api.warnings import naming_arguments
from assistant.operations import balance as _balance
from assistant.operations import fc as _fc
from assistant.operations import harmonics as _harmonics
from assistant.operations import roundness as _roundness
from assistant.operations import sessions as _sessions
from drivers.files.meaning.stated import Stated


@naming_arguments
def harmonics(
    path: str | PathLike[str],
    *,
    tach: str | None = None,
    rpm: float | None = None,
    rate_hz: float | None = None,
    to: str | None = None,
    pulses: int = 1,
    columns: Mapping[str, str] | None = None,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
    edge: Literal["rising", "falling"] | None = None,
    spectrum: Literal["peak", "rms", "peak-to-peak"] | None = None,
) -> dict[str, Any]:
    """Finds the speed, and the amplitude and phase of each order, in a file. Returns the JSON of `harmonics`.

    >>> round(harmonics("examples/vibration.csv")["rpm"], -2)
    1500.0
    """
    check_positive(rpm=rpm, rate_hz=rate_hz)
    check_text(tach=tach, to=to, unit=unit)
    check_choice("edge", edge, None, "rising", "falling")
    check_choice("spectrum", spectrum, None, "peak", "rms", "peak-to-peak")
    file, count = file_path(path), whole_number("pulses", pulses)
    names = (
        None if channels is None else [*map(str, channels)] if isinstance(channels, list | tuple) else [str(channels)]
    )
    said = column_statements(columns)
    stated = Stated(said, tach, names, unit, rate_hz=rate_hz, measure=spectrum, edge=edge, folder=file.parent)
    return _harmonics.harmonics(file, stated, rpm=rpm, to=to, pulses=count).as_json()


@naming_arguments
def roundness(
    path: str | PathLike[str],
    *,
    upr: float | Literal["none"] | None = None,
    unit: str | None = None,
    radius_mm: float | None = None,
    columns: Mapping[str, str] | None = None,
    kind: Literal["trace", "points"] | None = None,
) -> dict[str, Any]:
    """Finds the reference circles, lobes and oval in a file of a trace or of points. Returns the JSON of `roundness`.

    >>> round(roundness("examples/hole.csv")["roundness"]["lsc"], 1)
    2.7
    """
    check_positive(upr=None if upr == "none" else upr, radius_mm=radius_mm)
    check_text(unit=unit)
    check_choice("kind", kind, None, "trace", "points")
    stated = Stated(column_statements(columns), unit=unit, kind=kind)
    return _roundness.roundness(file_path(path), stated, upr=upr, radius_mm=radius_mm).as_json()


@naming_arguments
def balance(path: str | PathLike[str]) -> dict[str, Any]:
    """Works out correction weights from the runs in a job file. Returns the JSON of `balance`.

    >>> list(balance("examples/two-planes.toml")["corrections"])
    ['front', 'rear']
    """
    return _balance.balance(file_path(path)).as_json()


@naming_arguments
def fc(path: str | PathLike[str]) -> dict[str, Any]:
    """Works out the centrifugal force Fc from the borings in a job file. Returns the JSON of `fc`.

    >>> fc("examples/two-borings.toml")["verdict"]["status"]
    'unconfirmed'
    """
    return _fc.fc(file_path(path)).as_json()


@naming_arguments
def replay(path: str | PathLike[str]) -> dict[str, Any]:
    """Recomputes a record from its raw samples, and compares it with what is stored. Returns the JSON of `replay`.

    >>> replay("demo.h5")["warnings"]
    []
    """
    return _sessions.replay(file_path(path)).as_json()
