"""The `drive` command."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from assistant.machines.drive_section import DriveSection, SweepSection
from assistant.operations.result import Result
from assistant.operations.topics import Topics, as_one_result, avoided_speeds, own_table
from procedures.core.errors import Notice
from procedures.core.messages import Message, _, indented, joined, ngettext
from procedures.core.quantities import number
from procedures.guides.steps.figures import Curve, CurveFigure
from procedures.mechanics.forcing import Band, bands_of, merged, torsional_speeds
from procedures.mechanics.torsion import Chain

_PLOTTED = 3


def drive(path: Path) -> Result:
    table = own_table(path, "drive", DriveSection)
    return as_one_result(drive_topics(table.section), {"reduced": [], "sweep": None}, inch=table.inch)


def drive_topics(section: DriveSection) -> Topics:
    bands = [band for shaft in section.shafts for band in bands_of(shaft.shaft)]
    topics = {
        _("Forcing"): _forcing(bands, section.margin),
        _("Torsional frequencies"): _natural(section, bands),
        _("Spindle speeds"): _speeds(section),
    }
    if (chain := section.chain) is not None:
        if len(chain.inertias_kgm2) > 2:
            topics[_("Reduced models")] = _reduced(chain)
        if section.sweep is not None:
            topics[_("Sweep")] = _sweep(chain, section.sweep)
    return topics


def _forcing(bands: Sequence[Band], margin: float) -> Result:
    taken = merged((band.from_hz * (1 - margin), band.to_hz * (1 + margin)) for band in bands)
    free = [[below[1], above[0]] for below, above in pairwise(taken)]
    lines = [
        _("{start} to {end} Hz: {name}", start=number(band.from_hz), end=number(band.to_hz), name=band.name)
        for band in bands
    ]
    fields: dict[str, Any] = {"bands": [asdict(band) for band in bands], "free_hz": free}
    fields |= {"free_below_hz": taken[0][0] if taken else None, "free_above_hz": taken[-1][1] if taken else None}
    if taken:
        windows = [_("{start} to {end}", start=number(start), end=number(end, 4)) for start, end in free]
        windows.append(_("above {start}", start=number(taken[-1][1])))
        lines.append(
            _("Free, with a margin of {margin:g} %: {windows} Hz.", margin=100 * margin, windows=joined(windows, "; "))
        )
    return Result(fields, lines or [_("No shafts are given.")], [])


def _natural(section: DriveSection, bands: Sequence[Band]) -> Result:
    lines, conflicts, notices = [], [], []
    for hz in section.frequencies_hz:
        near = [band for band in bands if band.holds(hz, section.margin)]
        conflicts += [
            {"hz": hz, "shaft": band.shaft, "teeth": band.teeth, "kind": band.kind, "inside": band.holds(hz)}
            for band in near
        ]
        lines.append(_conflict_line(hz, near) if bands else _("{hz} Hz", hz=number(hz)))
    finer = list(dict.fromkeys(str(met["shaft"]) for met in conflicts if met["inside"] and met["kind"] == "shaft"))
    if finer:
        lines.append(_("Balance these shafts more finely: {shafts}.", shafts=joined(finer)))
    if conflicts:
        notices.append(Notice("drive-resonance", _("The drive passes a resonance within its speed range.")))
    fields = {"natural_hz": section.frequencies_hz, "conflicts": conflicts, "balance_finer": finer}
    return Result(fields, lines or [_("No chain is given.")], notices)


def _conflict_line(hz: float, near: Sequence[Band]) -> Message:
    """Names the bands that hold a natural frequency, and those that hold it only with their margin."""
    inside = joined(band.name for band in near if band.holds(hz))
    beside = joined(band.name for band in near if not band.holds(hz))
    if inside and beside:
        return _(
            "{hz} Hz: met by {inside}; within the margin of {beside}.", hz=number(hz), inside=inside, beside=beside
        )
    if inside:
        return _("{hz} Hz: met by {inside}.", hz=number(hz), inside=inside)
    if beside:
        return _("{hz} Hz: within the margin of {beside}.", hz=number(hz), beside=beside)
    return _("{hz} Hz: free.", hz=number(hz))


def _speeds(section: DriveSection) -> Result:
    spindle, natural_hz = section.spindle_shaft, section.frequencies_hz[:_PLOTTED]
    if spindle is None or not natural_hz:
        return Result({"avoid_rpm": [], "avoid": []}, [_("They need both the shafts and the frequencies.")], [])
    fields, lines = avoided_speeds(
        torsional_speeds(section.frequencies_hz, section.sources, section.margin), *spindle.rpm
    )
    rpm, top_hz = np.linspace(*spindle.rpm, 200), 1.3 * natural_hz[-1]
    curves = [Curve(f"f{n}", rpm[[-1, 0]], np.full(2, hz)) for n, hz in enumerate(natural_hz, 1)]
    for source in section.sources:
        hz = source.at_rest_hz + source.hz_per_rpm * rpm
        if hz.min() <= top_hz:
            curves.append(Curve(source.label, rpm[hz <= top_hz], hz[hz <= top_hz]))
    figure = CurveFigure(_("Campbell plot"), _("spindle rpm; f: natural frequency"), "Hz", tuple(curves))
    return Result(fields, lines, [], [figure])


def _reduced(chain: Chain) -> Result:
    models, lines = [], []
    for masses in range(min(3, len(chain.inertias_kgm2) - 1), 1, -1):
        small = chain.reduced_to(masses)
        errors = [100 * (hz / exact - 1) for hz, exact in zip(small.natural_hz, chain.natural_hz, strict=False)]
        models.append({key: list(value) for key, value in asdict(small).items()})
        models[-1] |= {"natural_hz": small.natural_hz, "error_percent": errors}
        found = joined(
            _("{hz} Hz ({error:+.1f} %)", hz=number(hz), error=error)
            for hz, error in zip(small.natural_hz, errors, strict=True)
        )
        compliances = joined(f"{compliance:.3g}" for compliance in small.compliances_rad_nm)
        lines += [
            ngettext("{count} mass: {found}.", "{count} masses: {found}.", masses, found=found),
            indented(_("{inertias} kg·m²", inertias=joined(map(number, small.inertias_kgm2)))),
            indented(_("{compliances} rad/(N·m)", compliances=compliances)),
        ]
    return Result({"reduced": models}, lines, [])


def _sweep(chain: Chain, sweep: SweepSection) -> Result:
    key, what = ("inertias_kgm2", "inertia") if sweep.inertia else ("compliances_rad_nm", "compliance")
    own, place = getattr(chain, key), sweep.inertia or sweep.compliance or 1
    at = place - 1
    values = np.array(sorted(sweep.values or own[at] * np.geomspace(0.5, 2, 13)))
    found = np.array([replace(chain, **{key: (*own[:at], value, *own[at + 1 :])}).natural_hz for value in values])
    curves = tuple(Curve(f"f{n}", values, hz) for n, hz in enumerate(found.T[:_PLOTTED], 1))
    start, end = float(values[0]), float(values[-1])
    if sweep.inertia:
        lines = [_("With inertia {place} from {start:.3g} to {end:.3g} kg·m²:", place=place, start=start, end=end)]
        x_label = _("inertia {place}, kg·m²", place=place)
    else:
        lines = [
            _("With compliance {place} from {start:.3g} to {end:.3g} rad/(N·m):", place=place, start=start, end=end)
        ]
        x_label = _("compliance {place}, rad/(N·m)", place=place)
    lines += [
        _("{mode} goes from {start} to {end} Hz.", mode=curve.label, start=number(curve.y[0]), end=number(curve.y[-1]))
        for curve in curves
    ]
    fields = {"sweep": {what: place, "values": values.tolist(), "natural_hz": found.tolist()}}
    return Result(fields, lines, [], [CurveFigure(_("Frequencies"), x_label, "Hz", curves)])
