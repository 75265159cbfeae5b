"""A record as one HTML page that needs nothing else."""

from dataclasses import replace
from importlib import resources
from itertools import count
from typing import Any

import jinja2
from markupsafe import Markup

from assistant.plots.svg import to_svg
from assistant.record.entries import Record
from assistant.record.history import Procedure, debrief_in, procedures_in, voided
from assistant.reports.runs import instruments_of, results_of
from assistant.session.replay import MATCH_WORDS, Verification
from procedures.core.reader import printable
from procedures.core.wording import symbol
from procedures.guides.steps.figures import Figure, RotorFigure, SpectrumFigure
from procedures.guides.steps.requests import Ask
from procedures.machine.weights import without


def page_of(record: Record, checked: Verification, file_name: str) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, finalize=_printable
    )
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    numbers, procedures = count(1), procedures_in(record.entries)
    return template.render(
        header=record.header,
        file_name=file_name,
        operators=list(dict.fromkeys(name for each in procedures if (name := each.start.body.get("operator")))),
        instruments=instruments_of([entry for each in procedures for entry in each.answers]),
        jobs=[_job(each) for each in procedures],
        taken_back=len(voided(record.entries)),
        notes=[entry for entry in record.entries if entry.kind == "note"],
        debrief=debrief_in(record.entries),
        checked=checked,
        match_words=MATCH_WORDS[checked.matches],
        # The drawing library escapes the text that it sets.
        svg=lambda figure: Markup(to_svg(figure, f"figure{next(numbers)}")),
    )


def _printable(value: Any) -> Any:
    return value if isinstance(value, Markup) else printable(str(value))


def _job(procedure: Procedure) -> dict[str, Any]:
    outcome, results, start = procedure.outcome, results_of(procedure), procedure.start.body
    asked = [entry.body for entry in procedure.answers if isinstance(entry.body["request"], Ask)]
    weights = without(outcome.weights, start["weights"]) if outcome else ()
    figures: list[Figure] = list(outcome.report.figures if outcome else results[-1].report.figures if results else ())
    with_spectra = [
        each for each in results if any(isinstance(figure, SpectrumFigure) for figure in each.report.figures)
    ]
    tops: dict[str, float] = {}
    for when, result in zip(("before", "after"), dict.fromkeys(with_spectra[:1] + with_spectra[-1:]), strict=False):
        spectra = [
            figure for figure in result.report.figures if isinstance(figure, SpectrumFigure) and figure not in figures
        ]
        figures += [
            replace(
                each, title=f"{each.title}, {when}", least_top=tops.setdefault(each.title, float(each.amplitude.max()))
            )
            for each in spectra
        ]
    settings = start["machine"].balancing
    holes = {plane.name: plane.holes_deg for plane in settings.planes} if settings else {}
    for plane in dict.fromkeys(weight.plane for weight in weights):
        own = tuple(weight for weight in weights if weight.plane == plane)
        figures.append(RotorFigure(f"Weights, {plane}", own, start["machine"].angles, holes.get(plane, ())))
    return {
        "title": procedure.title,
        "outcome": outcome,
        "settings": [
            f"{field.label}: {body['answer'][field.name]:g} {symbol(field.unit)}".rstrip()
            for body in asked
            for field in body["request"].fields
        ],
        "weights": [f"{weight.what} {weight.place(start['machine'].angles)}" for weight in weights],
        "results": results,
        "figures": figures,
    }
