"""Figures as SVG that can stand inside a page. They also tell their curves apart when printed in grey."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import ScalarFormatter

from assistant.plots.axes import round_ticks
from assistant.plots.dials import EXAMPLE_AXIS_DEG
from assistant.plots.scaling import rescaled
from procedures.core.errors import within
from procedures.core.messages import NOTHING, Message, Value, _, verbatim
from procedures.core.quantities import Unit, amount, degrees, grams
from procedures.core.reader import ENGLISH, Reader, printable
from procedures.core.units import scale
from procedures.guides.steps import figures
from procedures.machine.weights import ANGLES_NAMES, plane_name

_STYLES = (("#1f5fa8", "-"), ("#b8430f", "--"), ("#2b7a3d", ":"), ("#6b3fa0", "-."))
_HOLLOW_AND_FULL = _("Hollow: before. Full: after.")
_MARKERS = "os^Dv<>P"
_LIMIT: dict[str, Any] = {"color": "#2b7a3d", "linestyle": "--", "linewidth": 0.9}
_INNER, _OUTER = 0.5, 0.95
_CIRCLE = np.linspace(0, 2 * np.pi, 121)
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 8,
    "font.family": "sans-serif",
    "axes.titlesize": 9,
    "lines.linewidth": 1.1,
    "grid.color": "#d0d0d0",
    "grid.linewidth": 0.5,
}
_Write: TypeAlias = Callable[[Value], str]


class _Ticks(ScalarFormatter):
    def __init__(self, write: _Write) -> None:
        super().__init__()
        self._decimal_mark = write(0.5)[1]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", self._decimal_mark)


def to_svg(figure: figures.Figure, name: str, reader: Reader = ENGLISH) -> str:
    """Draws a figure in the reader's units and language. `name` keeps its ids apart from those of other figures."""

    def write(words: Value) -> str:
        return printable(reader.text(words))

    # A name in a script that the font lacks is still drawn by the browser.
    with mpl.rc_context(_SETTINGS | {"svg.hashsalt": name}), warnings.catch_warnings(action="ignore"):
        canvas = Canvas(figsize=(3.4, 2.6), layout="constrained")
        axes = _DRAWERS[type(figure)](canvas, rescaled(figure, reader), write)
        axes.set_title(write(figure.title)[:50])
        text = io.StringIO()
        canvas.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r"<(?:svg|use|g) [^>]*>", _plain_tag, svg[svg.index("<svg") :])
    return re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)


def _plain_tag(tag: re.Match[str]) -> str:
    return re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", tag[0]).replace("xlink:href", "href")


def _style(index: int) -> dict[str, Any]:
    return dict(zip(("color", "linestyle"), _STYLES[index % len(_STYLES)], strict=True))


def _label(axes: Any, text: str, place: tuple[float, float], above: float = 4) -> None:
    axes.annotate(text, place, (0, above), textcoords="offset points", ha="center", fontweight="bold")


def _dial(canvas: Canvas, caption: str) -> Any:
    axes: Any = canvas.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    axes.set_xticks(np.radians([0, 90, 180, 270]))
    axes.set_xlabel(caption)
    return axes


def _spectrum(canvas: Canvas, figure: figures.SpectrumFigure, write: _Write) -> Any:
    axes, top = canvas.add_subplot(), max(float(figure.amplitude.max()), figure.least_top, 1e-12)
    axes.semilogy(figure.frequency_hz, np.maximum(figure.amplitude, 1e-4 * top), linewidth=0.7, **_style(0))
    axes.set(
        xlabel=write(Unit("Hz")),
        ylabel=write(_("{unit}, 0-to-peak", unit=Unit(figure.unit))) if figure.unit else "",
        ylim=(1e-4 * top, 4 * top),
        xlim=(figure.from_hz or 0, None),
    )
    axes.yaxis.set_major_formatter(lambda tick, _place: write(float(tick)))
    axes.grid()
    for mark in (*figure.marks, *figure.pointers):
        place = (mark.at, max(mark.size, 1e-4 * top))
        if figure.from_hz is None:
            _label(axes, write(mark.label), place)
        else:
            # Upright, since the peaks of a wide spectrum stand close together.
            axes.annotate(write(mark.label), place, (0, 3), textcoords="offset points", ha="center", rotation=90)
    return axes


