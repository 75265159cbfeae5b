"""The `runup` command."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from assistant.operations.result import Result
from drivers.files.recordings import read_recording
from procedures.core.arrays import Floats
from procedures.core.errors import concerning
from procedures.core.wording import amount
from procedures.guides.steps.figures import Curve, CurveFigure, Mark
from procedures.vibration.recording import Edge
from procedures.vibration.run_up import Sweep, analyse_run_up


def run_up(
    path: Path,
    *,
    tach: str | None = None,
    rate_hz: float | None = None,
    edge: Edge | None = None,
    channels: str | None = None,
) -> Result:
    recording = read_recording(path, tach=tach, rate_hz=rate_hz, channels=channels.split(",") if channels else None)
    with concerning(path.name):
        found = analyse_run_up(recording, edge)
    figures = []
    for name in dict.fromkeys(sweep.channel for sweep in found.sweeps):
        own = [sweep for sweep in found.sweeps if sweep.channel == name]
        tallest = (
            max((peak for peak in each.peaks if peak.channel == name), key=lambda peak: peak.amplitude, default=None)
            for each in found.resonances
        )
        marks = tuple(Mark(f"R{n}", peak.amplitude, peak.rpm) for n, peak in enumerate(tallest, 1) if peak)
        figures.append(
            CurveFigure(
                f"1x, {name}",
                "rpm",
                own[0].unit,
                tuple(Curve(each.direction, each.rpm, np.abs(each.vectors)) for each in own),
                marks,
            )
        )
        figures.append(
            CurveFigure(
                f"Lag, {name}", "rpm", "deg", tuple(Curve(each.direction, each.rpm, _lag_deg(each)) for each in own)
            )
        )
    speeds = np.concatenate([sweep.rpm for sweep in found.sweeps])
    lines = [
        f"From {speeds.min():.0f} to {speeds.max():.0f} rpm. "
        + ("Resonances:" if found.resonances else "No resonance was passed.")
    ]
    units = {sweep.channel: sweep.unit for sweep in found.sweeps}
    for n, each in enumerate(found.resonances, 1):
        top = max(each.peaks, key=lambda peak: peak.amplitude)
        lines.append(
            f"  R{n}  {each.rpm:.0f} rpm (seen from {each.from_rpm:.0f} to {each.to_rpm:.0f}), "
            f"up to {amount(top.amplitude, units[top.channel])} at {top.channel}"
        )
    sweeps = [
        {"channel": each.channel, "unit": each.unit, "direction": each.direction, "rpm": each.rpm.tolist()}
        | {"amplitude": np.abs(each.vectors).tolist(), "phase_deg": (np.angle(each.vectors, deg=True) % 360).tolist()}
        for each in found.sweeps
    ]
    return Result(
        {"resonances": [asdict(each) for each in found.resonances], "sweeps": sweeps}, lines, found.notices, figures
    )


def _lag_deg(sweep: Sweep) -> Floats:
    """Unbroken, and starting within the first turn."""
    lag_deg = np.degrees(np.unwrap(np.angle(sweep.vectors)))
    return np.asarray(lag_deg - 360 * np.floor(lag_deg.min() / 360))
