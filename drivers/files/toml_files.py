"""Reading a user's TOML file into a checked model."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from drivers.files.text import read_bytes, read_text
from drivers.files.toml_errors import LEAST_POSITIVE, UnknownKeyError, message_of, place_of
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.messages import _
from procedures.core.reader import printable
from procedures.core.units import parse_amplitude, parse_value, refuse_if_ambiguous, unit_of_kind

_TABLES = (".csv", ".tsv", ".wav", ".mat", ".tdms", ".lvm", ".uff", ".h5")


class Section(BaseModel):
    """A table of a TOML file. An unknown key is refused: a misspelt `angles` would otherwise mirror a weight."""

    # A model is built when it first checks a file, since a command needs few of them.
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise UnknownKeyError(key, cls.model_fields)
        return data


def measured(kind: str | None, unit: str = "") -> BeforeValidator:
    """Lets a number be written as text, with a decimal comma or a unit of its own."""

    return BeforeValidator(lambda value: parse_value(value, kind, unit) if isinstance(value, str) else value)


def unit_of(*kinds: str) -> AfterValidator:
    return AfterValidator(lambda text: unit_of_kind(text, *kinds))


def _one_line(name: str) -> str:
    if not name.strip() or "\n" in name or printable(name) != name:
        raise ValueError(_("A name must be one line of text."))
    return name.strip()


def _about_a_column(text: str) -> str:
    from drivers.files.meaning.stated import parse_statement  # Most files have no such key.

    parse_statement(text)
    return text


_POSITIVE = Field(ge=LEAST_POSITIVE, le=1e9)
Name = Annotated[str, AfterValidator(_one_line)]
Positive = Annotated[float, _POSITIVE, measured(None)]
Amplitude = Annotated[
    float, _POSITIVE, BeforeValidator(lambda value: parse_amplitude(value) if isinstance(value, str) else value)
]
"""0-to-peak, unless it is written as "2.8 rms" or "50 p-p"."""
Rpm = Annotated[float, _POSITIVE, measured("speed", "rpm")]
Newtons = Annotated[float, _POSITIVE, measured("force", "N")]
Velocity = Annotated[float, _POSITIVE, measured("velocity", "mm/s")]
Pulses = Annotated[int, Field(ge=1, le=100_000)]
Grams = Annotated[float, _POSITIVE, measured("mass", "g")]
Kilograms = Annotated[float, _POSITIVE, measured("mass", "kg")]
Unbalance = Annotated[float, _POSITIVE, measured("unbalance", "gmm")]
Millimetres = Annotated[float, _POSITIVE, measured("length", "mm")]
Microns = Annotated[float, _POSITIVE, measured("length", "um")]
LengthUnit = Annotated[str, unit_of("length")]
Columns = dict[Name, Annotated[str, AfterValidator(_about_a_column)]]

S = TypeVar("S", bound=Section)


def beside(toml_path: Path, name: str) -> Path:
    """A file that a TOML file names. Backslashes work everywhere, since jobs travel from Windows."""
    return toml_path.parent / name.replace("\\", "/")


def load_toml(path: Path, model: type[S]) -> S:
    with concerning(path.name):
        return parse_toml(_toml_text(path), model)


def _toml_text(path: Path) -> str:
    start = read_bytes(path, 8)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) or (start and path.suffix.lower() in _TABLES):
        try:
            tomllib.loads(read_text(path))
        except ValueError:
            raise SpindlewiseError(
                _("This is a workbook or a table of measurements, but a job is a TOML file."),
                _(
                    "Type its values into one, or name it there as a file. "
                    "`spindlewise examples` writes jobs to start from."
                ),
            ) from None
    return read_text(path)


def plain_toml(text: str) -> dict[str, Any]:
    """Parses TOML into plain values. A speed such as `rpm = 12.000`, which can be read two ways, is refused."""
    try:
        table: dict[str, Any] = _with_floats(tomllib.loads(text, parse_float=_Digits), ())
    except SpindlewiseError:
        raise
    except (ValueError, RecursionError) as error:
        raise SpindlewiseError(
            _("This is not valid TOML: {reason}.", reason=str(error)),
            _("Text goes in straight quotes, a Windows path in 'single' ones, and a bare number has a decimal point."),
        ) from error
    return table


def parse_toml(text: str, model: type[S]) -> S:
    table = plain_toml(text)
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise SpindlewiseError(message_of(error, table), _("Mend the file and try again.")) from error


class _Digits(str):
    """A float, as the file has written it."""


def _with_floats(value: Any, keys: tuple[str | int, ...]) -> Any:
    """Turns digits into floats, throughout the value that these keys lead to."""
    if isinstance(value, dict):
        return {key: _with_floats(entry, (*keys, key)) for key, entry in value.items()}
    if isinstance(value, list):
        return [_with_floats(entry, (*keys, index)) for index, entry in enumerate(value)]
    if not isinstance(value, _Digits):
        return value
    # A key ends in its unit.
    name = next(key for key in reversed(keys) if isinstance(key, str))
    with concerning(place_of(keys)):
        refuse_if_ambiguous(value, name.rpartition("_")[2])
    return float(value)