def _curves(canvas: Canvas, figure: figures.CurveFigure, write: _Write) -> Any:
    axes = canvas.add_subplot()
    for index, curve in enumerate(figure.curves):
        axes.plot(curve.x, curve.y, label=write(curve.label), marker="." if len(curve.x) < 15 else "", **_style(index))
    for mark in figure.marks:
        axes.plot(mark.at, mark.size, "o", color="black", markersize=4)
        _label(axes, write(mark.label), (mark.at, mark.size))
    if figure.limit is not None:
        axes.axhline(figure.limit, label=write(_("limit")), **_LIMIT)
    axes.axhline(0, color="#808080", linewidth=0.5)
    if all(np.all(curve.x % 1 == 0) for curve in figure.curves):
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel=write(figure.x_label), ylabel=write(Unit(figure.unit)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_Ticks(write))
    axes.margins(y=0.12)
    axes.grid()
    if axes.get_legend_handles_labels()[1]:
        axes.legend(frameon=False)
    return axes


def _rings(axes: Any, largest: float, unit: str | None, limit: float | None, write: _Write) -> Message:
    """Draws round rings and the limit, and gives the words for them."""
    rings = round_ticks(0, 1.05 * max(largest, limit or 0) or 1.0, 4)
    axes.set(ylim=(0, rings[-1]), yticks=rings[1:], yticklabels=[])
    if limit:
        axes.plot(_CIRCLE, np.full(len(_CIRCLE), limit), label=write(_("limit")), **_LIMIT)
    return _("Lag. Rings {step:.3g} apart.", step=amount(rings[1], unit))


def _polar(canvas: Canvas, figure: figures.PolarFigure, write: _Write) -> Any:
    """The runs are named in a legend, since several check runs may well lie on one spot."""
    axes = _dial(canvas, "")
    for index, mark in enumerate(figure.marks):
        angles, sizes = np.radians([figure.marks[0].at, mark.at]), [figure.marks[0].size, mark.size]
        style = _style(index) | {"linestyle": "-", "linewidth": 0.7, "marker": _MARKERS[index % len(_MARKERS)]}
        axes.plot(angles, sizes, markevery=[1], markersize=4, label=write(mark.label), **style)
    rings = _rings(axes, max((mark.size for mark in figure.marks), default=0), figure.unit, figure.limit, write)
    axes.set_xlabel(f"{write(rings)}\n{write(figure.legend)}".strip())
    canvas.legend(frameon=False, loc="outside right center", handlelength=1.2, ncols=1 + len(figure.marks) // 14)
    return axes


def _change(canvas: Canvas, figure: figures.ChangeFigure, write: _Write) -> Any:
    canvas.set_size_inches(3.0, 3.5 + 0.17 * len(figure.bearings))
    axes = _dial(canvas, "")
    axes.set_xticks(np.radians(np.arange(0, 360, 45)))
    for index, own in enumerate(figure.bearings):
        style: dict[str, Any] = {"color": _style(index)["color"], "marker": _MARKERS[index], "linestyle": "none"}
        before, name = (np.radians(own.before_deg or 0), own.before), write(own.label)[:40]
        axes.plot(*before, fillstyle="none", markersize=7, label=name, **style)
        if own.after is not None:
            after = (np.radians(own.after_deg or 0), own.after)
            axes.plot(*after, markersize=4, **style)
            arrow = {"arrowstyle": "->", "color": style["color"], "shrinkA": 4, "shrinkB": 4, "linewidth": 0.9}
            axes.annotate("", after, before, arrowprops=arrow)
    largest = max(max(own.before, own.after or 0) for own in figure.bearings)
    rings = _rings(axes, largest, figure.unit, figure.limit, write)
    axes.set_xlabel(f"{write(rings)}\n{write(_HOLLOW_AND_FULL)}")
    # A dial keeps its shape, which the automatic layout does not allow for beside a legend.
    canvas.set_layout_engine("none")
    height = canvas.get_figheight()
    axes.set_position((0.15, (height - 2.65) / height, 0.7, 2.1 / height))
    canvas.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, (height - 3.25) / height), borderpad=0)
    return axes


