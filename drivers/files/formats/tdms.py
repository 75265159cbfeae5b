"""National Instruments' TDMS files."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from drivers.files import progress
from drivers.files.headings import heading_of, own_heading
from drivers.files.table import Table, checked_column, damage_as_error, no_one_table, refuse_too_many
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.units import SIZES, known_unit

_SECOND = np.timedelta64(1, "s")


def read_tdms(path: Path, part: str | None) -> Table:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)
    columns, other = [], None
    with damage_as_error("TDMS"), path.open("rb") as stream, TdmsFile.open(stream) as file:
        groups = [group for group in file.groups() if part in (None, group.name)]
        if part is not None and not groups:
            raise no_one_table(path.name, [group.name for group in file.groups()], part)
        channels = [channel for group in groups for channel in group.channels() if channel.dtype.kind in "biufM"]
        refuse_too_many(sum(map(len, channels)))
        names = [channel.name for channel in channels]
        for position, (channel, start_s) in enumerate(zip(channels, _starts_s(channels), strict=True)):
            progress.report(position / len(channels))
            facts = channel.properties
            name = channel.name if names.count(channel.name) == 1 else f"{channel.group_name}/{channel.name}"
            if channel.dtype.kind == "M":
                stamps = channel[:]
                columns.append(checked_column(own_heading(name, "s"), (stamps - stamps[:1]) / _SECOND))
                continue
            heading = heading_of(
                name, str(facts.get("unit_string") or facts.get("NI_UnitDescription") or ""), strict=False
            )
            x_unit = str(facts.get("wf_xunit_string") or "s")
            seconds = SIZES["time"].get(known_unit(x_unit) or "", 0)
            if not seconds:
                other = _("a table against {axis}", axis=x_unit)
            start_s += seconds * facts.get("wf_start_offset", 0)
            columns.append(checked_column(heading, channel[:], seconds * facts.get("wf_increment", 0), start_s))
        cut = file.file_status.incomplete_final_segment
    notices = (Notice("cut-short", _("The file's last segment is incomplete.")),) if cut else ()
    return Table(tuple(columns), notices=notices, other_kind=other)


def _starts_s(channels: list[Any]) -> list[float]:
    """When each channel's clock starts, from the earliest. The zero of LabVIEW's calendar means that none is set."""
    stamps = [channel.properties.get("wf_start_time") for channel in channels]
    stamps = [stamp if isinstance(stamp, np.datetime64) and stamp > np.datetime64("1905") else None for stamp in stamps]
    first = min((stamp for stamp in stamps if stamp is not None), default=None)
    return [0.0 if stamp is None else float((stamp - first) / _SECOND) for stamp in stamps]
