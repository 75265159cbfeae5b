"""Vibration as it is measured: raw samples, or readings typed from a meter."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from procedures.core.arrays import Floats
from procedures.core.errors import Notice

Edge: TypeAlias = Literal["rising", "falling"]


def places_of(wanted: str, names: Sequence[str]) -> list[int]:
    """Finds the indices of the names that match. Case is free, and `front` also finds `front_g` or `Front [mm/s]`."""
    exact = [at for at, name in enumerate(names) if name.lower() == wanted.lower()]
    pattern = re.compile(re.escape(wanted) + r"[\W_]", re.IGNORECASE)
    return exact or [at for at, name in enumerate(names) if pattern.match(name)]


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str | None
    samples: Floats


@dataclass(frozen=True, eq=False)
class Recording:
    rate_hz: float
    channels: tuple[Channel, ...]
    tach: Channel | None = None
    notices: tuple[Notice, ...] = ()
    stated_rpm: float | None = None
    tach_pulses: int = 1
    """In one turn."""
    full_scale: float | None = field(default=None, metadata={"stored": False})
    """Of a sound file's converter, in the values of its channels. A record needs only the samples."""

    def in_counts_of(self, full_scale: float | None) -> "Recording":
        """As a converter with this full scale would have recorded it, so that 16-bit and 24-bit runs compare."""
        if full_scale is None or self.full_scale in (None, full_scale):
            return self
        factor = full_scale / (self.full_scale or 1)
        channels = tuple(replace(channel, samples=factor * channel.samples) for channel in self.channels)
        return replace(self, channels=channels, full_scale=full_scale)

    def part(self, start: int, end: int) -> "Recording":
        """From one sample to another."""
        channels = tuple(replace(channel, samples=channel.samples[start:end]) for channel in self.channels)
        tach = self.tach and replace(self.tach, samples=self.tach.samples[start:end])
        return replace(self, channels=channels, tach=tach)

    def find(self, names: Sequence[str]) -> tuple[Channel, ...] | None:
        """One channel for each name, or None."""
        found = []
        for name in names:
            matches = [self.channels[at] for at in places_of(name, [channel.name for channel in self.channels])]
            if len(matches) != 1 or matches[0] in found:
                return None
            found += matches
        return tuple(found)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """From an analyzer: 0-to-peak amplitudes through a flat-top window, with no phase."""

    name: str
    unit: str | None
    frequency_hz: Floats
    amplitude: Floats
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class TypedVibration:
    """The 1x amplitude and phase at each sensor, in the unit and the conventions that were asked for."""

    amplitudes: tuple[float, ...]
    phases_deg: tuple[float, ...]


@dataclass(frozen=True)
class TypedHarmonics:
    a2_um: float
    a3_um: float