def _holes(canvas: Canvas, holes: tuple[figures.RoundFigure, ...], write: _Write) -> Any:
    span_um = max(hole.span * scale("length", hole.unit, "um") for hole in holes) or 1.0
    span = amount(span_um, "um", figures=2)
    caption = _("Rings {span} apart", span=span)
    if len(holes) == 1 and holes[0].axis_deg is not None:
        caption = _("Rings {span} apart, long axis at {axis}", span=span, axis=degrees(holes[0].axis_deg, 180))
    axes = _dial(canvas, write(caption))
    for index, hole in enumerate(holes):
        start = int(np.argmax(np.diff(hole.angle_deg, prepend=hole.angle_deg[-1] - 360)))
        order = (start + np.arange(len(hole.angle_deg) + hole.closed)) % len(hole.angle_deg)
        angles = np.unwrap(np.radians(hole.angle_deg[order]))
        share = (
            (hole.deviation[order] - (hole.deviation.max() + hole.deviation.min()) / 2)
            * scale("length", hole.unit, "um")
            / span_um
        )
        fine = np.union1d(angles, np.arange(angles[0], angles[-1], 0.05))
        axes.plot(
            fine,
            _INNER + (_OUTER - _INNER) * (0.5 + np.interp(fine, angles, share)),
            label=write(hole.title),
            **_style(index),
        )
    axes.set(ylim=(0, 1), yticks=[_INNER, _OUTER], yticklabels=[])
    axes.spines["polar"].set_visible(False)
    if len(holes) > 1:
        canvas.legend(frameon=False, loc="upper right", borderaxespad=2, handlelength=1.6)
    return axes


def _rotor(canvas: Canvas, figure: figures.RotorFigure, write: _Write) -> Any:
    from_tip = all(weight.purpose == "fc" for weight in figure.weights)
    caption = _("From the cutter tip") if from_tip else _("From the mark")
    if figure.angles:
        caption = _("{side}, counted {way}", side=caption, way=ANGLES_NAMES[figure.angles])
    axes = _dial(canvas, write(caption))
    axes.set_theta_direction(-1 if figure.is_clockwise else 1)
    axes.plot(np.radians(figure.holes_deg), np.full(len(figure.holes_deg), 0.8), "o", color="#808080", fillstyle="none")
    for index, weight in enumerate(figure.weights):
        place = (float(np.radians(weight.angle_deg)), 0.8 if figure.holes_deg else 0.8 - 0.2 * (index % 3))
        axes.plot([place[0]] * 2, [0, place[1]], marker="o", markevery=[1], **_style(0))
        words = write(_("hole") if weight.kind == "drilled" else grams(weight.mass_g))
        if len({own.plane for own in figure.weights}) > 1:
            words = write(within(plane_name(weight.plane), verbatim(words)))
        _label(axes, words, place, -10 if np.cos(place[0]) > 0.7 else 5)
    axes.set(ylim=(0, 1), yticks=[])
    return axes


def _part(canvas: Canvas, figure: figures.PartFigure, write: _Write) -> Any:
    caption = _("Angles from the mark, {way}", way=ANGLES_NAMES[figure.angles]) if figure.angles else NOTHING
    axes, axis = _dial(canvas, write(caption)), np.radians(EXAMPLE_AXIS_DEG)
    axes.plot(_CIRCLE, 0.72 + 0.12 * np.cos(2 * (_CIRCLE - axis)), **_style(0))
    axes.plot([axis, axis + np.pi], [0.84, 0.84], **_style(1))
    axes.fill(_CIRCLE, np.full(len(_CIRCLE), 0.2), color="#b0b0b0", zorder=3)
    axes.plot([0, 0], [0.27, 0.95], "^", color="black")
    for words, place, above in (
        (_("mark"), (0.0, 0.95), -12),
        (_("tip"), (0.0, 0.27), 5),
        (_("opposite"), (np.pi, 0.2), -10),
        (_("long axis"), (float(axis), 0.84), 5),
    ):
        _label(axes, write(words), place, above)
    axes.set(ylim=(0, 1), yticks=[])
    return axes


_DRAWERS: dict[type, Callable[[Canvas, Any, _Write], Any]] = {
    figures.SpectrumFigure: _spectrum,
    figures.CurveFigure: _curves,
    figures.PolarFigure: _polar,
    figures.ChangeFigure: _change,
    figures.RoundFigure: lambda canvas, figure, write: _holes(canvas, (figure,), write),
    figures.OverlayFigure: lambda canvas, figure, write: _holes(canvas, figure.holes, write),
    figures.RotorFigure: _rotor,
    figures.PartFigure: _part,
}
