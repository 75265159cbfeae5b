"""What the screen says for a request or an outcome, live or in a replay."""

from dataclasses import replace

from rich.text import Text

from assistant.tui.widgets.page import Large, Page
from assistant.tui.widgets.text import plain
from procedures.core.errors import Notice
from procedures.core.wording import amount, degrees
from procedures.guides.steps.figures import Figure, PointerFigure, rotor_figures
from procedures.guides.steps.live import LiveFrame
from procedures.guides.steps.report import Outcome, Report
from procedures.guides.steps.requests import VERDICT_STAGE, FitWeights, Measurement, OnPrisms, ReadMark, Request, Show
from procedures.machine.force import centrifugal_force_n
from procedures.machine.weights import Weight

_STATUS_STYLES = {"pass": "green", "marginal": "yellow", "unconfirmed": "yellow", "fail": "red"}
_MARKS_LISTED = 6


def standstill_page(stage: str, *, by_tach: bool) -> Page:
    check = "The tach is checked too, but a spindle that still creeps gives it no pulse." if by_tach else ""
    sign = (Text(f"{words:^30}", "bold reverse red") for words in ("", "S T O P", ""))
    lines = (*sign, Text(), plain("Keep your hands away until it stands still."), plain(check))
    return Page(stage, "Stop the spindle.", lines, reason="The next step needs your hands on it.")


def live_page(page: Page, frame: LiveFrame) -> Page:
    report = frame.report
    status = plain(" STEADY ", "bold reverse green") if frame.steady else plain(" SETTLING ", "bold reverse yellow")
    lines: list[Text] = [plain(" NO READING ", "bold reverse red")]
    if frame.rpm is not None:
        quality = f" {frame.rpm:.0f} rpm, signal {'doubtful' if report.notices else 'good'}"
        lines = [Large(f"{frame.rpm:.0f} rpm", "bold"), Text.assemble(status, quality), *map(plain, report.lines)]
    on_rotor = (each for each in page.lines if not isinstance(each, Large))
    return replace(page, lines=(*lines, *map(warning, report.notices), Text(), *on_rotor), figures=report.figures)


def page_for(shown: Request | Outcome, *, hide_weights: bool = False) -> Page:
    if isinstance(shown, Outcome):
        return Page(VERDICT_STAGE, shown.headline, _report_lines(shown.report), shown.report.figures)
    lines: tuple[Text, ...] = ()
    figures: tuple[Figure, ...] = ()
    if isinstance(shown, Show):
        lines, figures = _report_lines(shown.report), shown.report.figures
    elif isinstance(shown, FitWeights) and hide_weights:
        lines = _fitting_lines(replace(shown, add=()))
    elif isinstance(shown, FitWeights):
        lines = _fitting_lines(shown)
        placed = shown.add or shown.put_back
        figures = rotor_figures(placed, shown.angles, dict(shown.holes))
    elif isinstance(shown, ReadMark):
        lines = (Large(degrees(shown.angle_deg), "bold"), *_mark_lines(shown))
        figures = (PointerFigure("Turn to here", shown.angle_deg),)
    elif isinstance(shown, OnPrisms):
        pointer = PointerFigure("How it lies", shown.angle_deg, "mark", 180 if shown.test == "low-point" else 90)
        lines, figures = (Large(degrees(shown.angle_deg), "bold"), plain(shown.reason)), (pointer,)
    elif isinstance(shown, Measurement):
        listed = [plain(f"  {weight}") for weight in shown.weights]
        lines = (plain("On the rotor now:", "bold"), *(listed or [plain("  no added weight")]))
        lines = (Large(f"{shown.rpm:g} rpm", "bold"), *lines)
    return Page(shown.stage, shown.instruction, lines, figures, shown.reason)


def warning(notice: Notice) -> Text:
    return plain(f"! {notice.message}", "yellow")


def _report_lines(report: Report) -> tuple[Text, ...]:
    lines: list[Text] = []
    if verdict := report.verdict:
        badge = plain(f" {verdict.status.upper()} ", f"bold reverse {_STATUS_STYLES[verdict.status]}")
        lines.append(Large(amount(verdict.value, verdict.unit), f"bold {_STATUS_STYLES[verdict.status]}"))
        lines += [Text.assemble(badge, plain(f" {verdict.what}")), plain(verdict.measure, "bold")]
    # Warnings stand above the numbers that they cast doubt on.
    return (*lines, *map(warning, report.notices), *map(plain, report.lines))


def _fitting_lines(request: FitWeights) -> tuple[Text, ...]:
    # A sliding mass stays on its flange: it is only ever set anew.
    off = [weight for weight in request.take_off if weight.kind != "sliding"]
    lines = [plain(f"{'FILL' if weight.kind == 'drilled' else 'TAKE OFF'} {weight}.", "bold yellow") for weight in off]
    fitted = [*(("PUT BACK", each) for each in request.put_back), *(("FIT", each) for each in request.add)]
    brief = len(fitted) + len(off) > 3 or len(fitted) > 2
    for verb, weight in fitted:
        is_on = verb == "FIT" and weight in request.found and not request.again
        verb = "LEAVE ON" if is_on else {"sliding": "SET", "drilled": "DRILL"}.get(weight.kind, verb)
        place = _brief_place(request, weight) if brief else _full_place(request, weight)
        size = f"{amount(weight.mass_g, 'g')}  " * (weight.kind == "added")
        lines.append(Large(size + degrees(weight.angle_deg) + f" {weight.plane}" * (len(fitted) > 1), "bold green"))
        lines.append(Text.assemble(plain(f"{verb} {weight.what} ", "bold green"), plain(place)))
    if brief:
        lines.append(plain(f"Angles count from the mark, {request.angles.replace('-', ' ')}."))
    if staying := [weight for weight in request.keep if weight in request.found]:
        lines.append(
            plain(f"Leave on: {'; '.join(map(str, staying)) if len(staying) < 3 else f'the other {len(staying)}'}.")
        )
    return tuple(lines)


def _hole_words(request: FitWeights, weight: Weight) -> str:
    holes = dict(request.holes).get(weight.plane, ())
    return f", hole {holes.index(weight.angle_deg) + 1}" if weight.angle_deg in holes else ""


def _brief_place(request: FitWeights, weight: Weight) -> str:
    return f"{weight.plane} {degrees(weight.angle_deg)}{_hole_words(request, weight)}"


def _full_place(request: FitWeights, weight: Weight) -> str:
    force_n = centrifugal_force_n(weight.mass_g, weight.radius_mm, request.rpm) * (weight.kind == "added")
    pull = f"\nIt pulls {amount(force_n, 'N')}." if force_n else ""
    return f"{weight.place(request.angles)}{_hole_words(request, weight)}.{pull}"


def _mark_lines(request: ReadMark) -> tuple[Text, ...]:
    earlier = request.earlier_um
    latest = [f"Mark {n:>3}: {um - earlier[0]:+8.2f} µm" for n, um in enumerate(earlier, 1)][-_MARKS_LISTED:]
    heading = [plain("Against the first reading:", "bold")] if earlier else []
    return (*map(warning, request.notices), *heading, *map(plain, latest))
