"""National Instruments' TDMS files."""

import logging
from pathlib import Path

from drivers.files import progress
from drivers.files.headings import heading_of
from drivers.files.table import Table, checked_column, damage_as_error, refuse_too_many
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.units import SIZES, known_unit


def read_tdms(path: Path) -> Table:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)
    columns, other = [], None
    with damage_as_error("TDMS"), path.open("rb") as stream, TdmsFile.open(stream) as file:
        channels = [channel for group in file.groups() for channel in group.channels() if channel.dtype.kind in "biuf"]
        refuse_too_many(sum(map(len, channels)))
        names = [channel.name for channel in channels]
        for position, channel in enumerate(channels):
            progress.report(position / len(channels))
            facts = channel.properties
            name = channel.name if names.count(channel.name) == 1 else f"{channel.group_name}/{channel.name}"
            heading = heading_of(
                name, str(facts.get("unit_string") or facts.get("NI_UnitDescription") or ""), strict=False
            )
            x_unit = str(facts.get("wf_xunit_string") or "s")
            seconds = SIZES["time"].get(known_unit(x_unit) or "", 0)
            if not seconds:
                other = _("a table against {axis}", axis=x_unit)
            columns.append(checked_column(heading, channel[:], seconds * facts.get("wf_increment", 0)))
        cut = file.file_status.incomplete_final_segment
    notices = (Notice("cut-short", _("The file's last segment is incomplete.")),) if cut else ()
    return Table(tuple(columns), notices=notices, other_kind=other)
