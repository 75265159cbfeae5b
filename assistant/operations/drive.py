"""The `drive` command."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from assistant.machines.drive_section import DriveSection, SweepSection
from assistant.operations.result import Result
from assistant.operations.topics import Topics, avoided_speeds, joined, own_table
from procedures.core.errors import Notice
from procedures.core.wording import number
from procedures.guides.steps.figures import Curve, CurveFigure
from procedures.mechanics.forcing import Band, bands_of, merged
from procedures.mechanics.torsion import Chain

_PLOTTED = 3


def drive(path: Path) -> Result:
    result = joined(drive_topics(own_table(path, "drive", DriveSection)[0]))
    return replace(result, fields=result.fields | {"reduced": [], "sweep": None} | result.fields)


def drive_topics(section: DriveSection) -> Topics:
    bands = [band for each in section.shafts for band in bands_of(each.shaft)]
    topics = {"Forcing": _forcing(bands, section.margin), "Twisting frequencies": _natural(section, bands)}
    topics["Spindle speeds"] = _speeds(section)
    if (chain := section.chain) is not None:
        if len(chain.inertias_kgm2) > 2:
            topics["Reduced models"] = _reduced(chain)
        if section.sweep is not None:
            topics["Sweep"] = _sweep(chain, section.sweep)
    return topics


def _forcing(bands: Sequence[Band], margin: float) -> Result:
    taken = merged((band.from_hz * (1 - margin), band.to_hz * (1 + margin)) for band in bands)
    free = [[below[1], above[0]] for below, above in pairwise(taken)]
    lines = [f"{number(band.from_hz)} to {number(band.to_hz)} Hz: {band.name}" for band in bands]
    fields: dict[str, Any] = {"bands": [asdict(band) for band in bands], "free_hz": free}
    fields |= {"free_below_hz": taken[0][0] if taken else None, "free_above_hz": taken[-1][1] if taken else None}
    if taken:
        windows = [*(f"{number(start)} to {number(end, 4)}" for start, end in free), f"above {number(taken[-1][1])}"]
        lines.append(f"Free, with a margin of {100 * margin:g} %: {'; '.join(windows)} Hz.")
    return Result(fields, lines or ["No shafts are given."], [])


def _natural(section: DriveSection, bands: Sequence[Band]) -> Result:
    lines, conflicts, notices = [], [], []
    for hz in section.frequencies_hz:
        near = [band for band in bands if band.holds(hz, section.margin)]
        conflicts += [{"hz": hz, "shaft": each.shaft, "teeth": each.teeth, "inside": each.holds(hz)} for each in near]
        words = [
            f"{how} {', '.join(names)}"
            for how, inside in (("met by", True), ("within the margin of", False))
            if (names := [each.name for each in near if each.holds(hz) == inside])
        ]
        lines.append(f"{number(hz)} Hz: {'; '.join(words) or 'free'}." if bands else f"{number(hz)} Hz")
    finer = list(dict.fromkeys(str(each["shaft"]) for each in conflicts if each["inside"] and not each["teeth"]))
    if finer:
        lines.append(f"Balance these shafts more finely: {', '.join(finer)}.")
    if conflicts:
        notices.append(Notice("drive-resonance", "The drive passes a resonance within its speed range."))
    fields = {"natural_hz": section.frequencies_hz, "conflicts": conflicts, "balance_finer": finer}
    return Result(fields, lines or ["No chain is given."], notices)


def _speeds(section: DriveSection) -> Result:
    spindle, natural_hz = section.spindle_shaft, section.frequencies_hz[:_PLOTTED]
    if spindle is None or not natural_hz:
        return Result({"avoid_rpm": [], "avoid": []}, ["They need both the shafts and the frequencies."], [])
    fields, lines = avoided_speeds(section.avoided, *spindle.rpm)
    rpm, top_hz = np.linspace(*spindle.rpm, 200), 1.3 * natural_hz[-1]
    curves = [Curve(f"f{n}", rpm[[-1, 0]], np.full(2, hz)) for n, hz in enumerate(natural_hz, 1)]
    for source in section.sources:
        hz = source.at_rest_hz + source.hz_per_rpm * rpm
        curves += [Curve(source.label, rpm[hz <= top_hz], hz[hz <= top_hz])] if hz.min() <= top_hz else []
    figure = CurveFigure("Campbell plot", "spindle rpm; f: natural frequency", "Hz", tuple(curves))
    return Result(fields, lines, [], [figure])


def _reduced(chain: Chain) -> Result:
    models, lines = [], []
    for masses in range(min(3, len(chain.inertias_kgm2) - 1), 1, -1):
        small = chain.reduced_to(masses)
        errors = [100 * (hz / exact - 1) for hz, exact in zip(small.natural_hz, chain.natural_hz, strict=False)]
        models.append({key: list(value) for key, value in asdict(small).items()})
        models[-1] |= {"natural_hz": small.natural_hz, "error_percent": errors}
        found = ", ".join(
            f"{number(hz)} Hz ({error:+.1f} %)" for hz, error in zip(small.natural_hz, errors, strict=True)
        )
        lines.append(f"{masses} masses: {found}.")
        lines.append(f"  {', '.join(map(number, small.inertias_kgm2))} kg·m²")
        lines.append(f"  {', '.join(f'{each:.3g}' for each in small.compliances_rad_nm)} rad/(N·m)")
    return Result({"reduced": models}, lines, [])


def _sweep(chain: Chain, sweep: SweepSection) -> Result:
    key, what, unit = (
        ("inertias_kgm2", "inertia", "kg·m²") if sweep.inertia else ("compliances_rad_nm", "compliance", "rad/(N·m)")
    )
    own, at = getattr(chain, key), (sweep.inertia or sweep.compliance or 1) - 1
    values = np.array(sorted(sweep.values or own[at] * np.geomspace(0.5, 2, 13)))
    found = np.array([replace(chain, **{key: (*own[:at], value, *own[at + 1 :])}).natural_hz for value in values])
    curves = tuple(Curve(f"f{n}", values, hz) for n, hz in enumerate(found.T[:_PLOTTED], 1))
    lines = [f"With {what} {at + 1} from {values[0]:.3g} to {values[-1]:.3g} {unit}:"]
    lines += [f"{each.label} goes from {number(each.y[0])} to {number(each.y[-1])} Hz." for each in curves]
    fields = {"sweep": {what: at + 1, "values": values.tolist(), "natural_hz": found.tolist()}}
    return Result(fields, lines, [], [CurveFigure("Frequencies", f"{what} {at + 1}, {unit}", "Hz", curves)])
