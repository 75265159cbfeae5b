"""Inch units on the screen. Guides, records and reports stay metric."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from rich.text import Text

from procedures.core.units import scale
from procedures.core.wording import amount, symbol
from procedures.guides.steps.figures import Curve, CurveFigure, Figure, Mark, SpectrumFigure

_INCH = {
    "gmm": ("unbalance", "ozin"),
    "mm/s": ("velocity", "in/s"),
    "mm": ("length", "in"),
    "um": ("length", "uin"),
    "kg": ("mass", "lb"),
    "g": ("mass", "oz"),
    "N": ("force", "lbf"),
}
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?"


@dataclass(frozen=True)
class Units:
    inch: bool = False
    g_is_vibration: bool = False
    """Then masses stay in grams, since the text does not tell the two apart."""

    def shown(self, unit: str | None) -> tuple[str | None, float]:
        """The unit to show in its place, and the factor to that."""
        if not self.inch or unit not in _INCH or (unit == "g" and self.g_is_vibration):
            return unit, 1.0
        kind, target = _INCH[unit]
        return target, scale(kind, unit, target)

    @cached_property
    def _amounts(self) -> re.Pattern[str]:
        symbols = "|".join(symbol(unit) for unit in _INCH if self.shown(unit)[0] != unit)
        # A name from the user's catalogue follows its mass in brackets, and stays as it is.
        return re.compile(rf"(?<![\w.])({_NUMBER})(?: ± ({_NUMBER}))? ({symbols})(?![\w/·])( \([^)]*\))?")

    def _converted(self, found: re.Match[str]) -> str:
        unit, factor = self.shown(next(unit for unit in _INCH if symbol(unit) == found[3]))
        figures = 4 if unit == "in" else 3
        return amount(float(found[1]) * factor, unit, float(found[2] or 0) * factor, figures=figures) + (found[4] or "")

    def words(self, text: str) -> str:
        return self._amounts.sub(self._converted, text) if self.inch else text

    def styled(self, text: Text) -> Text:
        for found in reversed(list(self._amounts.finditer(text.plain))) if self.inch else ():
            own = text[found.start() : found.end()]
            middle = Text(self._converted(found), own.spans[0].style if own.spans else own.style)
            text = Text.assemble(text[: found.start()], middle, text[found.end() :])
        return text

    def figure(self, figure: Figure) -> Figure:
        """Rescales those with a vertical axis. The round ones state their scale in a caption."""
        if not isinstance(figure, SpectrumFigure | CurveFigure) or not self.inch:
            return figure
        unit, factor = self.shown(figure.unit)

        def scaled(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
            return tuple(replace(each, size=each.size * factor) for each in marks)

        figure = replace(figure, unit=unit, marks=scaled(figure.marks))
        if isinstance(figure, SpectrumFigure):
            return replace(figure, amplitude=figure.amplitude * factor, pointers=scaled(figure.pointers))
        curves = tuple(Curve(each.label, each.x, each.y * factor) for each in figure.curves)
        return replace(figure, curves=curves, limit=figure.limit and figure.limit * factor)


METRIC = Units()
