"""From the readings of a bare probe to a trace: angles from the index, drift taken out, and the gauge judged."""

import math

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, ngettext, sentences
from procedures.core.quantities import amount
from procedures.roundness.shapes import ProbeRecording, ProbeSeries, Trace
from procedures.vibration.edges import find_edges, looks_like_tach

_STEPS_IN_LIMIT = 5
_DOUBTFUL_DRIFT = 0.25
_MOST_SWING_UM = 2000.0
_POINTS_PER_TURN = 720
_STEADY = 0.02


def coarse_gauge(step_um: float | None, limit_um: float) -> list[Notice]:
    """Warns of a gauge whose step is too coarse to judge the limit by."""
    if not step_um or step_um * _STEPS_IN_LIMIT <= limit_um * (1 + 1e-9):
        return []
    message = _(
        "The gauge's step of {step:.2g} is too coarse for a limit of {limit:g}. It should be {needed:.2g} or finer.",
        step=amount(step_um, "um", figures=2),
        limit=amount(limit_um, "um"),
        needed=amount(limit_um / _STEPS_IN_LIMIT, "um", figures=2),
    )
    return [Notice("coarse-gauge", message)]


def trace_of(measured: ProbeSeries | ProbeRecording, limit_um: float) -> tuple[Trace, float]:
    """The trace, and the drift over one turn that was taken out of it."""
    series = _by_index(measured) if isinstance(measured, ProbeRecording) else measured
    angles, readings = series.angle_deg, series.readings * (-1 if series.probe.reversed else 1)
    if np.ptp(readings) > _MOST_SWING_UM:
        cause = _("The readings differ by {swing}.", swing=amount(float(np.ptp(readings)) / 1000, "mm"))
        raise SpindlewiseError(cause, _("Centre the part, and keep the probe on the wall all the way round."))
    step_um = max(series.step_um or 0, _common_step(readings))
    again = angles >= angles[0] + 360 - 1e-6
    closures = readings[again] - np.interp(angles[again] - 360, angles, readings)
    drift_um = float(closures.mean())
    # A table at another speed than was thought can close well on the whole, but not in both halves.
    worst_um = max(abs(float(half.mean())) for half in np.array_split(closures, min(2, len(closures))))
    cause = _("The start reads {gap} differently when it comes round again.", gap=amount(worst_um, "um", figures=2))
    remedy = _("The part or probe moved or warmed up, a mark was missed, or the table's time for a turn is wrong.")
    if worst_um > max(limit_um, 2.01 * step_um):
        raise SpindlewiseError(cause, remedy)
    notices = coarse_gauge(step_um, limit_um)
    if worst_um > max(_DOUBTFUL_DRIFT * limit_um, 1.01 * step_um):
        notices.append(Notice("drift", sentences(cause, remedy)))

    turns = math.floor((angles[-1] - angles[0] + np.diff(angles).min()) / 360 + 1e-9)
    whole = angles < angles[0] + 360 * turns - 1e-6
    deviation = readings - drift_um * (angles - angles[0]) / 360
    # A peak and a valley are each rounded to a step, and the drift may have come all at once.
    uncertainty = math.hypot(step_um / math.sqrt(6), worst_um / 2)
    trace = Trace(angles[whole], deviation[whole], "um", series.probe.radius_um, tuple(notices), uncertainty)
    return trace, drift_um


def _common_step(readings: Floats) -> float:
    """Finds the step that all readings share. A gauge may count in fives, and one read by eye states no step."""
    nanometres = 1000 * (readings - readings[0])
    if np.abs(nanometres - np.round(nanometres)).max() > 1e-3:
        return 0.0
    return float(np.gcd.reduce(np.round(nanometres).astype(np.int64))) / 1000


def _by_index(measured: ProbeRecording) -> ProbeSeries:
    recording = measured.recording
    assert recording.tach is not None
    index, samples = recording.tach.samples, recording.channels[0].samples
    marks = find_edges(index, None, 0).positions if looks_like_tach(index, 0.7) else np.empty(0)
    if len(marks) < 3:
        raise SpindlewiseError(
            ngettext(
                "The index shows {count} pulse, and two whole turns need 3.",
                "The index shows {count} pulses, and two whole turns need 3.",
                len(marks),
            ),
            _("Check that the table turns, the index's channel, and the time for a turn in the profile."),
        )
    lengths = np.diff(marks)
    if np.ptp(lengths) > _STEADY * lengths.mean() + 2:
        raise SpindlewiseError(
            _(
                "The table's turns differ by {share:.0f} % in length.",
                share=float(100 * np.ptp(lengths) / lengths.mean()),
            ),
            _("Let it come up to speed, and check that the index gives one pulse a turn."),
        )
    # Each point is the mean over its own slice of angle, which a running sum gives to a fraction of a sample.
    per_turn = min(_POINTS_PER_TURN, int(lengths.min()))
    turns = np.arange(per_turn * len(lengths) + 1) / per_turn
    borders = np.interp(turns, np.arange(len(marks)), marks)
    sums = np.interp(borders, np.arange(len(samples) + 1) - 0.5, np.append(0, np.cumsum(samples - samples[0])))
    angle_deg = 360 * (turns[:-1] + turns[1:]) / 2
    return ProbeSeries(angle_deg, np.diff(sums) / np.diff(borders), measured.step_um, measured.probe)
