"""The `harmonics` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from assistant.commands.result import Result
from drivers.files.recordings import read_recording
from procedures.guiding.figures import spectrum_figure
from procedures.problems import concerning
from procedures.units import unit_of_kind
from procedures.vibration.analysis import DEFAULT_ORDERS, ChannelHarmonics, analyse_vibration
from procedures.vibration.quantities import MOTIONS, in_unit, motion_of
from procedures.vibration.recording import Edge
from procedures.wording import amount, number


def harmonics(
    path: Path,
    *,
    tach: str | None = None,
    rpm: float | None = None,
    rate_hz: float | None = None,
    edge: Edge | None = None,
    unit: str | None = None,
    to: str | None = None,
    mains_hz: float | None = None,
    orders: int | None = None,
) -> Result:
    recording = read_recording(path, tach=tach, rate_hz=rate_hz, unit=unit and unit_of_kind(unit, *MOTIONS, "raw"))
    with concerning(path.name):
        found = analyse_vibration(recording, rpm=rpm, edge=edge, mains_hz=mains_hz, orders=orders or DEFAULT_ORDERS)
    channels = found.channels
    if to is not None:
        channels = tuple(in_unit(channel, found.rpm, unit_of_kind(to, *MOTIONS)) for channel in channels)
    fields: dict[str, Any] = {
        "rpm": found.rpm,
        "turns": found.turns,
        "rate_hz": recording.rate_hz,
        "tach": recording.tach and {"name": recording.tach.name, "edge": found.edge},
        "channels": [
            {
                "name": channel.name,
                "unit": channel.unit,
                "orders": [asdict(order) for order in channel.orders],
                "hum_removed_hz": list(channel.hum_removed_hz),
            }
            for channel in channels
        ],
    }
    lines = [f"{found.rpm:.1f} rpm over {found.turns} turns. Amplitudes are 0-to-peak."]
    if recording.tach:
        lines.append(f"Phase is the lag from the {found.edge} edge of {recording.tach.name}.")
    for channel in channels:
        lines += ["", channel.name, *_order_lines(channel, found.rpm)]
    return Result(fields, lines, found.notices, [spectrum_figure(channel, found.rpm) for channel in channels])


def _order_lines(channel: ChannelHarmonics, rpm: float) -> list[str]:
    moved = in_unit(channel, rpm, "um") if motion_of(channel.unit) and channel.unit != "um" else None
    lines = []
    for index, order in enumerate(channel.orders):
        phase = "" if order.stands_out else "in the noise"
        if order.stands_out and order.phase_deg is not None:
            phase = f"lag {order.phase_deg:.1f}° ± {number(order.phase_uncertainty_deg or 0, 1)}°"
        displacement = amount(moved.orders[index].amplitude, "um") if moved else ""
        size = amount(order.amplitude, channel.unit, order.uncertainty)
        lines.append(f"  a{order.order:<2} {size:<27} {phase:<20} {displacement}".rstrip())
    lines += [f"  Mains hum at {hz:.1f} Hz was taken out." for hz in channel.hum_removed_hz]
    return lines
