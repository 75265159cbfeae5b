"""What the screen says for a request or an outcome, live or in a replay."""

from dataclasses import replace

from assistant.tui.widgets.page import Large, Line, Page, badged
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, Value, _, indented, joined
from procedures.core.quantities import amount, degrees, grams
from procedures.core.verdict import STATUS_NAMES
from procedures.guides.steps.figures import Figure, PartFigure, PointerFigure, rotor_figures
from procedures.guides.steps.live import LiveFrame
from procedures.guides.steps.report import Outcome, Report
from procedures.guides.steps.requests import (
    VERDICT_STAGE,
    Amend,
    FitWeights,
    Listen,
    Measurement,
    MeasureVibration,
    OnPrisms,
    ReadMark,
    Request,
    Show,
    TraceHole,
)
from procedures.machine.force import centrifugal_force_n
from procedures.machine.places import hole_number
from procedures.machine.weights import (
    ANGLES_NAMES,
    ON_PRISMS,
    Angles,
    Weight,
    counting_words,
    in_plane,
    plane_name,
    without,
)

_STATUS_COLOURS = {"pass": "green", "marginal": "yellow", "unconfirmed": "yellow", "fail": "red"}
_MARKS_LISTED = 6
_SIGN_WIDTH = 30


def standstill_page(stage: Message, *, by_tach: bool) -> Page:
    check = _("The tach is checked too, but a spindle that still creeps gives it no pulse.") if by_tach else NOTHING
    sign = (Line(words, "bold reverse red", centred_in=_SIGN_WIDTH) for words in (NOTHING, _("S T O P"), NOTHING))
    lines = (*sign, Line(), Line(_("Keep your hands away until it stands still.")), Line(check))
    return Page(stage, _("Stop the spindle."), lines, reason=_("The next step needs your hands on it."))


def live_page(page: Page, frame: LiveFrame) -> Page:
    """Puts the latest look at the vibration above a measurement's own lines."""
    report = frame.report
    lines: list[Line | Large] = [badged(_("NO READING"), "red")]
    if frame.rpm is not None:
        quality = _("{rpm:.0f} rpm, signal good", rpm=frame.rpm)
        if report.notices:
            quality = _("{rpm:.0f} rpm, signal doubtful", rpm=frame.rpm)
        status = badged(_("STEADY"), "green", quality) if frame.steady else badged(_("SETTLING"), "yellow", quality)
        lines = [Large((round(frame.rpm), _("rpm"))), status, *map(Line, report.lines)]
    lines += [*map(warning, report.notices), Line(), *page.small_lines]
    if frame.is_dangerous:
        page = replace(page, instruction=_("STOP THE SPINDLE. It shakes too hard to be run."))
    return replace(page, lines=tuple(lines), figures=report.figures)


def so_far_page(page: Page, report: Report) -> Page:
    """While a bump test or a coast-down goes on. The report's first line says what to do now."""
    lines = (*map(Line, report.lines[1:]), *map(warning, report.notices))
    return replace(page, instruction=report.lines[0], lines=lines, figures=report.figures)


def page_for(shown: Request | Outcome, *, hide_weights: bool = False) -> Page:
    if isinstance(shown, Outcome):
        return Page(
            VERDICT_STAGE,
            shown.headline,
            (*_report_lines(shown.report), *map(Line, shown.working)),
            shown.report.figures,
        )
    lines: tuple[Line | Large, ...] = ()
    figures: tuple[Figure, ...] = ()
    if isinstance(shown, Show):
        lines, figures = _report_lines(shown.report), shown.report.figures
    elif isinstance(shown, Amend):
        lines = (Line(_("It was: {was}", was=shown.was), "yellow"), Line(_("It is now: {now}", now=shown.now), "bold"))
    elif isinstance(shown, FitWeights) and hide_weights:
        lines = _fitting_lines(replace(shown, add=()))
    elif isinstance(shown, FitWeights):
        lines = _fitting_lines(shown)
        placed = shown.add or shown.put_back
        figures = rotor_figures(placed, shown.angles, dict(shown.holes), shown.rotation)
    elif isinstance(shown, ReadMark):
        lines = (Large((degrees(shown.angle_deg),)), *_mark_lines(shown))
        figures = (PointerFigure(_("Turn to here"), shown.angle_deg),)
    elif isinstance(shown, OnPrisms):
        pointer = PointerFigure(_("How it lies"), shown.angle_deg, _("mark"), 180 if shown.test == "low-point" else 90)
        lines, figures = (Large((degrees(shown.angle_deg),)), Line(shown.reason)), (pointer,)
    elif isinstance(shown, Measurement) and not (isinstance(shown, Listen) and not shown.rpm):
        listed = [weight.message for weight in shown.weights] or [_("no added weight")]
        if isinstance(shown, MeasureVibration) and shown.turned:
            listed.append(_("the holder, turned by 180° from the first run"))
        heading = Line(_("On the rotor now:"), "bold")
        lines = (Large((shown.rpm, _("rpm"))), heading, *(Line(indented(weight)) for weight in listed))
        if isinstance(shown, TraceHole) and shown.angles is not None:
            lines += (Line(), *map(Line, _hole_hints(shown, shown.angles)))
            figures = (PartFigure(_("The part and the bar"), shown.angles),)
    return Page(shown.stage, shown.instruction, lines, figures, shown.reason)


