"""Linear rotors and boring heads, as a hand-held meter or gauge would read them."""

import numpy as np

from procedures.roundness.shapes import TypedHole
from procedures.vibration.recording import TypedVibration
from tests.support.signals import polar

OMEGA = 4000 * np.pi / 30


def true_vibration_um(job, weights):
    head = job.bench.simulator.head
    loads = head.loads(weights, job.bench.profile.file.angles, OMEGA)
    return 1e6 * max(abs(head.vibration(loads, OMEGA, sensor)[1]) for sensor in ("front", "rear"))


def meter(initial, influence, lead=False, error=1.0):
    """A linear rotor. `error` spoils each correction that is fitted."""

    def measure(request):
        readings = np.array(initial, dtype=complex)
        for weight in request.weights:
            spoilt = error if weight.purpose == "correction" else 1
            readings += np.array(influence[weight.plane]) * polar(weight.mass_g, weight.angle_deg) * spoilt
        return TypedVibration(tuple(np.abs(readings)), tuple(np.angle(readings, deg=True) * (-1 if lead else 1)))

    return measure


APART = {"front": [0.4j, 0], "rear": [0, 0.5]}


def gauge(bare, per_gram, axes=True):
    """An oval that a gram on the tip's side changes by `per_gram`. In the example profile, Py is 26.1 g."""

    def measure(request):
        pulling = [weight for weight in request.weights if weight.purpose != "correction"]
        oval = bare + per_gram * sum(polar(weight.mass_g, weight.angle_deg).real for weight in pulling)
        return TypedHole(abs(oval), np.angle(oval, deg=True) / 2 if axes else None)

    return measure
