"""Reading a user's TOML file into a checked model."""

import difflib
import tomllib
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from drivers.files.text import read_text
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.reader import printable
from procedures.core.units import parse_value, unit_of_kind


class Section(BaseModel):
    """A table of a TOML file. An unknown key is refused: a misspelt `angles` would otherwise mirror a weight."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                near = difflib.get_close_matches(key.lower(), cls.model_fields, n=1)
                hint = f"did you mean '{near[0]}'?" if near else f"the keys here are {', '.join(cls.model_fields)}"
                raise ValueError(f"unknown key '{key}'; {hint}")
        return data


def measured(kind: str | None, unit: str = "") -> BeforeValidator:
    """Lets a number be written as text, with a decimal comma or a unit of its own."""

    return BeforeValidator(lambda value: parse_value(value, kind, unit) if isinstance(value, str) else value)


def unit_of(*kinds: str) -> AfterValidator:
    return AfterValidator(lambda text: unit_of_kind(text, *kinds))


def _one_line(name: str) -> str:
    if not name.strip() or "\n" in name or printable(name) != name:
        raise ValueError("a name must be one line of text")
    return name.strip()


_LEAST = 1e-9
_POSITIVE = Field(ge=_LEAST, le=1e9)
Name = Annotated[str, AfterValidator(_one_line)]
Positive = Annotated[float, _POSITIVE, measured(None)]
Rpm = Annotated[float, _POSITIVE, measured("speed", "rpm")]
Newtons = Annotated[float, _POSITIVE, measured("force", "N")]
Grams = Annotated[float, _POSITIVE, measured("mass", "g")]
Kilograms = Annotated[float, _POSITIVE, measured("mass", "kg")]
Unbalance = Annotated[float, _POSITIVE, measured("unbalance", "gmm")]
Millimetres = Annotated[float, _POSITIVE, measured("length", "mm")]
Microns = Annotated[float, _POSITIVE, measured("length", "um")]
LengthUnit = Annotated[str, unit_of("length")]

S = TypeVar("S", bound=Section)


def beside(toml_path: Path, name: str) -> Path:
    """A file that a TOML file names. Backslashes work everywhere, since jobs travel from Windows."""
    return toml_path.parent / name.replace("\\", "/")


def load_toml(path: Path, model: type[S]) -> S:
    with concerning(path.name):
        return parse_toml(read_text(path), model)


def plain_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Text goes in straight quotes, a Windows path in 'single' ones, and a bare number has a decimal point."
        raise SpindlewiseError(f"This is not valid TOML: {error}.", remedy) from error


def parse_toml(text: str, model: type[S]) -> S:
    try:
        return model.model_validate(plain_toml(text))
    except ValidationError as error:
        problems = dict.fromkeys(_describe(detail) for detail in error.errors())
        raise SpindlewiseError(" ".join(list(problems)[:4]), "Mend the file and try again.") from error


def _describe(detail: ErrorDetails) -> str:
    place = " ".join(str(part + 1) if isinstance(part, int) else part for part in detail["loc"] if "[" not in str(part))
    if detail["type"] == "missing":
        return f"{place} is missing."
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if detail.get("ctx", {}).get("ge") == _LEAST:
        message = "must be above 0"
    if detail["type"] != "value_error" and not isinstance(detail["input"], dict | list):
        message += f", not {detail['input']!r}"
    return (f"{place}: {message}" if place else message[0].upper() + message[1:]) + ("" if message[-1] in ".?" else ".")
