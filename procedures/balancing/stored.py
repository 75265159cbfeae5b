"""Influence coefficients that are kept, so that the next wheel or tool needs one run and no trial."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from procedures.balancing.influence import Influence, Run, known_run
from procedures.balancing.job import Job
from procedures.balancing.readings import Reading
from procedures.core.arrays import Complexes
from procedures.machine.settings import BalancingSettings, Memory, StoredInfluence
from procedures.machine.weights import Angles

SAME_SPEED = 0.02
OLD_DAYS = 180
# Another tool and another day change them by about this much.
_AGEING = 0.04
FORGET_ALL = StoredInfluence("", (), (), (), ())


def none_for(job: Job, settings: BalancingSettings, angles: Angles, firsts: Sequence[Reading]) -> StoredInfluence:
    """No coefficients, but all that must be the same for any to hold for this job."""
    planes = [(plane.name, plane.radius_mm) for plane in job.planes]
    setup = repr((planes, settings.sensors, settings.unit, angles, firsts[0].edge or settings.typed_phase))
    return StoredInfluence(setup, job.speeds_rpm, (), (), ())


def same_job(one: StoredInfluence, other: StoredInfluence) -> bool:
    if one.setup != other.setup or len(one.speeds_rpm) != len(other.speeds_rpm):
        return False
    return bool(np.allclose(one.speeds_rpm, other.speeds_rpm, rtol=SAME_SPEED, atol=0))


def to_store(blank: StoredInfluence, influence: Influence) -> StoredInfluence:
    parts = (influence.coefficients.real, influence.coefficients.imag, influence.coefficient_errors)
    real, imaginary, errors = (tuple(part.ravel().tolist()) for part in parts)
    return replace(blank, real=real, imaginary=imaginary, errors=errors)


def find_stored(memory: Memory, blank: StoredInfluence, job: Job) -> StoredInfluence | None:
    size = len(job.planes) * len(job.names)
    whole = (kept for kept in memory.influences if len(kept.real) == len(kept.imaginary) == len(kept.errors) == size)
    return next((kept for kept in whole if same_job(kept, blank)), None)


def coefficients_of(stored: StoredInfluence, plane_count: int) -> Complexes:
    return np.asarray((np.array(stored.real) + 1j * np.array(stored.imaginary)).reshape(-1, plane_count))


def known_runs(stored: StoredInfluence, plane_count: int) -> list[Run]:
    coefficients = coefficients_of(stored, plane_count)
    errors = np.hypot(np.reshape(stored.errors, coefficients.shape), _AGEING * np.abs(coefficients))
    return [known_run(plane, coefficients[:, plane], errors[:, plane]) for plane in range(plane_count)]
