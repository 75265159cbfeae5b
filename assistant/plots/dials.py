"""The round plots."""

import numpy as np
from rich.cells import cell_len

from assistant.plots.sheet import GRID, LIMIT, MARK, SERIES, TEXT, TRACE, Sheet
from procedures.core.arrays import Complexes, Floats
from procedures.core.messages import Message, Value, _, joined
from procedures.core.quantities import amount, degrees
from procedures.core.units import scale
from procedures.guides.steps.figures import (
    OverlayFigure,
    PartFigure,
    PointerFigure,
    PolarFigure,
    RotorFigure,
    RoundFigure,
)

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 145))
_INNER, _OUTER = 0.5, 0.88
_HOLES = 0.75
EXAMPLE_AXIS_DEG = 60.0
_SEEN_TURNING = {"with-rotation": _("Seen turning clockwise ↻"), "against-rotation": _("Seen turning anticlockwise ↺")}
_AS_YOU_SEE_IT = {
    "clockwise": _("Your view: it turns clockwise ↻"),
    "anticlockwise": _("Your view: it turns anticlockwise ↺"),
}


class _Dial:
    """A unit circle between a sheet's title and its captions. Points are x + iy, with y up."""

    def __init__(self, sheet: Sheet, captions: list[Message]) -> None:
        rows = sheet.height - 1 - len(captions)
        self._radius = min((rows - 1) / 2, (sheet.width - 10) / 4)
        self._centre = sheet.width // 2 + 0.5 + 1j * (1 + rows / 2)
        for row, caption in enumerate(captions, sheet.height - len(captions)):
            sheet.caption(row, caption)

    def cells(self, points: Complexes | Floats) -> Complexes:
        return np.asarray(self._centre + self._radius * (2 * points.real - 1j * points.imag), dtype=complex)

    def cell(self, point: complex) -> complex:
        return complex(self.cells(np.array([point]))[0])


def _clockwise_from_top(angle_deg: float) -> complex:
    return complex(1j * np.exp(-1j * np.radians(angle_deg)))


def _label_quarters(sheet: Sheet, dial: _Dial, zero: Value, *, clockwise: bool = True) -> None:
    right, left = ("90°", "270°") if clockwise else ("270°", " 90°")
    sheet.write(dial.cell(1j), zero, centred=True)
    sheet.write(dial.cell(1) + 1, right)
    sheet.write(dial.cell(-1j), "180°", centred=True)
    sheet.write(dial.cell(-1) - 4.5, left)


def polar(sheet: Sheet, figure: PolarFigure) -> None:
    ring = max([mark.size for mark in figure.marks] + [figure.limit or 0]) / 0.8 or 1.0
    size = amount(ring, figure.unit, figures=2)
    caption = _("Lag. Ring: {size}, inner: limit", size=size) if figure.limit else _("Lag. Ring: {size}", size=size)
    dial = _Dial(sheet, [caption, figure.legend] if figure.legend else [caption])
    sheet.line(dial.cells(_CIRCLE), GRID)
    points = [mark.size / ring * _clockwise_from_top(mark.at) for mark in figure.marks]
    for point in points[1:]:
        sheet.line(dial.cells(np.array([points[0], point])), TRACE)
    sheet.line(dial.cells(_CIRCLE * (figure.limit or 0) / ring), LIMIT)
    _label_quarters(sheet, dial, "0°")
    labels: dict[tuple[int, int], str] = {}
    for mark, point in zip(figure.marks, points, strict=True):
        row, column = int(dial.cell(point).imag), int(dial.cell(point).real)
        # Runs that fall on one spot share a label, so that none hides another.
        spot = next((at for at, text in labels.items() if at[0] == row and -3 < column - at[1] <= len(text)), None)
        label = sheet.reader.text(mark.label)
        labels[spot or (row, column)] = ",".join(filter(None, (labels[spot], label))) if spot else label
    for (row, column), text in labels.items():
        sheet.write(column + 1j * row, text, MARK)


def rotor(sheet: Sheet, figure: RotorFigure) -> None:
    from_tip = all(weight.purpose == "fc" for weight in figure.weights)
    letters = [chr(65 + index % 26) for index in range(len(figure.weights))]
    lettered = list(zip(letters, figure.weights, strict=True))
    captions = [joined((letter, weight.message), ": ") for letter, weight in lettered]
    is_too_wide = any(cell_len(sheet.reader.text(caption)) > sheet.width for caption in captions)
    if len(captions) > 2 or figure.holes_deg or is_too_wide:
        captions = [joined(joined((letter, degrees(weight.angle_deg)), " ") for letter, weight in lettered)]
    in_line = from_tip and all(weight.angle_deg % 180 == 0 for weight in figure.weights)
    if figure.angles is not None and not in_line:
        captions.append(_AS_YOU_SEE_IT[figure.rotation] if figure.rotation else _SEEN_TURNING[figure.angles])
    way = 1 if figure.is_clockwise else -1
    dial = _Dial(sheet, captions)
    sheet.line(dial.cells(_CIRCLE), GRID)
    _label_quarters(sheet, dial, _("cutter tip") if from_tip else _("0° mark"), clockwise=figure.is_clockwise)
    for hole_deg in figure.holes_deg:
        sheet.write(dial.cell(_HOLES * _clockwise_from_top(way * hole_deg)), "o")
    places: list[complex] = []
    for weight in figure.weights:
        place = _HOLES * _clockwise_from_top(way * weight.angle_deg)
        sheet.line(dial.cells(np.array([0, place])), TRACE)
        # Further in, where another is in the way.
        while abs(place) > 0.3 and any(abs(place - other) < 0.2 for other in places):
            place *= 1 - 0.25 / abs(place)
        places.append(place)
    for letter, place in zip(letters, places, strict=True):
        sheet.write(dial.cell(place), f"({letter})", MARK, centred=True)


