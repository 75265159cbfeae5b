"""The mathematics takes phase as a lag and weight angles against rotation, because those two run the same way.

The other conventions are mirror images, so each function here also converts back.
"""

from procedures.machine.settings import Phase
from procedures.machine.weights import Angles


def as_lag(reading: complex, phase: Phase) -> complex:
    return reading if phase == "lag" else reading.conjugate()


def as_against_rotation(weight: complex, angles: Angles) -> complex:
    return weight if angles == "against-rotation" else weight.conjugate()
