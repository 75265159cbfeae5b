"""A file that the operator names, as the answer to a guide's request for a measurement."""

from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from assistant.machines.profile import ProfileFile
from drivers.files.bump_records import bump_recording
from drivers.files.meaning.deciding import Wanted, decide
from drivers.files.meaning.decisions import Meaning
from drivers.files.meaning.stated import Stated
from drivers.files.reading import read_table
from drivers.files.recordings import recording_of
from drivers.files.shapes import shape_of
from drivers.files.spectra import spectra_of
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.messages import Message, _, joined
from procedures.core.reader import symbol
from procedures.guides.steps.requests import Answer, Listen, MeasureHarmonics, Measurement, MeasureVibration
from procedures.vibration.pulse_shapes import find_pulses
from procedures.vibration.quality import SPEED_TOLERANCE
from procedures.vibration.recording import Recording, Spectrum

Tried: TypeAlias = tuple[Meaning, Answer | SpindlewiseError]

# A machine's runs and stored coefficients must all be in the same counts, whatever the depth of each file.
_FULL_SCALE_COUNTS = 2.0**15
_GLANCE = 500_000


class FileSource:
    """Reads the file once, so that its columns can be given other meanings without a wait."""

    def __init__(self, profile: ProfileFile, request: Measurement, path: Path) -> None:
        self._profile, self._request, self.path, self.name = profile, request, path, path.name
        self.wanted: Wanted = "vibration" if isinstance(request, MeasureVibration | Listen) else "hole"
        self._is_bump = isinstance(request, Listen) and request.to == "hits"
        with concerning(self.name):
            self.table = read_table(path)

    @property
    def usual(self) -> Stated:
        """What the profile says of such files."""
        vibration, roundness = self._profile.vibration, self._profile.roundness
        if self.wanted == "hole":
            return Stated(roundness.columns, usual_unit=roundness.unit)
        return Stated(
            vibration.columns,
            "none" if self._is_bump else vibration.tach,
            rate_hz=vibration.rate_hz,
            edge=vibration.tach_edge,
            folder=self.path.parent,
        )

    @property
    def form(self) -> tuple[str, ...]:
        """What files have in common that are to be read alike."""
        return "bump" if self._is_bump else self.wanted, *(column.name for column in self.table.columns)

    def origin(self, stated: Stated) -> str:
        """For the record: the path, and what the operator said of the file."""
        said = [f"{name}={text}" for name, text in stated.columns.items() if self.usual.columns.get(name) != text]
        said += [f"{stated.rate_hz:g} Hz"] if stated.rate_hz not in (None, self.usual.rate_hz) else []
        said += [stated.measure] if stated.measure else []
        return f"file {self.path} ({'; '.join(said)})" if said else f"file {self.path}"

    def tried(self, stated: Stated) -> Tried:
        """The columns' meanings, and the measurement that they give or why they give none."""
        meaning = self.meaning(stated)
        try:
            return meaning, self.answer(meaning)
        except SpindlewiseError as error:
            return meaning, error

    def checks(self, answer: Answer) -> list[Message]:
        """What shows the operator at a glance whether a recording is read rightly."""
        if not isinstance(answer, Recording) or not isinstance(self._request, MeasureVibration):
            return []
        lines = []
        if bare := [channel.name for channel in answer.channels if channel.unit is None]:
            lines.append(
                _(
                    "With no unit given, {names} will be read in {unit}.",
                    names=joined(bare),
                    unit=symbol(self._request.unit),
                )
            )
        if answer.tach is not None and len(marks := find_pulses(answer.tach.samples[:_GLANCE], None, 0).positions) > 2:
            rpm = 60 * answer.rate_hz / float(np.median(np.diff(marks))) / answer.tach_pulses
            if abs(rpm / self._request.rpm - 1) > SPEED_TOLERANCE:
                line = _(
                    "Read so, the tach gives {rpm:.0f} rpm, not {wanted:.0f}. Check the sample rate and the tach.",
                    rpm=rpm,
                    wanted=self._request.rpm,
                )
                lines.insert(0, line)
        return lines

    def meaning(self, stated: Stated) -> Meaning:
        with concerning(self.name):
            return decide(self.table, stated, self.wanted)

    def answer(self, meaning: Meaning) -> Answer:
        with concerning(self.name):
            if self.wanted == "hole":
                return shape_of(meaning, self._profile.roundness.bore_radius_mm)
            if meaning.kind == "spectrum" and isinstance(self._request, MeasureHarmonics):
                return _spectrum_of(spectra_of(meaning), self._request.sensors[0])
            if self._is_bump:
                return bump_recording(meaning)
            recording = replace(recording_of(meaning), tach_pulses=self._profile.vibration.tach_pulses)
        in_counts = isinstance(self._request, Listen) or getattr(self._request, "unit", None) == "counts"
        return recording.in_counts_of(_FULL_SCALE_COUNTS if in_counts else None)


def _spectrum_of(spectra: tuple[Spectrum, ...], sensor: str) -> Spectrum:
    named = [spectrum for spectrum in spectra if spectrum.name.lower().startswith(sensor.lower())] or spectra
    if len(named) != 1:
        raise SpindlewiseError(_("It has no one spectrum of {sensor}.", sensor=sensor), _("Name its column so."))
    return named[0]
