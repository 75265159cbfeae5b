"""An analyzer's spectra from a file."""

import re

import numpy as np

from drivers.files.meaning.decisions import Decision, Meaning
from drivers.files.written_units import measure_in
from procedures.core.amplitudes import TO_PEAK, Measure
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, sentences
from procedures.core.units import scale
from procedures.vibration.recording import Spectrum

_MEASURE_ABOVE = re.compile(r"(?im)^\W*(?:amplitude|scaling|detection|skalierung)[\w ]*[:=,;\t](.{1,24})$")


def spectra_of(meaning: Meaning) -> tuple[Spectrum, ...]:
    axis, sensors = meaning.having("frequency")[0], meaning.sensors
    if not sensors:
        raise SpindlewiseError(_("This spectrum has no column of amplitudes."), _("Export its magnitude."))
    if np.any(np.diff(axis.values) <= 0):
        raise SpindlewiseError(_("The frequencies in {name} do not rise.", name=axis.name), _("Sort the rows by them."))
    return tuple(_spectrum(meaning, axis, sensor) for sensor in sensors)


def measure_of(meaning: Meaning, sensor: Decision) -> Measure | None:
    """What the file says that a column's amplitudes are."""
    above = _MEASURE_ABOVE.search(meaning.table.preamble)
    return measure_in(sensor.name) or (sensor.unit and sensor.unit.measure) or (measure_in(above[1]) if above else None)


def _spectrum(meaning: Meaning, axis: Decision, sensor: Decision) -> Spectrum:
    notices, unit = meaning.relied_on(axis, sensor), sensor.unit
    if len(sensor.values) != len(axis.values):
        cause = _("{first} and {second} differ in length.", first=axis.name, second=sensor.name)
        raise SpindlewiseError(cause, _("Choose the channels with --channels."))
    own = measure_of(meaning, sensor)
    measure = meaning.stated.measure or own
    if own and measure and own != measure:
        message = _(
            "{name} says that it is {own}, but was read as {measure}, as you said.",
            name=sensor.name,
            own=own,
            measure=measure,
        )
        notices += (Notice("unit-differs", message),)
    if not measure:
        raise SpindlewiseError(
            _("This is a spectrum, and does not say whether {name} is peak or rms.", name=sensor.name),
            sentences(
                _("Say so in its header, as in 'front [mm/s rms]', or give --spectrum peak or --spectrum rms."),
                _('If it is a time record, give --column "{name}=time".', name=axis.name)
                if axis.basis == "guess"
                else None,
            ),
        )
    linear = np.abs(sensor.values)
    if unit is not None and unit.form == "decibel":
        linear = unit.factor * 10 ** (np.minimum(sensor.values, 500) / 20)
    frequency_hz = axis.values * scale("speed", str(axis.unit_name), "Hz")
    return Spectrum(sensor.name, sensor.unit_name, frequency_hz, linear * TO_PEAK[measure], notices)
