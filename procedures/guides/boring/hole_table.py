"""The test holes of one job, as its table of runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from procedures.boring.holes import Boring
from procedures.boring.mount import Mount
from procedures.core.messages import _
from procedures.guides.boring.measuring import read_again
from procedures.guides.steps.amendments import Amendment, swapped
from procedures.guides.steps.report import Report
from procedures.guides.steps.run_table import KeptRun, RunTable
from procedures.machine.settings import BoringSettings
from procedures.machine.weights import Weights, having_purpose


@dataclass(eq=False, kw_only=True)
class BoredHole(KeptRun):
    boring: Boring

    @property
    def chosen(self) -> Weights:
        """The weight for round holes that it was bored with."""
        return having_purpose(self.weights, "fc")


class HoleTable(RunTable[BoredHole]):
    def __init__(self, settings: BoringSettings, corrections: Weights, mount: Callable[[], Mount]) -> None:
        super().__init__()
        self._settings, self.corrections, self._mount = settings, corrections, mount
        self.unbored: Weights = ()
        """The weight that is on for the next hole."""

    @property
    def holes(self) -> list[BoredHole]:
        """Those that count, by their numbers. All are compared with one that had no weight, so that comes first."""
        used = self.used
        first = next((hole for hole in used if not hole.chosen), None)
        return sorted(used, key=lambda hole: hole is not first)

    def add_hole(self, boring: Boring, report: Report) -> None:
        weights, self.unbored = self.corrections + self.unbored, ()
        is_late_first = bool(self.used) and all(hole.chosen for hole in self.used)
        name = _("hole {number}", number=len(self.used) + 1)
        self.add(BoredHole(name=name, weights=weights, report=report, boring=boring))
        if is_late_first:
            self.rework()

    def reweigh(self, runs: Sequence[BoredHole], amendment: Amendment) -> None:
        if runs[-1] is self.runs[-1]:
            self.corrections, self.unbored = swapped(self.corrections, amendment), swapped(self.unbored, amendment)

    def rework(self) -> None:
        for hole in self.runs:
            hole.name = _("hole")
        earlier: list[Boring] = []
        for number, hole in enumerate(self.holes, 1):
            fc_n = self._mount().force_of(hole.chosen)
            hole.boring, hole.report = read_again(self._settings, earlier, fc_n, hole.report.taken)
            hole.name = _("hole {number}", number=number)
            earlier.append(hole.boring)
