"""A result as a guide shows it and a record keeps it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

from procedures.core.errors import Notice
from procedures.core.messages import Message
from procedures.core.verdict import Verdict
from procedures.guides.steps.amendments import Taken
from procedures.guides.steps.figures import Figure
from procedures.guides.steps.summary import BalanceSummary
from procedures.machine.settings import Resonance, StoredInfluence
from procedures.machine.weights import Weights

Values: TypeAlias = dict[str, float | str | None]
T = TypeVar("T")


def unstored(default: T) -> T:
    """A field that only whoever runs the guide needs. A record leaves it out."""
    made: Any = field(default=default, metadata={"stored": False})
    return made  # type: ignore[no-any-return]


@dataclass(frozen=True, kw_only=True)
class Report:
    lines: tuple[Message, ...] = ()
    values: Values = field(default_factory=dict)
    """The numbers behind the lines, in full precision. A replay recomputes and compares these."""
    notices: tuple[Notice, ...] = ()
    verdict: Verdict | None = None
    figures: tuple[Figure, ...] = ()
    measured: tuple[Message, ...] = unstored(())
    """Those of the lines that only tell what was measured. An exam shows no others."""
    readings: tuple[Message, ...] = unstored(())
    """Those of them that a weight is worked out from."""
    taken: tuple[Taken, ...] = unstored(())
    """The measurements behind it."""

    @property
    def codes(self) -> set[str]:
        return {notice.code for notice in self.notices}

    def without(self, code: str) -> "Report":
        return replace(self, notices=tuple(notice for notice in self.notices if notice.code != code))

    def warned(self, *notices: Notice) -> "Report":
        return replace(self, notices=(*self.notices, *notices))


def merged(reports: Sequence[Report], prefixes: Sequence[str]) -> Report:
    """Several reports as one, with the keys of each one's values after its prefix."""
    pairs = zip(prefixes, reports, strict=True)
    return Report(
        lines=tuple(line for report in reports for line in report.lines),
        values={prefix + key: value for prefix, report in pairs for key, value in report.values.items()},
        notices=tuple(dict.fromkeys(notice for report in reports for notice in report.notices)),
        figures=tuple(figure for report in reports for figure in report.figures),
        measured=tuple(line for report in reports for line in report.measured),
        readings=tuple(line for report in reports for line in report.readings),
        taken=tuple(taken for report in reports for taken in report.taken),
    )


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a guide ends."""

    headline: Message
    report: Report
    weights: Weights
    """All that is to stay on the rotor."""
    learnt: StoredInfluence | None = None
    resonances: tuple[Resonance, ...] | None = None
    """All that are to be remembered from now on. None leaves them as they were."""
    summary: BalanceSummary | None = None
    working: tuple[Message, ...] = ()
    """Of a lesson's debrief: how its answer is worked out."""
    chosen: Weights | None = unstored(None)
    """The weight for round holes from now on, if the job has chosen one, or none. None leaves it as it was."""
    loads: tuple[tuple[Weights, float], ...] = unstored(())
    """Which of the weights will turn at which speed."""
