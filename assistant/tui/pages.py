"""What the screen says for a request or an outcome, live or in a replay."""

from dataclasses import dataclass

from rich.text import Text

from procedures.force import centrifugal_force_n
from procedures.guiding.figures import Figure, PointerFigure, RotorFigure
from procedures.guiding.report import Outcome, Report
from procedures.guiding.requests import VERDICT_STAGE, Answer, Ask, FitWeights, Measurement, ReadMark, Request, Show
from procedures.problems import Notice, SpindlewiseError
from procedures.roundness.shapes import Marks, Points, ProbeRecording, ProbeSeries, ProbeValue, Trace, TypedHole
from procedures.vibration.recording import Recording, Spectrum, TypedHarmonics, TypedVibration
from procedures.wording import amount, degrees, printable, symbol

_STATUS_STYLES = {"pass": "green", "marginal": "yellow", "unconfirmed": "yellow", "fail": "red"}
_MARKS_LISTED = 6


def plain(text: str, style: str = "") -> Text:
    """Text that is never read as markup."""
    return Text(printable(text), style)


@dataclass(frozen=True)
class Page:
    stage: str
    instruction: str
    lines: tuple[Text, ...] = ()
    figures: tuple[Figure, ...] = ()
    reason: str = ""


def page_for(shown: Request | Outcome) -> Page:
    if isinstance(shown, Outcome):
        return Page(VERDICT_STAGE, shown.headline, _report_lines(shown.report), shown.report.figures)
    lines: tuple[Text, ...] = ()
    figures: tuple[Figure, ...] = ()
    if isinstance(shown, Show):
        lines, figures = _report_lines(shown.report), shown.report.figures
    elif isinstance(shown, FitWeights):
        lines = _fitting_lines(shown)
        placed = shown.add or shown.put_back
        figures = (RotorFigure("Where it goes", placed, shown.angles),) if placed else ()
    elif isinstance(shown, ReadMark):
        lines, figures = _mark_lines(shown), (PointerFigure("Turn to here", shown.angle_deg),)
    elif isinstance(shown, Measurement):
        listed = [plain(f"  {weight}") for weight in shown.weights]
        lines = (plain("On the rotor now:", "bold"), *(listed or [plain("  no added weight")]))
    return Page(shown.stage, shown.instruction, lines, figures, shown.reason)


def warning(notice: Notice) -> Text:
    return plain(f"! {notice.message}", "yellow")


def _report_lines(report: Report) -> tuple[Text, ...]:
    lines = []
    if verdict := report.verdict:
        badge = plain(f" {verdict.status.upper()} ", f"bold reverse {_STATUS_STYLES[verdict.status]}")
        lines += [Text.assemble(badge, plain(f" {verdict.what}")), plain(verdict.measure, "bold")]
    # Warnings stand above the numbers that they cast doubt on.
    return (*lines, *map(warning, report.notices), *map(plain, report.lines))


def _fitting_lines(request: FitWeights) -> tuple[Text, ...]:
    lines = [plain(f"TAKE OFF {weight}.", "bold yellow") for weight in request.take_off]
    for verb, weights in (("PUT BACK", request.put_back), ("FIT", request.add)):
        for weight in weights:
            is_on = verb == "FIT" and weight in request.found
            heading = plain(f"{'LEAVE ON' if is_on else verb} {amount(weight.mass_g, 'g')} ", "bold green")
            force_n = centrifugal_force_n(weight.mass_g, weight.radius_mm, request.rpm)
            pull = f"\nIt pulls {amount(force_n, 'N')}." if force_n else ""
            lines.append(Text.assemble(heading, plain(f"{weight.place(request.angles)}.{pull}")))
    staying = [weight for weight in request.keep if weight in request.found]
    if staying:
        lines.append(plain(f"Leave on: {'; '.join(map(str, staying))}."))
    return tuple(line for each in lines for line in (each, Text()))[:-1]


def _mark_lines(request: ReadMark) -> tuple[Text, ...]:
    earlier = request.earlier_um
    latest = [f"Mark {n:>3}: {um - earlier[0]:+8.2f} µm" for n, um in enumerate(earlier, 1)][-_MARKS_LISTED:]
    heading = [plain("Against the first reading:", "bold")] if earlier else []
    return (*map(warning, request.notices), *heading, *map(plain, latest))


def answer_words(request: Request, answer: Answer) -> str:
    if isinstance(request, Ask) and isinstance(answer, dict):
        return ", ".join(f"{field.label} {answer[field.name]:g} {symbol(field.unit)}" for field in request.fields)
    if isinstance(request, Show):
        return next((option.label for option in request.options if option.key == answer), str(answer))
    if isinstance(answer, Recording):
        names = ", ".join(channel.name for channel in answer.channels)
        return f"a recording of {names} at {answer.rate_hz:.6g} Hz"
    if isinstance(answer, Trace | Points):
        return f"a trace of {len(answer.deviation if isinstance(answer, Trace) else answer.x)} points"
    if isinstance(answer, TypedVibration):
        return ", ".join(
            f"{size:g} at {degrees(at)}" for size, at in zip(answer.amplitudes, answer.phases_deg, strict=True)
        )
    if isinstance(answer, TypedHole):
        axis = "" if answer.axis_deg is None else f", axis at {degrees(answer.axis_deg)}"
        return f"{answer.roundness_um:g} µm{axis}"
    if isinstance(answer, Spectrum):
        return f"a spectrum of {answer.name} up to {answer.frequency_hz[-1]:g} Hz"
    if isinstance(answer, TypedHarmonics):
        return f"a2 {answer.a2_um:g} µm, a3 {answer.a3_um:g} µm"
    if isinstance(answer, ProbeValue):
        return f"{answer.um:.10g} µm"
    if isinstance(answer, Marks):
        return f"read at {answer.count} marks"
    if isinstance(answer, ProbeSeries | ProbeRecording):
        return "the probe's readings on a turning table"
    return "; ".join(map(str, answer)) or "done"


def problem_words(error: Exception) -> str:
    return str(error) if isinstance(error, SpindlewiseError) else f"An unexpected fault: {error!r}. No step was lost."
