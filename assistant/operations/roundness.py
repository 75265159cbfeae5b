"""The `roundness` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from assistant.operations.result import Result
from drivers.files.shapes import ShapeKind, read_shape
from procedures.core.errors import concerning
from procedures.core.wording import amount, symbol
from procedures.guides.steps.figures import round_figure
from procedures.roundness.analysis import DEFAULT_UPR, REFERENCES, Roundness, analyse_roundness
from procedures.roundness.shapes import Trace

_LOBES_SHOWN = 3


def roundness(
    path: Path,
    *,
    upr: float | Literal["none"] | None = None,
    unit: str | None = None,
    radius_mm: float | None = None,
    kind: ShapeKind | None = None,
) -> Result:
    shape = read_shape(path, kind=kind, unit=unit, radius_mm=radius_mm)
    is_trace = isinstance(shape, Trace)
    cutoff = None if upr == "none" else upr or (DEFAULT_UPR if is_trace else None)
    with concerning(path.name):
        found = analyse_roundness(shape, cutoff)
    profile, oval = found.profile, found.oval
    diameter = None if is_trace or profile.radius is None else 2 * profile.radius
    fields: dict[str, Any] = {
        "unit": found.unit,
        "roundness": {name: found.zones[name].width if name in found.zones else None for name in REFERENCES},
        "oval": asdict(oval) if oval else {"size": None, "axis_deg": None, "uncertainty": None},
        "circle": {"diameter": diameter, "centre": [profile.centre.real, profile.centre.imag]},
        "lobes": [asdict(lobe) for lobe in found.lobes],
        "spikes": [asdict(spike) for spike in found.spikes],
        "points": len(profile.angles),
        "upr": cutoff,
    }
    lines = [f"{len(profile.angles)} points, {f'Gaussian filter at {cutoff:g} UPR' if cutoff else 'no filter'}."]
    if diameter is not None:
        lines.append(f"Least-squares diameter {diameter:.7g} {symbol(found.unit)}")
    return Result(fields, lines + _form_lines(found), found.notices, [round_figure("Round chart", found)])


def _form_lines(found: Roundness) -> list[str]:
    lines = ["Roundness, by reference circle:"]
    lines += [f"  {REFERENCES[name]:<14} {amount(zone.width, found.unit)}" for name, zone in found.zones.items()]
    if oval := found.oval:
        size = amount(oval.size, found.unit, oval.uncertainty)
        lines.append(f"Oval {size} radial peak-to-valley, long axis at {oval.axis_deg:.1f}°")
        largest = sorted(found.lobes, key=lambda lobe: -lobe.amplitude)[:_LOBES_SHOWN]
        sizes = ", ".join(f"{lobe.count} lobes {amount(2 * lobe.amplitude, found.unit)}" for lobe in largest)
        lines.append(f"Largest, peak-to-valley: {sizes}")
    return lines