def _hole_hints(request: TraceHole, angles: Angles) -> list[Message]:
    hints = [_("Angles count from the part's mark, {way}, as in the picture.", way=ANGLES_NAMES[angles])]
    if request.diameters_in:
        return [*hints, _("Type each diameter as you read it.")]
    return [*hints, _("Roundness is radial: halve a difference of diameters.")]


def warning(notice: Notice) -> Line:
    return Line(joined(("!", notice.message), " "), "yellow")


def _report_lines(report: Report) -> tuple[Line | Large, ...]:
    lines: list[Line | Large] = []
    if verdict := report.verdict:
        colour = _STATUS_COLOURS[verdict.status]
        lines.append(Large((amount(verdict.value, verdict.unit),), f"bold {colour}"))
        lines += [badged(STATUS_NAMES[verdict.status], colour, verdict.what), Line(verdict.measure, "bold")]
    # Warnings stand above the numbers that they cast doubt on.
    return (*lines, *map(warning, report.notices), *map(Line, report.lines))


def _fitting_lines(request: FitWeights) -> tuple[Line | Large, ...]:
    # A sliding mass stays on its flange: it is only ever set anew.
    off = [weight for weight in request.take_off if weight.kind != "sliding"]
    lines: list[Line | Large] = [Line(_removal(weight), "bold yellow") for weight in off]
    lines += _unsure_lines(request)
    fitted = [*((weight, False) for weight in request.put_back), *((weight, True) for weight in request.add)]
    brief = len(fitted) + len(off) > 3 or len(fitted) > 2
    for weight, is_new in fitted:
        parts: list[Value] = [grams(weight.mass_g)] if weight.kind == "added" else []
        parts.append(degrees(weight.angle_deg))
        if len(fitted) > 1:
            parts.append(plane_name(weight.plane))
        place = _brief_place(request, weight) if brief else _full_place(request, weight)
        lines.append(Large(tuple(parts), "bold green"))
        lines.append(Line(place, lead=_fitting(request, weight, is_new=is_new), lead_style="bold green"))
    if brief:
        lines.append(Line(_("Angles count from the mark, {way}.", way=ANGLES_NAMES[request.angles])))
    if request.rotation and any(round(weight.angle_deg) % 180 for weight, _is_new in fitted):
        lines.append(Line(counting_words(request.angles, request.rotation), "bold"))
    beside = in_plane(request.keep, ON_PRISMS) if request.is_on_prisms else without(request.keep, request.unsure)
    staying = [weight.message for weight in beside if weight in request.found]
    if len(staying) > 2:
        lines.append(Line(_("Leave on: the other {count}.", count=len(staying))))
    elif staying:
        lines.append(Line(_("Leave on: {weights}.", weights=joined(staying, "; "))))
    return tuple(lines)


def _unsure_lines(request: FitWeights) -> list[Line]:
    strays = without(request.unsure, request.keep)
    words = [
        _("TAKE OFF, if it is on: {weight}.", weight=weight.message) for weight in strays if weight.kind == "added"
    ]
    words += [
        _("FILL, if it was drilled: {hole}.", hole=weight.message) for weight in strays if weight.kind == "drilled"
    ]
    words += [_("SEE THAT IT IS THERE: {weight}.", weight=weight.message) for weight in without(request.unsure, strays)]
    return [Line(line, "bold yellow") for line in words]


def _removal(weight: Weight) -> Message:
    if weight.kind == "drilled":
        return _("FILL {hole}.", hole=weight.message)
    return _("TAKE OFF {weight}.", weight=weight.message)


def _fitting(request: FitWeights, weight: Weight, *, is_new: bool) -> Message:
    if is_new and weight in request.found and not request.again:
        return _("LEAVE ON {weight}", weight=weight.what)
    if weight.kind == "sliding":
        return _("SET {weight}", weight=weight.what)
    if weight.kind == "drilled":
        return _("DRILL {hole}", hole=weight.what)
    return _("FIT {weight}", weight=weight.what) if is_new else _("PUT BACK {weight}", weight=weight.what)


def _with_hole(place: Message, request: FitWeights, weight: Weight) -> Message:
    hole = hole_number(weight.angle_deg, dict(request.holes).get(weight.plane, ()))
    return _("{place}, hole {hole}", place=place, hole=hole) if hole else place


def _brief_place(request: FitWeights, weight: Weight) -> Message:
    return _with_hole(joined((plane_name(weight.plane), degrees(weight.angle_deg)), " "), request, weight)


def _full_place(request: FitWeights, weight: Weight) -> Message:
    place = _with_hole(weight.place(request.angles), request, weight)
    force_n = centrifugal_force_n(weight.mass_g, weight.radius_mm, request.rpm)
    if weight.kind == "added" and force_n:
        return _("{place}.\nIt pulls {force}.", place=place, force=amount(force_n, "N"))
    return _("{place}.", place=place)


def _mark_lines(request: ReadMark) -> tuple[Line, ...]:
    earlier = request.earlier_um
    readings = [
        Line(_("Mark {mark:>3}: {difference:>11+.2f}", mark=mark, difference=amount(um - earlier[0], "um")))
        for mark, um in enumerate(earlier, 1)
    ]
    heading = [Line(_("Against the first reading:"), "bold")] if earlier else []
    return (*map(warning, request.notices), *heading, *readings[-_MARKS_LISTED:])
