"""Signs that a job's speed is near a resonance, or too high for the rotor to be rigid."""

from itertools import pairwise

import numpy as np

from procedures.balancing.influence import Influence
from procedures.balancing.job import Job
from procedures.core.arrays import Complexes, Floats
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.quantities import degrees
from procedures.core.units import scale
from procedures.machine.settings import NEAR_CRITICAL
from procedures.vibration.motion import MOTIONS, motion_of

# A free rotor moves by its own eccentricity, and a held one by less. Only a resonance gives this many times more.
_AMPLIFIED = 5.0
_SWUNG_DEG = 45.0
_RIGID_BELOW = 0.4
_SI_UNITS = {"length": "m", "velocity": "m/s", "acceleration": "m/s2"}


def check_model(job: Job, model: Influence) -> list[Notice]:
    return check_coefficients(job, model.coefficients, job.radii_mm)


def check_coefficients(job: Job, coefficients: Complexes, radii_mm: Floats) -> list[Notice]:
    """The first sign of a resonance, if there is one. The coefficients have a column for each of those radii."""
    if not job.speeds_rpm:
        return []
    by_speed = dict(zip(job.speeds_rpm, np.split(coefficients, len(job.speeds_rpm)), strict=True))
    notices = []
    if job.unit and job.rotor_mass_kg:
        for rpm in sorted(by_speed):
            notices += _check_amplification(by_speed[rpm], job.unit, radii_mm, job.rotor_mass_kg, rpm)
    return [*notices, *_check_swing(by_speed)][:1]


def check_rigid(job: Job) -> list[Notice]:
    """Warns where the rotor bends, at the speed of the runs or at that of its grade."""
    rpm = max(job.rpm, job.grade.rpm if job.grade else 0)
    if job.critical_rpm is None or rpm <= _RIGID_BELOW * job.critical_rpm:
        return []
    message = _(
        "At {share:.2f} of its critical speed the rotor is not rigid, so the grade holds at the measured speed only.",
        share=rpm / job.critical_rpm,
    )
    return [Notice("not-rigid", message)]


def check_critical(job: Job) -> list[Notice]:
    """Warns of runs that were close to the critical speed."""
    near = [rpm for rpm in job.speeds_rpm if job.critical_rpm and abs(rpm / job.critical_rpm - 1) <= NEAR_CRITICAL]
    if not near:
        return []
    message = _("{rpm:.0f} rpm is close to the critical speed, where runs do not compare well.", rpm=near[0])
    return [Notice("near-resonance", message)]


def _check_amplification(
    coefficients: Complexes, unit: str, radii_mm: Floats, mass_kg: float, rpm: float
) -> list[Notice]:
    """Warns where the coefficients at one speed are larger than any but a resonance gives."""
    if (motion := motion_of(unit)) is None:
        return []
    metres = np.abs(coefficients) * scale(motion, unit, _SI_UNITS[motion]) / (rpm * np.pi / 30) ** MOTIONS.index(motion)
    times = float((metres / (1e-6 * radii_mm / mass_kg)).max())
    if times < _AMPLIFIED:
        return []
    message = _(
        "At {rpm:.0f} rpm a weight shakes the machine {times:.0f} times as much as it would a free rotor: "
        "a resonance is near. Hold the speed closely, or change it by a fifth.",
        rpm=rpm,
        times=times,
    )
    return [Notice("near-resonance", message)]


def _check_swing(by_speed: dict[float, Complexes]) -> list[Notice]:
    """Warns where the phase of the coefficients swings from one speed to the next."""
    notices = []
    for slower, faster in pairwise(sorted(by_speed)):
        swing_deg = abs(float(np.angle(np.vdot(by_speed[slower], by_speed[faster]), deg=True)))
        if swing_deg >= _SWUNG_DEG:
            message = _(
                "The phase swings by {swing} from {slower:.0f} to {faster:.0f} rpm: a resonance lies near or between.",
                swing=degrees(swing_deg),
                slower=slower,
                faster=faster,
            )
            notices.append(Notice("near-resonance", message))
    return notices