def pointer(sheet: Sheet, figure: PointerFigure) -> None:
    dial, shown_deg = _Dial(sheet, []), figure.shown_at_deg or figure.angle_deg
    sheet.line(dial.cells(_CIRCLE), GRID)
    if figure.shown_at_deg is None:
        _label_quarters(sheet, dial, figure.zero)
    else:
        sheet.write(dial.cell(_clockwise_from_top(shown_deg - figure.angle_deg)), figure.zero, centred=True)
    sheet.line(dial.cells(np.array([0, 0.85 * _clockwise_from_top(shown_deg)])), TRACE)
    sheet.write(dial.cell(0.6 * _clockwise_from_top(shown_deg)), degrees(figure.angle_deg), MARK, centred=True)


def part(sheet: Sheet, figure: PartFigure) -> None:
    dial = _Dial(sheet, [_SEEN_TURNING[figure.angles]] if figure.angles else [])
    axis = _clockwise_from_top(EXAMPLE_AXIS_DEG)
    sheet.line(dial.cells(_CIRCLE), GRID)
    sheet.line(dial.cells(axis * (0.86 * _CIRCLE.real + 0.64j * _CIRCLE.imag)), TRACE)
    for side in (1, -1):
        sheet.line(dial.cells(side * axis * np.array([0.45, 0.86])), MARK)
    sheet.line(dial.cells(0.17 * _CIRCLE), TEXT)
    _label_quarters(sheet, dial, _("▼ mark, 0°"))
    sheet.write(dial.cell(0.95 * axis) - 1j - 1, _("long axis"), MARK)
    sheet.write(dial.cell(0.3j), _("▲ tip"), centred=True)
    sheet.write(dial.cell(-0.32j), _("opposite"), centred=True)


def round_chart(sheet: Sheet, figure: RoundFigure) -> None:
    span = amount(figure.span, figure.unit, figures=2)
    caption = _("Rings {span} apart", span=span)
    if figure.axis_deg is not None:
        caption = _("Rings {span} apart, axis {axis}", span=span, axis=degrees(figure.axis_deg, 180))
    dial = _rings(sheet, caption)
    if figure.axis_deg is not None:
        sheet.line(dial.cells(0.9 * _INNER * np.array([-1, 1]) * _clockwise_from_top(figure.axis_deg)), MARK)
    sheet.line(dial.cells(_outline(figure, figure.span)), TRACE)


def overlay(sheet: Sheet, figure: OverlayFigure) -> None:
    span_um = max(hole.span * scale("length", hole.unit, "um") for hole in figure.holes)
    dial = _rings(sheet, _("Rings {span} apart; holes by number", span=amount(span_um, "um", figures=2)))
    outlines = [_outline(hole, span_um * scale("length", "um", hole.unit)) for hole in figure.holes]
    for index, outline in enumerate(outlines):
        sheet.line(dial.cells(outline), SERIES[index % len(SERIES)])
    for index, (hole, outline) in enumerate(zip(figure.holes, outlines, strict=True)):
        # Each is named where it lies farthest from the others.
        gaps = [np.abs(outline[:, None] - other).min(axis=1) for other in outlines if other is not outline]
        place = outline[np.argmax(np.min(gaps, axis=0) + 0.01 * np.cos(np.angle(outline) - 2 * index))]
        sheet.write(dial.cell(place), hole.label or str(index + 1), f"bold reverse {SERIES[index % len(SERIES)]}")


def _rings(sheet: Sheet, caption: Message) -> _Dial:
    dial = _Dial(sheet, [caption])
    for radius in (_INNER, _OUTER):
        sheet.dots(dial.cells(radius * _CIRCLE[::2]), GRID)
    _label_quarters(sheet, dial, "0°")
    return dial


def _outline(figure: RoundFigure, span: float) -> Complexes:
    # An arc starts after its widest gap; a closed trace comes back to its start.
    start = int(np.argmax(np.diff(figure.angle_deg, prepend=figure.angle_deg[-1] - 360)))
    order = (start + np.arange(len(figure.angle_deg) + figure.closed)) % len(figure.angle_deg)
    angles = np.append(0, np.cumsum(np.diff(figure.angle_deg[order]) % 360)) + figure.angle_deg[start]
    fine = np.union1d(angles, np.arange(angles[0], angles[-1], 3))
    middle = (figure.deviation.max() + figure.deviation.min()) / 2
    share = np.interp(fine, angles, figure.deviation[order] - middle) / (span or 1) + 0.5
    return np.asarray((_INNER + (_OUTER - _INNER) * share) * 1j * np.exp(-1j * np.radians(fine)))
