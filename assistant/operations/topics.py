"""A result in parts, which the command line prints at once and the TUI shows one by one."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import create_model

from assistant.machines.profile import ProfileFile
from assistant.operations.result import Result
from drivers.files.toml_files import Rpm, S, Section, load_toml
from procedures.machine.settings import Avoided
from procedures.mechanics.forcing import merged

Topics: TypeAlias = dict[str, Result]

_CAUSES_LISTED = 12


def joined(topics: Topics) -> Result:
    parts = topics.values()
    lines = [line for title, part in topics.items() for line in ("", title, *(f"  {each}" for each in part.lines))]
    return Result(
        {key: value for part in parts for key, value in part.fields.items()},
        lines[1:],
        [notice for part in parts for notice in part.notices],
        [figure for part in parts for figure in part.figures],
    )


def own_table(path: Path, name: str, model: type[S]) -> tuple[S, float | None]:
    """And the machine's top speed. The rest of a profile may stand beside it, and is not read."""
    fields: dict[str, Any] = dict.fromkeys(ProfileFile.model_fields, (Any, None))
    fields |= {name: (model, ...), "max_rpm": (Rpm | None, None)}
    file: Any = load_toml(path, create_model("File", __base__=Section, **fields))
    return getattr(file, name), file.max_rpm


def avoided_speeds(avoided: Iterable[Avoided], least: float, most: float) -> tuple[dict[str, Any], Sequence[str]]:
    within = sorted(
        (
            Avoided(max(least, each.from_rpm), min(most, each.to_rpm), each.cause)
            for each in avoided
            if each.to_rpm >= least and each.from_rpm <= most
        ),
        key=lambda each: each.from_rpm,
    )
    lines = [f"Avoid {each.from_rpm:.0f} to {each.to_rpm:.0f} rpm: {each.cause}." for each in within[:_CAUSES_LISTED]]
    lines += [f"And {len(within) - len(lines)} more."] * (len(within) > len(lines))
    whole = merged((each.from_rpm, each.to_rpm) for each in within)
    if len(within) > len(whole):
        lines.insert(0, f"In all, avoid {'; '.join(f'{start:.0f} to {end:.0f}' for start, end in whole)} rpm.")
    fields = {"avoid_rpm": [list(each) for each in whole], "avoid": [asdict(each) for each in within]}
    return fields, lines or ["No spindle speed needs to be avoided."]
