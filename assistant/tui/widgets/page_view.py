"""A page on the screen: the list of steps, the instruction, the numbers and the plots."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from assistant.plots.terminal import draw
from assistant.tui.widgets.inches import METRIC
from assistant.tui.widgets.legible import height_of, large, plain_names, words_of
from assistant.tui.widgets.page import Large, Page
from assistant.tui.widgets.text import plain
from procedures.guides.steps.figures import Figure

_ROWS_FOR_TWO_PLOTS = 28


class Plots(Widget):
    """As many of a page's figures as fit."""

    figures: tuple[Figure, ...] = ()
    first = 0
    units = METRIC

    @property
    def shown(self) -> list[Figure]:
        count = min(len(self.figures), 2 if self.size.height >= _ROWS_FOR_TWO_PLOTS else 1) * self.display
        return [self.figures[(self.first + index) % len(self.figures)] for index in range(count)]

    def render(self) -> Text:
        (width, height), shown, count = self.size, self.shown, len(self.shown)
        return Text("\n\n").join(
            draw(self.units.figure(figure), width, (height - count + 1) // count, self.units.words) for figure in shown
        )


class _Scroller(VerticalScroll):
    def on_resize(self) -> None:
        self.query_ancestor(PageView).show_lines()


class PageView(Vertical):
    units = METRIC
    page = Page("", "")
    _reason_shown = False

    def compose(self) -> ComposeResult:
        yield Static(id="stages")
        yield Static(id="instruction")
        with Horizontal(id="body"):
            with _Scroller(id="scroller", can_focus=False):
                yield Static(id="lines")
            yield Static(id="beside")
            yield Plots()
        yield Static(id="names")

    def show(self, page: Page, stages: Sequence[str], visited: set[str]) -> None:
        # Where no plot needs the room, the reason is given unasked.
        self._reason_shown = bool(page.reason) and not page.figures and len(page.lines) < 7
        strip = Text(no_wrap=True)
        for stage in stages:
            if stage == page.stage:
                strip.append(f"▸{stage} ", "bold reverse")
            else:
                strip.append(f"✓{stage} " if stage in visited else f" {stage} ", "green" if stage in visited else "dim")
        self.query_one("#stages", Static).update(strip)
        self.query_one("#instruction", Static).update(plain(self.units.words(page.instruction)))
        self.query_one(Plots).first = 0
        beside = self.query_one("#beside", Static)
        beside.update(Text("\n").join(map(self.units.styled, page.beside)))
        beside.display = bool(page.beside)
        self.query_one("#body").set_class(not page.lines and bool(page.figures) and not stages, "plots-only")
        self.renew(page)
        self.query_one(VerticalScroll).scroll_home(animate=False)

    def renew(self, page: Page) -> None:
        """The same step with new numbers."""
        if page.figures and not self.page.figures:
            self._reason_shown = False
        self.page, plots = page, self.query_one(Plots)
        plots.figures, plots.units, plots.display = page.figures, self.units, bool(page.figures) and not page.beside
        plots.refresh()
        self.show_lines()

    def toggle_reason(self) -> None:
        self._reason_shown = not self._reason_shown
        self.show_lines()
        self.query_one(VerticalScroll).scroll_home(animate=False)

    def next_plot(self) -> None:
        plots = self.query_one(Plots)
        plots.first += 1
        plots.refresh()
        self.show_lines()

    def scroll_lines(self, pages: int) -> None:
        scroller = self.query_one(VerticalScroll)
        scroller.scroll_relative(y=pages * max(1, scroller.size.height - 1), animate=False)

    def show_lines(self) -> None:
        page, (width, height) = self.page, self.query_one(VerticalScroll).size
        lines = list(page.lines)
        if self._reason_shown:
            reason, gap = plain(f"Why: {page.reason}", "italic"), [Text()] * bool(lines)
            lines = [reason, *gap, *lines] if page.figures else [*lines, *gap, reason]
        shown = [
            large(self.units.words(each.plain), str(each.style)) if isinstance(each, Large) else self.units.styled(each)
            for each in lines
        ]
        if height_of(shown, width) > height:
            shown = [each for each, line in zip(shown, lines, strict=True) if not isinstance(line, Large)]
        self.query_one("#lines", Static).update(Text("\n").join(shown))
        plotted = [word for each in self.query_one(Plots).shown for word in words_of(each)]
        names, words = (
            self.query_one("#names", Static),
            plain_names(" ".join([str(page.instruction), *map(str, lines), *plotted])),
        )
        names.display = bool(words)
        if words != names.content:
            names.update(words)
