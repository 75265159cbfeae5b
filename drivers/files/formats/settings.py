"""What a file states beside its samples, as a key and a value: the sample rate, the speed and the unit."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from drivers.files.headings import heading_of
from drivers.files.table import Table
from drivers.files.vocabulary import words_of
from drivers.files.written_units import WrittenUnit, read_unit
from procedures.core.units import SIZES, plain_spelling

LONGEST_BARE_STEP = 0.0101
"""A longer step with no stated unit is more likely milliseconds than seconds."""

_RATE = re.compile(
    r"(.* )?(sampl\w* ?(rate|freq\w*)|(data|scan) rate|odr|abtast(rate|frequenz)|частота дискретиза\w+|采样率|采样频率)"
    r"|fs|f s|sr|srate|rate"
)
_STEP = re.compile(
    r"(.* )?((time|sampl\w*) ?(interval|step|period|increment)|abtast(intervall|zeit)|zeitschritt|"
    r"(период|період|интервал|інтервал|шаг|крок) (дискретиза\w+|по времени|за часом)|采样间隔|采样周期|时间间隔)"
    r"|d ?t|delta t|δt|t ?interval|interval"
)
_SPEED = re.compile(r"(.* )?(speed|drehzahl|обороты|оберти|частота (вращения|обертання)|转速)|.*rpm")
_UNIT = re.compile(
    r"(?im)^[\W_]*(?:(?:length|y|vertical) )?(?:units?|einheit|единиц[аы](?: измерения)?|одиниц[яі](?: виміру)?|单位)"
    r"\"?\s*[:：=,;\t ][\s\",;]*([^\n\",;\t]+)[\s\",;]*$"
)
_PAIR = re.compile(
    r"([^\W\d][^\d:=,;\t]*?)(?:, ?([^\W\d]+))?\s*([:=;\t ]|,)[\s:=]*(?:ch\d:)?"
    r"(\d{1,3}(?: \d{3})+(?!\d)|(?:\d+[.,]?\d*|\.\d+)(?:e[+-]?\d+)?)(?![\d:])[ ,;\t]*([^\s\d,;:=]*)(?=[ ,;\t]*(.?))"
)
_PER_SECOND = re.compile(r"([km]?)(?:hz|sps|sa?/s|samples?/s(?:ec)?)")
_LEAST_BARE_RATE_HZ = 50


@dataclass(frozen=True)
class Setting:
    key: str
    value: float
    unit: str = ""


def stated_step_s(settings: Iterable[Setting]) -> float | None:
    """The time between samples, if the settings agree on one."""
    return _only(_step_s(setting) for setting in settings)


def stated_rpm(settings: Iterable[Setting]) -> float | None:
    return _only(_rpm(setting) for setting in settings)


def with_settings_above(table: Table) -> Table:
    """Gives the columns the sample step and the unit that the text above them states."""
    text = table.preamble[:20_000]
    settings = [setting for line in text.split("\n") for setting in _settings_in(line[:300])]
    step_s = stated_step_s(settings)
    units = {unit for found in _UNIT.finditer(text) if (unit := read_unit(found[1].strip("[]() "))).form != "unknown"}
    return replace(
        table,
        columns=tuple(replace(column, step_s=step_s) for column in table.columns),
        rpm=stated_rpm(settings),
        unit=units.pop() if len(units) == 1 else None,
    )


def _only(values: Iterable[float | None]) -> float | None:
    found = [value for value in values if value and 1e-15 < value < 1e15]
    return found[0] if found and all(math.isclose(value, found[0], rel_tol=1e-3) for value in found) else None


def _settings_in(line: str) -> Iterator[Setting]:
    for found in _PAIR.finditer(plain_spelling(line).replace('"', "").replace(":,", ",")):
        key, unit_in_key, separator, digits, unit, following = found.groups()
        if separator == ",":
            digits = digits.partition(",")[0]
        # What stands before a colon is the next key.
        unit = (unit if following not in (":", "=") else "") or unit_in_key or ""
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and not unit.startswith(("k", "к", "m", "м", "u")):
            continue  # It can be read two ways.
        yield Setting(key, float(digits.replace(" ", "").replace(",", ".")), unit)


def _parts(setting: Setting) -> tuple[str, str]:
    """The key's words, and the unit wherever it is written."""
    heading = heading_of(setting.key.strip())
    if heading.unit is None or (heading.stem == heading.name and heading.unit.unit):
        return " ".join(words_of(heading.name)), setting.unit
    return " ".join(words_of(heading.stem.replace(heading.unit.text, ""))), setting.unit or heading.unit.text


def _step_s(setting: Setting) -> float | None:
    key, text = _parts(setting)
    unit = read_unit(text)
    if _RATE.fullmatch(key) and setting.value > 0:
        if per_second := _PER_SECOND.fullmatch(plain_spelling(text)):
            return 1 / (setting.value * {"": 1, "k": 1e3, "m": 1e6}[per_second[1]])
        if unit.unit == "Hz":
            return 1 / (setting.value * unit.factor)
        return 1 / setting.value if not text and setting.value >= _LEAST_BARE_RATE_HZ else None
    if not _STEP.fullmatch(key):
        return None
    if unit.kind == "time":
        return setting.value * _size(unit)
    return setting.value if not text and setting.value <= LONGEST_BARE_STEP else None


def _rpm(setting: Setting) -> float | None:
    key, text = _parts(setting)
    unit = read_unit(text)
    if _SPEED.fullmatch(key) and unit.kind == "speed":
        return setting.value * _size(unit)
    return setting.value if setting.key.strip().lower().endswith("rpm") and "max" not in key else None


def _size(unit: WrittenUnit) -> float:
    return unit.factor * SIZES[str(unit.kind)][str(unit.unit)]
