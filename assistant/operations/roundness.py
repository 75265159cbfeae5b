"""The `roundness` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from assistant.operations.result import Result
from drivers.files.meaning.stated import Stated
from drivers.files.shapes import read_shape
from procedures.core.errors import concerning
from procedures.core.messages import Message, _, indented, joined, ngettext
from procedures.core.quantities import amount
from procedures.guides.steps.figures import round_figure
from procedures.roundness.analysis import Roundness, analyse_roundness
from procedures.roundness.choices import DEFAULT_UPR, REFERENCES
from procedures.roundness.shapes import Trace

_LOBES_SHOWN = 3


def roundness(
    path: Path, stated: Stated, *, upr: float | Literal["none"] | None = None, radius_mm: float | None = None
) -> Result:
    shape = read_shape(path, stated, radius_mm)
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
    count = len(profile.angles)
    lines = [ngettext("{count} point, no filter.", "{count} points, no filter.", count)]
    if cutoff:
        lines = [
            ngettext(
                "{count} point, Gaussian filter at {upr:g} UPR.",
                "{count} points, Gaussian filter at {upr:g} UPR.",
                count,
                upr=cutoff,
            )
        ]
    if diameter is not None:
        lines.append(_("Least-squares diameter {diameter:.7g}", diameter=amount(diameter, found.unit, figures=7)))
    return Result(fields, lines + _form_lines(found), found.notices, [round_figure(_("Round chart"), found)])


def _form_lines(found: Roundness) -> list[Message]:
    lines = [_("Roundness, by reference circle:")]
    for name, zone in found.zones.items():
        lines.append(indented(_("{circle:<14} {width}", circle=REFERENCES[name], width=amount(zone.width, found.unit))))
    if oval := found.oval:
        size = amount(oval.size, found.unit, oval.uncertainty)
        lines.append(_("Oval {size} radial peak-to-valley, long axis at {axis:.1f}°", size=size, axis=oval.axis_deg))
        largest = sorted(found.lobes, key=lambda lobe: -lobe.amplitude)[:_LOBES_SHOWN]
        sizes = joined(
            ngettext(
                "{count} lobe {size}", "{count} lobes {size}", lobe.count, size=amount(2 * lobe.amplitude, found.unit)
            )
            for lobe in largest
        )
        lines.append(_("Largest, peak-to-valley: {sizes}", sizes=sizes))
    return lines
