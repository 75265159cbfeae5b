"""The `harmonics` command."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from assistant.operations.result import Result
from drivers.files.recordings import read_vibration
from drivers.files.spectra import Measure
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.units import unit_of_kind
from procedures.core.wording import amount, number
from procedures.guides.steps.figures import spectrum_figure
from procedures.vibration.analysis import DEFAULT_ORDERS, ChannelHarmonics, Harmonics, analyse_vibration
from procedures.vibration.motion import MOTIONS, in_unit, motion_of
from procedures.vibration.recording import Edge, Recording, Spectrum
from procedures.vibration.spectra import analyse_spectrum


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
    channels: str | None = None,
    measure: Measure | None = None,
) -> Result:
    unit, names = unit and unit_of_kind(unit, *MOTIONS, "raw"), channels.split(",") if channels else None
    read = read_vibration(path, tach=tach, rate_hz=rate_hz, unit=unit, channels=names, measure=measure)
    recording = read if isinstance(read, Recording) else None
    with concerning(path.name):
        if isinstance(read, Recording):
            found = analyse_vibration(
                read, rpm=rpm or read.stated_rpm, edge=edge, mains_hz=mains_hz, orders=orders or DEFAULT_ORDERS
            )
        else:
            found = _of_spectra(read, rpm, mains_hz)
    shown = found.channels
    if to is not None:
        shown = tuple(in_unit(channel, found.rpm, unit_of_kind(to, *MOTIONS)) for channel in shown)
    fields: dict[str, Any] = {
        "rpm": found.rpm,
        "turns": found.turns,
        "rate_hz": recording and recording.rate_hz,
        "tach": recording and recording.tach and {"name": recording.tach.name, "edge": found.edge},
        "channels": [
            {
                "name": channel.name,
                "unit": channel.unit,
                "orders": [asdict(order) for order in channel.orders],
                "hum_removed_hz": list(channel.hum_removed_hz),
            }
            for channel in shown
        ],
    }
    lines = [f"{found.rpm:.1f} rpm over {found.turns} turns. Amplitudes are 0-to-peak."]
    if recording and recording.tach:
        lines.append(f"Phase is the lag from the {found.edge} edge of {recording.tach.name}.")
    for channel in shown:
        lines += ["", channel.name, *_order_lines(channel, found.rpm)]
    return Result(fields, lines, found.notices, [spectrum_figure(channel, found.rpm) for channel in shown])


def _of_spectra(spectra: tuple[Spectrum, ...], rpm: float | None, mains_hz: float | None) -> Harmonics:
    if rpm is None or not spectra:
        raise SpindlewiseError("This is a spectrum, which does not tell the speed.", "Give the rough speed with --rpm.")
    found = [analyse_spectrum(each, rpm, mains_hz) for each in spectra]
    notices = tuple(notice for each in found for notice in each.notices)
    return replace(found[0], channels=tuple(each.channels[0] for each in found), notices=notices)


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
