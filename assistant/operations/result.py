"""A command's result, for scripts and for people."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from procedures.core.errors import Notice
from procedures.guides.steps.figures import Figure


@dataclass(frozen=True)
class Result:
    fields: dict[str, Any]
    lines: Sequence[str]
    notices: Sequence[Notice]
    figures: Sequence[Figure] = ()

    def as_json(self) -> dict[str, Any]:
        return self.fields | {"warnings": [asdict(notice) for notice in dict.fromkeys(self.notices)]}
