"""One driver connected to one emulator, and what the simulated machine really does."""

from contextlib import closing

import numpy as np
import pytest

from drivers.connections import Connections
from drivers.driver import Driver
from drivers.registry import settings_from
from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from procedures.vibration.motion import in_unit
from tests.support.emulated import FRONT


def connect(model, port, **keys):
    return closing(Connections({"it": settings_from({"model": model, "port": port, "timeout_s": 0.5, **keys})}))


def identify(model, port, **keys):
    with connect(model, port, **keys) as connections, connections.use("it", Driver):
        return connections.identities["it"]


def fault(cause):
    return pytest.raises(SpindlewiseError, match=cause, check=lambda error: error.remedy and not error.bad_input)


def measured_um(bench, request=FRONT):
    """The first order at the front bearing, with its phase."""
    found = analyse_vibration(bench.measure(request, 0), rpm=request.rpm)
    return in_unit(found.channels[0], found.rpm, "um").orders[0].vector


def true_um(workshop, rpm=FRONT.rpm):
    head, omega = workshop.rig.machine.head, rpm * np.pi / 30
    vector = 1e6 * head.vibration(head.loads((), "against-rotation", omega), omega, "front")[1]
    return pytest.approx(vector.conjugate(), rel=0.04)


def by_sensitivity(**keys):
    """Changes a profile so that the laser's channel is a plain sensor, with no limit of its own."""

    def change(tables):
        tables["vibration"]["inputs"] = [{"sensor": "front", "channel": 2, "sensitivity": "1 mm/s/V", **keys}]

    return change
