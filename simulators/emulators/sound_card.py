"""A stereo line input, made of ALSA's file plugin. A program reads it through the real PortAudio and ALSA."""

import os
import platform
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from simulators.emulators.rig import Rig

SENSOR_CHANNEL, TACH_CHANNEL = 1, 2
MV_PER_MM_S = 20.0
FULL_SCALE_V = 1.4
HIGH_PASS_HZ = 5.0
RATE_HZ = 48000
NAME = "Emulated line input"
_TACH_DIVIDER = 11
_NOISE_V = 2e-5
_CHARGING_S = 0.5
# PortAudio 19.6 aborts unless one of the devices that are listed fails to open.
_DEVICES = """
pcm.absent {{ type hw; card 31 }}
pcm."{name}" {{ type file; slave.pcm {{ type null }}; file "{nowhere}"; infile "{samples}"; format "raw" }}
"""


class SoundCardEmulator:
    """Each opening of the input plays a file from its start. The file is written anew whenever the machine changes."""

    def __init__(self, rig: Rig, name: str = NAME, seconds: float = 120) -> None:
        if platform.system() != "Linux":
            raise SpindlewiseError(_("A sound card is emulated only on Linux."), _("Choose another digitiser."))
        self._rig, self._seconds = rig, seconds
        self.spoil: Callable[[Floats], Floats] = lambda volts: volts
        """Stands before the converter. It is given a row for each frame."""
        self._folder = tempfile.TemporaryDirectory(prefix="spindlewise-")
        self._samples, devices = Path(self._folder.name, "samples"), Path(self._folder.name, "alsa.conf")
        devices.write_text(_DEVICES.format(name=name, nowhere=os.devnull, samples=self._samples), encoding="utf-8")
        self.environment = {"ALSA_CONFIG_PATH": str(devices)}
        """With it, a program finds this sound input and no other."""
        rig.followers.append(self.play)
        self.play()

    def play(self) -> None:
        mm_s, _rear, tach_v = self._rig.whole_turns(RATE_HZ)
        volts = np.column_stack([mm_s * MV_PER_MM_S / 1000, tach_v / _TACH_DIVIDER])
        # A capacitor and a resistor. The turns go through them once before, so that the loop has no seam.
        kept = np.exp(-2 * np.pi * HIGH_PASS_HZ / RATE_HZ)
        before = int(_CHARGING_S * RATE_HZ)
        volts = lfilter([(1 + kept) / 2, -(1 + kept) / 2], [1, -kept], np.vstack([volts[-before:], volts]), axis=0)
        volts = self.spoil(volts[before:] + np.random.default_rng(0).normal(0, _NOISE_V, volts[before:].shape))
        counts = np.clip(np.round(volts / FULL_SCALE_V * 2**23), -(2**23), 2**23 - 1)
        loop = (256 * counts).astype("<i4").tobytes()
        with (draft := self._samples.with_suffix(".new")).open("wb") as file:
            file.writelines([loop] * (1 + int(self._seconds * RATE_HZ / len(counts))))
        draft.replace(self._samples)

    def close(self) -> None:
        self._rig.followers.remove(self.play)
        self._folder.cleanup()
