"""A result in parts, which the command line prints at once and the TUI shows one by one."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Generic, TypeAlias

from pydantic import create_model

from assistant.operations.result import Result
from drivers.files.toml_files import Rpm, S, Section, load_toml
from procedures.core.messages import NOTHING, Message, _, indented, joined, ngettext
from procedures.machine.settings import Avoided
from procedures.mechanics.forcing import merged

Topics: TypeAlias = dict[Message, Result]

_CAUSES_LISTED = 12
# Those of `ProfileFile`, whose module loads the wiring, the drivers and the simulator.
PROFILE_KEYS = (
    "format",
    "name",
    "max_rpm",
    "max_force_n",
    "danger_mm_s",
    "scale_g",
    "angles",
    "rotation",
    "units",
    "mains_hz",
    "visa",
    "instruments",
    "calibrations",
    "vibration",
    "roundness",
    "balancing",
    "boring",
    "prisms",
    "spindle",
    "drive",
    "meter",
    "catalogue",
    "simulator",
    "lesson",
    "truth",
    "emulator",
)


@dataclass(frozen=True)
class OwnTable(Generic[S]):
    """One table of a file, with what the rest of a profile says that bears on it."""

    section: S
    max_rpm: float | None
    inch: bool


def as_one_result(topics: Topics, defaults: dict[str, Any], *, inch: bool) -> Result:
    """Puts the topics one under another. `defaults` are the fields of topics that may be absent."""
    parts = topics.values()
    fields = {key: value for part in parts for key, value in part.fields.items()}
    lines = [line for title, part in topics.items() for line in (NOTHING, title, *map(indented, part.lines))]
    return Result(
        fields | {key: value for key, value in defaults.items() if key not in fields},
        lines[1:],
        [notice for part in parts for notice in part.notices],
        [figure for part in parts for figure in part.figures],
        inch,
    )


def own_table(path: Path, name: str, model: type[S]) -> OwnTable[S]:
    """Reads one table from a file. The rest of a profile may stand beside it, and is not checked."""
    fields: dict[str, Any] = dict.fromkeys(PROFILE_KEYS, (Any, None))
    fields |= {name: (model, ...), "max_rpm": (Rpm | None, None)}
    file: Any = load_toml(path, create_model("File", __base__=Section, **fields))
    return OwnTable(getattr(file, name), file.max_rpm, file.units == "inch")


def avoided_speeds(avoided: Iterable[Avoided], least: float, most: float) -> tuple[dict[str, Any], Sequence[Message]]:
    """The fields and the lines that list the speeds to avoid between `least` and `most`."""
    ranges = sorted(
        (
            Avoided(max(least, speeds.from_rpm), min(most, speeds.to_rpm), speeds.cause)
            for speeds in avoided
            if speeds.to_rpm >= least and speeds.from_rpm <= most
        ),
        key=lambda speeds: speeds.from_rpm,
    )
    whole = merged((speeds.from_rpm, speeds.to_rpm) for speeds in ranges)
    lines = []
    if len(ranges) > len(whole):
        spans = (_("{start:.0f} to {end:.0f}", start=start, end=end) for start, end in whole)
        lines.append(_("In all, avoid {ranges} rpm.", ranges=joined(spans, "; ")))
    lines += [
        _("Avoid {start:.0f} to {end:.0f} rpm: {cause}.", start=speeds.from_rpm, end=speeds.to_rpm, cause=speeds.cause)
        for speeds in ranges[:_CAUSES_LISTED]
    ]
    if len(ranges) > _CAUSES_LISTED:
        lines.append(ngettext("And {count} more.", "And {count} more.", len(ranges) - _CAUSES_LISTED))
    fields = {"avoid_rpm": [list(span) for span in whole], "avoid": [asdict(speeds) for speeds in ranges]}
    return fields, lines or [_("No spindle speed needs to be avoided.")]
