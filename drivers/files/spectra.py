"""An analyzer's spectrum from a file."""

import re
from typing import Literal, TypeAlias

import numpy as np

from drivers.files.table import Column, Table
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.units import SIZES, known_unit
from procedures.vibration.recording import Spectrum

Measure: TypeAlias = Literal["peak", "rms", "peak-to-peak"]

_WORDS = frozenset({"frequency", "freq", "frequenz", "fréquence", "frecuencia", "частота"})
_HERTZ = {"hz": 1.0, "khz": 1000.0, "гц": 1.0, "cpm": 1 / 60, "rpm": 1 / 60}
_TO_PEAK: dict[Measure, float] = {"peak": 1.0, "rms": 2**0.5, "peak-to-peak": 0.5}
_UNIT = re.compile(r"(db)?\s*(.*?)[\s,_]*(rms|pk-pk|p-p|pp|pk|peak|0-p)?", re.IGNORECASE)
_MEASURES: dict[str, Measure] = {"rms": "rms", "pk": "peak", "peak": "peak", "0-p": "peak"}


def frequency_column(table: Table) -> Column | None:
    """The column that is a rising frequency, unless time comes first."""
    for column in table.columns if len(table.columns) > 1 else ():
        unit = column.heading.unit_or_name or ""
        if unit in SIZES["time"]:
            break
        if (column.heading.says(_WORDS) or unit.lower() in ("hz", "khz")) and len(column.values) > 2:
            return column if np.all(np.diff(column.values) > 0) else None
    return None


def spectra_of(table: Table, axis: Column, measure: Measure | None, unit: str | None) -> tuple[Spectrum, ...]:
    hertz = _HERTZ.get((axis.heading.unit_or_name or "").lower())
    if hertz is None:
        raise SpindlewiseError(
            _("The unit of {name} is not clear.", name=axis.heading.name), _("Name the column 'Frequency [Hz]'.")
        )
    spectra = []
    for column in (column for column in table.columns if column is not axis):
        heading = column.heading
        if "phase" in heading.words or heading.unit in ("deg", "rad"):
            continue
        match = _UNIT.fullmatch(heading.unit or "")
        assert match is not None
        stated = measure or (_MEASURES.get(match[3].lower(), "peak-to-peak") if match[3] else None)
        if "hz" in match[2].lower() or (match[1] and not match[2]) or len(column.values) != len(axis.values):
            cause = _(
                "{name} is a density, or in decibels of no stated unit, so it gives no amplitude.", name=heading.name
            )
            raise SpindlewiseError(cause, _("Export the linear spectrum."))
        if stated is None:
            remedy = _("Say so in its header, as in 'front [mm/s rms]', or give --spectrum peak or --spectrum rms.")
            raise SpindlewiseError(
                _("This is a spectrum, and does not say whether {name} is peak or rms.", name=heading.name), remedy
            )
        linear = 10 ** (np.minimum(column.values, 500) / 20) if match[1] else np.abs(column.values)
        own_unit = known_unit(match[2]) or match[2] or unit
        spectra.append(Spectrum(heading.name, own_unit, axis.values * hertz, linear * _TO_PEAK[stated], table.notices))
    return tuple(spectra)
