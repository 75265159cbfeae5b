"""The simulated tach, in volts."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from procedures.core.arrays import Floats

TachKind: TypeAlias = Literal["optical", "ac-coupled", "magnetic"]

_VOLTS, _NOISE_V = 5.0, 0.02
_SPOT_DEG, _TOOTH_DEG = 8.0, 6.0
_COUPLING_HZ = 20.0


@dataclass(frozen=True)
class Tach:
    kind: TachKind = "optical"
    marks: int = 1
    """Evenly spaced, as shiny bolt heads or teeth are."""
    mark_deg: float = 36.0
    smear_deg: float | None = None
    """Where dirt catches its eye on some turns."""

    def volts(self, angle: Floats, rate_hz: float, random: np.random.Generator) -> Floats:
        past_mark_deg = (np.degrees(angle) * self.marks + 90) % 360 - 90
        if self.kind == "magnetic":
            # The coil gives the rate at which the tooth's flux changes.
            signal = -past_mark_deg / _TOOTH_DEG * np.exp(-((past_mark_deg / _TOOTH_DEG) ** 2) / 2)
        else:
            signal = np.clip(np.minimum(past_mark_deg, self.mark_deg - past_mark_deg) / _SPOT_DEG + 0.5, 0, 1)
        if self.smear_deg is not None:
            turn = (angle // (2 * np.pi)).astype(int)
            dirty = random.random((2, turn[-1] + 1))[:, turn]
            on_smear = np.abs(np.degrees(angle) % 360 - self.smear_deg) < 9
            signal = np.where(dirty[0] < 0.15, 0, signal) + (dirty[1] < 0.4) * on_smear
        if self.kind == "ac-coupled":
            hz = np.fft.rfftfreq(len(signal), 1 / rate_hz)
            signal = np.fft.irfft(np.fft.rfft(signal) * 1j * hz / (1j * hz + _COUPLING_HZ), len(signal))
        return np.asarray(_VOLTS * signal + random.normal(0, _NOISE_V, len(angle)))
