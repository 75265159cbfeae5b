"""A page on the screen: the list of steps, the instruction, the numbers and the plots."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from assistant.plots import draw
from assistant.tui.pages import Page, plain
from procedures.guiding.figures import Figure

_ROWS_FOR_TWO_PLOTS = 28


class TitleBar(Static):
    def __init__(self, *parts: str, simulated: bool = False) -> None:
        # The mark comes first, so that no long name can push it off the screen.
        mark = [plain(" SIMULATED ", "bold reverse"), Text(" ")] if simulated else []
        super().__init__(Text.assemble(*mark, plain(" · ".join(parts), "bold")))


class Plots(Widget):
    """As many of a page's figures as fit."""

    figures: tuple[Figure, ...] = ()
    first = 0

    def render(self) -> Text:
        width, height = self.size
        count = min(len(self.figures), 2 if height >= _ROWS_FOR_TWO_PLOTS else 1)
        shown = [self.figures[(self.first + index) % len(self.figures)] for index in range(count)]
        return Text("\n\n").join(draw(figure, width, (height - count + 1) // count) for figure in shown)


class PageView(Vertical):
    page = Page("", "")
    _reason_shown = False

    def compose(self) -> ComposeResult:
        yield Static(id="stages")
        yield Static(id="instruction")
        with Horizontal(id="body"):
            with VerticalScroll(id="scroller", can_focus=False):
                yield Static(id="lines")
            yield Static(id="beside")
            yield Plots()

    def show(self, page: Page, stages: Sequence[str], visited: set[str]) -> None:
        # Where no plot needs the room, the reason is given unasked.
        self.page, self._reason_shown = page, bool(page.reason) and not page.figures and len(page.lines) < 6
        strip = Text(no_wrap=True)
        for stage in stages:
            if stage == page.stage:
                strip.append(f"▸{stage} ", "bold reverse")
            else:
                strip.append(f"✓{stage} " if stage in visited else f" {stage} ", "green" if stage in visited else "dim")
        self.query_one("#stages", Static).update(strip)
        self.query_one("#instruction", Static).update(plain(page.instruction))
        plots = self.query_one(Plots)
        plots.figures, plots.first, plots.display = page.figures, 0, bool(page.figures) and not page.beside
        beside = self.query_one("#beside", Static)
        beside.update(Text("\n").join(page.beside))
        beside.display = bool(page.beside)
        self.query_one("#body").set_class(not page.lines and bool(page.figures) and not stages, "plots-only")
        plots.refresh()
        self._show_lines()

    def toggle_reason(self) -> None:
        self._reason_shown = not self._reason_shown
        self._show_lines()

    def next_plot(self) -> None:
        plots = self.query_one(Plots)
        plots.first += 1
        plots.refresh()

    def scroll_lines(self, pages: int) -> None:
        scroller = self.query_one(VerticalScroll)
        scroller.scroll_relative(y=pages * max(1, scroller.size.height - 1), animate=False)

    def _show_lines(self) -> None:
        reason = [plain(f"Why: {self.page.reason}", "italic")] if self._reason_shown else []
        lines = [Text("\n").join(self.page.lines)] if self.page.lines else []
        self.query_one("#lines", Static).update(
            Text("\n\n").join(reason + lines if self.page.figures else lines + reason)
        )
        self.query_one(VerticalScroll).scroll_home(animate=False)
