"""A run's 1x vectors from its recording, with what is no unbalance taken out of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from procedures.balancing.influence import Run, speed_error
from procedures.balancing.job import Job
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.machine.danger import level_mm_s, velocity_rms_mm_s
from procedures.vibration.motion import MOTIONS, in_unit, motion_of
from procedures.vibration.recording import Edge

if TYPE_CHECKING:
    from procedures.vibration.analysis import Harmonics
    from procedures.vibration.tach import Pulse

NO_PASS_BESIDE = frozenset(
    {"clipping", "sensor-quiet", "speeds-differ", "tach-changed", "tach-pulses", "unsteady-speed"}
)
"""The warnings of a run that make its vectors unfit to pass a rotor by."""
_QUIETER = 5
_MOSTLY = 0.5
# The spectrum's window counts a tone's power this many times.
_WINDOW_LINES = 1.5


@dataclass(frozen=True, eq=False)
class Reading:
    """The sensors of one run at one speed. Typed vectors have none of the rest."""

    vectors: Complexes
    uncertainties: Floats | None = None
    rpm: float | None = None
    edge: Edge | None = None
    noise: Floats | None = None
    """The floor of each sensor's spectrum."""
    pulse: "Pulse | None" = None
    wanders: bool = False
    level_mm_s: float = 0.0
    """Of the whole vibration, as RMS. 0 where it is not known."""


def reading_of(harmonics: "Harmonics", first: Reading | None) -> tuple[Reading, list[Notice]]:
    """A recording's reading, and the doubts about it. `first` is the job's first reading at the same speed."""
    channels = harmonics.channels
    reading = Reading(
        np.array([channel.orders[0].vector for channel in channels]),
        np.array([channel.orders[0].uncertainty for channel in channels]),
        harmonics.rpm,
        harmonics.edge,
        np.array([np.median(channel.spectrum) for channel in channels]),
        harmonics.pulse,
        any(channel.wander and channel.wander.offset is None for channel in channels),
        level_mm_s(harmonics),
    )
    if first is None:
        return reading, [*harmonics.notices, *_not_1x(harmonics)]
    # After a correction, a 1x that is lost in the noise is the aim, so long as the sensor still hears the noise.
    notices = [notice for notice in harmonics.notices if notice.code != "weak-signal"]
    if first.pulse and reading.pulse and not first.pulse.is_like(reading.pulse):
        message = _("The tach's pulses have another polarity or shape than in the first run, which shifts every phase.")
        notices.append(Notice("tach-changed", message))
    return reading, notices + _gone_quiet(first, reading, [channel.name for channel in channels])


def typed_reading(vectors: Complexes, unit: str | None, rpm: float | None) -> Reading:
    """`rpm` is the speed that was set, which is no measurement and serves only to tell the level."""
    return Reading(vectors, level_mm_s=velocity_rms_mm_s(float(np.abs(vectors).max()), unit, rpm))


def joined_readings(parts: Sequence[Reading]) -> Reading:
    """Several places or speeds as one reading. If one of them was typed, the whole has no uncertainty."""
    errors = [part.uncertainties for part in parts if part.uncertainties is not None]
    noises = [part.noise for part in parts if part.noise is not None]
    speeds = [part.rpm for part in parts if part.rpm is not None]
    return Reading(
        np.concatenate([part.vectors for part in parts]),
        np.concatenate(errors) if len(errors) == len(parts) else None,
        float(np.mean(speeds)) if speeds else None,
        next((part.edge for part in parts if part.edge), None),
        np.concatenate(noises) if len(noises) == len(parts) else None,
        next((part.pulse for part in parts if part.pulse), None),
        any(part.wanders for part in parts),
        max(part.level_mm_s for part in parts),
    )


def speed_errors(readings: Sequence[Reading], firsts: Sequence[Reading]) -> Floats:
    """What a run's readings may be off by, for not being at the speeds of the first run's."""
    return np.concatenate(
        [
            speed_error(reading.vectors, reading.rpm, firsts[index % len(firsts)].rpm)
            for index, reading in enumerate(readings)
        ]
    )


def run_out(slow_roll: Complexes, unit: str | None, slow_rpm: float, rpm: float) -> Complexes:
    """The run-out at `rpm`, from a slow roll. It is a displacement, so as a velocity it grows with the speed."""
    return np.asarray(slow_roll * (rpm / slow_rpm) ** MOTIONS.index(motion_of(unit) or "length"))


def without_part(run: Run, ignored: Complexes) -> Run:
    """The run less a part that is not this job's. What that part scatters by from start to start stays in it."""
    errors = np.hypot(run.other_errors, run.scatter * np.abs(ignored))
    return replace(run, readings=run.readings - ignored, other_errors=errors)


def check_whole(job: Job, run: Run, other_part: Complexes) -> list[Notice]:
    """Warns where one part alone is judged, and the two together are over the limit."""
    whole = float(np.abs(run.readings + other_part).max())
    if job.part == "both" or job.limit is None or whole <= job.limit:
        return []
    message = _(
        "Tool and spindle together read {whole}, over the limit of {limit:g}. The verdict is on one of them alone.",
        whole=amount(whole, job.unit),
        limit=amount(job.limit, job.unit),
    )
    return [Notice("other-part", message)]


def tool_and_spindle(first: Complexes, turned: Complexes) -> dict[str, Complexes]:
    """With the holder turned by 180°, the tool's vibration changes its sign and the spindle's does not."""
    return {"tool": (first - turned) / 2, "spindle": (first + turned) / 2}


def _not_1x(harmonics: "Harmonics") -> list[Notice]:
    """Judged as a velocity, which favours neither the low orders nor the high ones."""
    channels = [
        in_unit(channel, harmonics.rpm, "mm/s") if motion_of(channel.unit) else channel
        for channel in harmonics.channels
    ]
    whole = sum(float(np.sum(channel.spectrum[channel.spectrum_orders > 0.2] ** 2)) for channel in channels)
    share = sum(channel.orders[0].amplitude ** 2 for channel in channels) / (whole / _WINDOW_LINES or 1)
    if share >= _MOSTLY:
        return []
    message = _(
        "Only {percent:.0f} % of the vibration's power is once a turn. No weight cures the rest: see the spectrum.",
        percent=100 * share,
    )
    return [Notice("not-1x", message)]


def _gone_quiet(first: Reading, reading: Reading, sensors: list[str]) -> list[Notice]:
    if first.noise is None or reading.noise is None:
        return []
    quiet = (np.abs(first.vectors) > _QUIETER * np.abs(reading.vectors)) & (first.noise > _QUIETER * reading.noise)
    return [
        Notice(
            "sensor-quiet",
            _(
                "{sensor} has gone quiet at all frequencies, which no weight does. Is it still in place?",
                sensor=sensors[index],
            ),
        )
        for index in np.flatnonzero(quiet)
    ]
