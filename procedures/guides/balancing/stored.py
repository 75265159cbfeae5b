"""Influence coefficients that are kept, so that the next wheel or tool needs one run and no trial."""

import numpy as np

from procedures.balancing.influence import Influence, Run, known_run
from procedures.guides.balancing.readings import Reading
from procedures.guides.balancing.rotor import Rotor
from procedures.machine.settings import BalancingSettings, Memory, StoredInfluence

SAME_SPEED = 0.02
OLD_DAYS = 180
# Another tool and another day change them by about this much.
_AGEING = 0.04


def _setup(settings: BalancingSettings, rotor: Rotor, first: Reading) -> str:
    """All that must be the same for coefficients to hold."""
    planes = [(plane.name, plane.radius_mm) for plane in rotor.planes]
    phase = first.edge or settings.typed_phase
    return repr((planes, settings.sensors, settings.unit, rotor.machine.angles, phase))


def same_job(one: StoredInfluence, other: StoredInfluence) -> bool:
    if one.setup != other.setup or len(one.speeds_rpm) != len(other.speeds_rpm):
        return False
    return bool(np.allclose(one.speeds_rpm, other.speeds_rpm, rtol=SAME_SPEED, atol=0))


def _speeds(settings: BalancingSettings, firsts: list[Reading]) -> tuple[float, ...]:
    return tuple(first.rpm or rpm for first, rpm in zip(firsts, settings.speeds_rpm, strict=True))


def to_store(influence: Influence, settings: BalancingSettings, rotor: Rotor, firsts: list[Reading]) -> StoredInfluence:
    parts = (influence.coefficients.real, influence.coefficients.imag, influence.coefficient_errors)
    real, imaginary, errors = (tuple(each.ravel().tolist()) for each in parts)
    return StoredInfluence(_setup(settings, rotor, firsts[0]), _speeds(settings, firsts), real, imaginary, errors)


def find_stored(
    memory: Memory, settings: BalancingSettings, rotor: Rotor, firsts: list[Reading]
) -> StoredInfluence | None:
    wanted = StoredInfluence(_setup(settings, rotor, firsts[0]), _speeds(settings, firsts), (), (), ())
    size = len(rotor.planes) * sum(len(first.vectors) for first in firsts)
    fitting = (each for each in memory.influences if len(each.real) == len(each.imaginary) == len(each.errors) == size)
    return next((each for each in fitting if same_job(each, wanted)), None)


def known_runs(stored: StoredInfluence, plane_count: int) -> list[Run]:
    coefficients = (np.array(stored.real) + 1j * np.array(stored.imaginary)).reshape(-1, plane_count)
    errors = np.hypot(np.reshape(stored.errors, coefficients.shape), _AGEING * np.abs(coefficients))
    return [known_run(plane, coefficients[:, plane], errors[:, plane]) for plane in range(plane_count)]
