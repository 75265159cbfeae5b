"""A hole on a table that turns: a gauge polled against the clock, or a fast probe recorded with an index pulse."""

import time

import numpy as np

from drivers.connections import Connections
from drivers.digitisers.digitiser import Digitiser, Input, Span, step_of
from drivers.driver import Progress
from drivers.gauges.gauge import Gauge
from drivers.sensitivity import Sensitivity
from procedures.core.units import scale
from procedures.roundness.shapes import Probe, ProbeRecording, ProbeSeries
from procedures.vibration.recording import Channel, Recording

# The quarter turn that is measured twice shows drift, and a table that is not as fast as the profile says.
_POLLED_TURNS = 1.25
_MOST_POINTS_PER_TURN = 720
# Enough for three index pulses, and so two whole turns, on a table that is a fifth slower than stated.
_RECORDED_TURNS = 3.7


def poll_table(connections: Connections, name: str, turn_s: float, probe: Probe, progress: Progress) -> ProbeSeries:
    """Reads a gauge through a turn and a quarter. Angle 0 is where the table is at the moment of the call."""
    zero_at = time.monotonic()
    times_s: list[float] = []
    values = []
    with connections.use(name, Gauge) as gauge:
        while not times_s or (share := (times_s[-1] - times_s[0]) / (_POLLED_TURNS * turn_s)) < 1:
            gauge.wait_until_ready()
            asked_at = time.monotonic()
            values.append(gauge.read())
            # A gauge reads its probe when it is asked, and the rest of the time goes on the reply.
            times_s.append(asked_at - zero_at)
            progress(share if len(times_s) > 1 else 0)
            gauge.link.pause(asked_at + turn_s / _MOST_POINTS_PER_TURN - time.monotonic())
    readings = np.array([value.um for value in values])
    return ProbeSeries(360 * np.array(times_s) / turn_s, readings, values[0].step_um, probe)


def record_probe(
    connections: Connections,
    name: str,
    inputs: tuple[Input, Input],
    sensitivity: Sensitivity,
    turn_s: float,
    probe: Probe,
    progress: Progress,
) -> ProbeRecording:
    """Records a fast probe over a few turns of the table. `inputs` are the probe and the index."""
    with connections.use(name, Digitiser) as digitiser:
        capture = digitiser.capture(inputs, Span(turn_s, _RECORDED_TURNS, 2 * _MOST_POINTS_PER_TURN), progress)
    um = capture.volts[0] * sensitivity.per_volt * scale("length", sensitivity.unit, "um")
    recording = Recording(capture.rate_hz, (Channel("probe", "um", um),), Channel("index", "V", capture.volts[1]))
    return ProbeRecording(recording, step_of(um), probe)
