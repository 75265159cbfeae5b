"""A bump test: the hits that count, the modes that they ring, and the speeds to avoid."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext, sentences
from procedures.core.units import SIZES
from procedures.machine.settings import NEAR_RESONANCE
from procedures.mechanics.forcing import merged
from procedures.vibration import quality
from procedures.vibration.hits import Hit, find_hits
from procedures.vibration.modes import Mode, Ringing, ringing_of
from procedures.vibration.motion import MOTIONS, motion_of
from procedures.vibration.recording import Channel, Recording

FORCE = "force"
"""The name of the hammer's channel."""
WANTED_HITS = 3
_SAME_MODE = 0.03


@dataclass(frozen=True)
class FoundMode:
    hz: float
    damping: float
    channel: str
    height: float
    stiffness_n_um: float | None


@dataclass(frozen=True, eq=False)
class BumpTest:
    hits: tuple[Hit, ...]
    modes: tuple[FoundMode, ...]
    ringings: dict[str, Ringing]
    notices: tuple[Notice, ...]

    @property
    def good_hits(self) -> int:
        return sum(hit.flaw is None for hit in self.hits)


def avoid_rpm(natural_hz: Iterable[float]) -> list[tuple[float, float]]:
    return merged((60 * hz * (1 - NEAR_RESONANCE), 60 * hz * (1 + NEAR_RESONANCE)) for hz in natural_hz)


def hits_in(recording: Recording) -> list[Hit]:
    responses, force = _parted(recording)
    return find_hits([channel.samples for channel in responses], force.samples if force else None, recording.rate_hz)


def bump_test(recording: Recording) -> BumpTest:
    responses, force = _parted(recording)
    hits = hits_in(recording)
    if not (good := [hit for hit in hits if hit.flaw is None]):
        if hits:
            first = flaw_notices(hits)[0].message
            raise SpindlewiseError(_("No hit can be used."), first)
        raise SpindlewiseError(
            _("No hit was found."),
            _("Stop the machine, hit it near the sensor and along it, and wait until it is quiet between the hits."),
        )
    ringings = {
        channel.name: ringing_of(channel.samples, force.samples if force else None, good, recording.rate_hz)
        for channel in responses
    }
    found = [
        FoundMode(mode.hz, mode.damping, channel.name, mode.height, _stiffness(mode, channel, force))
        for channel in responses
        for mode in ringings[channel.name].modes
    ]
    modes: list[FoundMode] = []
    for mode in sorted(found, key=lambda mode: -mode.height):
        if all(other.channel == mode.channel or abs(other.hz / mode.hz - 1) > _SAME_MODE for other in modes):
            modes.append(mode)
    notices = [*recording.notices, *flaw_notices(hits)]
    if len(good) == 1:
        notices.append(Notice("one-hit", _("It rests on one hit. Three or more are surer.")))
    if not modes:
        message = _("It does not ring clearly. Hit harder or at another place, and fasten the sensor.")
        notices.append(Notice("no-mode", message))
    return BumpTest(tuple(hits), tuple(sorted(modes, key=lambda mode: mode.hz)), ringings, tuple(notices))


def flaw_notices(hits: Sequence[Hit]) -> list[Notice]:
    notices = []
    if count := sum(hit.flaw == "clipped" for hit in hits):
        message = ngettext(
            "{count} hit was clipped, and is left out. Hit more softly.",
            "{count} hits were clipped, and are left out. Hit more softly.",
            count,
        )
        notices.append(Notice("clipped-hit", message))
    if count := sum(hit.flaw == "double" for hit in hits):
        cause = ngettext(
            "{count} hit was double, and is left out.", "{count} hits were double, and are left out.", count
        )
        remedy = _("Let the mallet spring back, or take a harder one, and wait until the ringing ends.")
        notices.append(Notice("double-hit", sentences(cause, remedy)))
    if count := sum(hit.flaw == "cut-short" for hit in hits):
        message = ngettext(
            "{count} hit was cut short while it still rang, and is left out.",
            "{count} hits were cut short while they still rang, and are left out.",
            count,
        )
        notices.append(Notice("cut-short", message))
    return notices


def _parted(recording: Recording) -> tuple[list[Channel], Channel | None]:
    force = next((channel for channel in recording.channels if channel.name == FORCE), None)
    responses = [channel for channel in recording.channels if channel is not force and np.ptp(channel.samples)]
    if not responses:
        raise SpindlewiseError(_("No sensor gives a signal."), _("Check the sensor, its cable and its power."))
    if force is not None and not np.ptp(force.samples):
        raise SpindlewiseError(quality.dead_sensor(force).message, _("Check the hammer's cable, or use a mallet."))
    return responses, force


def _stiffness(mode: Mode, channel: Channel, force: Channel | None) -> float | None:
    """At its peak a mode gives way 1 / 2ζ times as far as under a steady force."""
    motion = motion_of(channel.unit)
    if not (mode.per_force and motion and force and force.unit in SIZES["force"]):
        return None
    metres = mode.per_force * SIZES[motion][str(channel.unit)] / (2 * math.pi * mode.hz) ** MOTIONS.index(motion)
    return 1e-6 * SIZES["force"][str(force.unit)] / (2 * mode.damping * metres)
