"""A record's jobs as runs, each with what was on the rotor and what came of it."""

from dataclasses import dataclass
from typing import Any

from assistant.record.answers import answer_words
from assistant.record.entries import Entry
from assistant.record.history import Procedure
from procedures.core.messages import Message, _
from procedures.guides.steps.figures import Figure, RotorFigure
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import Measurement, ReadMark, Show
from procedures.machine.settings import Machine
from procedures.machine.weights import Weights, in_plane, plane_name


@dataclass(frozen=True)
class RunResult:
    """A screen with a report, and the measurements since the screen before."""

    measured: tuple[Entry, ...]
    shown: Entry

    @property
    def request(self) -> Show:
        request: Show = self.shown.body["request"]
        return request

    @property
    def report(self) -> Report:
        return self.request.report

    @property
    def choice(self) -> Message:
        return answer_words(self.request, self.shown.body["answer"])


def results_of(procedure: Procedure) -> list[RunResult]:
    results, measured = [], []
    for entry in procedure.answers:
        request = entry.body["request"]
        if isinstance(request, Measurement) and not isinstance(request, ReadMark):
            measured.append(entry)
        elif isinstance(request, Show) and (request.report.lines or request.report.notices):
            results.append(RunResult(tuple(measured), entry))
            measured = []
    return results


def instruments_of(entries: list[Entry]) -> list[dict[str, Any]]:
    """Lists each instrument once, with the settings that it had last."""
    used = (facts for entry in entries for facts in entry.body.get("instruments", ()))
    return list({(facts["name"], facts["identity"]): facts for facts in used}.values())


def weight_figures(weights: Weights, machine: Machine, *, together: bool = False) -> list[Figure]:
    """Where the weights are: a picture for each plane, or one for all."""
    holes = {plane.name: plane.holes_deg for plane in machine.balancing.planes} if machine.balancing else {}
    planes = list(dict.fromkeys(weight.plane for weight in weights))
    if together and len(planes) > 1:
        return [RotorFigure(_("Weights"), weights, machine.angles, (), machine.rotation)]
    return [
        RotorFigure(
            _("Weights, {plane}", plane=plane_name(plane)),
            in_plane(weights, plane),
            machine.angles,
            holes.get(plane, ()),
            machine.rotation,
        )
        for plane in planes
    ]
